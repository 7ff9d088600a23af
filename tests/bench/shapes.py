#!/usr/bin/env python3
"""Measures what the shape of a model costs, what a second thread gains, and the memory for a state.

FOLDER has the models and `pairs.tsv`, whose lines are a name, a command, and the command of its
plain twin, with tabs between. A query counts the transitions of its twin.
"""

from __future__ import annotations

import json
import os
import sys
from pathlib import Path

import measure
from measure import Contender, Measurement

CORES = os.cpu_count() or 1
MANY_STATES = 1_000_000


def transitions(result: Measurement, twin: Measurement) -> int:
    return int(
        json.loads(result.output).get("transitions") or json.loads(twin.output)["transitions"]
    )


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--threads-of", action="append", default=[], metavar="COMMAND", help="may repeat"
    )
    options = parser.parse_args()
    procalg = measure.procalg(options)

    def contender(name: str, command: str, *more: str) -> Contender:
        return Contender(
            name, [procalg, *command.split(), "--json", *more], options.folder, may_say_no=True
        )

    rows: list[list[str]] = []
    ratios: list[float] = []
    for line in (options.folder / "pairs.tsv").read_text().splitlines():
        name, command, plain = line.split("\t")
        if not measure.is_selected(name, options):
            continue
        print(f"{name}...", file=sys.stderr)
        results = measure.in_turn([contender("shape", command), contender("twin", plain)], options)
        costs = [it.seconds / transitions(it, results["twin"]) * 1e9 for it in results.values()]
        ratios.append(costs[1] / costs[0])
        rows.append([name, f"{costs[0]:.0f}", f"{costs[1]:.0f}", f"{ratios[-1]:.2f}"])
    if ratios:
        rows.append(["Geometric mean", "", "", f"{measure.geometric_mean(ratios):.2f}"])
        print(
            measure.table(["Shape", "ns a transition", "Its twin, ns", "Share of its speed"], rows),
            end="\n\n",
        )

    rows, ratios = [], []
    for command in options.threads_of:
        print(f"{command}...", file=sys.stderr)
        both = [
            contender(str(threads), command, "--threads", str(threads)) for threads in [1, CORES]
        ]
        results = measure.in_turn(
            [*both, contender("check", f"check {command.split()[1]}")], options
        )
        one, every = results["1"], results[str(CORES)]
        states = json.loads(every.output).get("states", 0)
        each = (every.peak_mb - results["check"].peak_mb) * 2**20 / max(states, 1)
        ratios.append(one.seconds / every.seconds)
        memory = f"{each:.0f}" if states >= MANY_STATES else measure.ABSENT
        rows.append(
            [
                f"`{command}`",
                measure.seconds(one),
                measure.seconds(every),
                f"{ratios[-1]:.2f}",
                memory,
            ]
        )
    if ratios:
        rows.append(["Geometric mean", "", "", f"{measure.geometric_mean(ratios):.2f}", ""])
        header = ["Command", "One thread, s", f"{CORES} threads, s", "Gain", "Bytes a state"]
        print(measure.table(header, rows), end="\n\n")
    print(f"{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
