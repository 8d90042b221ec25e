"""Writes jacket.csv: 200 synthetic hot spots of a made-up four-legged jacket."""

import csv
import itertools
from pathlib import Path

import numpy as np

LEVELS = {"+12": "air", "-8": "seawater_cp", "-26": "seawater_cp", "-45": "seawater_cp", "-65": "seawater_cp"}
WELDS = (
    *(("brace to leg", "T", (25, 30, 40, 50)),) * 6,
    *(("leg girth weld", "D", (40, 50, 65)),) * 2,
    ("doubler plate", "F", (20, 25, 30)),
    ("caisson support", "F1", (15, 20, 25)),
)
COLLAPSE = {"brace to leg": 2e-3, "leg girth weld": 0.05, "doubler plate": 1e-4, "caisson support": 0}
HEADER = (
    "Hot spot",
    "Weld",
    "Elevation (m)",
    "S-N curve",
    "t [mm]",
    "Fatigue life (years)",
    "Service life (years)",
    "Environment",
    "Collapse probability",
)


def main():
    random = np.random.default_rng(7)
    with Path(__file__).with_name("jacket.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(HEADER)
        for leg, (level, elevation) in itertools.product(("A1", "A2", "B1", "B2"), enumerate(LEVELS, 1)):
            for number, (weld, curve, thicknesses) in enumerate(WELDS, 1):
                # Waves load the members near the surface most.
                life = max(35, round(random.lognormal(np.log(170 if level == 2 else 130 * (level + 2)), 0.95)))
                name = f"{leg}-L{level}-{number:02}"
                writer.writerow(
                    (
                        name,
                        weld,
                        elevation,
                        curve,
                        random.choice(thicknesses),
                        life,
                        25,
                        LEVELS[elevation],
                        COLLAPSE[weld],
                    )
                )


if __name__ == "__main__":
    main()
