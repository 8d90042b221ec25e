"""A synthetic monitoring record: a steel cantilever in a JONSWAP sea, whose true hot-spot stress is known.

`python examples/monitoring/cantilever.py` writes gauges.csv, modes.csv and true_stress.csv beside this file.
The beam responds in five modes. The table holds only three, and the gauges are noisy.
"""

from pathlib import Path

import numpy as np

ROOTS = np.array([1.875104, 4.694091, 7.854757, 10.995541, 14.137168])  # βL of a clamped-free beam
FIRST_FREQUENCY_HZ, DAMPING = 0.3, 0.02
PEAK_PERIOD_S, PEAK_ENHANCEMENT = 8.0, 3.3
WATERLINE = 0.6  # The waves push on the beam below this share of its length.
GAUGES = {"G1": 0.06, "G2": 0.16, "G3": 0.28, "G4": 0.40, "G5": 0.54, "G6": 0.70}
HOT_SPOT, STRESS_CONCENTRATION = 0.0, 1.3
TABLE_MODES = 3
RATE_HZ, YOUNGS_MODULUS_MPA, NOISE_MICROSTRAIN = 4.0, 210_000, 0.3


def shapes(positions, curvature):
    """Euler-Bernoulli deflections, or curvatures, at shares of the length: [position, mode]."""
    x = np.outer(positions, ROOTS)
    ratio = (np.cosh(ROOTS) + np.cos(ROOTS)) / (np.sinh(ROOTS) + np.sin(ROOTS))
    hyperbolic, circular = np.cosh(x) - ratio * np.sinh(x), np.cos(x) - ratio * np.sin(x)
    return ROOTS**2 * (hyperbolic + circular) if curvature else hyperbolic - circular


def stress_shapes():
    """The gauges' rows, and then the hot spot's."""
    values = shapes([*GAUGES.values(), HOT_SPOT], curvature=True)
    values[-1] *= STRESS_CONCENTRATION
    return values


def jonswap(frequency_hz):
    relative = frequency_hz * PEAK_PERIOD_S
    width = np.where(relative <= 1, 0.07, 0.09)
    peak = PEAK_ENHANCEMENT ** np.exp(-((relative - 1) ** 2) / (2 * width**2))
    return relative**-5 * np.exp(-1.25 * relative**-4) * peak


def simulate(seconds=1000, rms_mpa=8.0, seed=1):
    """Times in seconds, the gauges in microstrain, and the true stress at the hot spot in MPa."""
    random, count = np.random.default_rng(seed), int(seconds * RATE_HZ)
    frequency = np.fft.rfftfreq(count, 1 / RATE_HZ)[1:]
    waves = np.sqrt(jonswap(frequency)) * np.exp(2j * np.pi * random.random(frequency.size))
    # An inertia load, which dies away below the surface faster for short waves. The beam is 50 m long.
    wetted = (np.arange(200) + 0.5) / 200 * WATERLINE
    wave_number = (2 * np.pi * frequency) ** 2 / 9.81
    load = (waves * frequency**2)[:, None] * np.exp(50 * np.outer(wave_number, wetted - WATERLINE))
    natural = FIRST_FREQUENCY_HZ * (ROOTS / ROOTS[0]) ** 2
    receptance = 1 / (natural**2 - frequency[:, None] ** 2 + 2j * DAMPING * natural * frequency[:, None])
    spectra = np.vstack([np.zeros(ROOTS.size), load @ shapes(wetted, curvature=False) * receptance])
    stress = np.fft.irfft(spectra, count, axis=0) @ stress_shapes().T
    stress *= rms_mpa / stress[:, -1].std()
    noise = random.normal(0, NOISE_MICROSTRAIN, (count, len(GAUGES)))
    return np.arange(count) / RATE_HZ, stress[:, :-1] / YOUNGS_MODULUS_MPA * 1e6 + noise, stress[:, -1]


def write_files(folder):
    times, strains, truth = simulate()
    header = ",".join(["time (s)", *(f"{name} (microstrain)" for name in GAUGES)])
    np.savetxt(folder / "gauges.csv", np.c_[times, strains], "%.2f", ",", header=header, comments="")
    np.savetxt(
        folder / "true_stress.csv", np.c_[times, truth], "%.2f", ",", header="time (s),stress (MPa)", comments=""
    )
    lines = [",".join(["location", *(f"mode {n + 1}" for n in range(TABLE_MODES))])]
    for name, row in zip([*GAUGES, "root weld"], stress_shapes(), strict=True):
        lines.append(",".join([name, *(f"{value:.4f}" for value in row[:TABLE_MODES])]))
    (folder / "modes.csv").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    write_files(Path(__file__).parent)
