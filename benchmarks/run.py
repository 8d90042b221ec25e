"""Every benchmark, each beside its baseline: `make bench`, or `make bench ONLY=lookups`. Needs Linux."""

import importlib
import sys
import tempfile
import time
from pathlib import Path

from lookups import hot_spots
from measuring import ROOT, Table, compile_bytecode, cpu_ticks

import genrbi
from genrbi._core.paths import cache_directory

PARTS = sorted(path.stem for path in ROOT.glob("benchmarks/*.py") if b"\ndef run(table, folder):" in path.read_bytes())
KEPT = cache_directory() / "benchmarks"
"""The default database and the releases stay here from run to run, so that one part starts in seconds."""


def main():
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"Unknown benchmarks: {', '.join(unknown)}. Allowed: {', '.join(PARTS)}.")
    compile_bytecode(ROOT / "src")
    genrbi.build(output=KEPT / "default.h5", if_changed=True)
    database = genrbi.open_database(KEPT / "default.h5")
    genrbi.plan_programme(database, hot_spots(10))  # These two compile the kernels, so that no timing includes that.
    database.plan(*hot_spots(1))
    table, before, taken = Table(), cpu_ticks(), []
    for name in sys.argv[1:] or PARTS:
        table.part, start = name, time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "default.h5").symlink_to(KEPT / "default.h5")
            Path(folder, "releases").symlink_to(KEPT)
            importlib.import_module(name).run(table, Path(folder))
        taken.append(f"{name} {time.perf_counter() - start:.0f}")
    print(f"\nSeconds taken: {', '.join(taken)}.")
    ran, stolen = (now - then for now, then in zip(cpu_ticks(), before, strict=True))
    print(f"The host withheld {stolen / (ran + stolen):.0%} of the processor time that was asked for.")
    if table.missed:
        sys.exit(f"Missed: {'; '.join(table.missed)}")


if __name__ == "__main__":
    main()
