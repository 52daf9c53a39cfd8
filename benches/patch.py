"""One evaluation of a patch's velocity, beside pyfmmlib's sum. Run it through `scripts/bench patch`.

Ours is the whole velocity: z_alpha, the tree, the sum and its correction at the singularity. The
rival's is the sum over the other nodes alone. Each error is the largest over a sample of nodes,
relative to the largest value: ours against graded Gauss quadrature on the exact curve, and the
rival's against its own sum taken directly. The gain of two threads compares the fastest rounds.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import k0

ROUNDS = int(os.environ.get("ROUNDS", "5"))
ROOT = Path(__file__).resolve().parent.parent
SIZES = (1_000, 10_000, 100_000)
# At this screening length every pair of nodes is in range, which is our slowest case.
SCREENINGS = (np.inf, 0.3)
# Both must reach this error. pyfmmlib gets the loosest of its settings that does.
ACCURACY = 1e-12
RIVAL_SETTINGS = (1, 2, 3, 4, 5)
SAMPLE = 17
Complexes = NDArray[np.complex128]
Floats = NDArray[np.float64]


def star(p: Floats) -> tuple[Complexes, Complexes]:
    """z and dz/dp of r = 1 + 0.3 cos 5p, as in patch.rs."""
    radius = 1 + 0.3 * np.cos(5 * p)
    return radius * np.exp(1j * p), (1j * radius - 1.5 * np.sin(5 * p)) * np.exp(1j * p)


def kernel(distance: Floats, screening: float) -> Floats:
    return np.asarray(-np.log(distance) if np.isinf(screening) else k0(distance / screening))


def exact_velocity(p: float, screening: float) -> complex:
    """Gauss panels that halve in length toward the singularity."""
    ends = np.concatenate([0.05 * 0.5 ** np.arange(44, 0, -1), np.linspace(0.05, np.pi, 64)])
    nodes, weights = np.polynomial.legendre.leggauss(16)
    widths = np.diff(ends)[:, None]
    steps = (ends[:-1, None] + widths * (nodes + 1) / 2).ravel()
    shares = (widths * weights / 2).ravel()
    target, slope = star(np.array([p]))
    # The gap about the singularity, where the curve is straight and the kernel is a logarithm.
    total = 2 * ends[0] * slope[0] * kernel(np.abs(slope) * ends[0] / np.e, screening)[0]
    for side in (-1, 1):
        z, slopes = star(p + side * steps)
        distance = np.where(steps < 1e-9, steps * np.abs(slope), np.abs(z - target))
        total += np.sum(kernel(distance, screening) * slopes * shares)
    return complex(total / (2 * np.pi))


def build() -> str:
    """The path of patch.rs, compiled."""
    command = ["cargo", "bench", "--bench", "patch", "--no-run", "--message-format=json"]
    lines = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout
    messages = [json.loads(line) for line in lines.splitlines()]
    return next(str(m["executable"]) for m in messages if m.get("executable") and m["target"]["kind"] == ["bench"])


def ours(binary: str, nodes: int, screening: float, threads: int) -> tuple[float, Complexes, float]:
    """The seconds, the velocities, and the peak memory in MB."""
    with tempfile.NamedTemporaryFile() as file:
        command = ["/usr/bin/time", "-f", "%M", binary, str(nodes), str(screening), str(threads), file.name]
        ran = subprocess.run(command, capture_output=True, text=True, check=True)
        return float(ran.stdout), np.fromfile(file.name, np.complex128), float(ran.stderr) / 1000


def rival(z: Complexes, weights: Complexes, screening: float, setting: int) -> tuple[float, Complexes]:
    """The fastest of the sums that fit in 0.3 s, through the Fortran routines with no gradients."""
    from pyfmmlib import _internal

    count = len(z)
    sources = np.array([z.real, z.imag], order="F")
    dipoles = (0, np.zeros(count, complex), np.zeros((2, count), order="F"))
    no_targets = (0, np.zeros((2, 1), order="F"), 0, np.zeros(1, complex))
    no_derivatives = (0, np.zeros((2, 1), complex, order="F"), 0, np.zeros((3, 1), complex, order="F"))
    arguments = (sources, 1, weights, *dipoles, 1, 0, 0, *no_targets, *no_derivatives)
    times: list[float] = []
    while sum(times) < 0.3:
        began = time.perf_counter()
        if np.isinf(screening):
            sums = -_internal.lfmm2dparttarg(setting, *arguments)[1]
        else:
            # (i/4) H0(ir) = K0(r)/2 pi
            sums = 2 * np.pi * _internal.hfmm2dparttarg(setting, 1j / screening, *arguments)[1]
        times.append(time.perf_counter() - began)
    return min(times), sums


def relative_error(values: Complexes, exact: ArrayLike) -> float:
    return float(np.max(np.abs(values - np.asarray(exact))) / np.max(np.abs(exact)))


def compare(binary: str, nodes: int, screening: float) -> None:
    p = 2 * np.pi * np.arange(nodes) / nodes
    z, slope = star(p)
    weights = slope * 2 * np.pi / nodes
    sample = np.arange(SAMPLE) * nodes // SAMPLE
    direct = [np.sum(kernel(np.abs(np.delete(z, j) - z[j]), screening) * np.delete(weights, j)) for j in sample]
    for setting in RIVAL_SETTINGS:
        their_error = relative_error(rival(z, weights, screening, setting)[1][sample], direct)
        if their_error <= ACCURACY:
            break

    ratios = []
    shared_times = []
    our_times = []
    their_times = []
    for _ in range(ROUNDS):
        seconds, velocity, memory = ours(binary, nodes, screening, 1)
        shared_seconds, shared_velocity, _ = ours(binary, nodes, screening, 2)
        their_seconds = rival(z, weights, screening, setting)[0]
        if not np.array_equal(velocity, shared_velocity):
            sys.exit("bench: two threads changed the bits")
        our_times.append(seconds)
        their_times.append(their_seconds)
        ratios.append(their_seconds / seconds)
        shared_times.append(shared_seconds)

    our_error = relative_error(velocity[sample], [exact_velocity(p[j], screening) for j in sample])
    if max(our_error, their_error) > ACCURACY:
        sys.exit(f"bench: the errors are {our_error:.1e} and {their_error:.1e}")
    print(
        f"screening {screening:<4} {nodes:>7} nodes  ours {median(our_times):8.3g} s, error {our_error:.0e}"
        f"  pyfmmlib {median(their_times):8.3g} s, error {their_error:.0e}"
        f"  {median(ratios):5.1f}x ({min(ratios):.1f} to {max(ratios):.1f})"
        f"  two threads {min(our_times) / min(shared_times):.2f}x  {memory:.0f} MB",
        flush=True,
    )


def main() -> None:
    # pyfmmlib is loaded after this, and so keeps to one core.
    os.environ["OMP_NUM_THREADS"] = "1"
    binary = sys.argv[1] if len(sys.argv) > 1 else build()
    for screening in SCREENINGS:
        for nodes in SIZES:
            compare(binary, nodes, screening)


if __name__ == "__main__":
    main()
