"""Whole structures: hot spots that depend on each other, planned to a threshold on collapse.

`request` is what the caller says. `layout` reads it into `groups`, `redundancy` and `consequences`, and `structure`
adds `components`, each made by `modelling`. `dependence` splits each one's time scale into its own part and a
`common_factor`, and `hidden_failures` says for how long a failure counts.

`state` follows the hot spots through a schedule, and adds them up by the formulas of `collapse`; `risk` has the result
and its cost. `search` takes the starting points of `alone`, and has `top_up` add inspections. `choosing` holds that
under every model, with its `verdicts`. `information` prices what could be learnt, and `answers` joins them all into
the shapes of `results`.

`overload` derives collapse probabilities from wave loads, and `daniels` is a small redundant structure of its own.
"""
