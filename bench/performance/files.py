"""The command beside its peers, on files."""

import csv
import json
import subprocess
from collections.abc import Mapping
from pathlib import Path

from bench.pages import ROOT, panels, save, write_block, write_headline_rows, write_table
from bench.performance.bench import ENGINES, HERE, LIMITS, PAGE, Bench, detail_rows
from bench.performance.timing import Contender, Runs, command, self_timed
from bench.workloads.store import store_as_array, store_as_parquet, store_ten_times

HASH4J = "0.26.0"

HEADLINES = {
    "names.txt": "66 million short names",
    "uuids.txt": "27 million UUIDs",
    "urls.txt": "15 million URLs",
    "events.csv": "A column of CSV",
    "events.jsonl": "A field of JSON Lines of one shape",
    "mixed.jsonl": "A field of irregular JSON Lines",
    "events.parquet": "A column of Parquet, 36 million rows",
}

PARQUET_WORK = (
    *(f"events.parquet -c {column}" for column in ("user", "id", "url", "country")),
    "events.parquet -c user --by country",
    "lake/ -c user",
    "events.csv -c user --where 'ms>=900'",
)


def sum_of_groups(table: str) -> float:
    return sum(float(line.split("\t")[1]) for line in table.splitlines()[1:])


def hash4j(bench: Bench, file: str) -> Contender:
    jar = f"hash4j-{HASH4J}.jar"
    if not Path(jar).exists():
        subprocess.run(
            [
                "mvn",
                "-q",
                "dependency:copy",
                f"-Dartifact=com.dynatrace.hash4j:hash4j:{HASH4J}",
                "-DoutputDirectory=.",
            ],
            check=True,
        )
    subprocess.run(["javac", "-cp", jar, "-d", ".", HERE / "Hash4jLines.java"], check=True)
    return self_timed(f"java -cp {jar}:. Hash4jLines {file} {bench.threads}")


def contenders(bench: Bench, file: str, work: str) -> dict[str, Contender]:
    lines = file.endswith(".txt")
    options = ("" if lines else "-c user ") + {
        "count": "",
        "exact": "--exact",
        "by": "--by url",
    }[work]
    found = {
        "bare read": command(f"{bench.build}/bench/nuniq_read {file}"),
        "wc -l": command(f"wc -l {file}"),
        "nuniq": command(
            f"{bench.nuniq} {options} {file}", sum_of_groups if work == "by" else float
        ),
    }
    if file.endswith(".parquet"):
        del found["bare read"], found["wc -l"]
    peers = list(ENGINES)
    if lines and work == "count":
        found["hash4j"] = hash4j(bench, file)
        peers += ["datasketches"] if file == "urls.txt" else []

    return found | bench.peers_at(f"{options} {file}", peers)


def peers(bench: Bench) -> None:
    counted = [
        (file, "count")
        for file in (
            "names.txt",
            "uuids.txt",
            "urls.txt",
            "few.txt",
            "events.csv",
            "events.jsonl",
            "mixed.jsonl",
            "events.parquet",
        )
    ]
    store_as_parquet(bench.folder)
    summary, results = [], {}
    details: list[list[str]] = []
    for file, work in [*counted, ("events.csv", "by"), ("names.txt", "exact")]:
        name = file + {"count": "", "exact": ", exact", "by": ", by url"}[work]
        truth = json.loads(Path(f"{file.replace('parquet', 'csv')}.truth").read_text())["distinct"]
        if work == "by":
            truth = int(
                subprocess.check_output(
                    [bench.nuniq, "--exact", "--tuple", "-c", "user", "-c", "url", file]
                )
            )
        command(f"wc -l {file}")()  # So that the input is in the page cache.
        times = results[name] = bench.race(contenders(bench, file, work))
        ours = times["nuniq"].seconds
        best, peer = min(
            (runs.seconds, peer) for peer, runs in times.items() if peer not in (*LIMITS, "nuniq")
        )
        summary.append(
            [
                name,
                str(times["nuniq"]),
                f"{ours / times['wc -l'].seconds:.2f}" if "wc -l" in times else "",
                peer,
                f"{best / ours:.1f}",
                *(f"{times[each].runs[-1].megabytes:,.0f}" for each in ("nuniq", peer)),
            ]
        )
        details += ([name, *row[1:]] for row in detail_rows(name, truth, times))
    write_table(
        PAGE,
        "summary",
        [
            "1 GB",
            "nuniq, seconds",
            "÷ `wc -l`",
            "Fastest peer",
            "Peer ÷ nuniq",
            "Peak MB",
            "Peer's MB",
        ],
        summary,
    )
    write_headline_rows(
        "files",
        [
            [HEADLINES[name], f"{results[name]['nuniq'].seconds:.2f}", against_wc, against_peer]
            for name, _, against_wc, _, against_peer, *_ in summary
            if name in HEADLINES
        ],
    )
    with (ROOT / "docs/figures/speed.csv").open("w") as out:
        header = ["work", "tool", "seconds", "error", "peak_mb"]
        csv.writer(out, lineterminator="\n").writerows([header, *details])
    draw(results)


def parquet(bench: Bench) -> None:
    store_as_parquet(bench.folder)
    rows = []
    for work in PARQUET_WORK:
        file, *options = work.split()
        columns = " ".join(word for word in options if word.isalpha())
        limit = f"nuniq_read {file}" if ".csv" in file else f"nuniq_decompress {file} {columns}"
        ours = command(f"{bench.nuniq} {work}")
        ours()  # So that the input is in the page cache.
        peers = bench.peers_at(work)
        times = bench.race(
            {"nuniq": ours, "limit": command(f"{bench.build}/bench/{limit}")} | peers
        )
        best = min(times[peer].seconds for peer in peers)
        rows.append(
            [
                f"`{work}`",
                *(f"{runs.seconds:.3g}" for runs in times.values()),
                f"{best / times['nuniq'].seconds:.1f}",
            ]
        )
    write_table(
        PAGE, "parquet", ["Seconds", "nuniq", "Limit", *ENGINES, "Fastest peer ÷ nuniq"], rows
    )
    small, large = (
        command(f"{bench.nuniq} -c user {file}")().megabytes
        for file in ("events.parquet", store_ten_times(bench.folder))
    )
    write_block(
        PAGE,
        "parquet-memory",
        f"The first row takes {small:.0f} MB of memory. Ten times its rows, in row groups of "
        f"67 million, take {large:.0f} MB.",
    )


def logs(bench: Bench) -> None:
    store_as_array(bench.folder)
    visitors = "access.log -c ip -c agent --tuple --where status=200"
    analysers = {
        "logswan": command("logswan access.log"),
        "GoAccess": command("goaccess access.log --log-format=COMBINED -o report.json"),
    }
    rows = []
    for work, others in [
        (visitors, bench.peers_at(visitors) | analysers),
        ("access.log -c path", {"wc -l": command("wc -l access.log")}),
        ("events.json -c user", bench.peers_at("events.json -c user")),
    ]:
        ours = command(f"{bench.nuniq} {work}")
        ours()  # So that the input is in the page cache.
        times = bench.race({"nuniq": ours} | others)
        seconds = times["nuniq"].seconds
        for tool, runs in times.items():
            name = f"`{work}`" if tool == "nuniq" else ""
            rows.append([name, tool, str(runs), f"{runs.seconds / seconds:.2f}"])
    write_table(PAGE, "logs", ["Work", "Tool", "Seconds", "÷ nuniq"], rows)


def draw(results: Mapping[str, Mapping[str, Runs]]) -> None:
    figure, axes = panels(2, 5, 2.6)
    for each, (name, times) in zip(axes, results.items(), strict=True):
        colours = [
            "tab:red" if tool == "nuniq" else "silver" if tool in LIMITS else "tab:blue"
            for tool in times
        ]
        bars = each.barh(list(times), [runs.seconds for runs in times.values()], color=colours)
        each.bar_label(bars, fmt=" %.2f", fontsize=8)
        each.margins(x=0.25)
        each.invert_yaxis()
        each.set(title=name, xlabel="seconds")
    save(figure, "speed")
