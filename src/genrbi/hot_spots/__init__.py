"""A request for one fatigue hot spot, and its plan from a database.

`request` validates what the caller says. `resolving` reads it against a database's spec into a frozen
`ResolvedHotSpot`, and `ranges` refuses what the grid does not cover. `planner` takes the model from the `catalogue`
of stored hot spots, or from `direct`, and hands it to `planning`. `batch` and `comparison` call the planner many times.
"""
