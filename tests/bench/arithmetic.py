#!/usr/bin/env python3
"""Computes with the built-in integers of procalg and of Maude, and compares time and memory.

The folder holds arithmetic.psf, with a module Arithmetic, and the same functions in
arithmetic.maude. The two results must agree.
"""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from pathlib import Path

import measure
from measure import Contender, Measurement
from rewrite import HEADER, maude_normal_form

TERMS = ["fib(32)", "total(40000)", "primes(150000)"]


def measured(
    term: str, procalg: Path, maude: Path | None, options: argparse.Namespace
) -> tuple[Measurement, Measurement | None]:
    problem = options.folder.resolve() / "arithmetic.psf"
    flags = ["--module", "Arithmetic", "--json", *(["--interpret"] if options.interpret else [])]
    contenders = [Contender("procalg", [procalg, "rewrite", problem, term, *flags])]
    with tempfile.TemporaryDirectory() as scratch:
        if maude:
            script = Path(scratch) / "problem.maude"
            script.write_text(f"{problem.with_suffix('.maude').read_text()}\nred {term} .\nquit\n")
            command = [maude, "-no-banner", "-no-advise", "-no-wrap", script]
            contenders.append(Contender("Maude", command, unlimited_stack=True))
        results = measure.in_turn(contenders, options)
    ours, theirs = results["procalg"], results.get("Maude")
    if theirs and json.loads(ours.output)["normalForm"] != maude_normal_form(theirs.output):
        sys.exit(f"{term}: procalg and Maude give different numbers")
    return ours, theirs


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("folder", type=Path, help="the folder of the two specifications")
    parser.add_argument("--interpret", action="store_true", help="measure without native code")
    options = parser.parse_args()
    terms = [term for term in TERMS if measure.is_selected(term, options)]
    if not terms:
        sys.exit(f"there is no such problem; there are {', '.join(TERMS)}")
    procalg, maude = measure.procalg(options), measure.peer("maude", options)
    rows: list[list[str]] = []
    ratios: list[float] = []
    for term in terms:
        print(f"{term}...", file=sys.stderr)
        ours, theirs = measured(term, procalg, maude, options)
        times = [measure.seconds(ours), measure.seconds(theirs), measure.speed_up(ours, theirs)]
        rows.append([f"`{term}`", *times, measure.megabytes(ours), measure.megabytes(theirs)])
        if theirs:
            ratios.append(theirs.seconds / ours.seconds)
    if ratios:
        rows.append(["Geometric mean", "", "", f"{measure.geometric_mean(ratios):.1f}", "", ""])
    print(measure.table(HEADER, rows))
    print(f"\n{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
