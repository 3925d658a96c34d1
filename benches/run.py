#!/usr/bin/env python3
"""Measures bisimcert against the time that Storm needs just to build the chains, and how it grows.

Needs `pip install stormpy==2.0.0` for the ratios. Prints Markdown tables.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent / "examples"
PROGRAMS = HERE.parent / os.environ.get("CARGO_TARGET_DIR", "target") / "release"
# The timings of short runs scatter, so each of ours is the best of this many.
REPEATS = 3

Command = list[str | Path]


@dataclass
class Run:
    seconds: float
    peak_mib: float
    output: str


def measure(command: Command) -> Run:
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode != 0:
            raise SystemExit(f"exit status {process.returncode}: {' '.join(map(str, command))}")
        output.seek(0)
        return Run(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read())


def best(command: Command) -> Run:
    return min((measure(command) for _ in range(REPEATS)), key=lambda run: run.seconds)


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def header(*titles: str) -> None:
    row(*titles)
    row(*["---"] * len(titles))


def compare(case: dict[str, str], models: Path, scratch: Path) -> None:
    certificate = scratch / "case.cert"
    command: Command = [PROGRAMS / "bisimcert", "prove", "--json", "-o", certificate]
    command += ["--steps", case["steps"], "--label", f"obs={case['label']}"]
    storm_seconds, storm_mib, drn_bytes = 0.0, 0.0, 0
    for side in ("left", "right"):
        model, constants = models / case[side], case[f"{side}_const"]
        command += [model, f"--{side}-const", constants]
        storm = measure([sys.executable, HERE / "storm.py", model, constants, case["label"], scratch / "chain.drn"])
        seconds, size = storm.output.split()[-2:]
        storm_seconds, drn_bytes = storm_seconds + float(seconds), drn_bytes + int(size)
        storm_mib = max(storm_mib, storm.peak_mib)
    prove = best(command)
    check = best([PROGRAMS / "bisimcert-check", "--json", certificate])
    verdict = json.loads(check.output)
    if not verdict["least"] or case.get("least_delta", "-") not in ("-", verdict["delta"]):
        raise SystemExit(f"{case['name']}: {verdict['delta']} is not the least δ")
    size_bytes = certificate.stat().st_size
    row(
        case["name"],
        f"{storm_seconds:.2f} s",
        f"{prove.seconds / storm_seconds:.2f}×",
        f"{check.seconds / storm_seconds:.3f}×",
        f"{prove.peak_mib:.0f} MiB, {prove.peak_mib / storm_mib:.2f}×",
        f"{size_bytes / 1e6:.1f} MB, {size_bytes / drn_bytes:.2f}×",
    )


def ratios(table: Path, models: Path, only: list[str], scratch: Path) -> None:
    lines = [line for line in table.read_text().splitlines() if not line.startswith("#")]
    header("case", "Storm", "prove", "check", "peak memory", "certificate")
    for case in csv.DictReader(lines, delimiter="\t"):
        if not only or case["name"] in only or case.get("size") in only:
            compare(case, models, scratch)


def growth(scratch: Path) -> None:
    padlock: Command = [EXAMPLES / "padlock/ideal.pm", EXAMPLES / "padlock/real.pm", "--const", "N=2^128"]
    urn: Command = [EXAMPLES / "urn/coin.pm", EXAMPLES / "urn/urn.pm", "--const", "g0=10^9"]
    header("model", "time for 10^5 steps", "for 10^6", "memory for 10^5 steps", "for 10^6")
    for name, models in (("padlock", padlock), ("urn", urn)):
        prove: Command = [PROGRAMS / "bisimcert", "prove", *models, "-o", scratch / "case.cert", "--steps"]
        small, large = best([*prove, "1e5"]), best([*prove, "1e6"])
        row(
            name,
            f"{small.seconds:.2f} s",
            f"{large.seconds / small.seconds:.1f}×",
            f"{small.peak_mib:.0f} MiB",
            f"{large.peak_mib / small.peak_mib:.1f}×",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", type=Path, default=HERE / "cases.tsv", help="cases, one a line")
    parser.add_argument("models", nargs="?", type=Path, default=HERE / "models", help="the folder of their models")
    parser.add_argument("--only", nargs="+", default=[], help="cases by their name or size column")
    parser.add_argument("--growth", action="store_true", help="measure ten times the steps instead")
    arguments = parser.parse_args()
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=HERE.parent, check=True)
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.growth:
            growth(Path(scratch))
        else:
            ratios(arguments.table, arguments.models, arguments.only, Path(scratch))


if __name__ == "__main__":
    main()
