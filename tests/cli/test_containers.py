"""Archives that are joined, cut or updated, and the compressors that have no magic number."""

import gzip
import io
import random
import struct
import tarfile
import warnings
import zipfile

import pyarrow as pa
import pytest
from test_archives import tarred
from test_parquet import USERS
from wild import zipped


def ways(cli, content, name="input"):
    """The arguments and standard input for a file, a pipe, a gzip stream and a member of a tar."""
    yield [cli.write(name, content)], b""
    yield [], content
    yield [], gzip.compress(content, 1)
    yield [], tarred({name: content})


def refused_every_way(cli, reason, content, *arguments, name="input"):
    for source, stdin in ways(cli, content, name):
        cli.refuses(1, reason, *arguments, *source, stdin=stdin)


def counted_every_way(cli, count, content, *arguments, warning="", name="input"):
    for source, stdin in ways(cli, content, name):
        done = cli.run(*arguments, *source, stdin=stdin)
        assert (done.returncode, done.stdout) == (0, b"%d\n" % count), done.stderr
        assert warning in done.stderr.decode() if warning else done.stderr == b""


class Unseekable(io.BytesIO):
    def seek(self, *_):
        raise OSError


def zip_of(members, method=zipfile.ZIP_STORED, comment=b"", out=None):
    out = io.BytesIO() if out is None else out
    with zipfile.ZipFile(out, "a" if out.tell() else "w", method) as archive:
        archive.comment = comment
        for name, content in members:
            with warnings.catch_warnings(action="ignore"):
                archive.writestr(name, content)
    return out.getvalue()


FIRST, SECOND = zipped({"a": "1\n2\n"}), zipped({"b": "3\n"})
LARGE = zip_of([("c", "".join(f"{i}\n" for i in range(60_000)))])


@pytest.mark.parametrize(
    "parts",
    [
        (FIRST, SECOND),
        (FIRST, FIRST),
        (FIRST, SECOND, FIRST),
        (FIRST, b"other bytes", SECOND),
        (FIRST, bytes(200_000), SECOND),
        (FIRST, LARGE),
        (LARGE, FIRST),
        (FIRST, SECOND[:40]),
        (FIRST, zipped({})),
        (b"#!/bin/sh\n", FIRST),
    ],
    ids=range(10),
)
def test_joined_zips(cli, parts):
    refused_every_way(cli, "more than one", b"".join(parts))


def test_the_start_of_a_zip_in_a_log_is_only_a_warning(cli):
    counted_every_way(
        cli, 2, b"GET /\n" * 500 + FIRST[:8] + b"\n", warning="after 3000 other bytes"
    )


def test_joined_zips_with_zip64_records(cli, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP_FILECOUNT_LIMIT", 0)
    content = zip_of([("a", "1\n2\n")])
    assert b"PK\6\6" in content
    counted_every_way(cli, 2, content)
    refused_every_way(cli, "more than one", content * 2)


def test_a_zip_whose_directory_leaves_out_its_first_members(cli):
    out = io.BytesIO()
    out.write(FIRST[: FIRST.index(b"PK\1\2")])
    content = zip_of([("b", "3\n")], out=out)
    assert b"more than one" in cli.run(cli.write("a.zip", content)).stderr
    cli.refuses(1, "lists 1 members where there are 2", stdin=content)


def test_what_may_be_at_the_end_of_a_zip(cli):
    counted_every_way(cli, 2, FIRST + bytes(10_000))
    counted_every_way(cli, 2, zip_of([("a", "1\n2\n")], comment=b"Made on Monday"))
    counted_every_way(cli, 3, zip_of([("a.zip", FIRST), ("b.zip", SECOND)]))
    counted_every_way(cli, 2, FIRST + b"3\n4\n", warning="the last 4 bytes follow the end")
    counted_every_way(cli, 2, FIRST + USERS, warning="follow the end")


@pytest.mark.parametrize("form", [tarfile.USTAR_FORMAT, tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_a_tar_cut_at_any_block(cli, form):
    out = io.BytesIO()
    long_name = "d" * 90 + "/" + "n" * 90
    with tarfile.open(fileobj=out, mode="w", format=form) as archive:
        for name, data in [("a", b"1\n"), ("_zeros", bytes(1024)), ("e", b""), (long_name, b"2\n")]:
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
        end = archive.offset
    content = out.getvalue()
    for size in range(512, end + 1, 512):
        refused_every_way(cli, "cut short", content[:size])
    refused_every_way(cli, "cut short", content + tarred({"b": b"3\n"})[:1024])
    counted_every_way(cli, 2, content[: end + 512])
    counted_every_way(cli, 3, content + tarred({"b": b"3\n"}))


def test_a_member_that_was_replaced(cli):
    said = "more than one version of '{}'".format
    counted_every_way(cli, 2, tarred({"d/a": b"1\n", "./d/a": b"2\n"}), warning=said("./d/a"))
    counted_every_way(cli, 2, tarred({"a": b"1\n"}) + tarred({"a": b"2\n"}), warning=said("a"))
    counted_every_way(cli, 2, zip_of([("a", "1\n"), ("a", "2\n")]), warning=said("a"))
    counted_every_way(cli, 2, tarred({"d/a": b"1\n", "e/a": b"2\n"}))


@pytest.mark.parametrize("pack", [tarred, zipped])
def test_hidden_partitions_and_hudi_partitions(cli, pack):
    counted_every_way(cli, 1, pack({"t/_d=1/a": b"1\n", "t/a": b"2\n"}), warning="t/_d=1 and any")
    counted_every_way(cli, 1, pack({"_tmp/_d=1/a": b"1\n", "_a=b": b"3\n", "a": b"2\n"}))
    refused_every_way(cli, "Hudi", pack({"p/a": b"1\n", "p/.hoodie_partition_metadata": b""}))


def test_a_link_in_a_zip(cli):
    link = zipfile.ZipInfo("link")
    link.create_system, link.external_attr = 3, 0o120777 << 16
    content = zip_of([("a", "1\n"), (link, "a")])
    assert b"links in it are not counted" in cli.run(cli.write("a.zip", content)).stderr
    assert b"each link in it is counted" in cli.run(stdin=content).stderr


def test_each_warning_about_an_archive_is_given(cli):
    said = cli.run(stdin=tarred({"a": b"1\n", "./a": b"2\n", "_d=1/a": b""}, ["link"])).stderr
    assert all(words in said for words in (b"links", b"_d=1", b"more than one version"))


@pytest.mark.parametrize(("number", "name"), [(9, "Deflate64"), (6, "Unsupported ZIP compression")])
def test_methods_of_zip_that_are_refused(cli, number, name):
    content = bytearray(FIRST)
    content[8] = content[content.index(b"PK\1\2") + 10] = number
    refused_every_way(cli, name, bytes(content))


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_empty_members(cli, method):
    members = [("a", ""), ("b", "1\n2\n"), ("c", ""), ("d", "3\n"), ("e", "")]
    counted_every_way(cli, 3, zip_of(members, method))
    assert cli.counts(cli.write("a.zip", zip_of(members, method, out=Unseekable()))) == [3]


def skippable(size):
    return struct.pack("<II", 0x184D2A5B, size) + bytes(size)


@pytest.mark.parametrize("codec", ["lz4", "zstd"])
@pytest.mark.parametrize("sizes", [[0], [4, 9], [65_526], [200_000, 3]])
def test_skippable_frames(cli, codec, sizes):
    skipped = b"".join(map(skippable, sizes))
    frames = [pa.compress(text, codec, asbytes=True) for text in (b"a\nb\n", b"c\n")]
    counted_every_way(cli, 3, skipped + frames[0] + skipped + frames[1])
    refused_every_way(cli, "cut short", skipped[:-1])


def lines(count):
    r = random.Random(count)
    return b"".join(b"%d %x\n" % (i, r.getrandbits(64)) for i in range(count))


def hadoop_blocks(text, codec, block_size, chunk_size):
    parts = []
    for start in range(0, len(text), block_size):
        block = text[start : start + block_size]
        parts.append(struct.pack(">I", len(block)))
        for at in range(0, len(block), chunk_size):
            chunk = pa.compress(block[at : at + chunk_size], codec, asbytes=True)
            parts += [struct.pack(">I", len(chunk)), chunk]
    return b"".join(parts)


@pytest.mark.parametrize("codec", ["snappy", "lz4_raw"])
@pytest.mark.parametrize(
    ("count", "block_size", "chunk_size"),
    [(1, 99, 99), (50, 300, 100), (40_000, 218_000, 218_000), (40_000, 1 << 20, 218_000)],
)
def test_blocks_of_hadoop(cli, codec, count, block_size, chunk_size):
    content = hadoop_blocks(lines(count), codec, block_size, chunk_size)
    counted_every_way(cli, count, content)
    counted_every_way(cli, count, content + bytes(4) + content)
    refused_every_way(cli, "cut short", content + content[:-1])
    refused_every_way(cli, "corrupt", content + struct.pack(">II", 9, 4) + b"\xff" * 4)


@pytest.mark.parametrize("count", [1, 50, 40_000])
def test_brotli(cli, count):
    content = pa.compress(lines(count), "brotli", asbytes=True)
    counted_every_way(cli, count, content, name="a.br")
    counted_every_way(cli, count, content * 2)
    cli.refuses(1, "Brotli stream is cut short", cli.write("a.br", content[:-2]))


def test_brotli_of_nothing_and_of_very_much(cli):
    assert cli.counts(cli.write("a.br", b"\x3f")) == [0]
    content = pa.Codec("brotli", 5).compress(b"abcdefg\n" * 5_000_000, asbytes=True)
    assert cli.rows(stdin=content)[0]["records"] == 5_000_000


def test_text_is_not_taken_for_a_compressor_without_a_magic_number(cli):
    counted_every_way(cli, 2, b"a.com.br\nb.com.br\n", name="hosts.br")
    counted_every_way(cli, 2, "João\nJosé\n".encode("latin-1"), "--raw", name="names.br")
    for encoding in ("UTF-16BE", "UTF-32BE"):
        text = "".join(f"{i}\n" for i in range(100)).encode(encoding)
        assert cli.counts("--encoding", encoding, stdin=text) == [100]
    assert cli.counts("-z", stdin=b"1234\0" + b"5678\0" * 9) == [2]
