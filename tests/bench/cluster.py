#!/usr/bin/env python3
"""Measures a search on workers against one process, all on the loopback address.

Each COMMAND is what follows `procalg explore`, and runs in FOLDER. The first one is also run under
a memory limit that it does not fit in.
"""

from __future__ import annotations

import json
import os
import secrets
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import measure
from measure import Contender

MACHINES = 16
BITS_A_SECOND = 10e9


@contextmanager
def worker(procalg: Path) -> Iterator[str]:
    with subprocess.Popen(
        [procalg, "worker", "--json"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        try:
            assert process.stdout is not None
            yield json.loads(process.stdout.readline())["address"]
        finally:
            process.terminate()


def show_limit(explore: list[str | Path], workers: list[str], megabytes: int, folder: Path) -> None:
    for name, option in [("One process", []), ("Four workers", workers)]:
        command = [*explore, "--max-memory", str(megabytes), *option]
        ran = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        answer = json.loads(ran.stdout)
        text = answer["error"]["message"] if ran.returncode else f"{answer['states']:,} states"
        print(f"{name}, with {megabytes} MB: {text}")


def main() -> None:
    parser = measure.parser(__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("commands", nargs="+", metavar="COMMAND")
    parser.add_argument("--max-memory", type=int, default=200, metavar="MB")
    options = parser.parse_args()
    procalg = measure.procalg(options)
    os.environ["PROCALG_CLUSTER_KEY"] = secrets.token_hex(32)
    with ExitStack() as stack:
        addresses = [stack.enter_context(worker(procalg)) for _ in range(4)]

        def on(count: int) -> list[str]:
            return ["--workers", ",".join(addresses[:count]), "--threads", "1", "--stats"]

        speeds, traffic = [], []
        for command in options.commands:
            print(f"{command}...", file=sys.stderr)
            explore = [procalg, "explore", *command.split(), "--json"]
            ways = {"threads": ["--threads", "2"], "one": on(1), "two": on(2)}
            contenders = [Contender(it, [*explore, *ways[it]], options.folder) for it in ways]
            results = measure.in_turn(contenders, options)
            results["four"] = measure.run(Contender("four", [*explore, *on(4)], options.folder))
            answers = {name: json.loads(it.output) for name, it in results.items()}
            counts = {(it["states"], it["transitions"], it["deadlocks"]) for it in answers.values()}
            if len(counts) != 1:
                raise measure.RunFailed(f"the counts differ: {counts}")
            states, transitions, _ = counts.pop()
            threads, one, two = (results[name].seconds for name in ways)
            times = [measure.seconds(results[name]) for name in ways]
            ratios = [f"{one / two:.2f}", f"{threads / two:.2f}"]
            speeds.append([f"`{command}`", f"{transitions:,}", *times, *ratios])

            four = answers["four"]["workers"]
            sent = sum(it["sentBytes"] for it in four) / transitions
            # One in four transitions stays where it is; of more machines, fewer do.
            crossing = sent / (3 / 4) * (MACHINES - 1) / MACHINES
            traffic.append(
                [
                    f"`{command}`",
                    f"{max(it['states'] for it in four) / states:.1%}",
                    f"{sent:.1f}",
                    f"{transitions / two / 2 / 1e6:.1f}",
                    f"{MACHINES * BITS_A_SECOND / 8 / crossing / 1e6:,.0f}",
                ]
            )
        times = ["Two threads, s", "One worker, s", "Two workers, s"]
        header = ["Model", "Transitions", *times, "Gain of two", "Share of two threads' speed"]
        print(measure.table(header, speeds), end="\n\n")
        header = ["Model", "Largest of four", "Bytes a transition", "Million a second, a thread"]
        print(measure.table([*header, f"Million a second, {MACHINES} links"], traffic), end="\n\n")
        explore = [procalg, "explore", *options.commands[0].split(), "--json"]
        show_limit(explore, on(4), options.max_memory, options.folder)
    print(f"{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
