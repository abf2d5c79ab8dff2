"""The same nested rows give the same results from JSON as from Parquet."""

import io
import json
import random

import pytest

pa = pytest.importorskip("pyarrow")
pq = pytest.importorskip("pyarrow.parquet")

TEXT = pa.string()
PAIR = pa.struct({"x": TEXT, "y": TEXT})
ITEM = pa.struct({"k": TEXT, "n": pa.int64(), "o": PAIR, "t": pa.list_(TEXT), "p": pa.list_(PAIR)})
ROW = pa.struct(
    {
        "u": TEXT,
        "tags": pa.list_(TEXT),
        "grid": pa.list_(pa.list_(TEXT)),
        "it": pa.list_(ITEM),
        "in": pa.struct({"g": TEXT, "p": pa.list_(PAIR)}),
    }
)
# The paths that can be asked for together, since they have the same innermost list.
LISTS = [
    ["tags[]"],
    ["grid[][]"],
    ["it[].k", "it[].n", "it[].o.x", "it[].o.y"],
    ["it[].t[]"],
    ["it[].p[].x", "it[].p[].y"],
    ["in.p[].x", "in.p[].y"],
]
FORMS = {
    "lines": lambda rows: "".join(json.dumps(row) + "\n" for row in rows),
    "array": json.dumps,
    "pretty": lambda rows: "\n".join(json.dumps(row, indent=1) for row in rows),
    "run-on": lambda rows: "".join(map(json.dumps, rows)),
}


def random_value(r, kind):
    if r.random() < 0.15:
        return None
    if pa.types.is_list(kind):
        return [random_value(r, kind.value_type) for _ in range(r.randrange(4))]
    if pa.types.is_struct(kind):
        fields = r.sample(list(kind), len(kind))
        return {each.name: random_value(r, each.type) for each in fields if r.random() < 0.8}
    return r.choice(["a", "b", "c", "", 'é"', "d"]) if kind == TEXT else r.randrange(9)


def random_rows(r, count):
    return [random_value(r, ROW) or {} for _ in range(count)]


def random_call(r):
    own = r.choice(LISTS)
    unrelated = [paths for paths in LISTS if paths[0][:2] != own[0][:2]]
    paths = own * 3 + r.choice([[], ["u", "in.g"], r.choice(unrelated)])
    is_tuple = len(own) > 1 and r.random() < 0.3
    columns = r.sample(own, 2) if is_tuple else dict.fromkeys(r.sample(paths, r.choice([1, 2])))
    call = [f"--column={path}" for path in columns] + ["--tuple"] * is_tuple
    call += [f"--by={path}" for path in dict.fromkeys(r.sample(paths, r.randrange(3)))]
    for path in r.sample(paths, r.randrange(3)):
        tests = ["=3", "!=3", ">4"] if path == "it[].n" else ["=a", "!=a", ">b", "~[ab]", "!~[ab]"]
        call.append(f"--where={path}{r.choice([*tests, '=', '!='])}")
    return call


def write_both(cli, rows, form):
    pq.write_table(pa.Table.from_pylist(rows, pa.schema(ROW)), out := io.BytesIO())
    return cli.write("rows.json", FORMS[form](rows)), cli.write("rows.parquet", out.getvalue())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("seed", [1, 2])
def test_random_rows_and_calls(cli, form, seed):
    r = random.Random(f"{form}{seed}")
    text, parquet = write_both(cli, random_rows(r, 150 if seed == 1 else 2500), form)
    timed = ["-c", "it[].k", "--time", "it[].n", "--every", "2s"]
    for call in [timed, *(random_call(r) for _ in range(30))]:
        assert cli.rows(*call, text) == cli.rows(*call, parquet), call


@pytest.mark.parametrize("form", FORMS)
def test_a_first_row_so_large_that_its_elements_are_streamed(cli, form):
    r = random.Random(form)
    rows = [{"it": [random_value(r, ITEM) for _ in range(16_000)]}, *random_rows(r, 300)]
    text, parquet = write_both(cli, rows, form)
    for call in (
        ["-c", "it[].k", "--by", "it[].n"],
        ["-c", "it[].k", "-c", "it[].o.x", "--tuple"],
        ["-c", "it[].p[].x", "--by", "it[].p[].y"],
        ["-c", "it[].t[]", "--where", "it[].t[]!=a"],
        ["-c", "it[].k", "--where", "it[].n>4"],
        ["-c", "it[].k", "--time", "it[].n", "--every", "2s"],
    ):
        assert cli.rows(*call, text) == cli.rows(*call, parquet), call
