"""The nonlinear Fourier transform and its inverse in plain numpy, scipy and numba: a baseline for speed.

Both directions halve the sequence, as cornerflow's do. Here each factor of the product is divided by
√(1 + Q²), and a node is given by its angle, arctan Q.
"""

import numba
import numpy as np
from numpy.typing import NDArray
from scipy import fft

Array = NDArray[np.float64]
LEAF = 128


def join(a1: Array, b1: Array, a2: Array, b2: Array) -> tuple[Array, Array]:
    """A = A₁A₂ - B̄₁zᵐB₂ and B = B₁A₂ + Ā₁zᵐB₂, along the last axis."""
    m = a1.shape[-1]
    fa1, fb1, fa2, fb2 = (fft.rfft(p, 2 * m) for p in (a1, b1, a2, b2))
    fb2[..., 1::2] *= -1  # zᵐ, on 2m points of the circle
    return fft.irfft(fa1 * fa2 - fb1.conj() * fb2), fft.irfft(fb1 * fa2 + fa1.conj() * fb2)


def scatter(angle: Array) -> tuple[Array, Array]:
    """The coefficients of A and B, for a number of nodes that is a power of two."""
    a, b = np.cos(angle[:, None]), np.sin(angle[:, None])
    while len(a) > 1:
        a, b = join(a[::2], b[::2], a[1::2], b[1::2])
    return a[0], b[0]


def peel_by_nodes(a: Array, b: Array, angle: Array) -> tuple[Array, Array]:
    n = len(a)
    a, b = a.copy(), b.copy()
    a1, b1 = np.zeros(n), np.zeros(n)
    a1[0] = 1.0
    for j in range(n):
        angle[j] = np.arctan(b[0] / a[0])
        c, s = np.cos(angle[j]), np.sin(angle[j])
        for i in range(n - j - 1):
            a[i], b[i] = c * a[i] + s * b[i], c * b[i + 1] - s * a[i + 1]
        a0, b0 = a1[: j + 1].copy(), b1[: j + 1].copy()
        for i in range(j + 1):
            a1[i], b1[i] = c * a0[i] - s * b0[j - i], c * b0[i] + s * a0[j - i]
    return a1, b1


peel_leaf = numba.njit()(peel_by_nodes)


def peel(a: Array, b: Array, angle: Array) -> tuple[Array, Array]:
    """Fills `angle` at the first len(a) nodes, and returns those nodes' own A and B."""
    n = len(a)
    if n <= LEAF:
        leaf: tuple[Array, Array] = peel_leaf(a, b, angle)
        return leaf
    m = n // 2
    a1, b1 = peel(a[:m], b[:m], angle[:m])
    fa, fb, fa1, fb1 = (fft.rfft(p, n) for p in (a, b, a1, b1))
    rest_a = fft.irfft(fb1.conj() * fb + fa1.conj() * fa)[:m]
    rest_b = fft.irfft(fa1 * fb - fb1 * fa)[m:]
    return join(a1, b1, *peel(rest_a, rest_b, angle[m:]))
