"""What each strategy costs in time, against a plain checked plan of the same hot spots."""

from lookups import hot_spots
from measuring import duration, side_by_side

import genrbi

STRATEGIES = (
    ("A fixed repair depth", {"repair_depth_mm": 1.5}, 2),
    ("A load change", {"load_changes": [{"year": 10, "stress_factor": 1.2}]}, 2),
    ("The optimal repair depth", {"repair_depth_mm": "optimal"}, 10),
    ("A measured crack", {"history": [{"year": 8, "outcome": "measured", "depth_mm": 2}]}, 15),
    ("A robust plan", {"robust": True}, None),
)


def run(table, folder):
    database = genrbi.open_database(folder / "default.h5")
    fleet = hot_spots(200)

    def planning(fields):
        requests = [hot_spot | fields for hot_spot in fleet]
        return lambda: [database.plan(request) for request in requests]

    for name, fields, most in STRATEGIES:
        planning(fields)()
        taken, plain = side_by_side(planning(fields), planning({}), rounds=21 if most else 1)
        baseline = f"a plain plan: {duration(plain / len(fleet))}"
        table.add(name, duration(taken / len(fleet)), baseline, taken / plain, at_most=most)
