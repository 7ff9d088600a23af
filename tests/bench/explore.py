#!/usr/bin/env python3
"""Explores state spaces with procalg and with mCRL2's lps2lts, and compares time and memory.

A model is NAME.mcrl with its translation NAME.mcrl2, in any of the given folders. mCRL2's time is
that of `lps2lts --cached` alone, with the better of one thread and all. A model that also stands as
NAME.pml is given to Spin, whose compilation is not counted. The other parts need no
models: the philosophers in three languages, and the time for a transition as their number grows.
"""

from __future__ import annotations

import argparse
import json
import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import measure
import philosophers
from measure import Contender, Measurement

CORES = os.cpu_count() or 1
PARTS = ["models", "spin",  "languages", "growth"]


@dataclass(frozen=True)
class Bench:
    procalg: Path
    scratch: Path
    options: argparse.Namespace

    def explorer(self, name: str, *arguments: str | Path) -> Contender:
        return Contender(name, [self.procalg, "explore", *arguments, "--json"])

    def philosophers(self, language: str, count: int) -> Contender:
        ending, text = philosophers.LANGUAGES[language]
        path = self.scratch / f"philosophers{count}.{ending}"
        path.write_text(text(count))
        return self.explorer(language, path, "Table")


def size(measurement: Measurement) -> tuple[int, int]:
    answer = json.loads(measurement.output)
    return answer["states"], answer["transitions"]


def common_size(measurements: list[Measurement]) -> tuple[int, int]:
    sizes = set(map(size, measurements))
    if len(sizes) != 1:
        sys.exit(f"runs that must agree give different sizes: {sizes}")
    return sizes.pop()


def bytes_a_state(measurement: Measurement) -> str:
    """Of the whole process, so small models show mostly its fixed cost."""
    return f"{measurement.peak_mb * 2**20 / size(measurement)[0]:,.0f}"


def find_models(options: argparse.Namespace) -> list[tuple[Path, Path]]:
    def by_name(pattern: str) -> dict[str, Path]:
        return {path.stem: path for folder in options.folders for path in folder.glob(pattern)}

    ours, theirs = by_name("*.mcrl"), by_name("*.mcrl2")
    names = sorted(name for name in ours.keys() & theirs.keys() if measure.is_selected(name, options))
    return [(ours[name], theirs[name]) for name in names]


def peer_contenders(bench: Bench, translation: Path, tools: list[Path]) -> list[Contender]:
    mcrl22lps, lps2lts = tools
    linear = bench.scratch / f"{translation.stem}.lps"
    measure.run(Contender("mcrl22lps", [mcrl22lps, "-D", translation, linear]), bench.options.timeout)
    return [
        Contender(f"lps2lts {threads}", [lps2lts, "--cached", f"--threads={threads}", linear])
        for threads in sorted({1, CORES})
    ]


def models(bench: Bench) -> None:
    found = find_models(bench.options)
    if not found:
        sys.exit("the folders hold no such model")
    tools = [tool for name in ["mcrl22lps", "lps2lts"] if (tool := measure.peer(name, bench.options))]
    against: list[list[str]] = []
    alone: list[list[str]] = []
    ratios: list[float] = []
    for model, translation in found:
        print(f"{model.stem}...", file=sys.stderr)
        peers = peer_contenders(bench, translation, tools) if len(tools) == 2 else []
        own = [bench.explorer("all", model), bench.explorer("one", model, "--threads", "1")]
        results = measure.in_turn(own + peers, bench.options)
        ours, single = results["all"], results["one"]
        theirs = min((results[it.name] for it in peers), key=lambda it: it.seconds, default=None)
        times = [measure.seconds(ours), measure.seconds(theirs), measure.speed_up(ours, theirs)]
        against.append([model.stem, *times, measure.megabytes(ours), measure.megabytes(theirs)])
        counts = [f"{count:,}" for count in common_size([ours, single])]
        gain = f"{single.seconds / ours.seconds:.2f}"
        alone.append([model.stem, *counts, measure.seconds(single), gain, bytes_a_state(ours)])
        if theirs:
            ratios.append(theirs.seconds / ours.seconds)
    if ratios:
        against.append(["Geometric mean", "", "", f"{measure.geometric_mean(ratios):.1f}", "", ""])
    header = ["Model", "procalg, s", "lps2lts, s", "Times faster", "procalg, MB", "lps2lts, MB"]
    print(measure.table(header, against), end="\n\n")
    header = ["Model", "States", "Transitions", "One thread, s", f"Gain of {CORES}", "Bytes a state"]
    print(measure.table(header, alone), end="\n\n")


def verifiers(bench: Bench, model: Path, spin: Path, compiler: Path) -> list[Contender]:
    """Breadth first and depth first. Both visit every state and transition."""
    measure.run(Contender("spin", [spin, "-a", "-o1", "-o2", "-o3", model.resolve()], bench.scratch))
    found = []
    for name, defines, flags in [("bfs", ["-DBFS"], []), ("dfs", [], ["-m3000000"])]:
        defines += ["-DNOREDUCE", "-DSAFETY", "-DNOFAIR", "-DNOBOUNDCHECK"]
        measure.run(Contender("gcc", [compiler, "-O2", "-w", *defines, "pan.c", "-o", name], bench.scratch))
        found.append(Contender(name, [bench.scratch / name, "-E", "-n", "-w22", *flags], bench.scratch))
    return found


def spin(bench: Bench) -> None:
    program, compiler = (measure.peer(name, bench.options) for name in ["spin", "gcc"])
    if not program or not compiler:
        return
    rows: list[list[str]] = []
    ratios: list[float] = []
    for model, _ in find_models(bench.options):
        if not model.with_suffix(".pml").exists():
            continue
        peers = verifiers(bench, model.with_suffix(".pml"), program, compiler)
        results = measure.in_turn([bench.explorer("one", model, "--threads", "1"), *peers], bench.options)
        ours, theirs = results["one"], min((results[it.name] for it in peers), key=lambda it: it.seconds)
        if f" {size(ours)[0]} states, stored" not in theirs.output:
            sys.exit(f"Spin finds another number of states in {model.stem}")
        ratios.append(theirs.seconds / ours.seconds)
        rows.append([model.stem, measure.seconds(ours), measure.seconds(theirs), measure.speed_up(ours, theirs)])
    if ratios:
        rows.append(["Geometric mean", "", "", f"{measure.geometric_mean(ratios):.1f}"])
        print(measure.table(["Model", "One thread, s", "Spin, s", "Times faster"], rows), end="\n\n")


def languages(bench: Bench) -> None:
    count = 12
    contenders = [bench.philosophers(language, count) for language in philosophers.LANGUAGES]
    results = measure.in_turn(contenders, bench.options)
    common_size(list(results.values()))
    rows = [
        [language, measure.seconds(result), f"{result.seconds / results['μCRL'].seconds:.2f}"]
        for language, result in results.items()
    ]
    print(measure.table([f"{count} philosophers", "Seconds", "Times μCRL"], rows), end="\n\n")


def growth(bench: Bench) -> None:
    """Two more philosophers give about eleven times the states."""
    rows: list[list[str]] = []
    for count in range(11, bench.options.most_philosophers + 1, 2):
        print(f"{count} philosophers...", file=sys.stderr)
        result = measure.in_turn([bench.philosophers("μCRL", count)], bench.options)["μCRL"]
        states, transitions = size(result)
        each = f"{result.seconds / transitions * 1e9:.1f}"
        figures = [measure.seconds(result), each, measure.megabytes(result), bytes_a_state(result)]
        rows.append([str(count), f"{states:,}", f"{transitions:,}", *figures])
    header = ["Philosophers", "States", "Transitions", "Seconds", "ns a transition", "MB", "Bytes a state"]
    print(measure.table(header, rows), end="\n\n")


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("folders", type=Path, nargs="*", help="the folders of models")
    parser.add_argument("--part", choices=PARTS, action="append", help="only this part; may repeat")
    parser.add_argument("--most-philosophers", type=int, default=15, help="15 have 61 million states")
    options = parser.parse_args()
    parts = options.part or (PARTS if options.folders else PARTS[2:])
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(measure.procalg(options), Path(scratch), options)
        for part in [models, spin, languages, growth]:
            if part.__name__ in parts:
                part(bench)
    print(f"{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
