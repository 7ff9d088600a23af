#!/usr/bin/env python3
"""The time of one simulation step on the alternating bit protocol.

An editor's step is timed as a round trip to the language server. Its answer holds the step, the
next menu and the status tree. The first visit of each state is timed apart, since the simulator
remembers the menus of the states that it has seen. The plug-ins also ask for the last 200 steps, to
draw their chart. A random run is timed as a whole process, from reading the specification to
printing each step.
"""

from __future__ import annotations

import random
import statistics
import time
from pathlib import Path
from typing import Any

import measure
from editor import Editor

PROTOCOL = measure.ROOT / "examples" / "abp" / "Protocol.psf"
PROCESS = "ABP"
SESSION_STEPS = 40
RANDOM_STEPS = 100_000


def timed(editor: Editor, action: str, **argument: Any) -> tuple[Any, float]:
    """The result of a simulation command, and its seconds, with the client's decoding."""
    command = {"command": f"procalg.simulation.{action}", "arguments": [argument]}
    start = time.perf_counter()
    result = editor.request("workspace/executeCommand", command)
    return result, time.perf_counter() - start


def timed_step(editor: Editor, last: Any, choice: int) -> tuple[Any, float]:
    """A step as the plug-ins take it: the steps of the last view are not sent again."""
    start = time.perf_counter()
    view, _ = timed(editor, "step", simulation=last["simulation"], since=last["revision"], choice=choice)
    first = last["position"] - len(last["steps"]) + 1
    view["steps"] = [last["steps"][step - first] if isinstance(step, int) else step for step in view["steps"]]
    return view, time.perf_counter() - start


def editor_steps(editor: Editor, sessions: int, reach: int) -> tuple[list[float], list[float]]:
    """The seconds of the steps to a state that is new to its simulation, and of the others.

    Each answer covers the last `reach` steps, and the client fills in those that it has already.
    """
    choices = random.Random(1)
    new: list[float] = []
    seen_before: list[float] = []
    for _ in range(sessions):
        view, _ = timed(editor, "start", uri=PROTOCOL.as_uri(), process=PROCESS, reach=reach)
        view, _ = timed(editor, "random", simulation=view["simulation"], steps=reach - 1, seed=1)
        seen = {view["state"]}
        for _ in range(SESSION_STEPS):
            choice = choices.randrange(len(view["menu"]))
            view, seconds = timed_step(editor, view, choice)
            (seen_before if view["state"] in seen else new).append(seconds)
            seen.add(view["state"])
        timed(editor, "stop", simulation=view["simulation"])
    return new, seen_before


def row(name: str, seconds: list[float]) -> list[str]:
    median, high = statistics.median(seconds), statistics.quantiles(seconds, n=20)[-1]
    return [name, f"{len(seconds):,}", f"{median * 1000:.3f}", f"{high * 1000:.3f}"]


def main() -> None:
    options = measure.parser(__doc__).parse_args()
    binary = measure.procalg(options)
    editor = Editor(binary, PROTOCOL.parent)
    new, seen_before = editor_steps(editor, sessions=50, reach=1)
    charted = editor_steps(editor, sessions=5, reach=200)
    editor.close()
    arguments = ["simulate", str(PROTOCOL), PROCESS, "--random", str(RANDOM_STEPS), "--seed", "1"]
    walk = measure.in_turn([measure.Contender("procalg", [binary, *arguments])], options)["procalg"]
    mean = f"{walk.seconds / RANDOM_STEPS * 1000:.4f} (mean)"
    rows = [
        row("From an editor, to a new state", new),
        row("From an editor, to a state seen before", seen_before),
        row("From an editor, with a chart of 200 steps", [*charted[0], *charted[1]]),
        ["In a random run", f"{RANDOM_STEPS:,}", mean, measure.ABSENT],
    ]
    print(measure.table(["Step", "Steps", "Median (ms)", "95th percentile (ms)"], rows))
    print(f"\n{measure.hardware()}")


if __name__ == "__main__":
    main()
