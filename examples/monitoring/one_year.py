"""A synthetic year of counted stress ranges, at just the stress that class F at FDF 3 is designed for.

`python examples/monitoring/one_year.py` writes one-year.csv beside this file.
"""

from pathlib import Path

import numpy as np
from scipy import stats

CYCLES = 5e6
WEIBULL_SHAPE = 0.9
DESIGN_SCALE_MPA = 7.38

if __name__ == "__main__":
    edges = np.arange(0, 200.1, 0.5)
    below = stats.weibull_min.cdf(edges, WEIBULL_SHAPE, scale=DESIGN_SCALE_MPA)
    counts = np.round(CYCLES * np.diff(below))
    table = np.c_[edges[1:] - 0.25, counts][counts > 0]
    path = Path(__file__).with_name("one-year.csv")
    np.savetxt(path, table, ("%.2f", "%d"), ",", header="Stress range (MPa),Cycles", comments="")
