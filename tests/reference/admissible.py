"""Writes admissible.csv: points of the admissible curve, with the exact ∫k = 2 arctan κ.

Usage: pip install mpmath; python admissible.py > admissible.csv
"""

import mpmath as mp
from painleve import print_row, start, walk_left

ASINH_KAPPA = "1e-8 0.125 0.5 1 1.5 2 2.5 3 4 5 6 8 10 12 16 20 30 50 100 300 700"

print("asinh_kappa,u0,du0,integral_k,gap_to_pi")
for label in ASINH_KAPPA.split():
    kappa = mp.sinh(mp.mpf(label))
    origin = walk_left(start(kappa), 0)
    print_row(label, origin.u, origin.du, 2 * mp.atan(kappa), 2 * mp.atan(1 / kappa))
