"""A request for one fatigue hot spot, and its plan from a database.

`request` validates what the caller says. `resolving` reads it against a database's spec into a `ResolvedHotSpot`, and
`ranges` refuses what the grid does not cover. `models` takes its model from the `generic_database` or computes it, and
`planner` hands that to `planning`. `batch`, `comparison` and `sensitivity` call the planner many times. `bulk` plans
the plain hot spots of a batch together, in `bulk_kernel`.
"""
