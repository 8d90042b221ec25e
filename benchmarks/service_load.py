"""The service under a bounded load on loopback: a database swap."""

import collections
import os
import shutil
import threading

import numpy as np
from builds import DEFAULT
from lookups import plan_paths
from loopback import load, server
from measuring import duration, megabytes

import genrbi

CONNECTIONS, SECONDS = 64, 16


def run(table, folder):
    served, regenerated = folder / "served.h5", folder / "regenerated.h5"
    shutil.copy(folder / "default.h5", served)
    genrbi.build(DEFAULT | {"name": "regenerated", "verification_points": 1}, output=regenerated)
    paths, databases = plan_paths(), collections.Counter()

    def count(body):
        databases[body.partition(b'"database":"')[2][:64]] += 1

    with server(served) as (port, process):
        load(port, paths, CONNECTIONS, 5)
        before = megabytes(process.pid, "VmRSS")
        threading.Timer(SECONDS / 2, os.replace, (regenerated, served)).start()
        statuses, latencies = load(port, paths, CONNECTIONS, SECONDS, count)
        after = megabytes(process.pid, "VmRSS")
    if len(databases) != 2:
        raise SystemExit(f"The answers came from {len(databases)} databases, not from two.")
    errors, (median, slow) = statuses.total() - statuses[200], np.quantile(latencies, [0.5, 0.99])
    measured = f"{errors} errors; median {duration(median)}, 99th percentile {duration(slow)}"
    work = f"{CONNECTIONS} connections for {SECONDS} s, with a database swap"
    table.add(work, measured, f"{statuses.total():,} requests", statuses[200] / statuses.total(), at_least=1)
    table.add("Memory after that", f"{after:.0f} MB", f"before: {before:.0f} MB", after / before, at_most=1.1)
