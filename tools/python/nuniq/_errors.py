"""Exceptions and warnings. What the operating system refuses is an ordinary `OSError`."""

import operator
import warnings
from collections.abc import Iterable


class Error(Exception):
    """The base of nuniq's own exceptions."""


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


def check_size(name: str, number: int) -> int:
    if operator.index(number) < 0:
        raise UsageError(f"{name} must be 0 or more, not {number}")
    return number


def warn(messages: Iterable[str]) -> None:
    for message in filter(None, messages):
        warnings.warn(message, CountWarning, stacklevel=3)
