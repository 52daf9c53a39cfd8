"""cornerflow beside its rivals, and beside itself on one core. Run it through scripts/bench.

Each ratio is the median over rounds in which the two sides run in turn. Answers must agree.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import curve_heyoka
import h5py
import numpy as np
from numpy.typing import NDArray

ROUNDS = int(os.environ.get("ROUNDS", "5"))
RIVAL_STEP = Path(__file__).resolve().with_name("ifrk4_fftw.c")
SOLUTION = "kind = 'evolve'\nsolver = 'steps'\nu0 = 0.72\ndu0 = 1.16\n"
Timed = Callable[[], float]


def run(keys: str, threads: int = 1, ranks: int = 1, output: str = "out.h5") -> tuple[float, str]:
    """The wall time of one whole process, and its log, whose last line is its peak memory in kB."""
    Path("sweep.toml").write_text(f"[s]\n{keys}")
    Path(output).unlink(missing_ok=True)
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    if ranks * threads == 1:
        # Otherwise the threads that write would have a core of their own.
        launcher = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
    command = [*launcher, "cornerflow", "run", "sweep.toml", "-o", output, "--threads", str(threads)]
    began = time.perf_counter()
    ran = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, text=True, check=False)
    require(ran.returncode == 0, ran.stderr)
    return time.perf_counter() - began, ran.stderr


def wall(keys: str, threads: int = 1, ranks: int = 1, output: str = "out.h5") -> float:
    return run(keys, threads, ranks, output)[0]


def stepping(keys: str, threads: int = 1, output: str = "out.h5") -> float:
    run(keys, threads, output=output)
    return float(read("seconds", output)[0])


def read(dataset: str, output: str = "out.h5") -> NDArray[np.float64]:
    with h5py.File(output) as file:
        return np.asarray(file[f"s/{dataset}"], dtype=np.float64)


def require(holds: bool | np.bool_, complaint: str) -> None:
    if not holds:
        sys.exit(f"bench: {complaint}")


def race(work: str, ours: Timed, rival: Timed, items: int = 1) -> None:
    times = [(ours() / items, rival() / items) for _ in range(ROUNDS)]
    ratios = [theirs / mine for mine, theirs in times]
    mine, theirs = (median(side) for side in zip(*times, strict=True))
    spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
    print(f"{work:44} ours {mine:9.3g} s  rival {theirs:9.3g} s  {median(ratios):6.2f}x ({spread})", flush=True)


def curve_keys(count: int) -> str:
    return f"kind = 'curve'\nasinh_kappa = {{ from = -12, to = 12, count = {count} }}\n"


def curve() -> None:
    points, every = 640_000, 20

    def heyoka() -> float:
        named = read("asinh_kappa")[::every]
        seconds, found = curve_heyoka.solve(named)
        ours = np.array([read(name)[::every] for name in ("u0", "du0", "integral_k")])
        require((np.hypot(*(found - ours)[:2]) / np.hypot(*ours[:2])).max() < 2e-13, "the pairs differ")
        require(abs(np.array([found[2], ours[2]]) - 2 * np.arctan(np.sinh(named))).max() < 2e-13, "∫k is off")
        return seconds * every

    race("curve, a point, against heyoka", partial(wall, curve_keys(points)), heyoka, points)


def fftw(steps: int, pin: bool, output: str = "out.h5") -> float:
    """Takes the datum of our run through as many steps, and checks that it ends where ours did."""
    if not Path("fftw").exists():
        flags = ["-O3", "-march=native", "-fcx-limited-range", "-lfftw3", "-lm", "-o", "fftw"]
        subprocess.run(["cc", RIVAL_STEP, *flags], check=True)
    s, theta, k = (read(f"case_0000/{name}", output) for name in ("s", "theta", "k"))
    periodic = (theta[0] - np.linspace(theta[0, 0], theta[0, -1], len(s)))[:-1]
    arguments = [len(periodic), s[-1] - s[0], theta[0, -1] - theta[0, 0], -5e-5, steps, int(pin), "wisdom"]
    ran = subprocess.run(["./fftw", *map(str, arguments)], input=periodic.tobytes(), capture_output=True, check=True)
    found = np.frombuffer(ran.stdout)
    require(abs(found[1:] - k[-1, :-1]).max() < (1e-4 if pin else 1e-9), "FFTW's k differs from ours")
    return float(found[0])


def step_keys(n: int, steps: int) -> str:
    return f"{SOLUTION}method = 'paper'\npin = false\nsupport = 80\nn = {n}\nt_end = {1 - 5e-5 * steps}\n"


def step() -> None:
    for n in (4096, 8192, 16384, 32768, 65536, 1 << 20):
        steps = max(100, 40_000_000 // n)
        race(f"IF-RK4 step, N = {n}", partial(stepping, step_keys(n, steps)), partial(fftw, steps, False), steps)


def accuracy() -> None:
    def error(output: str) -> float:
        return float(abs(read("case_0000/k0", output) / read("case_0000/k0_exact", output) - 1).max())

    run(f"{SOLUTION}method = 'paper'\nsupport = 800\nn = 32768\ns_a = -1744.62\nt_end = 0.01", output="paper.h5")
    ours = partial(wall, f"{SOLUTION}support = 600\ntolerance = 1e-2\nt_end = 0.01")
    race("k(0, t) within 3.5% down to t = 0.01", ours, partial(fftw, 19800, True, "paper.h5"))
    require(error("out.h5") < 0.035, "ours is not within 3.5%")
    print(f"  largest error: ours {error('out.h5'):.2%}, experiment 3 {error('paper.h5'):.2%}")


def cores() -> None:
    many = f"{SOLUTION}support = {{ from = 300, to = 500, count = 48 }}\ntolerance = 1e-4\nt_end = 0.01"
    for work, keys, dataset in [("3e6 points", curve_keys(3_000_000), "du0"), ("48 evolutions", many, "case_0047/k")]:
        for layout, threads, ranks in [("2 threads", 2, 1), ("2 ranks", 1, 2)]:
            race(f"{work}, {layout}", partial(wall, keys, threads, ranks), partial(wall, keys, output="one.h5"))
            require(np.array_equal(read(dataset), read(dataset, "one.h5")), "the bits differ")


def threads() -> None:
    for n in (1 << 18, 1 << 20):
        keys = step_keys(n, 150_000_000 // n)
        race(f"one evolution, N = {n}, 2 threads", partial(stepping, keys, 2), partial(stepping, keys, 1, "one.h5"))
        require(np.array_equal(read("case_0000/k"), read("case_0000/k", "one.h5")), "the bits differ")


class Recorded(NamedTuple):
    """What rank 0 recorded, and the seconds of the work, of its coordinating thread, and of the final write."""

    units: float
    size: float
    working: float
    coordinating: float
    writing: float


def recorded(keys: str, ranks: int = 1) -> Recorded:
    total, log = run(keys, ranks=ranks)
    (found,) = re.findall(r"recorded (\d+) units? .* in ([\d.]+) s, ([\d.]+) s", log)
    units, working, coordinating = map(float, found)
    return Recorded(units, Path("out.h5").stat().st_size, working, coordinating, total - working)


def ceiling() -> None:
    # The pair (0, 0) and a profile's far tail take little work. Even so the workers take most of a small
    # machine, so the ceiling is the rate for each second that the coordinating thread itself runs.
    zeros = "{ from = 0, to = 0, count = 4000 }"
    empty = f"kind = 'basin'\nmethod = 'paper'\nu0 = {zeros}\ndu0 = {zeros}"
    bulky = "kind = 'profile'\nkappa = 0\nx = { from = 200, to = 300, count = 10000000 }"
    small, large = ([recorded(keys, 16) for _ in range(ROUNDS)] for keys in (empty, bulky))
    unit_rate = median(ran.units / ran.coordinating for ran in small)
    byte_rate = median(ran.size / ran.coordinating for ran in large)
    print(f"16 ranks, ceiling: {unit_rate:.0f} units/s, {byte_rate / 1e6:.0f} MB/s")
    print(f"  by the clock: {median(ran.units / ran.working for ran in small):.0f} units/s,", end=" ")
    print(f"{median(ran.size / ran.working for ran in large) / 1e6:.0f} MB/s;", end=" ")
    print(f"final write {median(ran.size / ran.writing for ran in large) / 1e6:.0f} MB/s")
    kinds = {
        "curve": curve_keys(409_600),
        "curve, mu = 0.5": curve_keys(640) + "mu = 0.5",
        "curve, paper": curve_keys(64) + "method = 'paper'",
        "basin": sized("basin", 1),
        "evolve, support 400": f"{SOLUTION}support = 400\nt_end = 0.01",
        "evolve, support 800": f"{SOLUTION}support = 800\nt_end = 0.01",
        "evolve, support 3200, 1e-3": f"{SOLUTION}support = 3200\ntolerance = 1e-3\nt_end = 0.001",
        "shape, ellipse 3": "kind = 'shape'\nellipse = 3\nt_end = 1",
    }
    for kind, keys in kinds.items():
        units, size, seconds, *_ = recorded(keys)
        busy = seconds / (units / unit_rate + size / byte_rate)
        print(f"  model: {kind:28} {seconds / units:8.3g} s and {size / units:8.2g} B a unit: {busy:8.0f} cores")


def sized(kind: str, scale: int) -> str:
    """A study of the usual size, times `scale`."""
    return {
        "curve": curve_keys(1_000_000 * scale),
        "basin": "kind = 'basin'\nu0 = { from = -2, to = 2, count = 1000 }\n"
        f"du0 = {{ from = -3, to = 3, count = {1000 * scale} }}",
        "profile": f"kind = 'profile'\nkappa = 9\nx = {{ from = -80, to = 20, count = {100_000 * scale} }}",
        "evolve": f"{SOLUTION}support = {400 * scale}\ntolerance = 1e-2",
        "shape": f"kind = 'shape'\nellipse = 2\nt_end = {scale}",
    }[kind]


def sizes() -> None:
    for kind in ("curve", "basin", "profile", "evolve", "shape"):
        runs = [run(sized(kind, scale), threads=2) for scale in (1, 10)]
        cells = [f"{seconds:7.2f} s {int(log.split()[-1]) / 1000:5.0f} MB" for seconds, log in runs]
        print(f"{kind:8} 1x {cells[0]}   10x {cells[1]}", flush=True)


def main() -> None:
    parts = {part.__name__: part for part in (curve, step, accuracy, cores, threads, ceiling, sizes)}
    require(set(sys.argv[1:]) <= set(parts), f"the parts are {', '.join(parts)}")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
