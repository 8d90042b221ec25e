"""Writes the two synthetic tables beside it: python examples/models/make_tables.py"""

import subprocess
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


def solver_results():
    """The bridge's sample plan with a made-up resistance, which stands for an outside solver's."""
    path = HERE / "bridge-concrete-solved.csv"
    sample = ["model", "sample", HERE / "bridge-concrete.toml", "--samples", "30", "--output", path]
    subprocess.run([sys.executable, "-m", "genrbi", *sample], check=True)
    header, *rows = path.read_text(encoding="utf-8-sig").splitlines()
    lines = [f"{header},resistance"]
    for row in rows:
        values = dict(zip(header.split(","), map(float, row.split(",")), strict=True))
        lines.append(f"{row},{40 * values['compressive'] ** 0.5 + 60 * values['tensile']:.2f}")
    path.write_text("\n".join(lines) + "\n")


def crack_growth(range_mpa=50, sizes_mm=(9, 12, 16, 22, 30, 40)):
    """Twelve panels that follow Paris' law exactly, with a geometry factor of 1 and constants of their own."""
    random = np.random.default_rng(0)
    lines = ["specimen,crack_mm,cycles"]
    for panel in range(1, 13):
        m = random.normal(3.2, 0.15)
        c = np.exp(random.normal(-8 - 6.3 * m, 0.05))
        power = 1 - m / 2
        for size in sizes_mm:
            cycles = (size**power - sizes_mm[0] ** power) / (power * c * (range_mpa * np.sqrt(np.pi)) ** m)
            lines.append(f"P{panel},{size},{abs(cycles):.0f}")
    (HERE / "crack-growth.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    solver_results()
    crack_growth()
