"""Fully stated models, planned without a database.

`model` is a study as the caller states it. `quadrature` reduces one to growth curves and a time scale, for the engine
of `planning`. `simulation` steps random cracks through time instead, `drawing` draws their inspections,
and `monte_carlo` counts them: the independent
check. `running` takes a study to a plan on either.
"""
