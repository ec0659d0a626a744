"""What ampfsi raises, and how it warns."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .result import Result


class Error(Exception):
    """The base of ampfsi's exceptions. Its text is the command's message, with the remedy.

    Attributes:
        remedy: What to do about it, if that is known.
        report: The object that the command prints with ``--json``, as far as it got.
    """

    def __init__(
        self, message: str, remedy: str | None = None, report: dict[str, Any] | None = None
    ) -> None:
        super().__init__(message)
        self.remedy = remedy
        self.report = report or {}


class InputError(Error, ValueError):
    """Bad input, for which the command ends with status 2."""


class FileError(Error, OSError):
    """A file could not be read or written, for which the command ends with status 1."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.remedy, self.report)


class RunError(Error, RuntimeError):
    """The computation started and could not go on, for which the command ends with status 3.

    Attributes:
        result: For a run, its last good state, and its series up to the failure.
    """

    result: Result | None = None


class CaseWarning(UserWarning):
    """A doubt about a case or about the health of its answer."""


def refusal(cause: str, remedy: str) -> InputError:
    """Bad input, worded as the command words it."""
    return InputError(f"{cause}; {remedy}", remedy)


def warn(messages: Iterable[str]) -> None:
    """Issue each message as a warning at the user's own line."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, CaseWarning, stacklevel=level)
