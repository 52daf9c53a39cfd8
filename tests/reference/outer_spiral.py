"""Writes outer_spiral.csv: pairs far out on the spiral, by heyoka in extended precision.

Every other row lies where u'(0) is near 0, since an error in phase shows most there.
Usage: pip install heyoka mpmath; python outer_spiral.py > outer_spiral.csv
"""

import heyoka as hy
import mpmath as mp
import numpy as np

mp.mp.dps = 40
u, du = hy.make_vars("u", "du")
system = [(u, du), (du, hy.time * u - 2 * u * u * u)]
solver = hy.taylor_adaptive(system, np.zeros(2, np.longdouble), fp_type=np.longdouble, tol=np.longdouble("1e-32"))


def pair(asinh_kappa: float) -> list[float]:
    # Here ζ = ⅔x^{3/2} passes asinh κ + 21, so the cube of κ Ai is below a long double's rounding.
    start = int((1.5 * (asinh_kappa + 21)) ** (2 / 3)) + 1
    solver.time = np.longdouble(start)
    solver.state[:] = [np.longdouble(str(mp.sinh(asinh_kappa) * mp.airyai(start, order))) for order in (0, 1)]
    solver.propagate_until(np.longdouble(0))
    return [float(value) for value in solver.state]


print("asinh_kappa,u0,du0")
for base in range(13, 696, 22):
    flattest = min((base + i / 64 for i in range(1, 160)), key=lambda a: abs(pair(a)[1]))
    for a in (base, flattest):
        print(a, *pair(a), sep=",")
