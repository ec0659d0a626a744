"""A case, from a built-in name, a file or a dictionary, with changes to it."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from . import _core
from ._values import path_text, plain
from .coupling import Coupling, _Adapter
from .errors import refusal

# The name of a case that has no file, which its messages and pictures show.
UNNAMED = "case"


class Case:
    """A checked problem, ready to run. It never changes, and it can be pickled.

    Args:
        case: A built-in name, the path of a case file, a dictionary with the tables of a case
            file, or another ``Case``.
        settings: Changes by dotted key, such as ``{"time.end": 2}``.
        **parameters: Changes by name, such as ``delta=1e-3``. A dictionary changes only the keys
            that it has, as in ``time={"end": 2}``, and ``None`` removes a key. ``coupling`` may
            also be the name of a scheme, or a :class:`Coupling` of your own. ``controls`` may
            also be a dictionary with the controls' first values.

    Raises:
        InputError: The case or a change to it is not valid.
    """

    def __init__(
        self, case: CaseLike, settings: Mapping[str, Any] | None = None, /, **parameters: Any
    ) -> None:
        own = case._coupling if isinstance(case, Case) else None
        coupling, controls = parameters.get("coupling"), parameters.get("controls")
        if isinstance(coupling, Coupling):
            own = _Adapter(parameters.pop("coupling"))
        elif isinstance(coupling, str):
            own, parameters["coupling"] = None, {"scheme": coupling}
        elif not isinstance(coupling, Mapping | None):
            remedy = "give a scheme's name, a dictionary, or an instance of ampfsi.Coupling"
            raise refusal(f"coupling is {coupling!r}", remedy)
        elif coupling is None:
            parameters.pop("coupling", None)
        changes = list(_dotted(settings or {}))
        if isinstance(controls, Mapping):
            changes += _dotted({"parameters": controls})
            parameters["controls"] = list(controls)
        self._coupling: _Adapter | None = own
        self._core: _core.Case = _read(case, changes + list(_dotted(parameters)))

    @property
    def name(self) -> str:
        """The built-in name, or the file's name without its extension."""
        return self._core.name

    @property
    def parameters(self) -> dict[str, float]:
        """The values under ``[parameters]``."""
        return self._core.parameters

    def to_toml(self) -> str:
        """The case as one file that runs anywhere, with its changes and its tables written in."""
        return self._core.resolved

    def to_dict(self) -> dict[str, Any]:
        """The tables of :meth:`to_toml`, to edit and to make another case from."""
        return tomllib.loads(self.to_toml())

    def __repr__(self) -> str:
        values = "".join(f", {name}={value:g}" for name, value in self.parameters.items())
        return f"<Case {self.name}{values}>"

    def __getstate__(self) -> tuple[str, str, _Adapter | None]:
        return self.name, self.to_toml(), self._coupling

    def __setstate__(self, state: tuple[str, str, _Adapter | None]) -> None:
        name, text, self._coupling = state
        self._core = _core.Case.from_text(name, text, [])


CaseLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Case


def cases() -> dict[str, str]:
    """The names of the built-in cases, each with its description."""
    report = _core.call(["cases"], [], None, None, 1)[0]
    return {case["name"]: case["description"] for case in report["cases"]}


def _dotted(changes: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    if not isinstance(changes, Mapping):
        raise refusal(f"the settings are {changes!r}", 'give a dictionary, as in {"time.end": 2}')
    for name, value in changes.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield f"{prefix}{name}", plain(value)


def _read(case: object, changes: list[tuple[str, object]]) -> _core.Case:
    if isinstance(case, Case):
        return case._core.set(changes) if changes else case._core
    if isinstance(case, Mapping):
        return _core.Case.from_tables(UNNAMED, {"format": 1} | plain(case), changes)
    if isinstance(case, str | os.PathLike):
        return _core.Case.load(path_text(case, "the case"), changes)
    raise refusal(f"the case is {case!r}", "give a built-in name, a path or a dictionary")
