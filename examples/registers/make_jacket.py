"""Writes jacket.csv, 200 synthetic hot spots of a made-up four-legged jacket, and jacket-bays.csv, the same framed."""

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


def member_and_bay(leg, level, number):
    """Each face has an X and a horizontal at each level. The diagonals of two parallel faces back each other up."""
    if number > 6:
        return f"L{level} leg {leg}" if number <= 8 else "", ""
    face, direction = (leg[0], "east-west") if number <= 3 else (leg[1], "north-south")
    brace = ("X1", "X2", "H")[(number - 1) % 3]
    return f"L{level} face {face} {brace}", "" if brace == "H" else f"L{level} {direction}"


def rows():
    random = np.random.default_rng(7)
    for leg, (level, elevation) in itertools.product(("A1", "A2", "B1", "B2"), enumerate(LEVELS, 1)):
        for number, (weld, curve, thicknesses) in enumerate(WELDS, 1):
            # Waves load the members near the surface most.
            life = max(35, round(random.lognormal(np.log(170 if level == 2 else 130 * (level + 2)), 0.95)))
            name = f"{leg}-L{level}-{number:02}"
            row = name, weld, elevation, curve, random.choice(thicknesses), life, 25, LEVELS[elevation], COLLAPSE[weld]
            yield *row, *member_and_bay(leg, level, number)


def main():
    table = [(*HEADER, "Member", "Bay"), *rows()]
    for name, columns in (("jacket.csv", len(HEADER)), ("jacket-bays.csv", None)):
        with Path(__file__).with_name(name).open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(row[:columns] for row in table)


if __name__ == "__main__":
    main()
