"""The value of load monitoring on a brittle Daniels system (Thöns and Schneider 2016).

`request` states the system. `fatigue` makes each hot spot's plans, with and without a reading, and `strength` models
the resistances and the extreme load. `collapse` samples the system under every plan, and `value` compares the costs.
"""
