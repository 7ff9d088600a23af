#!/usr/bin/env python3
"""Rewrites each problem in a folder with procalg and with Maude, and compares time and memory.

A problem is NAME.psf with NAME.term, and the same in NAME.maude. The two normal forms must agree.
"""

from __future__ import annotations

import argparse
import json
import re
import sys
from pathlib import Path
from typing import NamedTuple

import measure
from measure import Contender, Measurement

HEADER = ["Problem", "procalg, s", "Maude, s", "Times faster", "procalg, MB", "Maude, MB"]


def maude_normal_form(output: str) -> str | None:
    found = re.search(r"^result [^:]*:(.*?)^Bye", output, re.MULTILINE | re.DOTALL)
    return "".join(found[1].split()) if found else None


class Problem(NamedTuple):
    name: str
    #: What follows `procalg rewrite`.
    arguments: list[Path | str]
    #: The same for Maude, if this file exists.
    script: Path


def measured(
    problem: Problem, procalg: Path, maude: Path | None, options: argparse.Namespace
) -> tuple[Measurement, Measurement | None]:
    flags = ["--json", "--interpret"] if options.interpret else ["--json"]
    contenders = [Contender("procalg", [procalg, "rewrite", *problem.arguments, *flags])]
    if maude and problem.script.exists():
        command = [maude, "-no-banner", "-no-advise", "-no-wrap", problem.script]
        contenders.append(Contender("Maude", command, unlimited_stack=True))
    results = measure.in_turn(contenders, options)
    ours, theirs = results["procalg"], results.get("Maude")
    if theirs and json.loads(ours.output)["normalForm"] != maude_normal_form(theirs.output):
        sys.exit(f"{problem.name}: procalg and Maude give different normal forms")
    return ours, theirs


def read_options(description: str | None) -> argparse.Namespace:
    parser = measure.parser(description)
    parser.add_argument("folder", type=Path, help="the folder of problems")
    parser.add_argument("--interpret", action="store_true", help="measure without native code")
    return parser.parse_args()


def compare(problems: list[Problem], options: argparse.Namespace) -> None:
    problems = [problem for problem in problems if measure.is_selected(problem.name, options)]
    if not problems:
        sys.exit(f"{options.folder} holds no such problem")
    procalg, maude = measure.procalg(options), measure.peer("maude", options)
    rows: list[list[str]] = []
    ratios: list[float] = []
    for problem in problems:
        print(f"{problem.name}...", file=sys.stderr)
        ours, theirs = measured(problem, procalg, maude, options)
        times = [measure.seconds(ours), measure.seconds(theirs), measure.speed_up(ours, theirs)]
        rows.append([problem.name, *times, measure.megabytes(ours), measure.megabytes(theirs)])
        if theirs:
            ratios.append(theirs.seconds / ours.seconds)
    if ratios:
        rows.append(["Geometric mean", "", "", f"{measure.geometric_mean(ratios):.1f}", "", ""])
    print(measure.table(HEADER, rows))
    print(f"\n{measure.hardware()}; the fastest of {options.runs} runs.")


def main() -> None:
    options = read_options(__doc__)
    problems = [
        Problem(path.stem, [path, f"@{path.with_suffix('.term')}"], path.with_suffix(".maude"))
        for path in sorted(options.folder.resolve().glob("*.psf"))
    ]
    compare(problems, options)


if __name__ == "__main__":
    main()
