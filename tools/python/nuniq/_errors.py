"""Exceptions and warnings. What the operating system refuses is an ordinary `OSError`."""

import operator
import warnings
from collections.abc import Iterable

# The text, the code, the parameter and the location of a diagnostic. The last two may be empty.
Diagnostic = tuple[str, str, str, str]


class Error(Exception):
    """The base of nuniq's own exceptions.

    `code` names the cause, such as "unknown_column". `parameter` is the argument that is wrong or
    that would help, such as "precision", or None.
    """

    code: str = "other_error"
    parameter: str | None = None


class UsageError(Error, ValueError):
    """A parameter out of range, options that contradict each other, or an unknown column."""

    code = "usage_error"


class DataError(Error, ValueError):
    """Malformed input or a damaged sketch."""

    code = "data_error"


class MergeError(Error, ValueError):
    """Two sketches that cannot be combined. Both are left as they were."""

    code = "merge_error"


class LimitError(Error, MemoryError):
    """The work needs more memory than it is allowed, or a counter would overflow."""

    code = "limit_error"


class CountWarning(UserWarning):
    """Something that may bear on whether a count is the one that was meant.

    `code` names the cause, such as "not_utf8". `parameter` is the argument that would help, and
    `location` is where the cause was first seen, such as "a.csv:12". Either may be None.
    """

    code: str | None = None
    parameter: str | None = None
    location: str | None = None


def from_library(error_code: int, diagnostic: Diagnostic, errno: int) -> Exception:
    """`error_code` is the library's `ErrorCode`."""
    text, code, parameter, _ = diagnostic
    if error_code in (4, 7):
        return OSError(errno, text) if error_code == 4 else TypeError(text)
    error = {2: UsageError, 3: DataError, 5: MergeError, 6: LimitError}.get(error_code, Error)(text)
    error.code, error.parameter = code, parameter or None
    return error


def check_size(name: str, number: int) -> int:
    if operator.index(number) < 0:
        error = UsageError(f"{name}= must be 0 or more, not {number}")
        error.parameter = name
        raise error
    return number


def warn(diagnostics: Iterable[Diagnostic]) -> None:
    for text, code, parameter, location in diagnostics:
        warning = CountWarning(text)
        warning.code, warning.parameter, warning.location = (
            code,
            parameter or None,
            location or None,
        )
        warnings.warn(warning, stacklevel=3)
