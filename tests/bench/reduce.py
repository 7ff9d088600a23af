#!/usr/bin/env python3
"""Reduces state spaces with procalg and with mCRL2's ltsconvert, from .aut to .aut.

A model is NAME.aut, or NAME.mcrl to explore first, in any of the given folders. Both quotients must
have the same size. The other parts need no models: long chains, and a token ring that is reduced
without generating it.
"""

from __future__ import annotations

import argparse
import json
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import measure
from measure import Contender, Measurement

PEER_NAMES = {"strong": "bisim", "branching": "branching-bisim"}
HEADER = ["Model", "Transitions", "States after", "procalg, s", "ltsconvert, s", "Times faster"]
HEADER += ["procalg, MB", "ltsconvert, MB"]


@dataclass(frozen=True)
class Bench:
    procalg: Path
    ltsconvert: Path | None
    scratch: Path
    options: argparse.Namespace

    def reduce(self, source: Path, equivalence: str) -> tuple[int, Measurement, Measurement | None]:
        """The states of the quotient, and the measurements of procalg and of the peer."""
        ours, theirs = self.scratch / "by-procalg.aut", self.scratch / "by-ltsconvert.aut"
        contenders = [Contender("procalg", [self.procalg, "reduce", source, "-e", equivalence, "-o", ours])]
        if self.ltsconvert:
            option = f"--equivalence={PEER_NAMES[equivalence]}"
            contenders.append(Contender("ltsconvert", [self.ltsconvert, option, source, theirs]))
        results = measure.in_turn(contenders, self.options)
        if self.ltsconvert and size(ours) != size(theirs):
            sys.exit(f"{source.stem}, {equivalence}: the sizes {size(ours)} and {size(theirs)} differ")
        return size(ours)[0], results["procalg"], results.get("ltsconvert")


def size(path: Path) -> tuple[int, int]:
    """The states and the transitions that the header gives."""
    with path.open() as file:
        _, transitions, states = map(int, re.findall(r"\d+", file.readline()))
    return states, transitions


def print_against_peer(bench: Bench, sources: Iterator[Path]) -> None:
    rows: dict[str, list[list[str]]] = {equivalence: [] for equivalence in PEER_NAMES}
    ratios: dict[str, list[float]] = {equivalence: [] for equivalence in PEER_NAMES}
    for source in sources:
        print(f"{source.stem}...", file=sys.stderr)
        for equivalence in PEER_NAMES:
            states, ours, theirs = bench.reduce(source, equivalence)
            sizes = [f"{size(source)[1]:,}", f"{states:,}"]
            times = [measure.seconds(ours), measure.seconds(theirs), measure.speed_up(ours, theirs)]
            peaks = [measure.megabytes(ours), measure.megabytes(theirs)]
            rows[equivalence].append([source.stem, *sizes, *times, *peaks])
            if theirs:
                ratios[equivalence].append(theirs.seconds / ours.seconds)
    for equivalence, table in rows.items():
        if ratios[equivalence]:
            mean = f"{measure.geometric_mean(ratios[equivalence]):.1f}"
            table.append(["Geometric mean", "", "", "", "", mean, "", ""])
        print(f"Modulo {equivalence} bisimilarity:\n\n{measure.table(HEADER, table)}\n")


def models(bench: Bench) -> None:
    files = (path for folder in bench.options.folders for path in folder.iterdir())
    found = sorted(path for path in files if path.suffix in (".aut", ".mcrl"))
    found = [path for path in found if measure.is_selected(path.stem, bench.options)]
    if not found:
        sys.exit("the folders hold no such model")

    def stored(model: Path) -> Path:
        if model.suffix == ".aut":
            return model
        space = bench.scratch / f"{model.stem}.aut"
        measure.run(Contender("procalg", [bench.procalg, "explore", model, "-o", space]))
        return space

    print_against_peer(bench, map(stored, found))


def chains(bench: Bench) -> None:
    def chain(length: int) -> Path:
        path = bench.scratch / f"chain{length}.aut"
        with path.open("w") as file:
            file.write(f"des (0,{length},{length + 1})\n")
            file.writelines(f'({at},"{"tau" if at % 2 else "a"}",{at + 1})\n' for at in range(length))
        return path

    print_against_peer(bench, map(chain, [100_000, 1_000_000]))


def silent_chains(bench: Bench) -> None:
    """Each link has a silent step to the next, and a visible one."""
    shapes: dict[str, Callable[[int, int], str]] = {
        "Its own label, to the end": lambda at, length: f'"out({at})",{length}',
        "Its own label, to the start": lambda at, _: f'"out({at})",0',
        "One label, to the next link": lambda at, _: f'"a",{at + 1}',
        "One of two labels, as a loop": lambda at, _: f'"a({at % 2})",{at}',
    }
    path, rows = bench.scratch / "silent.aut", []
    for name, visible in shapes.items():
        row = [name]
        for length in [100_000, 1_000_000]:
            with path.open("w") as file:
                file.write(f"des (0,{2 * length},{length + 1})\n")
                file.writelines(f'({at},"tau",{at + 1})\n({at},{visible(at, length)})\n' for at in range(length))
            command = [bench.procalg, "reduce", path, "-e", "weak"]
            result = measure.in_turn([Contender("procalg", command)], bench.options)["procalg"]
            row += [measure.seconds(result), measure.megabytes(result)]
        rows.append(row)
    header = ["The visible step of a link", "100,000 links, s", "MB", "1,000,000 links, s", "MB"]
    print(f"A silent chain, modulo weak bisimilarity:\n\n{measure.table(header, rows)}\n")


def ring_text(count: int) -> str:
    """Workers pass one baton round. Each begins a job when it has the baton, and ends it unseen."""
    seats = [f"w{index}" for index in range(count)]
    others = "".join(f" || Idle({seat})" for seat in seats[1:])
    return f"""sort Bool Seat
func T, F: -> Bool
     {", ".join(seats)}: -> Seat
map  after: Seat -> Seat
rew  {"  ".join(f"after({seat}) = {other}" for seat, other in zip(seats, [*seats[1:], seats[0]]))}
act  begin, end, offer, accept, handover: Seat
comm offer | accept = handover
proc Idle(w: Seat) = accept(w) . Holding(w)
     Holding(w: Seat) = begin(w) . (end(w) || offer(after(w))) . Idle(w)
init hide({{end, handover}}, encap({{offer, accept}}, Holding(w0){others}))
"""


def ring(bench: Bench) -> None:
    rows: list[list[str]] = []
    for count in [16, 100, 1000]:
        path = bench.scratch / f"ring{count}.mcrl"
        path.write_text(ring_text(count))
        command = [bench.procalg, "explore", path, "--reduce", "branching", "--json"]
        result = measure.in_turn([Contender("procalg", command)], bench.options)["procalg"]
        states = json.loads(result.output)["states"]
        rows.append([str(count), str(states), measure.seconds(result), measure.megabytes(result)])
    header = ["Tasks", "States after", "procalg, s", "procalg, MB"]
    print(f"A token ring, modulo branching bisimilarity:\n\n{measure.table(header, rows)}\n")


PARTS: dict[str, Callable[[Bench], None]] = {"models": models, "chains": chains, "silent": silent_chains, "ring": ring}


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("folders", type=Path, nargs="*", help="the folders of models")
    parser.add_argument("--part", choices=PARTS, action="append", help="a part to run (default: all)")
    options = parser.parse_args()
    parts = options.part or [part for part in PARTS if part != "models" or options.folders]
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(measure.procalg(options), measure.peer("ltsconvert", options), Path(scratch), options)
        for part in parts:
            PARTS[part](bench)
    print(f"{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
