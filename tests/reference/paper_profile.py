"""Writes profile.csv: the paper's solution, which has u(0) = 0.72 and u′(0) near 1.16.

Usage: pip install mpmath; python paper_profile.py > profile.csv
"""

import mpmath as mp
from painleve import print_row, start, walk_left

X = [12, 9, 5, 2, 0, -1, -5, -20, -80, -400]

kappa = mp.findroot(lambda kappa: walk_left(start(kappa), 0).u - mp.mpf("0.72"), (9.39, 9.4), tol=1e-56)
state = start(kappa, least_x=X[0])
print("x,u,du,gamma")
for x in X:
    state = walk_left(state, x)
    print_row(x, state.u, state.du, state.gamma)
