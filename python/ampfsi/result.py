"""What a run gives: its report, its series and its fields."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from . import _core, _matplotlib, _notebook
from ._values import Array, Named, PathLike, path_text
from .errors import warn
from .fields import Fields

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Series(Named[Array]):
    """Columns against time, by name, as in ``series.time`` and ``series["ux"]``.

    They are those of the command's ``.csv`` file. A line probe has one ``time`` for each sample,
    and its other columns are indexed ``[time, point]``.
    """

    def __init__(self, columns: Sequence[str], values: Array, is_line: bool = False) -> None:
        entries = dict(zip(columns, values, strict=True))
        if is_line:
            times = entries["time"]
            points = max(1, int(np.sum(times == times[:1])))
            whole = len(times) // points * points
            entries = {name: own[:whole].reshape(-1, points) for name, own in entries.items()}
            entries["time"] = entries["time"][:, 0]
        super().__init__(entries)
        self._is_line = is_line

    def plot(self, *quantities: str, ax: Axes | None = None, **style: Any) -> Axes:
        """Plot some columns, or all, against time; those of a line probe along it, at the end."""
        places = [name for name in "xyz" if self._is_line and name in self]
        names = quantities or [name for name in self if name not in ["time", *places]]
        if not self._is_line:
            curves = [(name, self.time, self[name]) for name in names]
            return _matplotlib.lines(ax, curves, "time", **style)
        across = max(places, key=lambda axis: np.ptp(self[axis][-1]))
        curves = [(name, self[across][-1], self[name][-1]) for name in names]
        return _matplotlib.lines(ax, curves, across, **style)


class Frames(Sequence[Fields]):
    """The fields at a sequence of times. Those in a folder are read when they are asked for."""

    def __init__(self, frames: Sequence[Fields | Path]) -> None:
        self._frames = frames

    def __len__(self) -> int:
        return len(self._frames)

    @overload
    def __getitem__(self, index: int) -> Fields: ...
    @overload
    def __getitem__(self, index: slice) -> Frames: ...
    def __getitem__(self, index: int | slice) -> Fields | Frames:
        if isinstance(index, slice):
            return Frames(self._frames[index])
        frame = self._frames[index]
        return Fields(_core.read_frame(frame)) if isinstance(frame, Path) else frame

    def __repr__(self) -> str:
        return f"<{len(self)} frames>"


class Result:
    """The results of a run. It can be pickled, and it draws itself in a notebook.

    Attributes:
        report: The dictionary that ``ampfsi run --json`` prints.
        fields: The state that the report describes, by grid.
        history: The energies, the largest divergence and the fluid's volume against time.
        probes: Each probe's series, by name.
        forces: Each force's series, by name.
        controls: Each control's series, by name, with the column ``value``.
        frames: The fields at each multiple of ``output.interval``, if the run kept or wrote them.
        case_toml: The case as one file that runs anywhere.
    """

    def __init__(self, results: _core._Results) -> None:
        self.report, self.case_toml, fields, series, frames = results
        self.fields = Fields(fields)
        self.frames = Frames(
            [own.absolute() if isinstance(own, Path) else Fields(own) for own in frames]
        )

        def named(key: str) -> Named[Series]:
            return Named(
                {
                    name: Series(columns, values, key == "probes" and "x" in columns)
                    for source, name, columns, values in series
                    if source == key
                }
            )

        self.probes, self.forces, self.controls = map(named, ["probes", "forces", "controls"])
        self.history = named("diagnostics").get("history", Series([], np.empty((0, 0))))

    @property
    def warnings(self) -> list[str]:
        """The doubts about the case and about the health of its answer."""
        return list(self.report["warnings"])

    def plot(self, *quantities: str | None, **options: Any) -> Axes:
        """Shade the fields with Matplotlib, as :meth:`Fields.plot` does."""
        return self.fields.plot(*quantities, **options)

    def png(self) -> bytes:
        """The picture that the command leaves as ``fields.png``. It needs no Matplotlib."""
        case = _core.Case.from_text(self.report["case"], self.case_toml, [])
        return _core.draw(case, self.fields._for_core()).png()

    def __str__(self) -> str:
        text = _core.describe(json.dumps(self.report))
        return f"{self.report['error']}\n\n{text}" if "error" in self.report else text

    def __repr__(self) -> str:
        case, status = self.report["case"], self.report["status"]
        return f"<Result of {case}: {status} at t = {self.fields.time:.6g}>"

    def _repr_html_(self) -> str:
        return _notebook.page(str(self), self.warnings, [self.png()])


def load(folder: PathLike) -> Result:
    """Read the results that a run has written, from Python or from the command.

    It takes no step and changes no file. The report lacks ``seconds``, which is not stored.

    Raises:
        InputError: The folder holds no run.
        FileError: One of its files is damaged.
    """
    result = Result(_core.load(path_text(folder, "the folder")))
    if (status := result.report.get("status")) != "ok":
        warn([f"the run in {folder} stops at t = {result.fields.time:g}, with status {status!r}"])
    warn(result.warnings)
    return result
