"""The sketches."""

from os import PathLike
from typing import Any, ClassVar, TypeVar

from . import _core
from ._errors import check_size, warn
from ._frames import check_pairing
from ._results import Estimate, Overlap
from ._values import gathered, pieces, plain

Path = str | PathLike[str]
_S = TypeVar("_S", bound="Sketch")


class Sketch:
    """A summary of a stream that can be merged, estimated and stored.

    Its bytes depend only on the keys, and are those that C++ and the command give. Threads may
    share one.
    """

    kind: ClassVar[str]
    _core: _core.Sketch

    def __init__(self, max_memory: int = 0, **parameters: int | None) -> None:
        self._core = _core.Sketch({"kind": self.kind, **parameters}, max_memory)

    @property
    def precision(self) -> int | None:
        """There are 2**precision registers, buckets, lanes, bits or hashes, if it has a size."""
        spec = self._core.spec()
        lanes: int = spec.get("lanes", 0)
        return lanes.bit_length() - 1 if lanes.bit_count() == 1 else spec.get("precision")

    @property
    def seed(self) -> int:
        """Only sketches with equal seeds merge."""
        return int(self._core.spec()["seed"])

    def add(self, value: object) -> None:
        """Add text, bytes, a number, a time, a UUID or a tuple. None and NaN are missing."""
        self._core.add(value, plain)

    def update(self, values: Any, *, threads: int = 0) -> None:
        """Add all of a NumPy, pandas, Polars or Arrow column, an Arrow stream, or any iterable.

        Large inputs use `threads` cores, by default all, without the GIL.
        """
        check_size("threads", threads)
        for held in gathered(values):
            self._core.update(held, threads)

    def estimate(
        self, confidence: float = 0.95, *, estimator: str = "standard", group_size: int = 0
    ) -> Estimate:
        """The count and its interval. `estimator` and `group_size` are as in the command."""
        return Estimate(*self._core.estimate(confidence, estimator, group_size))

    def merge(self, other: "Sketch") -> None:
        """Make this the sketch of both streams. Different sizes fold to the smaller."""
        if not isinstance(other, Sketch):
            raise TypeError(f"a sketch cannot be merged with {type(other).__name__}")
        warn(self._core.merge(other._core))

    def clear(self) -> None:
        """Forget all keys."""
        self._core.clear()

    def copy(self: _S) -> _S:
        """An independent sketch with the same keys."""
        copy = object.__new__(type(self))
        copy._core = self._core.copy()
        return copy

    def to_bytes(self) -> bytes:
        """What `nuniq.from_bytes` reads."""
        return self._core.to_bytes()

    def save(self, path: Path) -> None:
        """Write the file whole or not at all."""
        self._core.save(path)

    def __or__(self: _S, other: "Sketch") -> _S:
        return self.copy().__ior__(other) if isinstance(other, Sketch) else NotImplemented

    def __ior__(self: _S, other: "Sketch") -> _S:
        self.merge(other)
        return self

    def __eq__(self, other: object) -> bool:
        return self.to_bytes() == other.to_bytes() if isinstance(other, Sketch) else NotImplemented

    def __getstate__(self) -> bytes:
        return self.to_bytes()

    def __setstate__(self, state: bytes) -> None:
        self._core = _core.Sketch.from_bytes(state)

    def __repr__(self) -> str:
        count = self.estimate().value
        parameters = [
            f"{name}={value}" for name, value in self._core.spec().items() if name != "kind"
        ]
        return f"<nuniq.{type(self).__name__} {' '.join(parameters)} estimate={count:.0f}>"


class Hll(Sketch):
    """HyperLogLog++: an error of 1.04 / sqrt(m) in m = 2**precision bytes."""

    kind = "hll"

    def __init__(self, precision: int = 16, seed: int = 0) -> None:
        super().__init__(precision=precision, seed=seed)


class Ull(Sketch):
    """UltraLogLog: an error of 0.76 / sqrt(m) in m = 2**precision bytes."""

    kind = "ull"

    def __init__(self, precision: int = 16, seed: int = 0) -> None:
        super().__init__(precision=precision, seed=seed)


class Ell(Sketch):
    """ExaLogLog: an error of 0.36 / sqrt(m) in 3.5 m bytes, for m = 2**precision."""

    kind = "ell"

    def __init__(self, precision: int = 14, seed: int = 0) -> None:
        super().__init__(precision=precision, seed=seed)


class Pcsa(Sketch):
    """PCSA, smallest on disk: an error of 0.65 / sqrt(m) in 4.7 m bits, for m = 2**precision."""

    kind = "pcsa"

    def __init__(self, precision: int = 14, seed: int = 0) -> None:
        super().__init__(precision=precision, seed=seed)


class Fm(Sketch):
    """Flajolet-Martin: an error of 0.78 / sqrt(lanes). There are 2**precision lanes, or `lanes`, or
    512.
    """

    kind = "fm"

    def __init__(
        self, precision: int | None = None, seed: int = 0, *, lanes: int | None = None
    ) -> None:
        super().__init__(precision=precision, seed=seed, lanes=lanes)

    @property
    def lanes(self) -> int:
        """The number of hash functions."""
        return int(self._core.spec()["lanes"])


class Linear(Sketch):
    """Linear Counting in 2**precision bits: very accurate up to a few times that many keys."""

    kind = "linear"

    def __init__(self, precision: int = 24, seed: int = 0) -> None:
        super().__init__(precision=precision, seed=seed)


class Kmv(Sketch):
    """The 2**precision smallest hashes: exact below that many keys, and the best for overlaps."""

    kind = "kmv"

    def __init__(self, precision: int = 16, seed: int = 0) -> None:
        super().__init__(precision=precision, seed=seed)


class Exact(Sketch):
    """The keys themselves. Beyond `max_memory` bytes, by default 80% of what is free, it raises
    `LimitError`.
    """

    kind = "exact"

    def __init__(self, *, max_memory: int = 0, seed: int = 0) -> None:
        super().__init__(max_memory, seed=seed)


class RedisHll(Sketch):
    """The HyperLogLog of Redis. `to_bytes` is a value for SET; `from_bytes` reads GET's."""

    kind = "redis"

    def __init__(self) -> None:
        super().__init__()


class DataSketchesHll(Sketch):
    """The HLL of Apache DataSketches and Spark, with their hash, key rules and bytes."""

    kind = "datasketches"

    def __init__(self, precision: int = 12) -> None:
        super().__init__(precision=precision)


class PostgresHll(Sketch):
    """PostgreSQL's `hll`, with values hashed as by `hll_hash_text` and `hll_hash_bigint`."""

    kind = "postgres"

    def __init__(self, precision: int = 11) -> None:
        super().__init__(precision=precision)


class BigQueryHll(Sketch):
    """The sketch of BigQuery's `HLL_COUNT` and of Beam. One takes either text or integers."""

    kind = "bigquery"

    def __init__(self, precision: int = 15) -> None:
        super().__init__(precision=precision)


class TrinoHll(Sketch):
    """The `HyperLogLog` of Trino, Presto and Athena, as `approx_set` builds it."""

    kind = "trino"

    def __init__(self, precision: int = 12) -> None:
        super().__init__(precision=precision)


class Theta(Sketch):
    """The Theta sketch of Apache DataSketches, Druid, Pinot, Iceberg and Spark."""

    kind = "theta"

    def __init__(self, precision: int = 12) -> None:
        super().__init__(precision=precision)


class F2(Sketch):
    """The second frequency moment. A merge adds two streams, repeats included."""

    kind = "f2"

    def __init__(self, precision: int = 16, seed: int = 0, *, rows: int = 3) -> None:
        super().__init__(precision=precision, seed=seed, rows=rows)

    @property
    def rows(self) -> int:
        """The estimate is the median of so many."""
        return int(self._core.spec()["rows"])

    def add(self, value: object, weight: int = 1) -> None:
        """Count a value `weight` times. A negative weight takes occurrences away."""
        self.update([value], [weight])

    def update(self, values: Any, weights: Any = None, *, threads: int = 0) -> None:
        """Add values, each once or with its weight."""
        if weights is None:
            super().update(values, threads=threads)
        else:
            check_pairing(values, weights)
            self._core.update_with_numbers(list(pieces(values)), list(pieces(weights)))


class SlidingHll(Sketch):
    """HyperLogLog over any window that ends at the newest time, up to `horizon`.

    Times are integers in any one unit, or datetimes, which count as seconds. Any order will do.
    """

    kind = "sliding"

    def __init__(self, horizon: int, precision: int = 16, seed: int = 0) -> None:
        super().__init__(horizon=horizon, precision=precision, seed=seed)

    @property
    def horizon(self) -> int:
        """The longest window."""
        return int(self._core.spec()["horizon"])

    @property
    def newest(self) -> int | None:
        """The latest time so far."""
        return self._core.newest()

    def add(self, value: object, time: object = None) -> None:
        """Add one value at its time."""
        self.update([value], [time])

    def update(self, values: Any, times: Any = (), *, threads: int = 0) -> None:
        """Add values, each at its time. This takes one thread."""
        check_pairing(values, times)
        self._core.update_with_numbers(list(pieces(values)), list(pieces(times)))

    def window(self, length: int) -> Sketch:
        """The `Hll` of the values with a time above `newest - length`."""
        return wrap(self._core.window(length))


_CLASSES = {kind.kind: kind for kind in Sketch.__subclasses__()}


def wrap(core: _core.Sketch) -> Sketch:
    """A kind of the library needs no class of its own here."""
    sketch = object.__new__(_CLASSES.get(core.spec()["kind"], Sketch))
    sketch._core = core
    return sketch


def estimator_of(sketch: Sketch | str | None) -> str:
    """A name such as "loglog" stands for a kind and one of its estimators."""
    return _core.estimator_of(sketch) if sketch and isinstance(sketch, str) else "standard"


def spec_of(sketch: Sketch | str | None, precision: int | None, seed: int | None) -> dict[str, Any]:
    """The parameters that `sketch=` stands for: a kind's name, or a sketch to be like."""
    spec = sketch._core.spec() if isinstance(sketch, Sketch) else {"kind": sketch or "hll"}
    return spec | {
        name: value
        for name, value in (("precision", precision), ("seed", seed))
        if value is not None
    }


def from_bytes(data: bytes | bytearray | memoryview | str, *, compat: str | None = None) -> Sketch:
    """Read what `to_bytes` gave, or another system's sketch, also as hexadecimal or base64 text.

    The system is found from the bytes, unless `compat` names it.
    """
    data = data.encode() if isinstance(data, str) else bytes(memoryview(data))
    return wrap(
        _core.Sketch.from_bytes_as(data, compat) if compat else _core.Sketch.from_bytes(data)
    )


def load(path: Path, *, compat: str | None = None) -> Sketch:
    """Read a stored sketch. For a file with groups or several columns, use `Counts.load`."""
    return wrap(_core.Sketch.load_as(path, compat) if compat else _core.Sketch.load(path))


def overlap(a: Sketch, b: Sketch, confidence: float = 0.95) -> Overlap:
    """How the keys of two sketches of one kind overlap."""
    if not (isinstance(a, Sketch) and isinstance(b, Sketch)):
        raise TypeError("overlap takes two sketches; make them with update() first")
    parts, warnings = a._core.overlap(b._core, confidence)
    warn(warnings)
    return Overlap(*(Estimate(*part) for part in parts))
