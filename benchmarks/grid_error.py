"""How the interpolation error depends on each axis's nodes: python benchmarks/grid_error.py"""

import tempfile
import tomllib
from pathlib import Path

import genrbi

DEFAULT = tomllib.loads((Path(__file__).parents[1] / "database" / "default.toml").read_text())


def main():
    axes = DEFAULT["axes"]
    grids = {"default": {}}
    for name in ("fdf", "thickness_mm", "stress_cov", "threshold"):
        grids[f"every other {name}"] = {name: axes[name][::2]}
    print("| Grid | MB | checked: worst | checked: same years | interpolate: over 1.05 | interpolate: cost error |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "grid.h5")
        for label, changes in grids.items():
            genrbi.build(DEFAULT | {"axes": axes | changes}, output=path)
            figures = genrbi.open_database(path).info()["verification"]
            checked, plain = figures["checked"], figures["interpolate"]
            over = plain["plans_over_1_05"] / plain["plans_judged"]
            print(
                f"| {label} | {path.stat().st_size / 1e6:.0f} | {checked['worst_ratio']:.3f} "
                f"| {checked['same_plan']:.1%} | {over:.1%} | {plain['cost_error_median']:.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
