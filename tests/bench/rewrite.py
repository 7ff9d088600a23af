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

import measure
from measure import Contender, Measurement

HEADER = ["Problem", "procalg, s", "Maude, s", "Times faster", "procalg, MB", "Maude, MB"]


def maude_normal_form(output: str) -> str | None:
    found = re.search(r"^result [^:]*:(.*?)^Bye", output, re.MULTILINE | re.DOTALL)
    return "".join(found[1].split()) if found else None


def measured(
    problem: Path, procalg: Path, maude: Path | None, options: argparse.Namespace
) -> tuple[Measurement, Measurement | None]:
    term = f"@{problem.with_suffix('.term')}"
    flags = ["--json", "--interpret"] if options.interpret else ["--json"]
    contenders = [Contender("procalg", [procalg, "rewrite", problem, term, *flags])]
    script = problem.with_suffix(".maude")
    if maude and script.exists():
        command = [maude, "-no-banner", "-no-advise", "-no-wrap", script]
        contenders.append(Contender("Maude", command, unlimited_stack=True))
    results = measure.in_turn(contenders, options)
    ours, theirs = results["procalg"], results.get("Maude")
    if theirs and json.loads(ours.output)["normalForm"] != maude_normal_form(theirs.output):
        sys.exit(f"{problem.stem}: procalg and Maude give different normal forms")
    return ours, theirs


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("folder", type=Path, help="the folder of problems")
    parser.add_argument("--interpret", action="store_true", help="measure without native code")
    options = parser.parse_args()
    problems = sorted(options.folder.resolve().glob("*.psf"))
    problems = [problem for problem in problems if measure.is_selected(problem.stem, options)]
    if not problems:
        sys.exit(f"{options.folder} holds no such problem")
    procalg, maude = measure.procalg(options), measure.peer("maude", options)
    rows: list[list[str]] = []
    ratios: list[float] = []
    for problem in problems:
        print(f"{problem.stem}...", file=sys.stderr)
        ours, theirs = measured(problem, procalg, maude, options)
        times = [measure.seconds(ours), measure.seconds(theirs), measure.speed_up(ours, theirs)]
        rows.append([problem.stem, *times, measure.megabytes(ours), measure.megabytes(theirs)])
        if theirs:
            ratios.append(theirs.seconds / ours.seconds)
    if ratios:
        rows.append(["Geometric mean", "", "", f"{measure.geometric_mean(ratios):.1f}", "", ""])
    print(measure.table(HEADER, rows))
    print(f"\n{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
