"""Rainflow counting against pyLife's counters, and the memory that 1e8 samples take. Writes 1 GB to the folder."""

import numpy as np
from measuring import duration, in_new_process, side_by_side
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


def run(table, folder):
    records = _records()
    genrbi.count_cycles([0, 1, 0])
    for name, record in records.items():
        ours, *theirs = side_by_side(
            lambda record=record: genrbi.count_cycles(record),
            *(
                lambda record=record, kind=kind: kind(recorder=rainflow.LoopValueRecorder()).process(record)
                for kind in (rainflow.FourPointDetector, rainflow.ThreePointDetector)
            ),
        )
        baseline = f"{duration(min(theirs))}, pyLife's fastest"
        table.add(f"Count 1e7 samples of {name}", duration(ours), baseline, min(theirs) / ours, at_least=1)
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
