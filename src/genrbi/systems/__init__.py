"""Whole structures: hot spots that depend on each other, planned to a threshold on collapse.

`request` is what the caller says, and `structure` reads it into `members`, each made by `modelling`.
`dependence` splits each member's time scale
into its own part and a `common_factor`. `risk` adds the members up to a probability of collapse, `search` chooses the
schedule from the starting points of `alone`, and `information` prices what could be learnt. `answers` joins them
into the shapes of `results`. `hidden_failures` says for how long a failed member counts.

`overload` derives collapse probabilities from wave loads, and `daniels` is a small redundant structure of its own.
"""
