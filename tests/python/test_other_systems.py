"""Against a real Redis server and the DataSketches package."""

import subprocess
import tempfile
import time

import datasketches as ds
import numpy as np
import nuniq
import pytest
import redis

SIZES = [0, 1, 7, 8, 100, 384, 385, 1500, 100_000]


@pytest.fixture(scope="module")
def server():
    with tempfile.TemporaryDirectory() as folder:
        socket = f"{folder}/socket"
        with subprocess.Popen(
            ["redis-server", "--port", "0", "--unixsocket", socket, "--save", "", "--dir", folder],
            stdout=subprocess.DEVNULL,
        ) as process:
            try:
                client = redis.Redis(unix_socket_path=socket, protocol=2)
                for _ in range(600):
                    try:
                        client.ping()
                        break
                    except redis.ConnectionError:
                        time.sleep(0.05)
                yield client
            finally:
                process.terminate()


def filled(sketch, values):
    sketch.update(values)
    return sketch


def keys(count):
    return [i - 3 if i % 3 == 0 else "é" * (i % 23) + str(i) * (i > 1) for i in range(count)]


@pytest.mark.parametrize("count", SIZES)
def test_redis_both_ways(server, count):
    server.flushall()
    ours = filled(nuniq.RedisHll(), keys(count))
    server.pfadd("theirs", *keys(count))
    assert nuniq.from_bytes(server.get("theirs")) == ours
    server.set("ours", ours.to_bytes())
    assert server.pfcount("ours") == server.pfcount("theirs") == int(ours.estimate())

    server.pfadd("ours", "one more")
    server.pfadd("other", *range(500))
    server.pfmerge("ours", "other")
    ours.update(["one more", *range(500)])
    assert nuniq.from_bytes(server.get("ours")) == ours
    server.set("dense", ours.to_bytes())
    assert server.execute_command("PFDEBUG", "GETREG", "dense") == server.execute_command(
        "PFDEBUG", "GETREG", "ours"
    )


def test_redis_through_the_command(server, cli):
    [count] = cli.counts(
        "--compat", "redis", "--save", "a", stdin=b"".join(b"%d\n" % i for i in range(300_000))
    )
    server.set("key", (cli.folder / "a").read_bytes())
    assert server.pfcount("key") == count
    assert cli.counts("merge", cli.write("b", server.get("key")), "a") == [count]
    assert cli.rows("inspect", "b")[0]["kind"] == "redis"


def theirs(values, precision=12, width=ds.HLL_8):
    sketch = ds.hll_sketch(precision, width)
    for value in values:
        sketch.update(value)
    return sketch


@pytest.mark.filterwarnings("ignore::nuniq.CountWarning")
@pytest.mark.parametrize("width", [ds.HLL_4, ds.HLL_6, ds.HLL_8])
@pytest.mark.parametrize("precision", [4, 7, 8, 12, 17])
def test_datasketches_both_ways(width, precision):
    for count in SIZES:
        values = [*keys(count), *([0.5, -0.0, 1.0, float("nan")] if count > 8 else [])]
        ours = filled(nuniq.DataSketchesHll(precision), values)
        built = theirs(values, precision, width)
        assert (
            nuniq.from_bytes(built.serialize_compact())
            == nuniq.from_bytes(built.serialize_updatable())
            == ours
        )

        read = ds.hll_sketch.deserialize(ours.to_bytes())
        assert abs(read.get_estimate() - len(values)) <= 1 + 4 * 1.04 * 2 ** (-precision / 2) * len(
            values
        )
        read.update("one more")
        union = ds.hll_union(precision)
        union.update(read)
        union.update(theirs(range(5000), precision + 1, width))
        merged = filled(ours, ["one more"]) | filled(
            nuniq.DataSketchesHll(precision + 1), range(5000)
        )
        assert nuniq.from_bytes(union.get_result(width).serialize_compact()) == merged


def test_sketches_written_by_java(data):
    paths = list((data / "datasketches").glob("*.sk"))
    assert len(paths) == 24
    for path in paths:
        count = int(path.name.split("_")[1][1:])
        assert nuniq.load(path) == filled(nuniq.DataSketchesHll(), np.arange(count)), path.name
