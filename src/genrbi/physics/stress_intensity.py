"""Stress intensity of a semi-elliptical surface crack at a weld toe, in a wide plate.

Throughout, x = a/t is the relative depth, r = a/c the aspect ratio and `footprint` is L/t.
Equation numbers are Li and Brennan's (2024), who print the membrane terms for r ≤ 1 only.
"""

import math

from genrbi._core.compile import kernel


@kernel
def _power(base: float, exponent: float) -> float:
    """base ** exponent. The compiler shares the logarithm between powers of one base, which halves the work."""
    return math.exp(exponent * math.log(base))


@kernel
def newman_raju(x: float, r: float) -> tuple[float, float, float, float]:
    """Mm and Mb at the deepest point, then at the surface (Newman and Raju 1981), for K = M·σ·√(πa).

    The last exponent of M3 is 24; Li and Brennan (2024, eq. 22) misprint it.
    """
    # `deep` and `surface` are g0·fθ (eqs. 23 and 24) at θ = π/2 and at 0. H2 and H1 are Mb/Mm there.
    if r <= 1:
        q = 1 + 1.464 * _power(r, 1.65)  # Φ², eq. 25
        m1 = 1.13 - 0.09 * r  # eq. 20
        m2 = -0.54 + 0.89 / (0.2 + r)  # eq. 21
        m3 = 0.5 - 1 / (0.65 + r) + 14 * (1 - r) ** 24  # eq. 22
        deep = 1.0
        surface = (1.1 + 0.35 * x * x) * math.sqrt(r)
        h1 = 1 - 0.34 * x - 0.11 * r * x
        p = _power(r, 0.75)
        h2 = 1 + (-1.22 - 0.12 * r) * x + (0.55 - 1.05 * p + 0.47 * p * p) * x * x
    else:
        u = 1 / r
        q = 1 + 1.464 * _power(u, 1.65)
        m1 = math.sqrt(u) * (1 + 0.04 * u)
        m2 = 0.2 * u**4
        m3 = -0.11 * u**4
        deep = math.sqrt(u)
        surface = 1.1 + 0.35 * u * x * x
        p = _power(u, 0.75)
        h1 = 1 - (0.04 + 0.41 * u) * x + (0.55 - 1.93 * p + 1.38 * p * p) * x * x
        h2 = 1 + (-2.11 + 0.77 * u) * x + (0.55 - 0.72 * p + 0.14 * p * p) * x * x
    m = (m1 + m2 * x**2 + m3 * x**4) / math.sqrt(q)  # eq. 19, before g0·fθ
    return m * deep, m * deep * h2, m * surface, m * surface * h1


@kernel
def mk_deep_membrane(x: float, r: float, footprint: float) -> float:
    """Bowness and Lee's fit. The r² term of g4 is positive; Li and Brennan (2024, eq. 33) misprint it."""
    w = footprint
    g1 = -1.0343 * r**2 - 0.15657 * r + 1.3409  # eq. 30
    g2 = 1.3218 * _power(r, -0.61153)  # eq. 31
    g3 = -0.87238 * r + 1.2788  # eq. 32
    g4 = -0.4619 * r**3 + 0.6709 * r**2 - 0.37571 * r + 4.6511  # eq. 33
    g5 = -0.015647 * w**3 + 0.090889 * w**2 - 0.1718 * w - 0.24587  # eq. 34
    g6 = -0.20136 * w**2 + 0.93311 * w - 0.41496  # eq. 35
    g7 = 0.20188 * w**2 - 0.97857 * w + 0.068225  # eq. 36
    g8 = -0.027338 * w**2 + 0.12551 * w - 11.218  # eq. 37
    f1 = 0.43358 * _power(x, g1 + _power(g2 * x, g3)) + 0.93163 * math.exp(_power(x, -0.050966)) + g4  # eq. 27
    f2 = -0.21521 * _power(1 - x, 176.4199) + 2.8141 * _power(x, -0.10740 * x)  # eq. 28
    f3 = 0.33994 * _power(x, g5) + 1.9493 * _power(x, 0.23003) + g6 * x**2 + g7 * x + g8  # eq. 29
    return f1 + f2 + f3  # eq. 26


@kernel
def mk_deep_bending(x: float, r: float, footprint: float) -> float:
    """Bowness and Lee's fit."""
    w = footprint
    g1 = -0.014992 * r**2 - 0.021401 * r - 0.23851
    g2 = 0.61775 * _power(r, -1.0278)
    g3 = 0.00013242 * r - 1.4744
    g4 = -0.28783 * r**3 + 0.58706 * r**2 - 0.37198 * r - 0.89887
    g5 = -17.195 * x**2 + 12.468 * x - 0.51662
    g6 = -0.0598 * w**3 + 0.38091 * w**2 - 0.8022 * w + 0.31905
    g7 = -0.35848 * w**2 + 1.3975 * w - 1.7535
    g8 = 0.31288 * w**2 - 1.3599 * w + 1.6611
    g9 = -0.00147 * w**2 - 0.0025074 * w - 0.0089846
    f1 = 0.065916 * _power(x, g1 + _power(g2 * x, g3)) + 0.52086 * math.exp(_power(x, -0.10364)) + g4
    f2 = -0.02195 * _power(1 - x, 2.8113) + 0.021403 * _power(x, g5)
    f3 = 0.23344 * _power(x, g6) - 0.14827 * _power(x, -0.20077) + g7 * x**2 + g8 * x + g9
    return f1 + f2 + f3


@kernel
def mk_surface_membrane(x: float, r: float, footprint: float) -> float:
    """Bowness and Lee's fit."""
    w = footprint
    u = 1 / r
    g1 = 0.0078157 * u**2 - 0.070664 * u + 1.8508
    g2 = -0.000054546 * w**2 + 0.00013651 * w - 0.00047844
    g3 = 0.00049192 * w**2 - 0.0013595 * w + 0.0114
    g4 = 0.0071654 * w**2 - 0.033399 * w - 0.25064
    g5 = -0.01864 * u**2 + 0.24311 * u - 1.7644
    g6 = -0.0016713 * w**2 + 0.009062 * w - 0.016479
    g7 = -0.0031615 * w**2 - 0.010944 * w + 0.13967
    g8 = -0.045206 * w**3 + 0.3238 * w**2 - 0.68935 * w + 1.4954
    g9 = -0.25473 * r**2 + 0.40928 * r + 0.0021892
    g10 = 37.423 * r**2 - 15.741 * r + 64.903
    g11 = -0.10553 * w**3 + 0.59894 * w**2 - 1.0942 * w - 1.265
    g12 = 0.043891 * w**3 - 0.24898 * w**2 + 0.44732 * w + 0.60136
    g13 = -0.011411 * r**2 + 0.00437 * r + 0.51732
    f1 = g1 * _power(x, g2 * u**2 + g3 * u + g4) + g5 * _power(1 - x, g6 * u**2 + g7 * u + g8)
    f2 = (-0.28639 * r**2 + 0.35411 * r + 1.643) * _power(x, g9) + 0.27449 * _power(1 - x, g10)
    f3 = g11 * _power(x, 0.75429) + g12 * math.exp(_power(x, g13))
    return f1 * f2 * f3


@kernel
def mk_surface_bending(x: float, r: float, footprint: float) -> float:
    """Bowness and Lee's fit. The sign of g14's r term is uncertain; it moves Mk by at most 1.3 %."""
    w = footprint
    u = 1 / r
    g1 = 0.0023232 * u**2 - 0.00037156 * u + 4.5985
    g2 = -0.00004401 * w**2 + 0.00014425 * w - 0.00086706
    g3 = 0.00039951 * w**2 - 0.0013715 * w + 0.014251
    g4 = 0.0046169 * w**2 - 0.017917 * w - 0.16335
    g5 = -0.018524 * u**2 + 0.2781 * u - 5.4253
    g6 = -0.00037981 * w**2 + 0.0025078 * w + 0.00014693
    g7 = -0.0038508 * w**2 + 0.0023212 * w - 0.026862
    g8 = -0.011911 * w**3 + 0.082625 * w**2 - 0.16086 * w + 1.2302
    g9 = 0.27798 * x**3 - 1.2144 * x**2 - 2.468 * x + 0.099981
    g10 = -0.25922 * r**2 + 0.39566 * r + 0.011759
    g11 = 6.5974 * r**2 + 55.787 * r + 37.053
    g12 = -0.14895 * w**3 + 0.81526 * w**2 - 1.4795 * w - 0.89808
    g13 = 0.055459 * w**3 - 0.3018 * w**2 + 0.54154 * w + 0.53433
    g14 = -0.01343 * r**2 - 0.0066702 * r + 0.75939
    f1 = g1 * _power(x, g2 * u**2 + g3 * u + g4) + g5 * _power(1 - x, g6 * u**2 + g7 * u + g8) + g9
    f2 = (-0.35006 * r**2 + 0.40768 * r + 1.7053) * _power(x, g10) + 0.24988 * _power(1 - x, g11)
    f3 = g12 * _power(x, 0.94761) + g13 * math.exp(_power(x, g14))
    return f1 * f2 * f3


@kernel
def geometry_factors(x: float, r: float, footprint: float, bending: float) -> tuple[float, float]:
    """Y at the deepest point and at the surface, for ΔK = Y·Δσ·√(πa) (eqs. 17 and 18). A footprint of 0 means no weld.

    The Mk fits diverge outside the ranges that their inputs are held to here. Those ranges, and the
    deepest point's bending Mk of 1 past half the thickness, have no source that could be checked.
    """
    deep_membrane, deep_bending, surface_membrane, surface_bending = newman_raju(min(x, 1.0), min(r, 2.0))
    if footprint > 0:
        fit_x = min(max(x, 0.005), 0.9)
        fit_r = min(max(r, 0.1), 1.0)
        fit_footprint = min(max(footprint, 0.5), 2.75)
        deep_membrane *= max(mk_deep_membrane(fit_x, fit_r, fit_footprint), 1.0)
        surface_membrane *= max(mk_surface_membrane(fit_x, fit_r, fit_footprint), 1.0)
        if bending > 0:
            if fit_x <= 0.5:
                deep_bending *= max(mk_deep_bending(fit_x, fit_r, fit_footprint), 1.0)
            surface_bending *= max(mk_surface_bending(fit_x, fit_r, fit_footprint), 1.0)
    # Mb turns negative for a deep, round crack: its tip is then closed and does not grow.
    deep = max((1 - bending) * deep_membrane + bending * deep_bending, 0.0)
    surface = max((1 - bending) * surface_membrane + bending * surface_bending, 0.0)
    return deep, surface


@kernel
def finite_width_factor(x: float, half_length_mm: float, width_mm: float) -> float:
    """fw (Newman and Raju 1981), which is 1 for a width of 0. The fit ends at 2c/W = 0.8, and c is held there."""
    if width_mm == 0:
        return 1.0
    return 1 / math.sqrt(math.cos(math.pi * min(half_length_mm / width_mm, 0.4) * math.sqrt(min(x, 1.0))))


@kernel
def plate_factors(
    x: float, r: float, footprint: float, bending: float, misalignment: float, width_ratio: float
) -> tuple[float, float]:
    """`geometry_factors` with all of eq. 18: misalignment adds (km − 1)·σm of bending. `width_ratio` is W/t, or 0."""
    added = (misalignment - 1) * (1 - bending)
    deep, surface = geometry_factors(x, r, footprint, (bending + added) / (1 + added))
    factor = (1 + added) * finite_width_factor(x, x / r, width_ratio)
    return factor * deep, factor * surface
