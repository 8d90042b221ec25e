"""From a model of deterioration to a plan.

The engine knows nothing of cracks or of policy. `lives` are every way that a hot spot may age, on a clock;
`engine` advances them and observes inspections, and `risk` is the same loop fused into one kernel. `stepwise`
runs that loop on anything else that can say who fails when. `replay` brings an engine up to date with a history.

Above the engine, `policies` choose the years and `costs` price them. `planner` joins these for one `deterioration`
under its `terms`, and `answers` is what the caller gets.
"""
