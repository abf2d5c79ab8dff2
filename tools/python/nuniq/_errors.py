"""Exceptions and warnings. What the operating system refuses is an ordinary `OSError`."""

import operator
import warnings
from collections.abc import Iterable

from . import _core

# The parameters of the library that are not input options, and have other names here.
_RENAMED = {"orders": "k", "kind": "sketch"}
_SPELLED = {"exact": "exact counting", "roll_up": "roll_up()"}
_VALUES = {"false": "False", "tab": "'\\t'"}


class Error(Exception):
    """The base of nuniq's own exceptions.

    `parameter` is the argument that is wrong or that would help, such as "precision", or None.
    """

    parameter: str | None = None


class UsageError(Error, ValueError):
    """A parameter out of range, options that contradict each other, or an unknown column."""


class DataError(Error, ValueError):
    """Malformed input or a damaged sketch."""


class MergeError(Error, ValueError):
    """Two sketches that cannot be combined. Both are left as they were."""


class LimitError(Error, MemoryError):
    """The work needs more memory than it is allowed, or a counter would overflow."""


class CountWarning(UserWarning):
    """Something that may bear on whether a count is the one that was meant."""


def _spell(parameter: str, suggested: str) -> str:
    """Python's argument for a parameter of the library, with the value that a message suggests."""
    name, value = _core.spelling_of(_RENAMED.get(parameter, parameter), suggested)
    written = _VALUES.get(value) or (repr(value) if value.isalpha() else value)
    return _SPELLED.get(name) or f"{name}={written}"


def worded(message: str) -> str:
    """A message of the library, with Python's arguments in place of its parameters."""
    return _core.worded(message.encode(errors="surrogateescape"), _spell)


def from_library(code: int, message: str, parameter: str, errno: int) -> Exception:
    """`code` is the library's `ErrorCode`."""
    if code in (4, 7):
        return OSError(errno, worded(message)) if code == 4 else TypeError(worded(message))
    kind = {2: UsageError, 3: DataError, 5: MergeError, 6: LimitError}.get(code, Error)
    error = kind(worded(message))
    name, implied_value = _core.spelling_of(_RENAMED.get(parameter, parameter), "")
    error.parameter = (parameter if implied_value else name) or None
    return error


def check_size(name: str, number: int) -> int:
    if operator.index(number) < 0:
        raise from_library(2, f"`{name}` must be 0 or more, not {number}", name, 0)
    return number


def warn(messages: Iterable[str]) -> None:
    for message in filter(None, messages):
        warnings.warn(worded(message), CountWarning, stacklevel=3)
