"""Looking up solutions of the profile equation."""

import json
from typing import Literal

import xarray

from ._command import call, flags
from ._errors import InputError


def shoot(
    *,
    u0: float | None = None,
    du0: float | None = None,
    kappa: float | None = None,
    asinh_kappa: float | None = None,
    integral_k: float | None = None,
    gap_to_pi: float | None = None,
    up_to: float | None = None,
    mu: float = 0.0,
    method: Literal["taylor", "paper"] = "taylor",
    dx: float | None = None,
) -> xarray.Dataset:
    """Looks up solutions of u″ = xu − 2u³ + μ that decay as x → +∞.

    Give exactly one of `u0`, `kappa`, `asinh_kappa`, `integral_k` and `gap_to_pi`. The result has
    the variables of a `curve` study, along `asinh_kappa`.

    Args:
        u0: u(0). Without `du0`, every branch through it as far as `up_to` is given.
        du0: A guess of u′(0), which picks the nearest branch.
        kappa: κ, where u ~ κ Ai(x) as x → +∞.
        asinh_kappa: asinh κ.
        integral_k: ∫k, the angle of the corner.
        gap_to_pi: π − ∫k, which names the solution with κ > 0.
        up_to: The largest |asinh κ| in a list of branches; 12 by default.
        mu: μ, from −1 to 1.
        method: Taylor shooting, or the paper's RK4 and bisection.
        dx: The step of the paper's method; 1e-5 by default.

    Raises:
        InputError: An argument was refused, or no solution has it.
    """
    names = {"u0": u0, "kappa": kappa, "asinh_kappa": asinh_kappa, "integral_k": integral_k, "gap_to_pi": gap_to_pi}
    if sum(value is not None for value in names.values()) != 1:
        raise InputError(f"give exactly one of {', '.join(names)}")
    numbers = {**names, "du0": du0, "up_to": up_to, "mu": mu, "dx": dx}
    options = {name: _number(name, value) for name, value in numbers.items() if value is not None}
    transcript = call(["shoot", *flags({**options, "method": method, "json": True})])
    points = json.loads(transcript.output)
    columns = {name: ("asinh_kappa", [point[name] for point in points]) for name in points[0]}
    attributes: dict[str, object] = {"mu": options["mu"], "method": method}
    if transcript.remarks:
        # It says where a list of branches stops.
        attributes["note"] = " ".join(transcript.remarks).replace("--up-to", "up_to")
    return xarray.Dataset(columns, attrs=attributes)


def _number(name: str, value: float) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        raise InputError(f"`{name}` takes one number; run a `curve` study for many") from None
