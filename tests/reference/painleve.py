"""The solutions u ~ κ Ai(x) of u″ = xu − 2u³, with γ′ = u, in mpmath's arithmetic.

It shares no code with cornerflow. A solution starts from mpmath's own Airy function, and takes
Taylor steps to the left.
"""

from dataclasses import dataclass

import mpmath as mp

mp.mp.dps = 40

# The tables print 20 digits. Each step is cut at 32, which leaves room for a million of them.
DIGITS = 20
TOLERANCE = mp.mpf("1e-32")
ORDER = 40

# The start is where κ Ai is below e^−40, so that its cube is 35 digits smaller still.
START_DECAY = 40


@dataclass
class State:
    x: mp.mpf
    u: mp.mpf
    du: mp.mpf
    gamma: mp.mpf


def start(kappa: mp.mpf, least_x: int = 0) -> State:
    """κ Ai, at a whole x so far right that it solves the equation. γ(+∞) = 0."""
    zeta = max(mp.log(kappa), 0) + START_DECAY
    x = max(mp.ceil(mp.cbrt(1.5 * zeta) ** 2), least_x)
    # ∫ₓ^∞ Ai = 1/3 − ∫₀ˣ Ai loses ζ/ln 10 digits to cancellation.
    with mp.extradps(int(x**1.5)):
        tail = mp.mpf(1) / 3 - mp.airyai(x, derivative=-1)
    return State(mp.mpf(x), kappa * mp.airyai(x), kappa * mp.airyai(x, derivative=1), -kappa * tail)


def series(state: State) -> list[mp.mpf]:
    """(n + 1)(n + 2) uₙ₊₂ = x uₙ + uₙ₋₁ − 2 (u³)ₙ"""
    u = [state.u, state.du]
    square = []
    for n in range(ORDER - 1):
        falling = u[n::-1]
        square.append(mp.fdot(u, falling))
        cube = mp.fdot(square, falling)
        lower = u[n - 1] if n else 0
        u.append((state.x * u[n] + lower - 2 * cube) / ((n + 1) * (n + 2)))
    return u


def walk_left(state: State, end: int) -> State:
    while state.x > end:
        u = series(state)
        allowed = TOLERANCE * (abs(u[0]) + abs(u[1]) / mp.sqrt(1 + abs(state.x)))
        reach = min(mp.root(allowed / abs(u[n]), n) for n in (ORDER - 1, ORDER))
        x = max(state.x - reach, mp.mpf(end))
        powers = [(x - state.x) ** n for n in range(ORDER + 2)]
        state = State(
            x,
            u=mp.fdot(u, powers),
            du=mp.fsum(n * u[n] * powers[n - 1] for n in range(1, ORDER + 1)),
            gamma=state.gamma + mp.fsum(u[n] * powers[n + 1] / (n + 1) for n in range(ORDER + 1)),
        )
    return state


def print_row(label: object, *values: mp.mpf) -> None:
    print(label, *(mp.nstr(value, DIGITS, strip_zeros=False, min_fixed=-5) for value in values), sep=",")
