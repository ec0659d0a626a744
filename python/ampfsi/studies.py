"""Convergence studies, comparisons, checks and tuning, as the commands of those names do them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from . import _core, _matplotlib, _notebook
from ._values import Array, Named, PathLike, path_text, thread_count, whole
from .case import Case, CaseLike
from .errors import refusal, warn

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Study:
    """What a command found. ``print`` shows its text, and a notebook its pictures too.

    Attributes:
        report: The dictionary that the command prints with ``--json``.
        warnings: The command's warnings.
    """

    def __init__(
        self,
        report: dict[str, Any],
        text: str,
        warnings: list[str],
        pictures: Sequence[_core.Picture],
        arrays: dict[str, Array],
    ) -> None:
        self.report, self.warnings = report, warnings
        self._text, self._arrays = text.strip(), arrays
        self._pictures: dict[str, _core.Picture | bytes] = {own.name: own for own in pictures}

    @property
    def pictures(self) -> dict[str, bytes]:
        """The command's figures as PNG, by name. They need no Matplotlib."""
        drawn = {
            name: own if isinstance(own, bytes) else own.png()
            for name, own in self._pictures.items()
        }
        self._pictures.update(drawn)
        return drawn

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return _notebook.page(self._text, self.warnings, self.pictures.values())

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_pictures": self.pictures}


def _columns(rows: Sequence[Mapping[str, Any]]) -> Named[Array]:
    """An array for each key of the rows, with NaN for a missing number."""
    keys = rows[0] if rows else ()
    return Named({key: np.array([row[key] for row in rows], float) for key in keys})


def _log_log(ax: Axes, label: str) -> Axes:
    ax.set(xscale="log", yscale="log", ylabel=label)
    return ax


class Convergence(Study):
    """The errors of a case at several resolutions."""

    @property
    def n(self) -> Array:
        """The values of the parameter ``n`` that have errors."""
        return np.array([level["n"] for level in self.report["levels"]], float)

    @property
    def errors(self) -> Named[Array]:
        """The max-norm errors of ``p``, ``v``, ``u_solid``, ``v_solid`` and ``stress_solid``."""
        return _columns([level["errors"] for level in self.report["levels"]])

    @property
    def orders(self) -> dict[str, float]:
        """By field, between the two finest levels; NaN where the error is only rounding."""
        return {name: float(own[0]) for name, own in _columns([self.report["orders"]]).items()}

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Plot the errors against ``n`` with Matplotlib."""
        curves = [(name, self.n, own) for name, own in self.errors.items() if own.any()]
        ax = _log_log(_matplotlib.lines(ax, curves, "n", marker="o"), "max-norm error")
        ax.set_xticks(self.n, [f"{n:g}" for n in self.n])
        ax.set_xticks([], minor=True)
        return ax


class Comparison(Study):
    """The errors and the costs of several schemes."""

    @property
    def schemes(self) -> Named[Named[Array]]:
        """Scheme → column → its value at each level.

        The columns are ``n``, ``nodes``, ``steps``, ``seconds``, and the relative L² errors
        ``u_solid``, ``v_solid``, ``v`` and ``p``, which are NaN for a run that diverged.
        """
        rows: dict[str, list[dict[str, Any]]] = {}
        for run in self.report["runs"]:
            errors = run["errors"] if run["status"] == "ok" else dict.fromkeys(run["errors"])
            costs = {key: run[key] for key in ("n", "nodes", "steps", "seconds")}
            rows.setdefault(run["scheme"], []).append(costs | errors)
        return Named({scheme: _columns(own) for scheme, own in rows.items()})

    def plot(self, field: str = "v", against: str = "seconds", *, ax: Axes | None = None) -> Axes:
        """Plot each scheme's error in a field against a cost with Matplotlib."""
        curves = [(name, own[against], own[field]) for name, own in self.schemes.items()]
        return _log_log(_matplotlib.lines(ax, curves, against, marker="o"), f"error in {field}")


class Tuning(Study):
    """The constants C_AM and C_AD with which AMP is stable."""

    @property
    def recommended(self) -> dict[str, float] | None:
        """The safest pair, ready for ``run(case, coupling=...)``; ``None`` if none is stable."""
        best = self.report["recommended"]
        return None if best is None else {key: best[key] for key in ("c_am", "c_ad")}

    @property
    def c_am(self) -> Array:
        """The values of C_AM that were tried."""
        return self._arrays["c_am"]

    @property
    def c_ad(self) -> Array:
        """The values of C_AD that were tried."""
        return self._arrays["c_ad"]

    @property
    def margin(self) -> Array:
        """The factor by which the constants may be wrong, as ``[c_am, c_ad]``; NaN if unstable."""
        return self._arrays["margin"]

    def plot(self, *, ax: Axes | None = None) -> Axes:
        """Shade the margin over the two constants with Matplotlib."""
        ax = _matplotlib.axes(ax)
        shown = ax.contourf(self.c_am, self.c_ad, self.margin.T)
        ax.figure.colorbar(shown, ax=ax, label="margin")
        if best := self.recommended:
            ax.plot(best["c_am"], best["c_ad"], "r*")
        ax.set_xlabel("$C_{AM}$")
        return _log_log(ax, "$C_{AD}$")


S = TypeVar("S", bound=Study)


def _call(
    kind: type[S],
    arguments: Sequence[str],
    case: Case | None,
    out: PathLike | None,
    threads: int | None,
    settings: Sequence[tuple[str, object]] = (),
) -> S:
    """Do a command. With a case, its last argument only stands for that case."""
    arguments = [*arguments, *([] if out is None else [f"--out={path_text(out, 'out')}"])]
    core, coupling = (None, None) if case is None else (case._core, case._coupling)
    study = kind(*_core.call(arguments, settings, core, coupling, thread_count(threads)))
    warn(study.warnings)
    return study


def _levels(levels: Iterable[float] | None) -> list[str]:
    if levels is None:
        return []
    listed = list(levels) if isinstance(levels, Iterable) else [levels]
    return ["--levels=" + ",".join(str(whole(n, "a level", 1)) for n in listed)]


def _with_built_in_coupling(case: Case, what: str) -> Case:
    if case._coupling is not None:
        remedy = "for a coupling of your own, use converge and stability.spectrum"
        raise refusal(f"{what} takes only the built-in schemes", remedy)
    return case


def converge(
    case: CaseLike,
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    levels: Iterable[float] | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    **parameters: Any,
) -> Convergence:
    """Run a case at several values of its parameter ``n``, and find its errors and orders.

    The ``levels`` are by default 20, 40, 80 and 160, or with no exact solution n, 2n and 4n. The
    other arguments are those of :func:`run`.
    """
    arguments = ["converge", *_levels(levels), *["--overwrite"] * bool(overwrite), "CASE"]
    return _call(Convergence, arguments, Case(case, settings, **parameters), out, threads)


def compare(
    case: CaseLike,
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    schemes: Iterable[str] | None = None,
    levels: Iterable[float] | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    **parameters: Any,
) -> Comparison:
    """Run several schemes on one case, and set their errors against their costs.

    By default it takes all schemes, at the levels of the case's ``[compare]`` table. The other
    arguments are those of :func:`run`.
    """
    arguments = ["compare", *_levels(levels), *["--overwrite"] * bool(overwrite)]
    if schemes is not None:
        names = [schemes] if isinstance(schemes, str) else map(str, schemes)
        arguments.append("--schemes=" + ",".join(names))
    own = _with_built_in_coupling(Case(case, settings, **parameters), "compare")
    return _call(Comparison, [*arguments, "CASE"], own, out, threads)


def check(
    case: CaseLike,
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    threads: int | None = None,
    **parameters: Any,
) -> Study:
    """Validate a case, and find its grids, time step, run time, memory and stability."""
    return _call(Study, ["check", "CASE"], Case(case, settings, **parameters), None, threads)


def tune(
    case: CaseLike,
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    error_samples: int = 5,
    out: PathLike | None = None,
    threads: int | None = None,
    **parameters: Any,
) -> Tuning:
    """Find the constants C_AM and C_AD that keep AMP furthest from instability on a case.

    A case with an exact solution is also run with ``error_samples`` values of each constant. For
    the model problem alone, use :func:`ampfsi.stability.tune`.
    """
    arguments = ["tune", f"--error-samples={whole(error_samples, 'error_samples')}", "CASE"]
    own = _with_built_in_coupling(Case(case, settings, **parameters), "tune")
    return _call(Tuning, arguments, own, out, threads)
