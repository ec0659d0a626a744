"""Where a coupling is stable: on the paper's model problem, and in the real time step.

The model problem is one Fourier mode, of wave number k, of a Stokes fluid over an elastic
half-space. Its parameters are the viscous CFL number Λ = νk²Δt, the impedance ratio Z = μk/z_s,
which is large for a light solid, and the solid's CFL numbers λx = ckΔt and λy = cΔt/Δy. Its
schemes are ``"amp"``, ``"amp-exact"``, ``"tp"`` and ``"atp"``.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _matplotlib
from ._values import Array, Named, PathLike, path_text, thread_count, whole
from .case import Case, CaseLike, _dotted
from .coupling import Amp
from .errors import refusal, warn
from .studies import Study, Tuning, _call

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["Map", "Spectrum", "count_roots", "growth", "map", "normal_modes", "spectrum", "tune"]

SOLID_UNSTABLE = -1
"""The count where the solid's own scheme is unstable, whatever the coupling."""
UNRESOLVED = -2
"""The count where a root lies on the unit circle, to rounding error."""


def _points(
    scheme: str, *parameters: ArrayLike, c_am: ArrayLike | None, c_ad: ArrayLike | None
) -> Array:
    """The six numbers of each point, along a last axis."""
    if str(scheme).lower() != "amp" and not (c_am is None and c_ad is None):
        raise refusal(f"c_am and c_ad have no effect on {scheme!r}", "remove them")
    constants = [Amp.c_am if c_am is None else c_am, Amp.c_ad if c_ad is None else c_ad]
    try:
        arrays = [
            np.asarray(own).astype(float, casting="same_kind") for own in (*parameters, *constants)
        ]
        return np.stack(np.broadcast_arrays(*arrays), axis=-1)
    except (TypeError, ValueError) as error:
        remedy = "give real numbers, or arrays of them that broadcast together"
        raise refusal(f"the parameters do not make points ({error})", remedy) from None


def _count(
    scheme: str, points: Array, locate: bool, threads: int | None
) -> tuple[NDArray[np.int64], Array]:
    found = _core.count_roots(str(scheme), points.reshape(-1, 6), locate, thread_count(threads))
    return found[0].reshape(points.shape[:-1]), found[1].reshape(points.shape[:-1])


def count_roots(
    scheme: str,
    viscous_cfl: ArrayLike,
    impedance_ratio: ArrayLike,
    lambda_x: ArrayLike,
    lambda_y: ArrayLike,
    *,
    c_am: ArrayLike | None = None,
    c_ad: ArrayLike | None = None,
    threads: int | None = None,
) -> NDArray[np.int64]:
    """The number of amplification factors with |A| > 1. Zero means stable.

    All six parameters broadcast. Where no count exists it is :data:`SOLID_UNSTABLE` or
    :data:`UNRESOLVED`, with a warning.

    >>> count_roots("tp", 1.0, [0.01, 100.0], 0.5, 0.5) > 0
    array([False,  True])
    """
    parameters = (viscous_cfl, impedance_ratio, lambda_x, lambda_y)
    counts = _count(scheme, _points(scheme, *parameters, c_am=c_am, c_ad=c_ad), False, threads)[0]
    causes = {
        SOLID_UNSTABLE: "the solid's own scheme is unstable, whatever the coupling",
        UNRESOLVED: "a root lies on the unit circle, to rounding error",
    }
    warn(
        f"at {places} points the count is {code}: {cause}"
        for code, cause in causes.items()
        if (places := np.count_nonzero(counts == code))
    )
    return counts


def growth(
    scheme: str,
    viscous_cfl: ArrayLike,
    impedance_ratio: ArrayLike,
    lambda_x: ArrayLike,
    lambda_y: ArrayLike,
    *,
    c_am: ArrayLike | None = None,
    c_ad: ArrayLike | None = None,
    threads: int | None = None,
) -> Array:
    """The largest |A|, or 1 where no root lies outside the unit circle.

    It broadcasts as :func:`count_roots` does. It is NaN, with a warning, where the roots could not
    be counted or located.
    """
    parameters = (viscous_cfl, impedance_ratio, lambda_x, lambda_y)
    found = _count(scheme, _points(scheme, *parameters, c_am=c_am, c_ad=c_ad), True, threads)[1]
    if places := np.count_nonzero(np.isnan(found)):
        warn([f"at {places} points the roots were not located; move a parameter slightly"])
    return found


def normal_modes(
    scheme: str,
    viscous_cfl: float,
    impedance_ratio: float,
    lambda_x: float,
    lambda_y: float,
    *,
    c_am: float | None = None,
    c_ad: float | None = None,
) -> NDArray[np.complex128]:
    """The amplification factors with |A| > 1 at one point, largest first."""
    point = _points(scheme, viscous_cfl, impedance_ratio, lambda_x, lambda_y, c_am=c_am, c_ad=c_ad)
    if point.ndim > 1:
        raise refusal("normal_modes takes one point", "for arrays, use count_roots or growth")
    return _core.normal_modes(str(scheme), point.tolist())


class Map(Study):
    """The root counts over a sweep of the model problem."""

    @property
    def arrays(self) -> Named[NDArray[Any]]:
        """The arrays of the command's ``map.npz``: four axes, and two arrays for each scheme."""
        return Named(
            {
                name: own.astype(np.int8) if name.endswith("_roots") else own
                for name, own in self._arrays.items()
            }
        )


def _of_sweep(command: list[str], sweep: PathLike) -> list[str]:
    path = path_text(sweep, "the sweep")
    return [*command, f"./{path}" if path.startswith("-") else path]


def map(
    sweep: PathLike = "paper",
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    out: PathLike | None = None,
    threads: int | None = None,
    **parameters: Any,
) -> Map:
    """Map the model problem's stability over a sweep file, or a built-in sweep."""
    changes = [*_dotted(settings or {}), *_dotted(parameters)]
    return _call(Map, _of_sweep(["stability", "map"], sweep), None, out, threads, changes)


def tune(
    sweep: PathLike = "paper",
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    out: PathLike | None = None,
    threads: int | None = None,
    **parameters: Any,
) -> Tuning:
    """Find the constants C_AM and C_AD that are furthest from instability over a sweep."""
    changes = [*_dotted(settings or {}), *_dotted(parameters)]
    return _call(Tuning, _of_sweep(["tune"], sweep), None, out, threads, changes)


class Spectrum(Study):
    """The growth factors of the real time step, linearised about rest."""

    @property
    def growth(self) -> float:
        """The largest |A|: the factor by which a disturbance grows in a step."""
        return float(self.report["growth"])

    @property
    def stable(self) -> bool | None:
        """``None`` if that could not be decided."""
        return None if self.report["stable"] is None else bool(self.report["stable"])

    @property
    def factors(self) -> NDArray[np.complex128]:
        """All factors that were found, by falling modulus, with the states of rest last."""
        return np.asarray(self._arrays["re"] + 1j * self._arrays["im"], np.complex128)

    @property
    def waves(self) -> Array:
        """Each factor's number of waves along a periodic axis; NaN if there is none."""
        return self._arrays["waves"]

    def plot(self, *, ax: Axes | None = None, **style: Any) -> Axes:
        """Plot the factors and the unit circle with Matplotlib."""
        ax, circle = _matplotlib.axes(ax), np.exp(2j * np.pi * np.linspace(0, 1, 361))
        ax.plot(circle.real, circle.imag, color="grey", linewidth=0.8)
        style.setdefault("markersize", 3)
        ax.plot(self.factors.real, self.factors.imag, ".", **style)
        ax.set(aspect="equal", xlabel="Re A", ylabel="Im A", title=f"growth {self.growth:.7f}")
        return ax


def spectrum(
    case: CaseLike,
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    method: Literal["fourier", "dense", "arnoldi", "local"] | None = None,
    max_steps: int | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    **parameters: Any,
) -> Spectrum:
    """Find the growth a step of the real solver on a case, with a built-in coupling or your own.

    By default it takes the first ``method`` that suits the case. Arnoldi's gives up after
    ``max_steps``. The other arguments are those of :func:`ampfsi.run`.
    """
    arguments = ["stability", "spectrum"]
    if method is not None:
        arguments.append(f"--method={method}")
    if max_steps is not None:
        arguments.append(f"--max-steps={whole(max_steps, 'max_steps')}")
    return _call(Spectrum, [*arguments, "CASE"], Case(case, settings, **parameters), out, threads)
