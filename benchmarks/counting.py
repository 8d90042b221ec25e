"""Rainflow counting against pyLife's counters, and the memory that 1e8 samples take. Writes 1 GB to the folder."""

from functools import partial

import numpy as np
from measuring import cpu_seconds, duration, in_new_process, kernel_seconds, medians
from pylife.stress import rainflow
from scipy import signal

import genrbi

SAMPLES, LONG = 10**7, 10**8
_READ = """
import sys, genrbi
cycles = genrbi.read_cycles(sys.argv[1])
result = {"samples": cycles.samples, "ranges": len(cycles.to_dict()["counts"])}
"""


def _records():
    noise = np.random.default_rng(1).normal(0, 20, SAMPLES)
    waves = signal.sosfilt(signal.butter(2, (0.04, 0.08), "bandpass", output="sos"), noise)
    return {"white noise": noise, "narrow-band waves": waves}


def _by_pylife(detector, record):
    detector(recorder=rainflow.LoopValueRecorder()).process(record)


def run(table, folder):
    records = _records()
    detectors = rainflow.FourPointDetector, rainflow.ThreePointDetector
    for name, record in records.items():
        count = partial(genrbi.count_cycles, record)
        count()
        peers = (partial(cpu_seconds, partial(_by_pylife, detector, record)) for detector in detectors)
        ours, kernels, *theirs = medians(partial(cpu_seconds, count), partial(kernel_seconds, count), *peers, rounds=5)
        table.add_times(f"Count 1e7 samples of {name}", ours, "pyLife's fastest", min(theirs), at_least=1)
        table.add_kernel_distance(ours, kernels)
    noise = records["white noise"]
    array, text = folder / "long.npy", folder / "long.csv"
    with array.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": (LONG,)})
        for part in range(LONG // SAMPLES):
            file.write((noise * (1 + part / 100)).astype("<f4").tobytes())
    lines = "".join(f"{value:.2f}\n" for value in noise[: 10**6].tolist()).encode()
    with text.open("wb") as file:
        file.writelines([lines] * (LONG // 10**6))
    for path in (array, text):
        result = in_new_process(_READ, path)
        path.unlink()
        assert result["samples"] == LONG
        measured = f"{result['megabytes']:.0f} MB, in {duration(result['wall'])}"
        table.add(f"Read and count 1e8 samples, {path.suffix}", measured, "1 GB", result["megabytes"] / 1e3, at_most=1)
