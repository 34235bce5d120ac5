"""Times our FastICA beside scikit-learn's and python-picard, on one thread and the same matrices.

    cargo build --release -p af-bss --example fastica
    python crates/af-bss/benches/ica_peers.py target/release/examples/fastica

Every time is the best of several runs, from the mixed samples to the sources, whitening included.
The Amari distance is 0 for a perfect separation. Needs numpy, scikit-learn and python-picard.
"""

import subprocess
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from picard import amari_distance, picard
from sklearn.decomposition import FastICA
from threadpoolctl import threadpool_limits

Array = NDArray[np.float64]
# Channels, samples and runs.
SIZES = [(8, 5_000, 30), (64, 100_000, 3)]


def scikit_learn(x: Array) -> Array:
    # The eigensolver is its quicker whitening for many samples.
    ica = FastICA(whiten_solver="eigh", random_state=0)
    ica.fit_transform(x.T)
    return np.asarray(ica.components_)


def python_picard(x: Array) -> Array:
    # Its default tolerance, 1e-7, takes longer and separates no better.
    whitening, rotation, _ = picard(x, tol=1e-3, random_state=0)
    return np.asarray(rotation @ whitening)


def timed(peer: Callable[[Array], Array], x: Array, runs: int) -> tuple[float, Array]:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        unmixing = peer(x)
        times.append(time.perf_counter() - start)
    return min(times), unmixing


def ours(program: str, x: Array, runs: int) -> tuple[float, Array]:
    command = [program, str(len(x)), str(runs)]
    output = subprocess.run(command, input=x.astype("<f8").tobytes(), stdout=subprocess.PIPE, check=True)
    seconds, _, *rows = output.stdout.decode().splitlines()
    return float(seconds), np.loadtxt(rows)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    for channels, samples, runs in SIZES:
        rng = np.random.default_rng(1)
        half = (channels // 2, samples)
        mixing = rng.standard_normal((channels, channels))
        x = mixing @ np.vstack([rng.laplace(size=half) / 2**0.5, rng.uniform(-1, 1, half) * 3**0.5])
        with threadpool_limits(1):
            results = {
                "afx": ours(sys.argv[1], x, runs),
                "scikit-learn": timed(scikit_learn, x, runs),
                "python-picard": timed(python_picard, x, runs),
            }
        for name, (seconds, unmixing) in results.items():
            ratio, distance = seconds / results["afx"][0], amari_distance(unmixing, mixing)
            print(f"{channels} x {samples:<7} {name:14}{1e3 * seconds:9.2f} ms {ratio:6.1f} x   Amari {distance:.5f}")


if __name__ == "__main__":
    main()
