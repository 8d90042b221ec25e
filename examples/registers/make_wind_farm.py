"""Writes wind-farm.csv: three synthetic hot spots on each of 80 made-up monopiles, which differ a little by site."""

import csv
from pathlib import Path

import numpy as np

TURBINES = [f"{row}{number:02}" for row in "ABCDEFGH" for number in range(1, 11)]
WELDS = (
    # Name, S-N curve, thickness, fatigue life, environment.
    ("lower girth weld", "D", 80, 150, "seawater_cp"),
    ("upper girth weld", "D", 65, 300, "air"),
    ("boat landing", "F", 65, 400, "air"),
)
COLLAPSE = 0.1
HEADER = ("Hot spot", "Turbine", "Member", "S-N curve", "t [mm]", "Fatigue life", "Environment", "Collapse probability")


def main():
    random = np.random.default_rng(7)
    with Path(__file__).with_name("wind-farm.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(HEADER)
        for turbine in TURBINES:
            site = random.lognormal(0, 0.05)
            for weld, curve, thickness, life, environment in WELDS:
                names = f"{turbine} {weld}", turbine, f"{turbine} pile"
                writer.writerow((*names, curve, thickness, round(life * site), environment, COLLAPSE))


if __name__ == "__main__":
    main()
