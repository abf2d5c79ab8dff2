"""Tables in memory follow the rules of files, and diagnostics have codes."""

import csv
import json
import pickle
import warnings

import numpy
import nuniq
import pandas
import polars
import pyarrow
import pyarrow.parquet
import pytest

ROWS = {
    "user": [" Ann", "ann ", "ANN", "Straße", "STRASSE", "NA", None, "bob"],
    "n": ["7", "07", "7.0", "8", "1e1", "10", None, "-0"],
    "mixed": ["1", "x", "2", "2", "y", "3", "01", "4"],
    "g": ["DE", "de", " DE", "FR", "NA", None, "FR", "DE"],
    "at": [f"2026-03-0{1 + i // 3} 23:{i}0:00" for i in range(6)] + [None, "2026-03-04 00:30:00"],
    "day": ["01/03/2026", "02/03/2026", "03/03/2026", "13/03/2026"] * 2,
    "hour": [f"{3 * i:02}:15:00" for i in range(8)],
    "yearless": [f"Mar {1 + i} 10:00:00" for i in range(8)],
}
DAYS = {"every": "1d"}
CALLS = [
    ("user", {}, {"trim": True}),
    ("user", {}, {"ignore_case": True}),
    (["user", "g"], {}, {"trim": True, "ignore_case": True, "null": "na"}),
    ("user", {"by": "g"}, {}),
    ("user", {"by": "g"}, {"trim": True, "null": ["NA", "bob"]}),
    ("user", {}, {"ignore_case": True, "where": "g=de"}),
    ("user", {}, {"where": "mixed>1"}),
    ("user", {}, {"where": "g=nowhere"}),
    ("n", {}, {"type": "number"}),
    ("n", {}, {"type": "text"}),
    ("mixed", {}, {"type": "number", "skip_bad": True}),
    (["user", "g"], {}, {"tuple": True}),
    (["user", "n"], {"by": "g"}, {"tuple": True, "trim": True}),
    ("user", DAYS, {"time": "at"}),
    ("user", DAYS | {"time_zone": "Asia/Tokyo"}, {"time": "at"}),
    ("user", DAYS, {"time": "day"}),
    ("user", DAYS, {"time": "day", "time_format": "%d/%m/%Y"}),
    ("user", {"every": "12h"}, {"time": "day", "clock": "hour"}),
    ("user", DAYS, {"time": "yearless", "year": 2026}),
    ("user", {}, {"where": "at>=2026-03-01T23:00:00Z", "time_zone": "+05:30"}),
]


def recorded(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call()
    return result, [each.message for each in caught]


@pytest.fixture(params=["csv", "jsonl", "parquet"])
def path(request, tmp_path):
    path = tmp_path / f"rows.{request.param}"
    rows = list(zip(*ROWS.values(), strict=True))
    if request.param == "parquet":
        pyarrow.parquet.write_table(pyarrow.table(ROWS), path)
    elif request.param == "csv":
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([ROWS, *rows])
    else:
        path.write_text(
            "".join(json.dumps(dict(zip(ROWS, row, strict=True))) + "\n" for row in rows)
        )
    return path


@pytest.mark.parametrize(("column", "shape", "options"), CALLS)
def test_a_table_counts_as_its_file_does(path, column, shape, options):
    wanted, said = recorded(lambda: nuniq.sketch_file(path, column, **shape, **options))
    # Only a reader of text sees that a space follows a separator.
    codes = {each.code for each in said} - {"spaced_values"}
    for make in (dict, pyarrow.table, pandas.DataFrame, polars.DataFrame):
        counts = nuniq.Counts(column, **shape)
        _, said = recorded(lambda: counts.update_table(make(ROWS), **options))  # noqa: B023
        assert counts.results() == wanted.results()
        assert counts.to_bytes() == wanted.to_bytes()
        assert {each.code for each in said} == codes


def test_a_bad_value_stops_a_table_as_it_does_a_file(path):
    with pytest.raises(nuniq.DataError, match="skip_bad=") as of_file:
        nuniq.count_file(path, "mixed", type="number")
    with pytest.raises(nuniq.DataError, match="skip_bad=") as of_table:
        nuniq.count(ROWS, "mixed", type="number")
    assert of_file.value.code == of_table.value.code == "malformed_record"


def test_tuples_are_added_again_also_after_storing():
    assert nuniq.count({"a": [1, 1, 2], "b": ["x", "x", "x"]}, ["a", "b"], tuple=True) == 2
    counts = nuniq.Counts(["a", "b"], by="g")
    counts.update_table({"a": [1], "b": [2], "g": ["x"]}, tuple=True)
    counts.update_table({"a": [1, 2], "b": [2, 1], "g": ["x", "x"]}, tuple=True)
    counts = pickle.loads(pickle.dumps(counts))
    counts.update_table({"a": [2, 3], "b": [1, 3], "g": ["x", "x"]}, tuple=True)
    assert (counts.columns, counts.by_group()) == (["a,b"], {"x": 3})


def test_the_names_in_a_tuple_may_have_commas():
    counts = nuniq.Counts(["a,b", "c"])
    for value in (1, 2):
        counts.update_table({"a,b": [value], "c": [0]}, tuple=True)
    assert counts.by_group()[()] == 2


def test_columns_that_were_counted_apart_do_not_become_a_tuple():
    counts, table = nuniq.Counts(["a", "b"]), {"a": [1], "b": [2]}
    counts.update_table(table)
    with pytest.raises(nuniq.UsageError, match="tuple= needs new counts"):
        counts.update_table(table, tuple=True)
    assert [row.estimate for row in counts.results()] == [1, 1]


def test_a_plain_column_takes_the_options_for_values():
    assert nuniq.count([" a", "A ", "NA"], trim=True, ignore_case=True, null="NA") == 1
    assert (
        nuniq.count((f" {i % 70_000}" for i in range(140_000)), type="number", trim=True) == 70_000
    )
    assert nuniq.count(numpy.arange(5), type="text") == 5
    assert nuniq.count(["a", "A"], by={"values": ["x", "X"]}, ignore_case=True) == {"x": 1}


def test_a_table_without_options_has_the_keys_of_its_column():
    values = [b"\xff", "ÿ", b"\xe9", "é", "", " ", 1, 1.5, None]
    table, column = nuniq.Counts("k"), nuniq.Counts("k")
    table.update_table({"k": values})
    column.update(values)
    assert table == column


@pytest.mark.parametrize("options", [{"delimiter": ";"}, {"colour": 1}, {"trim": 1}, {"type": "x"}])
def test_options_that_a_table_does_not_take(options):
    with pytest.raises(TypeError, match="is not an option for values in memory"):
        nuniq.count(ROWS, "user", **options)
    with pytest.raises(TypeError, match="is not an option for values in memory"):
        nuniq.count([], **options)


def test_a_warning_has_a_code_a_parameter_and_a_location(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"k\na\ncaf\xe9\n")
    _, (warning,) = recorded(lambda: nuniq.count_file(tmp_path / "a.csv", "k"))
    for each in (warning, pickle.loads(pickle.dumps(warning))):
        assert (each.code, each.parameter) == ("not_utf8", "encoding")
        assert each.location.startswith(str(tmp_path / "a.csv"))
        assert str(each).startswith(each.location)
    own = nuniq.CountWarning("text")
    assert (str(own), own.code, own.parameter, own.location) == ("text", None, None, None)


def test_the_codes_of_other_warnings():
    numbers, texts = nuniq.Counts(), nuniq.Counts()
    numbers.update([1])
    texts.update(["a"])
    far_apart = nuniq.Counts(every="1s")
    far_apart.update([1, 2], times=[0, 10**6])
    calls = [
        ("unlike_indexes", lambda: nuniq.count(pandas.Series([1]), by=pandas.Series([1], [5]))),
        ("mapping_keys", lambda: nuniq.count({"k": [1]})),
        ("mixed_keys", lambda: numbers.sketch() | texts.sketch()),
        ("mixed_keys", lambda: nuniq.overlap(numbers.sketch(), texts.sketch())),
        ("mixed_keys", lambda: numbers.merge(texts)),
        ("empty_periods_left_out", far_apart.results),
    ]
    for code, call in calls:
        assert [each.code for each in recorded(call)[1]] == [code]


def test_an_error_has_a_code(path):
    with pytest.raises(nuniq.UsageError) as raised:
        nuniq.Hll(precision=99)
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (copy.code, copy.parameter) == ("usage_error", "precision")
    with pytest.raises(nuniq.UsageError) as raised:
        nuniq.count_file(path, "user", year=2026)
    assert pickle.loads(pickle.dumps(raised.value)).code == "wrong_options"


def test_a_users_backticks_are_not_reworded(tmp_path):
    (tmp_path / "`nulls`.csv").write_bytes(b"k\na\ncaf\xe9\n")
    with pytest.warns(nuniq.CountWarning, match="`nulls`.csv:3: .* encoding= sets it"):
        nuniq.count_file(tmp_path / "`nulls`.csv", "k")
