"""Running a case, at once or step by step."""

from __future__ import annotations

import contextlib
import logging
import math
import numbers
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np

from . import _core
from ._values import PathLike, path_text, thread_count, whole
from .case import Case, CaseLike
from .errors import CaseWarning, Error, RunError, refusal, warn
from .fields import Fields
from .result import Result


class Simulation:
    """A run that you advance yourself, reading its state and changing its controls on the way.

    It takes the arguments of :func:`run`, and gives the same bits however its steps are divided.
    One that writes a folder completes it when it ends, or when it is closed; ``with`` closes it.

    >>> simulation = Simulation("pressure-wave", {"fluid.left.pressure": "p"}, controls={"p": 0})
    >>> simulation.set(p=1e4)
    >>> simulation.step(10)
    >>> simulation.controls
    {'p': 10000.0}
    """

    def __init__(
        self,
        case: CaseLike,
        settings: Mapping[str, Any] | None = None,
        /,
        *,
        out: PathLike | None = None,
        resume: bool | PathLike = False,
        overwrite: bool = False,
        frames: bool = False,
        threads: int | None = None,
        **parameters: Any,
    ) -> None:
        self.case = Case(case, settings, **parameters)
        output = _output(out, resume, overwrite)
        self._run = _core.Run(
            self.case._core, self.case._coupling, output, bool(frames), thread_count(threads)
        )
        self._writes, self._closed = output is not None, False
        for note in self._run.notes:
            logging.getLogger("ampfsi").warning(note)
        try:
            warn(self._run.warnings)
        except CaseWarning:
            self._abandon()
            raise

    @property
    def time(self) -> float:
        """The time of the current state."""
        return self._run.progress()[1]

    @property
    def steps(self) -> int:
        """The steps since t = 0."""
        return self._run.progress()[2]

    @property
    def dt(self) -> float:
        """The length of the next step, unless the solver then finds that it must be shorter."""
        return self._run.progress()[3]

    @property
    def end_time(self) -> float:
        """The case's ``time.end``."""
        return self._run.progress()[4]

    @property
    def finished(self) -> bool:
        """Whether it has reached its end, or the state for which ``time.stop`` waits."""
        status, time, _, _, end = self._run.progress()
        return status == "ok" or time >= end

    @property
    def fields(self) -> Fields:
        """A copy of the present fields."""
        return Fields(self._run.fields())

    @property
    def probes(self) -> dict[str, dict[str, Any]]:
        """Name → quantity → its present value, which for a line probe is an array."""
        return {name: _numbers(own) for name, own in self._run.readings("probes").items()}

    @property
    def forces(self) -> dict[str, dict[str, float]]:
        """Name → component → its present value."""
        return {name: _numbers(own) for name, own in self._run.readings("forces").items()}

    @property
    def diagnostics(self) -> dict[str, float]:
        """The present energies, largest divergence, fluid volume and net inflow."""
        return _numbers(self._run.readings("diagnostics"))

    @property
    def controls(self) -> dict[str, float]:
        """The controls' values at the present time."""
        return _numbers(self._run.readings("controls"))

    def set(self, /, **controls: float) -> None:
        """Change controls. Each moves to its value along a straight line during the next step."""
        for name, value in controls.items():
            if not isinstance(np.asarray(value).tolist(), numbers.Real):
                raise refusal(f"the control `{name}` is {value!r}", "give one real number")
        self._run.set_controls([(name, float(value)) for name, value in controls.items()])

    def step(self, count: int = 1) -> None:
        """Take this many steps, or as many as are left.

        Raises:
            RunError: A step failed.
            InputError: No step is left.
        """
        count = whole(count, "the count of steps")
        if count > 0 and self.finished:
            remedy = "loop with `while not simulation.finished`, or raise time.end"
            raise refusal(f"the run has ended at t = {self.time:g}", remedy)
        self._advance(count, None)

    def advance(self, until: float | None = None) -> None:
        """Step to the end, or until the time ``until`` is reached.

        The steps are not changed to land on that time; to land on it, fix ``time.dt``. After
        Ctrl-C the simulation holds a whole state, and can go on.

        Raises:
            RunError: A step failed.
        """
        if until is not None and (not isinstance(until, numbers.Real) or math.isnan(until)):
            raise refusal(f"until is {until!r}", "give a time, or None for the end")
        self._advance(None, until)

    def result(self) -> Result:
        """The report, the fields and the series so far."""
        return Result(self._run.results())

    def checkpoint(self) -> Path:
        """Write a checkpoint into the result folder now, and return its path."""
        return self._run.checkpoint()

    def close(self) -> None:
        """End the run where it stands, complete its folder, and warn of its health.

        Its state can still be read.
        """
        if self._closed:
            return
        try:
            self._run.finish()
        except RunError as error:
            self._closed, error.result = True, self.result()
            raise
        self._closed = True
        warn(self._run.report()["health"]["warnings"])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None:
            self.close()
        else:
            self._abandon()

    def __repr__(self) -> str:
        return f"<Simulation of {self.case.name} at t = {self.time:.6g}>"

    def _advance(self, steps: int | None, time: float | None) -> None:
        status = self._run.advance(steps, time)
        if status == "failed":
            self._closed = False
        if status in ("ok", "failed"):
            self.close()

    def _abandon(self) -> None:
        """Leave a checkpoint and release the folder, whose lock a traceback could hold for long."""
        if self._writes:
            with contextlib.suppress(Error):
                self._run.finish()


def run(
    case: CaseLike,
    settings: Mapping[str, Any] | None = None,
    /,
    *,
    out: PathLike | None = None,
    resume: bool | PathLike = False,
    overwrite: bool = False,
    frames: bool = False,
    threads: int | None = None,
    **parameters: Any,
) -> Result:
    """Run a case to its end. The results have the same bits as the command's.

    Args:
        case: A built-in name, the path of a case file, a dictionary or a :class:`Case`.
        settings: Changes by dotted key, such as ``{"time.end": 2}``.
        out: A folder for all that the command writes. Without it, no file is written.
        resume: Carry on from the newest checkpoint in ``out``, or from the one at this path.
        overwrite: Delete the results that ``out`` holds, whichever case they belong to.
        frames: Keep the fields at each multiple of ``output.interval`` in memory.
        threads: By default, one for each core.
        **parameters: Changes by name, such as ``delta=1e-3``, as for :class:`Case`.

    Raises:
        InputError: The case is not valid.
        RunError: A step failed. Its ``result`` holds the last good state.
        FileError: The folder could not be written.
        KeyboardInterrupt: After Ctrl-C, once any folder has its checkpoint.
    """
    simulation = Simulation(
        case,
        settings,
        out=out,
        resume=resume,
        overwrite=overwrite,
        frames=frames,
        threads=threads,
        **parameters,
    )
    with simulation:
        simulation.advance()
    return simulation.result()


def _output(
    out: PathLike | None, resume: bool | PathLike, overwrite: bool
) -> tuple[str, bool, str | None, bool] | None:
    if out is None:
        if resume or overwrite:
            raise refusal("resume and overwrite concern a result folder", "name it with out=")
        return None
    if resume is True and overwrite:
        raise refusal("overwrite would delete what resume needs", "give one of the two")
    checkpoint = path_text(resume, "resume") if resume and resume is not True else None
    return path_text(out, "out"), resume is True, checkpoint, bool(overwrite)


def _numbers(readings: dict[str, Any]) -> dict[str, Any]:
    """Lists as arrays, and NaN where JSON has no number."""
    return {
        name: np.array(own, float) if isinstance(own, list) else math.nan if own is None else own
        for name, own in readings.items()
    }
