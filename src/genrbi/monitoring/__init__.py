"""From measured stresses to a new plan, on arrays (Li and Brennan 2024).

`sensing` predicts a hot spot's stress from gauges elsewhere, by modal `expansion`. `counting` makes `cycles` of a
stress record, and sums them in a `histogram`. `posterior` updates the loading from the cycles, `updating` turns that
into a fatigue life and a stress CoV, and `replanning` plans again.

A faulty gauge reads as calm weather, so two parts look for one: `screening` inside the counter, and `health` more
closely, from a record's `activity`, `extremes` and `runs`.
"""
