"""Two steps of the build: fetch DuckDB's headers, and append the footer that it loads by.

Usage: prepare.py headers FOLDER | prepare.py footer LIBRARY EXTENSION PROCESSOR VERSION
"""

import hashlib
import io
import os
import re
import subprocess
import sys
import tarfile
import urllib.parse
import urllib.request
from pathlib import Path

# No system package has the headers, so they come from DuckDB's source package for Python.
ARCHIVE = "duckdb-2.0.1.tar.gz"
SHA256 = "5b3f493140e35b75298ee0fc606d98e3065e8601e64fe81b09326de7a6fd68e0"
HEADERS = ("duckdb.h", "duckdb_extension.h")


def package_index() -> str:
    """The index that pip uses here, which may be a mirror."""
    if given := os.environ.get("PIP_INDEX_URL"):
        return given
    text = subprocess.run(
        [sys.executable, "-m", "pip", "download", "--help"],
        env=os.environ | {"COLUMNS": "1000"},
        capture_output=True,
        text=True,
    ).stdout
    found = re.search(r"--index-url.*?\(default\s+(\S+)\)", text, re.DOTALL)
    if not found:
        sys.exit("pip is needed to fetch DuckDB's headers; `tools/setup duckdb` installs it")
    return found[1]


def fetch_headers(folder: Path) -> None:
    page = package_index().rstrip("/") + "/duckdb/"
    with urllib.request.urlopen(page) as reply:
        link = re.search(rf'href="([^"]*{re.escape(ARCHIVE)})', reply.read().decode())
    if not link:
        sys.exit(f"{page} does not list {ARCHIVE}")
    with urllib.request.urlopen(urllib.parse.urljoin(page, link[1])) as reply:
        content = reply.read()
    if hashlib.sha256(content).hexdigest() != SHA256:
        sys.exit(f"{ARCHIVE} does not have the expected checksum")
    folder.mkdir(parents=True, exist_ok=True)
    with tarfile.open(fileobj=io.BytesIO(content)) as archive:
        for member in archive:
            parent, _, name = member.name.rpartition("/")
            if name in HEADERS and parent.endswith("duckdb/src/include"):
                file = archive.extractfile(member)
                assert file is not None
                (folder / name).write_bytes(file.read())


def append_footer(library: Path, extension: Path, processor: str, version: str) -> None:
    """Eight fields of 32 bytes, last first, and then room for a signature."""
    platform = {"x86_64": "linux_amd64", "aarch64": "linux_arm64"}[processor]
    fields = ["4", platform, "v1.2.0", f"v{version}", "C_STRUCT", "", "", ""]
    footer = b"".join(field.encode().ljust(32, b"\0") for field in reversed(fields))
    extension.write_bytes(library.read_bytes() + footer + bytes(256))


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["headers", folder]:
            fetch_headers(Path(folder))
        case ["footer", library, extension, processor, version]:
            append_footer(Path(library), Path(extension), processor, version)
        case _:
            sys.exit(__doc__)
