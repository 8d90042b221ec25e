"""A register of 100,000 rows from a workbook to a workbook, beside the first release. It needs the git history."""

import os

from measuring import ROOT, as_command, duration, released_source
from reading import ROWS, write_registers

RELEASE = "0d2681f"


def run(table, folder):
    register, database = folder / "register.xlsx", folder / "default.h5"
    now, then = ROOT / "src", released_source(RELEASE, folder)

    def plan(source):
        arguments = ("plan", register, "--database", database, "--output", folder / "programme.xlsx")
        return as_command(*arguments, environment=os.environ | {"PYTHONPATH": str(source)})

    write_registers(folder / "register.csv", register, 2000)
    for source in (now, then):  # Each compiles its kernels.
        plan(source)
    write_registers(folder / "register.csv", register)
    # Ours surround the release's, so that a busy spell hits both alike.
    before, theirs, after = (plan(source) for source in (now, then, now))
    seconds = (before["wall"] + after["wall"]) / 2
    memory = max(before["megabytes"], after["megabytes"])
    work = f"{ROWS:,} rows from a workbook to a workbook"
    table.add(work, duration(seconds), f"{RELEASE}: {duration(theirs['wall'])}", seconds / theirs["wall"], at_most=0.5)
    baseline = f"{RELEASE}: {theirs['megabytes']:.0f} MB"
    table.add("Its peak memory", f"{memory:.0f} MB", baseline, memory / theirs["megabytes"], at_most=0.5)
