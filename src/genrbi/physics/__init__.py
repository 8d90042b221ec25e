"""How a welded hot spot deteriorates when nobody inspects it. Units are N, mm and MPa.

What is stated
    `parameters` declares each numeric parameter of the model once. `details` makes input models of them, and
    holds the generic weld details.
The S-N model
    `sn_curves` gives the damage that Weibull stress ranges do, and `sn_reliability` the reliability index that
    follows from it.
The crack growth model
    `stress_intensity` gives the geometry factors and `growth_laws` the growth per cycle. `growth` integrates them
    into a weighted family of `GrowthCurves`.

The two models meet in `calibration`, which scales the curves' time until they have the S-N model's reliability.
"""
