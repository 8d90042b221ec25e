"""Loss of thickness by corrosion, planned by gauging. It needs no database.

`request` is what the caller says, and `readings` checks its history. `loss` has the laws of loss, and `cells` the
quadrature over the coating life and the rate. `belief` offers those to the engine of `planning`, `model` updates
it on the history, `backstop` bounds it by the readings alone, and `planner` makes the plan.
"""
