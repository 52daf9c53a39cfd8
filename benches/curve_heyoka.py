"""The curve study on heyoka's SIMD Taylor integrator: a pair and a measured integral for each point."""

import time

import heyoka as hy
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import quad
from scipy.special import airy

# The nearest start, the shortest window and the loosest tolerance found to keep errors under 2e-13.
START, END, CENTRE, WIDTH, TOLERANCE = 11.0, -34.0, -20.5, 2.5, 1e-14


def solve(asinh_kappa: NDArray[np.float64]) -> tuple[float, NDArray[np.float64]]:
    """The seconds taken, without compilation, and rows of u(0), u′(0) and ∫k."""
    # Two vectors in flight hide the latency of a fused multiply-add.
    lanes = 2 * hy.recommended_simd_size()
    kappa = np.sinh(asinh_kappa).reshape(-1, lanes)
    u, du, gamma, mean = hy.make_vars("u", "du", "gamma", "mean")
    weight = hy.exp(-(((hy.time - CENTRE) / WIDTH) ** 2)) / (WIDTH * np.sqrt(np.pi))
    system = [(u, du), (du, (hy.time - 2 * u**2) * u), (gamma, u), (mean, weight * gamma)]
    solver = hy.taylor_adaptive_batch(system, np.zeros((4, lanes)), fast_math=True, tol=TOLERANCE)
    ai, aip, _, _ = airy(START)
    tail = np.array([[ai], [aip], [-quad(lambda x: airy(x)[0], START, 30, epsabs=0)[0]], [0.0]])
    found = np.empty((3, len(kappa), lanes))

    began = time.perf_counter()
    for row, batch in enumerate(kappa):
        solver.set_time(START)
        solver.state[:] = tail * batch
        # The tail is far below the absolute tolerance, so its steps need a cap.
        solver.propagate_until(0.0, max_delta_t=0.5)
        found[:2, row] = solver.state[:2]
        solver.propagate_until(END)
        found[2, row] = 2 * solver.state[3]
    return time.perf_counter() - began, found.reshape(3, -1)
