#!/usr/bin/env python3
"""The time of one simulation step on the alternating bit protocol.

An editor's step is timed as a round trip to the language server. It holds the next menu, the
status tree and the whole view as JSON. The first visit of each state is timed apart, since the
simulator remembers the menus of the states that it has seen. A random run is timed as a whole
process, from reading the specification to printing each step.
"""

from __future__ import annotations

import json
import random
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

import measure

PROTOCOL = measure.ROOT / "examples" / "abp" / "Protocol.psf"
PROCESS = "ABP"
SESSIONS = 50
SESSION_STEPS = 40
RANDOM_STEPS = 100_000


class Editor:
    """The least of a client that can run commands."""

    def __init__(self, binary: Path) -> None:
        self.server = subprocess.Popen([binary, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.last_id = 0
        self.request("initialize", {"rootUri": PROTOCOL.parent.as_uri(), "capabilities": {}})
        self.send({"method": "initialized", "params": {}})

    def send(self, message: dict[str, Any]) -> None:
        assert self.server.stdin
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self.server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.server.stdin.flush()

    def receive(self) -> bytes:
        assert self.server.stdout
        length = int(self.server.stdout.readline().partition(b":")[2])
        self.server.stdout.readline()
        return self.server.stdout.read(length)

    def request(self, method: str, params: dict[str, Any]) -> tuple[Any, float]:
        """The result, and the seconds until its last byte had come."""
        self.last_id += 1
        start = time.perf_counter()
        self.send({"id": self.last_id, "method": method, "params": params})
        while True:
            body = self.receive()
            seconds = time.perf_counter() - start
            message = json.loads(body)
            if message.get("id") == self.last_id and "method" not in message:
                if "error" in message:
                    raise measure.RunFailed(message["error"]["message"])
                return message["result"], seconds

    def simulation(self, action: str, **argument: Any) -> tuple[Any, float]:
        command = {"command": f"procalg.simulation.{action}", "arguments": [argument]}
        return self.request("workspace/executeCommand", command)

    def close(self) -> None:
        self.send({"method": "exit"})
        self.server.communicate()


def editor_steps(binary: Path) -> tuple[list[float], list[float]]:
    """The seconds of the steps to a state that is new to its simulation, and of the others."""
    editor = Editor(binary)
    choices = random.Random(1)
    new: list[float] = []
    seen_before: list[float] = []
    for _ in range(SESSIONS):
        view, _ = editor.simulation("start", uri=PROTOCOL.as_uri(), process=PROCESS)
        seen = {view["state"]}
        for _ in range(SESSION_STEPS):
            choice = choices.randrange(len(view["menu"]))
            view, seconds = editor.simulation("step", simulation=view["simulation"], choice=choice)
            (seen_before if view["state"] in seen else new).append(seconds)
            seen.add(view["state"])
        editor.simulation("stop", simulation=view["simulation"])
    editor.close()
    return new, seen_before


def row(name: str, seconds: list[float]) -> list[str]:
    median, high = statistics.median(seconds), statistics.quantiles(seconds, n=20)[-1]
    return [name, f"{len(seconds):,}", f"{median * 1000:.3f}", f"{high * 1000:.3f}"]


def main() -> None:
    options = measure.parser(__doc__).parse_args()
    binary = measure.procalg(options)
    new, seen_before = editor_steps(binary)
    arguments = ["simulate", str(PROTOCOL), PROCESS, "--random", str(RANDOM_STEPS), "--seed", "1"]
    walk = measure.in_turn([measure.Contender("procalg", [binary, *arguments])], options)["procalg"]
    mean = f"{walk.seconds / RANDOM_STEPS * 1000:.4f} (mean)"
    rows = [
        row("From an editor, to a new state", new),
        row("From an editor, to a state seen before", seen_before),
        ["In a random run", f"{RANDOM_STEPS:,}", mean, measure.ABSENT],
    ]
    print(measure.table(["Step", "Steps", "Median (ms)", "95th percentile (ms)"], rows))
    print(f"\n{measure.hardware()}")


if __name__ == "__main__":
    main()
