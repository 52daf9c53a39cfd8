"""Compares the dry run's estimate with the CPU time of seeded random curves, basins and profiles.

Usage: python3 benches/solution_estimates.py [SEED [COUNT [LONGEST_SECONDS]]]
It runs the `cornerflow` on the path, and fails if an estimate is off by more than a factor of five.
"""

import math
import random
import re
import resource
import subprocess
import sys
import tempfile

PROMISED_FACTOR = 5


def log_uniform(least: float, most: float) -> float:
    return float(f"{math.exp(random.uniform(math.log(least), math.log(most))):.3g}")


def axis(start: float, end: float, most_points: float) -> str:
    return f"{{ from = {start}, to = {end}, count = {round(log_uniform(2, most_points))} }}"


def curve(largest: float) -> list[str]:
    size = log_uniform(0.5, largest)
    amplitude = round(0.9 * (size / 2) ** (1 / 3), 3)
    whole = axis(random.choice([-size, 0, size / 2]), size, 1e6)
    scattered = [round(random.uniform(-size, size), 3) for _ in range(round(log_uniform(1, 3000)))]
    return random.choice(
        [
            [f"asinh_kappa = {whole}"],
            [f"asinh_kappa = {whole}", "spacing = 'arclength'"],
            [f"asinh_kappa = {scattered}"],
            [f"integral_k = {axis(-3.1, 3.1, 1e6)}"],
            [f"u0 = {axis(-amplitude, amplitude, 1e6)}"],
            [f"u0 = {axis(0, amplitude / 2, 1e6)}", f"du0 = {amplitude**2:.3}"],
        ]
    )


def basin(_: float) -> list[str]:
    u0 = log_uniform(0.1, 20)
    du0 = log_uniform(0.1, 400)
    return [f"u0 = {axis(-u0, u0, 2000)}", f"du0 = {axis(random.choice([-du0, du0 / 2]), du0, 2000)}"]


def profile(largest: float) -> list[str]:
    size = log_uniform(0.1, largest)
    listed = axis(0, size, 30)
    name = random.choice([f"asinh_kappa = {size}", f"asinh_kappa = {listed}", f"u0 = {(size / 3) ** (1 / 3):.3}"])
    keys = [name, f"x = {axis(-log_uniform(1, 2e4), log_uniform(1, 100), 2e6)}"]
    if random.random() < 0.3:
        keys.append(f"compare_du0 = {axis(-1, 1, 32)}")
    return keys


def random_sweep() -> str:
    kind = random.choice([curve, basin, profile])
    mu = random.choice(["0", "0", f"{random.uniform(-1, 1):.2}", "[0, 0.2, -0.7]"])
    keys = [f"kind = '{kind.__name__}'", f"mu = {mu}", *kind(700 if mu == "0" else 16)]
    if random.random() < 0.35:
        keys += ["method = 'paper'", f"dx = {log_uniform(2e-6, 3e-3)}"]
    return "\n".join(["[study]", *keys])


def run(sweep: str, *flags: str) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as folder:
        line = ["cornerflow", "run", "-", "--threads", "1", *flags]
        return subprocess.run(line, input=sweep, cwd=folder, capture_output=True, text=True, check=False)


def estimated_seconds(sweep: str) -> float:
    """Infinite if the sweep is refused."""
    found = re.search(r"In all: .* about (\S+) core-hours", run(sweep, "--dry-run").stdout)
    return 3600 * float(found[1]) if found else math.inf


def measured_seconds(sweep: str) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    run(sweep).check_returncode()
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main(seed: float = 1, count: float = 60, longest: float = 2) -> None:
    random.seed(int(seed))
    ratios: list[float] = []
    while len(ratios) < count:
        sweep = random_sweep()
        estimate = estimated_seconds(sweep)
        if estimate > longest:
            continue
        measured = measured_seconds(sweep)
        ratios.append(measured / estimate)
        keys = "; ".join(line[:70] for line in sweep.splitlines()[1:])
        print(f"{ratios[-1]:5.2f} = {measured:6.3f} s / {estimate:6.3f} s  {keys}", flush=True)
    print(f"measured / estimated: from {min(ratios):.2f} to {max(ratios):.2f} in {len(ratios)} cases")
    sys.exit(max(max(ratios), 1 / min(ratios)) > PROMISED_FACTOR)


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
