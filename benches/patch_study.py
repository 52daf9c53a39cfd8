"""The tables and figures of docs/patch-study.md, from the result of `cornerflow run patch`.

    python benches/patch_study.py patch.h5 docs/images

It also runs the control, which is each closed corner with a plain bend in place of its waves. That
needs `cornerflow` on the path, and its result is kept beside patch.h5.
"""

import subprocess
import sys
from pathlib import Path
from typing import Any

import h5py
import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.signal import resample

Case = dict[str, Any]
Complexes = NDArray[np.complex128]

# The corner and its waves lie within this arc length of s = 0, and the loop's bends beyond it.
CORNER_REACH = 150
CONTROL_POINTS = 8192
CONTROL_SWEEP = """[control]
kind = "patch"
file = {files}
t_end = [4, -4]
snapshots = [-3, -2, -1, 1, 2, 3]
tolerance = 1e-3
"""


def read(path: Path, study: str) -> list[Case]:
    """Each case's datasets and attributes."""
    with h5py.File(path) as file:
        groups = [group for name, group in sorted(file[study].items()) if name.startswith("case_")]
        return [dict(group.attrs) | {name: data[()] for name, data in group.items()} for group in groups]


def where(cases: list[Case], **keys: float) -> list[Case]:
    return [case for case in cases if all(np.isclose(case[key], value) for key, value in keys.items())]


def at(case: Case, series: str, t: float) -> float:
    return float(case[series][case["t"] == t][0])


def edge(case: Case, field: str, t: float) -> Any:
    row = case[field][case["snapshot_t"] == t][0]
    return row[np.isfinite(row)]


def periodic_integral(values: Any, length: float) -> Complexes:
    """The integral of the values less their mean, on an even grid."""
    wavenumbers = 2 * np.pi * np.fft.fftfreq(len(values), length / len(values))
    wavenumbers[0] = np.inf
    return np.asarray(np.fft.ifft(-1j * np.fft.fft(values) / wavenumbers))


def without_waves(case: Case) -> Complexes:
    """The case's first curve, with a Gaussian k of the same integral and height at its corner."""
    nodes = edge(case, "s", 0)
    length = nodes[-1] - nodes[0]
    # s and k are smooth in the node's number.
    ramp = length * np.arange(32 * (len(nodes) - 1)) / (32 * (len(nodes) - 1))
    fine_s = resample(nodes[:-1] - ramp[::32], len(ramp)) + ramp
    fine_k = resample(edge(case, "k", 0)[:-1], len(ramp))

    s = nodes[0] + length * np.arange(CONTROL_POINTS) / CONTROL_POINTS
    height = case["k_max"][0]
    width = case["integral_k"] / (height * np.sqrt(np.pi))
    k = np.where(abs(s) > CORNER_REACH, CubicSpline(fine_s, fine_k)(s), height * np.exp(-((s / width) ** 2)))
    theta = periodic_integral(k, length).real + 2 * np.pi * s / length
    return np.roll(periodic_integral(np.exp(1j * theta), length), -np.argmin(abs(s)))


def run_controls(corners: list[Case], folder: Path) -> list[Case]:
    folder.mkdir(exist_ok=True)
    files = [f"{case['integral_k']:.2f}.csv" for case in corners]
    for name, case in zip(files, corners):
        z = without_waves(case)
        np.savetxt(folder / name, np.column_stack([z.real, z.imag]), delimiter=",")
    (folder / "control.toml").write_text(CONTROL_SWEEP.format(files=files))
    if not (folder / "control.h5").exists():
        subprocess.run(["cornerflow", "run", "control.toml"], cwd=folder, check=True)
    controls = read(folder / "control.h5", "control")
    return [control | {"integral_k": corners[index // 2]["integral_k"]} for index, control in enumerate(controls)]


def corner_k(case: Case, t: float) -> float:
    """The largest |k| at the nodes of the corner and its waves, without the loop."""
    length = case["length"][0]
    s0 = (edge(case, "s0", t) + length / 2) % length - length / 2
    return float(abs(edge(case, "k", t)[abs(s0) < CORNER_REACH]).max())


def peak(case: Case, series: str) -> tuple[float, float]:
    """A series' largest value over its first, and the time of it, from a spline through the series."""
    order = np.argsort(case["t"])
    times = np.linspace(case["t"].min(), case["t"].max(), 100_001)
    values = CubicSpline(case["t"][order], case[series][order])(times)
    return float(values.max() / case[series][0]), float(times[values.argmax()])


def print_euler(cases: list[Case]) -> None:
    print("integral_k  support  t_end  growth  s0 of the sharpest  growth at the corner alone")
    for case in cases:
        first = case["k_max"][0]
        print(
            f"{case['integral_k']:10.2f} {case.get('support', 'plain'):>8} {case['t_end']:6}"
            f" {case['k_max'][-1] / first:7.4g} {case['k_max_s0'][-1]:19.1f}"
            f" {corner_k(case, case['t_end']) / first:27.3g}"
        )


def print_check(loose: Case, tight: Case) -> None:
    print(f"t  max |k| at {loose['tolerance']} and {tight['tolerance']}  s0  length  stretch at s0 = -30")
    for t in np.intersect1d(loose["snapshot_t"], tight["snapshot_t"]):
        stretch = np.interp(-30, edge(tight, "s0", t), edge(tight, "stretch", t))
        print(
            f"{t:5} {at(loose, 'k_max', t):14.9g} {at(tight, 'k_max', t):14.9g}"
            f" {at(tight, 'k_max_s0', t):9.2f} {at(tight, 'length', t):9.2f} {stretch:6.3f}"
        )


def print_breaking(cases: list[Case]) -> None:
    print("screening  t_reached  growth  first t past 100-fold  s0 of the sharpest")
    for case in cases:
        growth = case["k_max"] / case["k_max"][0]
        passed = case["t"][growth > 100]
        print(f"{case['screening']:9} {case['t'][-1]:10.4f} {growth.max():7.4g}", passed[:1], case["k_max_s0"][-1])


def print_focusing(cases: list[Case]) -> None:
    print("integral_k  support  screening  growth at tau  the model's at tau  distance at 0  stretch")
    for case in cases:
        growth, tau = peak(case, "k_max")
        model_growth, model_tau = peak(case, "model_k_max")
        sample = case["k_max"].argmax()
        print(
            f"{case['integral_k']:10.2f} {case['support']:8} {case['screening']:10} {growth:7.5f} {tau:7.4f}"
            f" {model_growth:7.4f} {model_tau:7.3f} {case['model_distance'][case['snapshot_t'] == 0][0]:10.6f}"
            f" {np.nanmax(abs(case['stretch'] - 1)):8.4f}"
            f"  |z| there {np.hypot(case['k_max_re'][sample], case['k_max_im'][sample]):.2f}"
        )


def panels(*titles: str) -> tuple[Figure, list[Axes]]:
    figure = plt.figure(figsize=(4 * len(titles), 3.8), layout="constrained")
    return figure, [figure.add_subplot(1, len(titles), 1 + j, title=title) for j, title in enumerate(titles)]


def draw_euler(forward: Case, backward: Case, controls: list[Case]) -> Figure:
    figure, (whole, close, growth) = panels("The patch", "The corner, with its tip at 0", "max |k|")
    for case, t in ((backward, -4), (forward, 0), (forward, 4)):
        whole.plot(edge(case, "z_re", t), edge(case, "z_im", t), linewidth=1, label=f"t = {t}")
        whole.plot(at(case, "k_max_re", t), at(case, "k_max_im", t), "ko", fillstyle="none")
    for t in (0, 1, 2):
        x = edge(forward, "z_re", t) - at(forward, "k_max_re", t)
        y = edge(forward, "z_im", t) - at(forward, "k_max_im", t)
        close.plot(x, y, linewidth=1, label=f"t = {t}")
    close.set(xlim=(-7, 7), ylim=(-2, 12))
    for axes in (whole, close):
        axes.set(aspect="equal", xlabel="Re z", ylabel="Im z")
        axes.legend(loc="upper right")
    for cases, style, label in (([forward, backward], "C0", "the corner"), (controls, "k--", "without its waves")):
        for case in cases:
            growth.semilogy(case["t"], case["k_max"], style, label=label if case["t_end"] > 0 else None)
    growth.set(xlabel="t")
    growth.legend()
    return figure


def draw_screened(breaking: list[Case], focusing: list[Case]) -> Figure:
    figure, (broken, focused, growth) = panels(
        "max |k| at support 40", "max |k| at support 80", "The growth at the focus"
    )
    for case in breaking:
        broken.loglog(case["t"][1:], case["k_max"][1:], label=f"Λ = {case['screening']}")
    broken.set(xlabel="t")
    widest = where(focusing, support=80)
    for case in widest:
        focused.plot(case["t"], case["k_max"], label=f"Λ = {case['screening']}")
    focused.plot(widest[-1]["t"], widest[-1]["model_k_max"], "k--", label="the model")
    focused.set(xlabel="τ", xlim=(1, -1.25))
    for colour, support in (("C4", 20), ("C5", 40), ("C9", 80)):
        cases = where(focusing, support=support)
        screenings = [case["screening"] for case in cases]
        growths = [peak(case, "k_max")[0] for case in cases]
        growth.semilogx(screenings, growths, "o-", color=colour, label=f"support {support}")
        growth.axhline(peak(cases[-1], "model_k_max")[0], color=colour, linestyle="--", linewidth=1)
    growth.minorticks_off()
    growth.set_xticks(screenings, [str(screening) for screening in screenings])
    growth.set(xlabel="Λ")
    for axes in (broken, focused, growth):
        axes.legend()
    return figure


def main() -> None:
    result, images = (Path(argument) for argument in sys.argv[1:])
    euler = read(result, "euler")
    controls = run_controls(where(euler, support=20, t_end=4), result.with_suffix(".control"))
    print_euler(euler + controls)
    checks = read(result, "euler_check")
    print_check(*checks[:2])
    print_check(*checks[2:])
    breaking = read(result, "breaking")
    print_breaking(breaking + read(result, "paper_angle"))
    focusing = read(result, "late_focusing") + read(result, "focusing")
    print_focusing(focusing + read(result, "focusing_check") + read(result, "angles"))

    draw_euler(checks[1], checks[3], where(controls, integral_k=1.5)).savefig(images / "patch-euler.png", dpi=80)
    draw_screened(breaking, focusing).savefig(images / "patch-screened.png", dpi=80)


if __name__ == "__main__":
    main()
