"""What every layer shares. Nothing here knows of cracks or plans.

What goes in
    `text` decodes bytes, `json` parses within limits, and `validation` turns a document into a frozen `Input`.
    `calendar` has dates and the two ways to name a year.
What comes back
    `errors` refuses an input, `notices` says what an answer assumed or doubts, and `account` records how a
    register was read. `record` says what a programme was made from.
How numbers are computed
    `compile` makes kernels and caches them in the folder that `paths` names, and `interpreting` runs them uncompiled.
    `cores` counts the threads that run them, `blas` keeps numpy from adding its own, and `types` names the arrays.
    `numerics` imports scipy on first use, and `frozen` makes a large answer quickly.
How long work runs
    `stopping` lets a caller end it, and `collector` keeps Python's collector of cycles out of its way.
"""
