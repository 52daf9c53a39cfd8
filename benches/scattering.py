"""Inverse scattering beside steps, its rivals and exact answers. Run it as `scripts/bench scattering [PART...]`.

It prints the table of docs/scattering.md. The parts `huge` and `long_steps` take minutes, and run only by name.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

import h5py
import numpy as np
import scattering_numpy
from numpy.typing import NDArray

ROUNDS = int(os.environ.get("ROUNDS", "3"))
MANIFEST = Path(__file__).resolve().parents[1] / "Cargo.toml"
PAPERS = "u0 = 0.72\ndu0 = 1.16\n"
SCATTERING = "solver = 'scattering'\n"
STEPS = "solver = 'steps'\n"
ONE_CORE = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
SECONDS_IN = {"s": 1, "min": 60, "h": 3600}
Array = NDArray[np.float64]


class Ran(NamedTuple):
    """A whole process: its seconds by the clock and of the processor, and its peak memory in GB."""

    wall: float
    cpu: float
    memory: float


def require(holds: bool | np.bool_, complaint: str) -> None:
    if not holds:
        sys.exit(f"bench: {complaint}")


def show(work: str, figure: str) -> None:
    print(f"{work:62} {figure}", flush=True)


def command(keys: str, *options: str) -> list[str]:
    Path("sweep.toml").write_text(f"[s]\nkind = 'evolve'\n{keys}")
    return ["cornerflow", "run", "sweep.toml", *options]


def run(keys: str, threads: int = 1, ranks: int = 1, output: str = "out.h5") -> Ran:
    Path(output).unlink(missing_ok=True)
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    if ranks * threads == 1:
        # Otherwise the threads that write would have a core of their own.
        launcher = ONE_CORE
    line = [*launcher, *command(keys, "-o", output, "--overwrite", "--threads", str(threads))]
    began = time.perf_counter()
    ran = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", *line], capture_output=True, text=True, check=False)
    wall = time.perf_counter() - began
    require(ran.returncode == 0, ran.stderr)
    user, system, kilobytes = map(float, ran.stderr.split()[-3:])
    return Ran(wall, user + system, kilobytes / 1e6)


def read(dataset: str, output: str = "out.h5") -> Array:
    with h5py.File(output) as file:
        return np.asarray(file[f"s/{dataset}"], dtype=np.float64)


def field_difference(first: str, second: str) -> float:
    """The largest difference of k between two results, relative to max |k| at each time."""
    ours, theirs = (read("case_0000/k", output) for output in (first, second))
    return float((abs(ours - theirs).max(axis=1) / abs(theirs).max(axis=1)).max())


def estimate(keys: str) -> float:
    """The dry run's seconds."""
    plan = subprocess.run(command(keys, "--dry-run"), capture_output=True, text=True, check=True).stdout
    number, unit = re.findall(r"\(([\d.]+) (s|min|h); the longest", plan)[-1]
    return float(number) * SECONDS_IN[unit]


def fields() -> None:
    for asinh_kappa, support in [(0.5, 150), (-1.5, 150), (2.94, 200), (-3.5, 200)]:
        keys = f"asinh_kappa = {asinh_kappa}\nsupport = {support}\ntolerance = 1e-10\n"
        keys += "t_end = -0.1\nsnapshots = [0.5, 0.1, 0.01, 0, -0.01]\n"
        run(keys + SCATTERING)
        run(keys + STEPS, output="steps.h5")
        difference = field_difference("out.h5", "steps.h5")
        show(f"whole field against steps, asinh κ = {asinh_kappa}, support {support}", f"{difference:.1e}")


def core() -> None:
    for asinh_kappa in (0.5, -2.94, 5, -6.5, 8):
        keys = f"asinh_kappa = {asinh_kappa}\njoin = 'spectral'\nsupport = 600\ntolerance = 1e-12\nt_end = 0.6\n"
        run(keys + SCATTERING)
        figure = f"{read('case_0000/core_error').max():.1e} (estimated {read('error_estimate')[0]:.1e})"
        show(f"spectral join against the Taylor solver, asinh κ = {asinh_kappa}", figure)


def against_steps(support: int, rounds: int) -> None:
    keys = f"{PAPERS}support = {support}\n"
    ours = median(run(keys + SCATTERING).cpu for _ in range(ROUNDS))
    theirs = median(run(keys + STEPS, output="steps.h5").cpu for _ in range(rounds))
    difference = field_difference("out.h5", "steps.h5")
    require(difference < 1e-5, "the solvers differ")
    figure = f"{theirs / ours:.0f}x ({ours:.2f} and {theirs:.1f} CPU s; k differs by {difference:.0e})"
    show(f"a whole case against steps, support {support}", figure)


def steps() -> None:
    against_steps(800, ROUNDS)


def long_steps() -> None:
    against_steps(3200, 1)


class Transformed(NamedTuple):
    """The CPU seconds of each direction, B/A(0), and the sequence that came back."""

    seconds: Array
    b: Array
    sequence: Array


def piped_program() -> str:
    build = ["cargo", "build", "--release", "--locked", "--bench", "scattering", "--message-format", "json"]
    built = subprocess.run([*build, "--manifest-path", MANIFEST], capture_output=True, text=True, check=True)
    artifacts = (json.loads(line) for line in built.stdout.splitlines())
    return str(next(made["executable"] for made in artifacts if made.get("target", {}).get("kind") == ["bench"]))


def by_cornerflow(sequence: Array) -> Transformed:
    program = piped_program()
    ran = subprocess.run([*ONE_CORE, program, "pipe"], input=sequence.tobytes(), capture_output=True, check=True)
    numbers = np.frombuffer(ran.stdout)
    _, b, peeled = numbers[2:].reshape(3, -1)
    return Transformed(numbers[:2], b, peeled)


def by_numpy(sequence: Array) -> Transformed:
    angle = np.arctan(sequence)
    # The first call compiles the leaf.
    scattering_numpy.peel(np.ones(2), np.zeros(2), np.zeros(2))
    times = [time.process_time()]
    a, b = scattering_numpy.scatter(angle)
    times.append(time.process_time())
    angle = np.zeros(len(angle))
    scattering_numpy.peel(a, b, angle)
    times.append(time.process_time())
    return Transformed(np.diff(times), b / a[0], np.tan(angle))


def by_nlft_qsp(sequence: Array) -> Transformed:
    import nlft_qsp
    from nlft_qsp.solvers import nlfft

    times = [time.process_time()]
    a, b = nlft_qsp.NonLinearFourierSequence(sequence).transform()
    times.append(time.process_time())
    peeled = nlfft.inlft(a, b)
    times.append(time.process_time())
    return Transformed(np.diff(times), (b.coeffs / a[0]).real, peeled.coeffs.real)


def race(name: str, rival: Callable[[Array], Transformed], power: int) -> None:
    # A chirp, like a corner's datum, that is too small to have zeros.
    n = 1 << power
    sequence = 0.5 * np.cos(np.arange(n) ** 2 / (2 * n)) / np.sqrt(n)
    rounds = [(by_cornerflow(sequence), rival(sequence)) for _ in range(ROUNDS)]
    ours, theirs = rounds[0]
    for first, second in [(ours.b, theirs.b), (ours.sequence, sequence), (theirs.sequence, sequence)]:
        require(abs(first - second).max() < 1e-9 * abs(second).max(), f"the transforms differ from {name}'s")
    mine, other = np.median([[side.seconds for side in sides] for sides in rounds], axis=0)
    parts = f"forward {mine[0]:.3g} and {other[0]:.3g} s, inverse {mine[1]:.3g} and {other[1]:.3g} s"
    show(f"both transforms against {name}, 2^{power} nodes", f"{other.sum() / mine.sum():.1f}x ({parts})")


def transforms() -> None:
    race("numpy", by_numpy, 22)
    race("nlft-qsp", by_nlft_qsp, 14)


def large() -> None:
    keys = f"{PAPERS}support = 16000\nt_end = 4e-5\n"
    layouts = {"one core": (1, 1), "two threads": (2, 1), "two ranks": (1, 2)}
    rounds = [{name: run(keys, *layout, f"{name}.h5") for name, layout in layouts.items()} for _ in range(ROUNDS)]
    for name in layouts:
        require(field_difference(f"{name}.h5", "one core.h5") == 0, "the bits differ")
        wall = median(ran[name].wall for ran in rounds)
        ratio = median(ran["one core"].wall / ran[name].wall for ran in rounds)
        memory = max(ran[name].memory for ran in rounds)
        show(f"support 16000 at 1e-6 to t = 4e-5, {name}", f"{wall:.1f} s, {ratio:.2f}x, {memory:.2f} GB a process")


def huge() -> None:
    ran = run(f"{PAPERS}support = 100000\ntolerance = 1e-4\nt_end = 2e-6\nwindow = 20\n", threads=2)
    figure = f"{ran.wall:.0f} s, {ran.cpu:.0f} CPU s, {ran.memory:.1f} GB; reach(1e-2) {read('reach')[0, 1]:.3g}"
    show("support 100000 at 1e-4 to t = 2e-6, two threads", figure)


def model() -> None:
    random = np.random.default_rng(0)
    ratios = []
    for _ in range(20):
        join = "spectral" if random.random() < 0.3 else "taper"
        keys = f"asinh_kappa = {random.uniform(-2.5, 2.5)}\njoin = '{join}'\nt_end = {random.uniform(-0.2, 0.5)}\n"
        keys += f"support = {10 ** random.uniform(2, 3.7)}\ntolerance = {10 ** random.uniform(-8, -2)}\n{SCATTERING}"
        ratios.append(estimate(keys) / run(keys).cpu)
    show("the dry run's time over the CPU time, 20 random cases", f"{min(ratios):.2f} to {max(ratios):.2f}")


def main() -> None:
    usual = [fields, core, steps, transforms, large, model]
    parts = {part.__name__: part for part in (*usual, long_steps, huge)}
    require(set(sys.argv[1:]) <= set(parts), f"the parts are {', '.join(parts)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for part in [parts[name] for name in sys.argv[1:]] or usual:
            part()


if __name__ == "__main__":
    main()
