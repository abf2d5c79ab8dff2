"""Distinct counts on Dask. The result has the bytes of one pass on one machine."""

from typing import Any

import dask

from ._counts import Counts, Group
from ._partial import FAN_IN, Job, estimates, merge
from ._results import Estimate
from ._sketches import Sketch, spec_of

__all__ = ["count", "sketch"]


def _sketch_partition(job: Job, values: Any, *groups: Any) -> bytes:
    return job.sketch([(values, dict(zip(job.by, groups, strict=True)))])


def _sketch_frame(job: Job, frame: Any, names: list[Any]) -> bytes:
    return _sketch_partition(job, *(frame[name] for name in names))


def _partitions(collection: Any) -> list[Any]:
    parts = collection.to_delayed()
    return list(parts.ravel()) if hasattr(parts, "ravel") else list(parts)


def sketch(
    data: Any,
    column: Any = None,
    *,
    by: Any = None,
    sketch: Sketch | str | None = None,
    precision: int | None = None,
    seed: int | None = None,
) -> Sketch | Counts:
    """The sketch of a Series, Array or Bag, or of a DataFrame's `column`; with `by`, a `Counts`.

    `by` is one or a list of the DataFrame's column names, or of Series partitioned as `data` is.
    """
    groups = [] if by is None else list(by) if isinstance(by, list | tuple) else [by]
    spec = spec_of(sketch, precision, seed)
    if column is None:
        if any(isinstance(group, str) for group in groups):
            raise TypeError(
                "to group by a name, give the DataFrame and column: sketch(frame, 'user', by='g')"
            )
        name = getattr(data, "name", None) if hasattr(data, "to_frame") else None
        labels = [str(group.name) for group in groups]
        job = Job(
            spec,
            None if name is None else str(name),
            labels if len(set(labels)) == len(labels) else [str(i) for i in range(len(labels))],
        )
        tasks = [
            dask.delayed(_sketch_partition)(job, *parts)
            for parts in zip(*map(_partitions, [data, *groups]), strict=True)
        ]
    else:
        names = [column, *groups]
        job = Job(spec, str(column), [str(group) for group in groups])
        tasks = [
            dask.delayed(_sketch_frame)(job, part, names)
            for part in _partitions(data[list(dict.fromkeys(names))])
        ]

    empty = job.sketch()  # Bad parameters are refused here, not on every worker.
    while len(tasks) > 1:
        tasks = [dask.delayed(merge)(*tasks[i : i + FAN_IN]) for i in range(0, len(tasks), FAN_IN)]
    return job.result(tasks[0].compute() if tasks else empty)


def count(
    data: Any, column: Any = None, *, confidence: float = 0.95, **options: Any
) -> Estimate | dict[Group, Estimate]:
    """The estimate of what `sketch` gives; with `by`, one for each group."""
    return estimates(sketch(data, column, **options), confidence)
