"""Writes loads.csv: synthetic base shears of a made-up jacket."""

import itertools
from pathlib import Path

import numpy as np

if __name__ == "__main__":
    random, lines = np.random.default_rng(3), ["Wave height (m),Wave period (s),Base shear (MN)"]
    for height, period in itertools.product(range(8, 49, 4), range(12, 25, 2)):
        shear = (3 + 0.045 * height**2) * (period / 18) ** 0.4 * random.normal(1, 0.01)
        lines.append(f"{height},{period},{shear:.2f}")
    Path(__file__).with_name("loads.csv").write_text("\n".join(lines) + "\n")
