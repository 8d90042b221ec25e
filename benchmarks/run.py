"""Every benchmark, each beside its baseline: `make bench`, or `make bench ONLY=lookups`. Needs Linux."""

import importlib
import sys
import tempfile
from pathlib import Path

from lookups import hot_spots
from measuring import ROOT, Table, compile_bytecode, cpu_ticks

import genrbi

PARTS = (
    "start_up",
    "lookups",
    "strategies",
    "corrosion",
    "campaigns",
    "service_load",
    "systems",
    "models",
    "builds",
    "counting",
    "reading",
    "workbook",
)


def main():
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"Unknown benchmarks: {', '.join(unknown)}. Allowed: {', '.join(PARTS)}.")
    compile_bytecode(ROOT / "src")
    with tempfile.TemporaryDirectory() as folder:
        # This also compiles the kernels, so that no timing includes the compiler.
        genrbi.build(output=Path(folder, "default.h5"))
        genrbi.plan_programme(genrbi.open_database(Path(folder, "default.h5")), hot_spots(10))
        table, before = Table(), cpu_ticks()
        for name in sys.argv[1:] or PARTS:
            importlib.import_module(name).run(table, Path(folder))
    ran, stolen = (now - then for now, then in zip(cpu_ticks(), before, strict=True))
    print(f"\nThe host withheld {stolen / (ran + stolen):.0%} of the processor time that was asked for.")
    if table.missed:
        sys.exit(f"Missed: {'; '.join(table.missed)}")


if __name__ == "__main__":
    main()
