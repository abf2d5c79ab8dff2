"""What counting gives."""

from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True)
class Estimate:
    """A count, and the interval that holds the true one with the confidence asked for.

    A `saturated` sketch is full, and only `lower` says anything. `note` is a caveat, or empty.
    """

    value: float
    lower: float
    upper: float
    exact: bool
    saturated: bool = False
    note: str = ""

    def __int__(self) -> int:
        return round(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __repr__(self) -> str:
        note = f", note={self.note!r}" if self.note else ""
        numbers = f"value={self.value:.12g}, lower={self.lower:.12g}, upper={self.upper:.12g}"
        return f"Estimate({numbers}, exact={self.exact}{note})"


@dataclass(frozen=True)
class Overlap:
    """How two sets overlap. Each part has its own interval."""

    a: Estimate
    b: Estimate
    union: Estimate
    intersection: Estimate
    only_a: Estimate
    only_b: Estimate
    jaccard: Estimate


@dataclass(frozen=True)
class Result:
    """The count under one label. Stored sketches have no `records` or `missing`."""

    column: str | None
    group: tuple[str | None, ...]
    start: datetime | None
    end: datetime | None
    estimate: Estimate
    records: int | None
    missing: int | None


@dataclass(frozen=True)
class Plan:
    """What one kind of sketch needs in order to reach an error."""

    kind: str
    precision: int | None
    error: float
    memory_bytes: int
    stored_bytes: int
    hash_bits: int
    recommended: bool
    advice: str
