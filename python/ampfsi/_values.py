"""Arrays, names and the checks on arguments that the modules share."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from .errors import refusal

Array: TypeAlias = NDArray[np.float64]
PathLike: TypeAlias = str | os.PathLike[str]
T = TypeVar("T")


class Named(Mapping[str, T]):
    """Values by name, as ``own["name"]`` or ``own.name``. An unknown name lists the known ones."""

    def __init__(self, entries: Mapping[str, T]) -> None:
        self._entries = dict(entries)

    def __getitem__(self, name: str) -> T:
        if name not in self._entries:
            raise KeyError(f"there is no {name!r}; there are: {', '.join(self) or 'none'}")
        return self._entries[name]

    def __getattr__(self, name: str) -> T:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {', '.join(self)}>"


def plain(value: object) -> Any:
    """The value in built-in types alone, with NumPy's arrays and numbers converted."""
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items() if entry is not None}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist()) if value.dtype == object else value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(entry) for entry in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def whole(value: object, name: str, least: int = 0) -> int:
    """The value as an ``int``, which it may also equal as a float."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if number.is_integer() and least <= number < 2**63:
            return int(number)
    raise refusal(f"{name} is {value!r}", f"give a whole number, at least {least}")


def thread_count(threads: object) -> int | None:
    """``None`` stands for all cores."""
    return None if threads is None else whole(threads, "threads", 1)


def path_text(value: object, name: str) -> str:
    """A path as text, with ``~`` expanded as a shell would."""
    if not isinstance(value, str | os.PathLike):
        raise refusal(f"{name} is {value!r}", "give a path")
    return str(os.path.expanduser(value))
