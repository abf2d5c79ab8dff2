import collections
import copy
import datetime as dt
import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading

import numpy as np
import nuniq
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

KINDS = [
    nuniq.Hll,
    nuniq.Ull,
    nuniq.Pcsa,
    nuniq.Fm,
    nuniq.Linear,
    nuniq.Kmv,
    nuniq.Exact,
    nuniq.RedisHll,
    nuniq.DataSketchesHll,
]


def filled(sketch, values):
    sketch.update(values)
    return sketch


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind(kind, tmp_path):
    a, b, whole = (
        filled(kind(), np.arange(*ends)) for ends in [(0, 30_000), (20_000, 50_000), (0, 50_000)]
    )
    assert a | b == whole != a
    sure = whole.estimate(0.9999)
    assert sure.lower <= 50_000 <= sure.upper
    whole.save(tmp_path / "a")
    for same in (
        nuniq.load(tmp_path / "a"),
        nuniq.from_bytes(whole.to_bytes()),
        pickle.loads(pickle.dumps(whole)),
        copy.copy(whole),
        whole | whole,
    ):
        assert type(same) is kind and same == whole
        same.clear()
        assert same == kind() != whole
    both = nuniq.overlap(a, b, 0.9999).intersection
    assert both.lower <= 10_000 <= both.upper
    assert repr(whole).startswith(f"<nuniq.{kind.__name__} ")


def test_errors_and_warnings(tmp_path):
    with pytest.raises(ValueError, match="from 4 to 24"):
        nuniq.Hll(3)
    with pytest.raises(nuniq.UsageError, match="seed"):
        nuniq.Hll(seed=-1)
    with pytest.raises(nuniq.MergeError, match="hash functions"):
        nuniq.Hll().merge(nuniq.RedisHll())
    with pytest.raises(nuniq.DataError, match="damaged"):
        nuniq.from_bytes(nuniq.Hll().to_bytes()[:-1])
    with pytest.raises(FileNotFoundError):
        nuniq.count_file(tmp_path / "absent")
    with pytest.raises(MemoryError, match="sketch"):
        nuniq.Exact(max_memory=10_000).update(range(10_000))
    with pytest.warns(nuniq.CountWarning, match="count twice"):
        filled(nuniq.Hll(), ["42"]).merge(filled(nuniq.Hll(), [42]))


def test_everything_public_is_documented():
    for name in nuniq.__all__:
        member = getattr(nuniq, name)
        assert member.__doc__, name
        assert all(
            value.__doc__
            for key, value in vars(member).items()
            if callable(value) and key[0] != "_"
        ), name


def test_count():
    assert nuniq.count(np.arange(100_000)) == nuniq.Estimate(100_000, 100_000, 100_000, True)
    assert not nuniq.count(range(10), sketch="ull").exact
    assert int(nuniq.count(np.arange(200_000), sketch="exact")) == 200_000
    by_float = nuniq.count([1, 2, 2, None], by=np.array([7.0, 7.0, np.nan, 0.5]))
    assert {group: int(estimate) for group, estimate in by_float.items()} == {
        None: 1,
        "0.5": 0,
        "7": 2,
    }
    assert list(nuniq.count([1], by={"day": [dt.date(2026, 1, 2)], "name": [""]})) == [
        ("2026-01-02T00:00:00Z", "")
    ]
    with pytest.raises(nuniq.UsageError, match="1 groups for 2 values"):
        nuniq.count([1, 2], by=["a"])


def test_groups_and_windows_match_the_command(cli):
    rows = [(f"u{i * i % 50}", "xy"[i % 2], 10**9 + 40_000 * i) for i in range(200)]
    path = cli.write("events.csv", "k,g,t\n" + "".join(f"{k},{g},{t}\n" for k, g, t in rows))
    wanted = cli.counts(
        "-c",
        "k",
        "--by",
        "g",
        "--time",
        "t",
        "--every",
        "1d",
        "--window",
        "7d",
        "--save",
        "a.nuq",
        path,
    )
    keys, groups, times = zip(*rows, strict=True)
    counts = nuniq.Counts("k", by="g", every="1d")
    counts.update(keys, by=groups, times=np.array(times, "M8[s]"))
    assert [row.estimate.value for row in counts.results(window="7d")] == wanted
    assert counts.results()[1].start == dt.datetime(2001, 9, 10, tzinfo=dt.timezone.utc)
    assert (
        counts
        == counts | counts
        == pickle.loads(pickle.dumps(counts))
        == nuniq.Counts.load(cli.folder / "a.nuq")
    )
    assert counts == nuniq.sketch_file(path, "k", by="g", time="t", every="1d")
    assert counts.roll_up().sketch() == filled(nuniq.Hll(), keys)


def test_sliding_and_weighted_sketches():
    sliding = nuniq.SlidingHll(100)
    sliding.update(range(1000), range(1000))
    sliding.add("late", 999)
    assert (sliding.newest, int(sliding.window(10).estimate())) == (999, 11)
    assert pickle.loads(pickle.dumps(sliding)) == sliding
    with pytest.raises(nuniq.UsageError, match="time is missing"):
        sliding.add("when?")
    signs = nuniq.F2()
    signs.update(range(11), [10] + [9] * 10)
    assert signs.estimate().value == 910


def test_moments_and_plan():
    values = np.random.default_rng(1).zipf(1.5, 400_000)
    truth = {
        k: sum(count**k for count in collections.Counter(values.tolist()).values())
        for k in range(5)
    }
    assert {
        k: estimate.value for k, estimate in nuniq.moments(values, range(5), exact=True).items()
    } == truth
    assert all(
        each.lower <= truth[k] <= each.upper
        for k, each in nuniq.moments(values, range(5), confidence=0.9999).items()
    )
    assert {row.kind: row.precision for row in nuniq.plan(0.01, 1e9)}["hll"] == 14


def test_count_file(cli):
    path = cli.write("a.csv", b"k;g\nK\xf6ln;x\n k\xf6ln;x\nNA;y\n")
    with pytest.warns(nuniq.CountWarning, match="Windows-1252"):
        assert nuniq.count_file(path, column="k").value == 3
    options = {
        "encoding": "cp1252",
        "trim": True,
        "ignore_case": True,
        "null": "NA",
        "delimiter": ";",
        "format": "csv",
    }
    assert {
        group: each.value
        for group, each in nuniq.count_file([path, str(path)], "k", by="g", **options).items()
    } == {"x": 1, "y": 0}
    with pytest.raises(TypeError, match="colour"):
        nuniq.count_file(path, colour="red")


def test_parquet(tmp_path):
    path = tmp_path / "events"
    table = pa.table(
        {"k": [1, 2, 2, None], "geo": [{"country": name} for name in "aabb"], "unread": [[1]] * 4}
    )
    pq.write_table(table, path, row_group_size=3)
    assert nuniq.count_file(path, column="k") == nuniq.Estimate(2, 2, 2, True)
    assert {
        group: each.value for group, each in nuniq.count_file(path, "k", by="geo.country").items()
    } == {"a": 2, "b": 1}
    assert nuniq.sketch_file(path, "k").sketch() == filled(nuniq.Hll(), [1, 2])
    with pytest.raises(nuniq.UsageError, match="no column 'user'"):
        nuniq.count_file(path, column="user")


@pytest.mark.parametrize(
    "call",
    [
        "nuniq.count(numpy.broadcast_to(1, 10**14))",
        "nuniq.count(itertools.count())",
        "nuniq.count_file('/dev/stdin')",
    ],
)
def test_ctrl_c_interrupts_a_call_that_would_not_end(call):
    code = f"""
import itertools, numpy, nuniq, signal
signal.signal(signal.SIGALRM, signal.default_int_handler)
signal.setitimer(signal.ITIMER_REAL, 0.3)
{call}
"""
    with subprocess.Popen(
        [sys.executable, "-c", code], stdin=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.wait(60) == -signal.SIGINT
        assert b"KeyboardInterrupt" in process.stderr.read()


def test_threads_share_sketches():
    a, b = nuniq.Exact(), nuniq.Exact()

    def work(first, own, other):
        for start in range(first, 400_000, 40_000):
            own.update(np.arange(start, start + 10_000))
            own.add(start)
            own.merge(other)
            own.estimate()

    threads = [
        threading.Thread(target=work, args=(10_000 * i, *((a, b) if i % 2 else (b, a))))
        for i in range(4)
    ]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (a | b).estimate().value == 400_000


def test_a_forked_child_can_count():
    values = np.arange(5_000_000)
    wanted = nuniq.count(values, threads=2)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(nuniq.count, [values] * 2).get(60) == [wanted] * 2


def grouped(*updates, **options):
    counts = nuniq.Counts(by="g", **options)
    for group, values in updates:
        counts.update(values, by=[group] * len(values))
    return counts


def test_folding_does_not_take_repeats_for_keys():
    counts = grouped(("a", np.tile(np.arange(1500), 4)))
    counts.merge(grouped(precision=14))
    assert counts.by_group()["a"] == nuniq.Estimate(1500, 1500, 1500, True)


@pytest.mark.filterwarnings("ignore::nuniq.CountWarning")
def test_groups_of_mixed_keys_do_not_depend_on_order():
    parts = [("a", range(20_000)), ("b", ["x"])]
    stored = [nuniq.Counts.from_bytes(grouped(part, precision=8).to_bytes()) for part in parts]
    assert (
        grouped(*parts, precision=8) == grouped(*parts[::-1], precision=8) == stored[0] | stored[1]
    )


def test_a_copy_of_exact_groups_is_its_own():
    counts = grouped(("a", range(1000)), sketch="exact")
    before, other = counts.to_bytes(), copy.copy(counts)
    thread = threading.Thread(
        target=other.update, args=[np.arange(900_000)], kwargs={"by": np.zeros(900_000)}
    )
    thread.start()
    while thread.is_alive():
        assert counts.to_bytes() == before
    assert {group: each.value for group, each in other.by_group().items()} == {
        "0": 900_000,
        "a": 1000,
    }


def test_counts_that_ran_out_of_memory_give_no_result():
    counts = grouped(max_memory=34 << 10)
    with pytest.raises(nuniq.LimitError):
        for first in range(0, 100_000, 50):
            counts.update(range(first, first + 50), by=["a"] * 50)
    with pytest.raises(nuniq.LimitError, match="lost rows"):
        counts.results()


def test_a_stored_single_count_merges_with_a_named_one(cli):
    counts = nuniq.sketch_file(cli.write("a.csv", "k\na\n"), "k")
    assert [row.column for row in (pickle.loads(pickle.dumps(counts)) | counts).results()] == ["k"]


def test_parquet_agrees_with_text(cli):
    times = [dt.datetime(2020, 1, 1, 23, 30), None]
    pq.write_table(pa.table({"k": ["a", "b"], "t": times}), cli.folder / "a.parquet")
    files = [cli.folder / "a.parquet", cli.write("a.csv", f"k,t\na,{times[0]}\nb,\n")]
    with pytest.warns(nuniq.CountWarning, match="time missing"):
        days = [
            nuniq.sketch_file(file, "k", time="t", every="1d", time_zone="Asia/Tokyo")
            for file in files
        ]
    assert days[0] == days[1]
    assert nuniq.sketch_file(files[0], "k", sketch="redis") == nuniq.sketch_file(
        files[1], "k", sketch="redis"
    )


def test_groups_from_a_table_and_from_large_floats():
    table = pa.table(
        {"a": [10**19, 10**19], "b": [1e19, 1e19]}, pa.schema({"a": pa.uint64(), "b": pa.float64()})
    )
    assert list(nuniq.count([1, 2], by=table)) == [(str(10**19),) * 2]


def test_file_options_have_one_name_each(tmp_path):
    (tmp_path / "a").write_text("1\n01\n")
    assert nuniq.count_file(tmp_path / "a", type="number").value == 1
    with pytest.raises(TypeError, match="numbers"):
        nuniq.count_file(tmp_path / "a", numbers=True)


def test_counts_merge_in_place_and_copies_do_not_follow():
    counts, more = nuniq.Counts(by="g"), nuniq.Counts(by="g")
    more.update([1, 2], by=["a", "b"])
    same, copied = counts, counts.copy()
    counts |= more
    assert (same, copied.by_group(), copied.by) == (more, {}, ["g"])


def test_boolean_groups_are_spelled_as_in_json():
    flags = [True, False, True]
    for by in (flags, np.array(flags), list(np.array(flags)), pa.array(flags).dictionary_encode()):
        assert list(nuniq.count([1, 2, 3], by=by)) == ["false", "true"]
    assert list(nuniq.count([1, 2], by=[0, 1])) == ["0", "1"]


def test_a_roll_up_keeps_what_is_not_named(tmp_path):
    (tmp_path / "a").write_text("ann DE 2026-03-01\n")
    counts = nuniq.sketch_file(tmp_path / "a", field=1, by=2, time=3, every="1d")
    rolled = [counts.roll_up(**each) for each in ({"every": "1mo"}, {"by": ()}, {})]
    assert [(each.by, each.every) for each in rolled] == [(["2"], "1mo"), ([], "1d"), ([], "")]


def test_doubtful_periods_of_parquet(tmp_path):
    pq.write_table(pa.table({"u": [1], "day": [20260301], "month": [202603]}), tmp_path / "a")
    (row,) = nuniq.sketch_file(tmp_path / "a", "u", time="day", every="1d").results()
    assert row.start.isoformat() == "2026-03-01T00:00:00+00:00"
    with pytest.warns(nuniq.CountWarning, match="time since 1970"):
        nuniq.sketch_file(tmp_path / "a", "u", time="month", every="1d")
    with pytest.raises(nuniq.UsageError, match="go together"):
        nuniq.sketch_file(tmp_path / "a", "u", every="1d", sketch="hll")


@pytest.mark.parametrize("count", [0, 1, 50, 30_000, 250_000])
@pytest.mark.parametrize("options", [{}, {"variables": 100}, {"variables": 100_000}, {"seed": 3}])
def test_moments_equal_the_commands(cli, count, options):
    for values in ([str(i) for i in range(count)], [str(i * i % 1009) for i in range(count)]):
        flags = [each for name, value in options.items() for each in (f"--{name}", value)]
        rows = cli.rows(
            "moments", "-k0", "-k1", "-k2", "-k3", *flags, stdin="\n".join(values).encode()
        )
        own = nuniq.moments(values, range(4), **options)
        for row in rows:
            found = own[row["k"]]
            assert [found.value, found.lower, found.upper, found.exact] == [
                *(pytest.approx(row[name], abs=0.5) for name in ("estimate", "lower", "upper")),
                row["exact"],
            ]


def test_every_planned_sketch_can_be_asked_for(cli):
    values = [str(i) for i in range(20_000)]
    path = cli.write("a", "\n".join(values))
    for row in nuniq.plan(0.05, 20_000):
        options = {"sketch": row.kind, "precision": row.precision}
        size = [] if row.precision is None else ["-p", row.precision]
        (wanted,) = cli.counts("--sketch", row.kind, *size, path)
        assert int(nuniq.count(values, **options)) == wanted
        assert int(nuniq.count(values, by=[0] * len(values), **options)["0"]) == wanted
        assert int(nuniq.count_file(path, **options)) == wanted


def test_each_front_end_words_a_parameter_in_its_own_way(cli):
    with pytest.raises(nuniq.UsageError, match=r"\(precision=\) of hll") as caught:
        nuniq.Hll(3)
    assert caught.value.parameter == "precision"
    cli.refuses(2, "(-p) of hll", "-p", 3)

    path = cli.write("a.csv", 'k\n"a"b\n`seed`\n')
    with pytest.warns(nuniq.CountWarning, match="use quotes=False, and .* escape=$"):
        nuniq.count_file(path, "k")
    assert cli.run("-c", "k", path).stderr.endswith(
        b"use --no-quotes, and if a backslash escapes them, --escape\n"
    )
    with pytest.raises(nuniq.DataError, match="name it with null=") as caught:
        nuniq.count_file(cli.write("b", "`seed`\n"), type="number")
    assert caught.value.parameter == "null"
    assert "seed=" not in str(caught.value)


@pytest.mark.parametrize("library", ["pyarrow", "pandas", "polars", "dict"])
def test_conditions_on_a_table_in_memory(library):
    columns = {"user": list(range(200_000)), "country": ["DE", "FR", None, "DE"] * 50_000}
    make = {"pyarrow": pa.table, "dict": dict}.get(library) or __import__(library).DataFrame
    table = make(columns)
    assert nuniq.count(table, "user", where=["country=DE", "user>=100000"]).value == 50_000
    counts = nuniq.count(table, "user", by="country", where="user<8")
    assert {group: each.value for group, each in counts.items()} == {None: 2, "DE": 4, "FR": 2}
    with (
        pytest.warns(nuniq.CountWarning, match="150000 values fail"),
        pytest.warns(nuniq.CountWarning, match="no row"),
    ):
        assert nuniq.count(table, "user", where="country>1").value == 0
    with pytest.raises(nuniq.UsageError, match="the table has user, country"):
        nuniq.count(table, "user", where="contry=DE")
