#!/usr/bin/env python3
"""Goes from mCRL2 source to state space with procalg, and with `mcrl22lps -D` and `lps2lts --cached`.

Each argument is a model, or a table of cases whose `explore` commands name the models. mCRL2's time is
that of both tools, with the better of one thread and all. Linearisation changes the number of states,
so the sizes are not compared.
"""

from __future__ import annotations

import argparse
import json
import os
import sys
import tempfile
import tomllib
from dataclasses import replace
from pathlib import Path

import measure
from measure import Contender, Measurement

CORES = os.cpu_count() or 1


def models_of(path: Path) -> list[Path]:
    if path.suffix != ".toml":
        return [path]
    commands = [case["run"] for case in tomllib.loads(path.read_text())["case"]]
    return [path.parent / command[1] for command in commands if command[0] == "explore"]


def peer_contenders(model: Path, linear: Path, tools: list[Path]) -> list[Contender]:
    """The lineariser comes first, so that its result is there for the others."""
    mcrl22lps, lps2lts = tools
    explorers = [
        Contender(f"lps2lts {threads}", [lps2lts, "--cached", f"--threads={threads}", linear])
        for threads in sorted({1, CORES})
    ]
    return [Contender("mcrl22lps", [mcrl22lps, "-D", model, linear]), *explorers]


def both_tools(results: dict[str, Measurement]) -> Measurement | None:
    if "mcrl22lps" not in results:
        return None
    lineariser = results["mcrl22lps"]
    explorer = min(
        (it for name, it in results.items() if name.startswith("lps2lts")),
        key=lambda it: it.seconds,
    )
    peak = max(lineariser.peak_mb, explorer.peak_mb)
    return replace(explorer, seconds=lineariser.seconds + explorer.seconds, peak_mb=peak)


def compare(models: list[Path], scratch: Path, options: argparse.Namespace) -> None:
    procalg = measure.procalg(options)
    tools = [tool for name in ["mcrl22lps", "lps2lts"] if (tool := measure.peer(name, options))]
    rows: list[list[str]] = []
    ratios: list[float] = []
    for model in models:
        print(f"{model.stem}...", file=sys.stderr)
        peers = peer_contenders(model, scratch / "model.lps", tools) if len(tools) == 2 else []
        results = measure.in_turn(
            [Contender("procalg", [procalg, "explore", model, "--json"]), *peers], options
        )
        ours, theirs = results["procalg"], both_tools(results)
        answer = json.loads(ours.output)
        counts = [f"{answer['states']:,}", f"{answer['transitions']:,}"]
        times = [measure.seconds(ours), measure.seconds(theirs), measure.speed_up(ours, theirs)]
        rows.append(
            [model.stem, *counts, *times, measure.megabytes(ours), measure.megabytes(theirs)]
        )
        if theirs:
            ratios.append(theirs.seconds / ours.seconds)
    if ratios:
        rows.append(
            ["Geometric mean", "", "", "", "", f"{measure.geometric_mean(ratios):.1f}", "", ""]
        )
    header = [
        "Model",
        "States",
        "Transitions",
        "procalg, s",
        "mCRL2, s",
        "Times faster",
        "procalg, MB",
        "mCRL2, MB",
    ]
    print(measure.table(header, rows), end="\n\n")


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument(
        "models", type=Path, nargs="+", help="the .mcrl2 files, or .toml tables of cases"
    )
    options = parser.parse_args()
    models = [
        it
        for path in options.models
        for it in models_of(path)
        if measure.is_selected(it.stem, options)
    ]
    if not models:
        sys.exit("there is no such model")
    with tempfile.TemporaryDirectory() as scratch:
        compare(models, Path(scratch), options)
    print(f"{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
