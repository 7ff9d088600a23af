#!/usr/bin/env python3
"""Measures the language server on large generated specifications, through the protocol.

`psf` is 1,000 modules of 100 lines, each importing three others. In `psf-chain` each imports the one
before it, so the last one sees them all. `mcrl` is one file of 10,000 lines in short sections, and
`mcrl-long` has one section of each kind. `mcrl2` is like `mcrl`. An edit changes a name in an equation,
in turn to an unknown one and back, and counts until that version's diagnostics come.
Each request follows an edit. The times are 95th percentiles.
"""

from __future__ import annotations

import argparse
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import measure
import workspaces
from editor import Editor

SAMPLES = 200
NAME = "lift"


@dataclass(frozen=True)
class Problem:
    name: str
    write: Callable[[Path], None]
    edited: list[str]


PSF_FILES = ["M0.psf", "M500.psf", "M999.psf"]
PROBLEMS = [
    Problem("psf", partial(workspaces.write_psf, imports=workspaces.shallow_imports), PSF_FILES),
    Problem("psf-chain", partial(workspaces.write_psf, imports=workspaces.chained_imports), PSF_FILES),
    Problem("mcrl", workspaces.write_mcrl, ["large.mcrl"]),
    Problem("mcrl-long", workspaces.write_sectioned_mcrl, ["large.mcrl"]),
    Problem("mcrl2", workspaces.write_mcrl2, ["large.mcrl2"]),
]


class Document:
    """An open file, and one use of `NAME` in an equation in its middle."""

    def __init__(self, editor: Editor, path: Path) -> None:
        self.editor, self.path = editor, path
        lines = path.read_text().splitlines()
        uses = [number for number, line in enumerate(lines) if f"= {NAME}(y" in line]
        self.line = uses[len(uses) // 2]
        self.column = lines[self.line].index(NAME)
        self.name = NAME
        self.mistakes = 0
        editor.open(path)

    def edit(self) -> None:
        """Each unknown name is a new one, so that a table of names that never forgets would show."""
        self.mistakes += 1
        name = f"{NAME}{self.mistakes}" if self.name == NAME else NAME
        found = self.editor.replace(self.path, self.line, self.column, self.column + len(self.name), name)
        self.name = name
        if any(diagnostic["severity"] == 1 for diagnostic in found) != (name != NAME):
            sys.exit(f"{self.path.name}: wrong diagnostics with `{name}`: {found}")

    def prepare(self) -> None:
        """Edits until the text is sound, so that no request finds its answer ready."""
        self.edit()
        if self.name != NAME:
            self.edit()

    def ask(self, method: str, offset: int = 1) -> None:
        position = {"line": self.line, "character": self.column + offset}
        params = {"textDocument": {"uri": self.path.as_uri()}, "position": position}
        if not self.editor.request(f"textDocument/{method}", params):
            sys.exit(f"{self.path.name}: no answer to {method}")

    def hover_on_constant(self) -> None:
        """The constant in the left-hand side is a closed term, so this rewrites."""
        line = self.path.read_text().splitlines()[self.line]
        self.ask("hover", line.index("zero") - self.column)


def percentile(
    documents: list[Document],
    work: Callable[[Document], None],
    prepare: Callable[[Document], None] | None = Document.prepare,
) -> str:
    times = []
    for sample in range(SAMPLES):
        document = documents[sample % len(documents)]
        if prepare:
            prepare(document)
        start = time.perf_counter()
        work(document)
        times.append(1000 * (time.perf_counter() - start))
    return f"{statistics.quantiles(times, n=20)[-1]:.1f}"


def while_exploring(editor: Editor, documents: list[Document], endless: Path) -> str:
    editor.open(endless)
    argument = {"uri": endless.as_uri(), "maxStates": 10**9}
    request = editor.start_request("workspace/executeCommand", {"command": "procalg.explore", "arguments": [argument]})
    time.sleep(0.3)
    result = percentile(documents, Document.edit, prepare=None)
    if request in editor.answers:
        sys.exit(f"the exploration ended before the edits did: {editor.answers[request]}")
    editor.notify("$/cancelRequest", {"id": request})
    editor.answer(request)
    return result


def start_server(procalg: Path, folder: Path) -> tuple[Editor, float]:
    """A server that has checked every file, and the seconds that it took.

    Files are checked in the order of their names, so the error in the last one comes last.
    """
    last = folder / "zzz.psf"
    last.write_text("data module")
    start = time.perf_counter()
    editor = Editor(procalg, folder)
    editor.wait_for(lambda message: message.get("params", {}).get("uri") == last.as_uri())
    return editor, time.perf_counter() - start


def figures(problem: Problem, procalg: Path, scratch: Path, options: argparse.Namespace) -> dict[str, str]:
    folder, endless = scratch / "workspace", scratch / "endless.mcrl"
    folder.mkdir()
    problem.write(folder)
    endless.write_text(workspaces.ENDLESS)
    check = measure.in_turn([measure.Contender("check", [procalg, "check", folder])], options)["check"]
    editor, start_seconds = start_server(procalg, folder)
    documents = [Document(editor, folder / name) for name in problem.edited]
    found = {
        "Cold `check` of everything, s": measure.seconds(check),
        "Its peak memory, MB": measure.megabytes(check),
        "Server's start until all is checked, s": f"{start_seconds:.2f}",
        "Edit to diagnostics, ms": percentile(documents, Document.edit, prepare=None),
        "Hover, ms": percentile(documents, lambda document: document.ask("hover")),
        "Hover on a closed term, ms": percentile(documents, Document.hover_on_constant),
        "Completion, ms": percentile(documents, lambda document: document.ask("completion")),
        "Definition, ms": percentile(documents, lambda document: document.ask("definition")),
        "Highlights, ms": percentile(documents, lambda document: document.ask("documentHighlight")),
        "Server's memory, MB": f"{editor.megabytes():.0f}",
    }
    for count in range(options.edits):
        documents[count % len(documents)].edit()
    found[f"After {options.edits:,} more edits, MB"] = f"{editor.megabytes():.0f}"
    found["Edit to diagnostics while exploring, ms"] = while_exploring(editor, documents, endless)
    editor.close()
    return found


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("--edits", type=int, default=10_000, help="edits between the two readings of memory")
    options = parser.parse_args()
    procalg = measure.procalg(options)
    columns: dict[str, dict[str, str]] = {}
    for problem in PROBLEMS:
        if measure.is_selected(problem.name, options):
            print(f"{problem.name}...", file=sys.stderr)
            with tempfile.TemporaryDirectory() as scratch:
                columns[problem.name] = figures(problem, procalg, Path(scratch).resolve(), options)
    if not columns:
        sys.exit(f"there is no problem `{options.only}`")
    rows = [[row, *(column[row] for column in columns.values())] for row in next(iter(columns.values()))]
    print(measure.table(["", *columns], rows))
    print(f"\n{measure.hardware()}.")


if __name__ == "__main__":
    main()
