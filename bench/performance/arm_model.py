"""A model of the work on AArch64, for docs/performance.md. It times nothing.

QEMU logs each block of instructions that it runs. The difference between a small input and a larger
one is the work for each byte, and llvm-mca tells how many cycles a core needs to issue each block.
"""

import os
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from bench.pages import ROOT, write_table

WORK = ("names.txt", "urls.txt", "events.csv -c user", "mixed.jsonl -c user", "access.log -c path")
# Neoverse V2 has vectors of 128 bits.
CORES = {
    "N1, NEON": ("neon", "neoverse-n1"),
    "V2, NEON": ("neon", "neoverse-v2"),
    "V2, SVE2": ("sve2", "neoverse-v2"),
}
# The most instructions that a core's front end gives in a cycle. llvm-mca's limits are twice these.
WIDTHS = {"neoverse-n1": 4, "neoverse-v2": 8}
# The C library also picks its code by the CPU.
EMULATED = {"neon": "neoverse-n1", "sve2": "max,sve128=on"}
SIZES = (2_000_000, 5_000_000)
Block = tuple[str, ...]


def trace(target: str, arguments: list[str], folder: Path) -> Counter[Block]:
    """How often each block ran. A block is its instructions' words, in hexadecimal."""
    log = folder / "log"
    qemu = ["qemu-aarch64", "-L", str(ROOT / "build/arm/libraries"), "-cpu", EMULATED[target]]
    qemu += ["-d", "in_asm,exec,nochain", "-D", str(log), str(ROOT / "build/arm/nuniq")]
    environment = os.environ | {"NUNIQ_SIMD": target}
    subprocess.run([*qemu, *arguments], env=environment, stdout=subprocess.DEVNULL, check=True)
    blocks: dict[str, Block] = {}
    runs: Counter[str] = Counter()
    words: list[str] = []
    with log.open() as lines:
        for line in lines:
            if line.startswith("Trace"):
                address = line.split()[2]
                runs[address] += 1
                if words:
                    blocks[address], words = tuple(words), []
            elif line.startswith("0x"):
                words.append(line.split()[1])
    counts: Counter[Block] = Counter()
    for address, count in runs.items():
        counts[blocks[address]] += count
    return counts


def cycles(counts: Counter[Block], core: str) -> float:
    options = ["-mattr=+sve2,+aes", f"-mcpu={core}"]
    source = ""
    for block in counts:
        code = " ".join(f"0x{byte:02x}" for word in block for byte in bytes.fromhex(word)[::-1])
        text = subprocess.check_output(
            ["llvm-mc-19", "--disassemble", "-triple=aarch64", *options], input=code, text=True
        )
        source += f"# LLVM-MCA-BEGIN\n{text}# LLVM-MCA-END\n"
    report = subprocess.run(
        ["llvm-mca-19", "-mtriple=aarch64", "-iterations=1", *options],
        input=source,
        text=True,
        capture_output=True,
        check=True,
    ).stdout
    each = map(float, re.findall(r"Block RThroughput: (\S+)", report))
    return sum(
        count * max(issue, len(block) / WIDTHS[core])
        for (block, count), issue in zip(counts.items(), each, strict=True)
    )


def per_byte(target: str, work: str, folder: Path) -> tuple[Counter[Block], int]:
    """The blocks that the larger input ran more often, and the bytes that it has more."""
    file, *options = work.split()
    text = (folder / file).read_bytes()
    ends = [text.index(b"0\n" if ".csv" in file else b"\n", size) + 1 for size in SIZES]
    traces = []
    for end in ends:
        (folder / "part").write_bytes(text[:end])
        arguments = ["--sketch", "hll", "-p", "12", "-j", "1", *options, str(folder / "part")]
        traces.append(trace(target, arguments, folder))
    more = traces[1] - traces[0]
    return Counter({block: n for block, n in more.items() if n > 50}), ends[1] - ends[0]


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        subprocess.run([ROOT / "build/bench/nuniq_workloads", name, "6"], check=True)
        for work in WORK:
            found = {target: per_byte(target, work, Path(name)) for target in EMULATED}
            instructions = [
                sum(len(block) * count for block, count in counts.items()) / size
                for counts, size in found.values()
            ]
            issued = [
                cycles(found[target][0], core) / found[target][1] for target, core in CORES.values()
            ]
            rows.append([f"`{work}`", *(f"{each:.2f}" for each in instructions + issued)])
    header = ["Model, for each byte", "Instructions, NEON", "Instructions, SVE2"]
    write_table("performance.md", "arm", header + [f"Cycles, {core}" for core in CORES], rows)


if __name__ == "__main__":
    main()
