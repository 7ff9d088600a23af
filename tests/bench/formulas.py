#!/usr/bin/env python3
"""Goes from mCRL2 source to the verdict on a formula with procalg, and with mCRL2's three tools.

Those are `mcrl22lps -D`, `lps2pbes` and `pbessolve -s1`, the last with the better of one thread and all.
Each line of the table names a model and a formula, with a tab between. The verdicts must agree.
"""

from __future__ import annotations

import argparse
import json
import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import measure
from measure import Contender, Measurement

CORES = os.cpu_count() or 1
TOOLS = ["mcrl22lps", "lps2pbes", "pbessolve"]


def problems_of(table: Path, folder: Path) -> list[tuple[Path, Path]]:
    rows = [line.split("\t") for line in table.read_text().splitlines() if line]
    return [(folder / model, folder / formula) for model, formula in rows]


def name_of(model: Path, formula: Path) -> str:
    return f"{model.stem}: {formula.stem}"


def peer_contenders(
    model: Path, formula: Path, scratch: Path, tools: list[Path]
) -> list[Contender]:
    """In the order in which they need each other's results."""
    mcrl22lps, lps2pbes, pbessolve = tools
    linear, equations = scratch / "model.lps", scratch / "model.pbes"
    solvers = [
        Contender(f"pbessolve {threads}", [pbessolve, "-s1", f"--threads={threads}", equations])
        for threads in sorted({1, CORES})
    ]
    return [
        Contender("mcrl22lps", [mcrl22lps, "-D", model, linear]),
        Contender("lps2pbes", [lps2pbes, "-f", formula, linear, equations]),
        *solvers,
    ]


def all_tools(results: dict[str, Measurement]) -> Measurement | None:
    solvers = [it for name, it in results.items() if name.startswith("pbessolve")]
    if not solvers:
        return None
    solver = min(solvers, key=lambda it: it.seconds)
    stages = [results["mcrl22lps"], results["lps2pbes"], solver]
    return replace(
        solver, seconds=sum(it.seconds for it in stages), peak_mb=max(it.peak_mb for it in stages)
    )


def compare(problems: list[tuple[Path, Path]], scratch: Path, options: argparse.Namespace) -> None:
    procalg = measure.procalg(options)
    tools = [tool for name in TOOLS if (tool := measure.peer(name, options))]
    rows: list[list[str]] = []
    ratios: list[float] = []
    for model, formula in problems:
        name = name_of(model, formula)
        print(f"{name}...", file=sys.stderr)
        peers = peer_contenders(model, formula, scratch, tools) if len(tools) == len(TOOLS) else []
        query = [procalg, "query", model, "--formula", f"@{formula}", "--json"]
        results = measure.in_turn([Contender("procalg", query, may_say_no=True), *peers], options)
        ours, theirs = results["procalg"], all_tools(results)
        verdict = json.dumps(json.loads(ours.output)["holds"])
        if theirs:
            if theirs.output.strip() != verdict:
                sys.exit(f"{name}: procalg says {verdict}, and pbessolve {theirs.output.strip()}")
            ratios.append(theirs.seconds / ours.seconds)
        times = [measure.seconds(ours), measure.seconds(theirs), measure.speed_up(ours, theirs)]
        rows.append([name, verdict, *times, measure.megabytes(ours), measure.megabytes(theirs)])
    if ratios:
        rows.append(["Geometric mean", "", "", "", f"{measure.geometric_mean(ratios):.1f}", "", ""])
    header = ["Model and formula", "Verdict", "procalg, s", "mCRL2, s", "Times faster"]
    print(measure.table([*header, "procalg, MB", "mCRL2, MB"], rows), end="\n\n")


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("table", type=Path, help="the .tsv file of models and formulas")
    parser.add_argument("folder", type=Path, help="the folder that its paths start from")
    options = parser.parse_args()
    problems = problems_of(options.table, options.folder)
    problems = [it for it in problems if measure.is_selected(name_of(*it), options)]
    if not problems:
        sys.exit("there is no such problem")
    with tempfile.TemporaryDirectory() as scratch:
        compare(problems, Path(scratch), options)
    print(f"{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
