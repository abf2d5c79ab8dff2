"""The one outcome that a case has. A bare list of rows means status 0 and no message."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Outcome:
    status: int
    message: str
    rows: list


def warned(message, *rows):
    """Status 0, these rows, and a warning that has this text."""
    return Outcome(0, message, list(rows))


def refused(status, message):
    """No rows, and an error that has this text."""
    return Outcome(status, message, [])
