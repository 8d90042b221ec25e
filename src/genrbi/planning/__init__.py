"""From a model of deterioration to a plan.

The engine knows nothing of cracks or of policy. `lives` are every way that a hot spot may age, on a clock;
`engine` advances them and observes inspections, and `risk` is the same loop fused into one kernel. `stepwise`
runs that loop on anything else that can say who fails when, such as `severing`.

`memory` carries the stress from a repaired weld to the next, `replay` updates the last, and `integration` holds the
result. `engines` serves it for any method and repair depth, with the wrappers of `in_service`. `backstops` are the
rules that a finding sets whatever the model says, and `limits` holds every scheduler to them.

Above the engine, `policies` choose the years, `choosing` the methods and the depth, and `costs` and `pricing` price
them. `planner` joins these for one `deterioration` under its `terms`. `strategy`, `consequences` and `years` are what
the caller says, and `answers` what the caller gets.
"""
