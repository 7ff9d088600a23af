#!/usr/bin/env python3
"""Measures a search on workers against one process, all on the loopback address.

The philosophers have few values, so their states cross as bare bits. The scatter has a million, which
go through the dictionaries. The philosophers are also run under a memory limit that they do not fit in.
"""

from __future__ import annotations

import json
import os
import secrets
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import measure
import philosophers
from measure import Contender

MACHINES = 16
BITS_A_SECOND = 10e9
MEGABYTES = 250
SCATTER = """act left, right, flip;
proc Jump(n: Nat) = left . Jump(2 * n mod 1000003) + right . Jump((2 * n + 1) mod 1000003);
     Lamp(on: Bool) = flip . Lamp(!on);
     Table = allow({left, right, flip}, Jump(0) || Lamp(true) || Lamp(true) || Lamp(true));
init Table;
"""
MODELS = {"philosophers14.mcrl": philosophers.mcrl(14), "scatter.mcrl2": SCATTER}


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


def show_limit(explore: list[str | Path], workers: list[str], folder: Path) -> None:
    for name, option in [("One process", []), ("Four workers", workers)]:
        command = [*explore, "--max-memory", str(MEGABYTES), *option]
        ran = subprocess.run(command, cwd=folder, capture_output=True, check=False)
        answer = json.loads(ran.stdout)
        text = answer["error"]["message"] if ran.returncode else f"{answer['states']:,} states"
        print(f"{name}, with {MEGABYTES} MB: {text}")


def main() -> None:
    options = measure.parser(__doc__).parse_args()
    procalg = measure.procalg(options)
    os.environ["PROCALG_CLUSTER_KEY"] = secrets.token_hex(32)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        addresses = [stack.enter_context(worker(procalg)) for _ in range(4)]

        def on(count: int) -> list[str]:
            return ["--workers", ",".join(addresses[:count]), "--threads", "1", "--stats"]

        speeds, traffic = [], []
        for model, text in MODELS.items():
            (folder / model).write_text(text)
            if not measure.is_selected(model, options):
                continue
            print(f"{model}...", file=sys.stderr)
            explore = [procalg, "explore", model, "Table", "--json"]
            ways = {"threads": ["--threads", "2"], "one": on(1), "two": on(2)}
            contenders = [Contender(it, [*explore, *ways[it]], folder) for it in ways]
            results = measure.in_turn(contenders, options)
            results["four"] = measure.run(Contender("four", [*explore, *on(4)], folder))
            answers = {name: json.loads(it.output) for name, it in results.items()}
            counts = {(it["states"], it["transitions"], it["deadlocks"]) for it in answers.values()}
            if len(counts) != 1:
                raise measure.RunFailed(f"the counts differ: {counts}")
            states, transitions, _ = counts.pop()
            threads, one, two = (results[name].seconds for name in ways)
            times = [measure.seconds(results[name]) for name in ways]
            ratios = [f"{one / two:.2f}", f"{threads / two:.2f}"]
            speeds.append([Path(model).stem, f"{transitions:,}", *times, *ratios])

            four = answers["four"]["workers"]
            sent = sum(it["sentBytes"] for it in four) / transitions
            # One in four transitions stays where it is; of more machines, fewer do.
            crossing = sent / (3 / 4) * (MACHINES - 1) / MACHINES
            traffic.append(
                [
                    Path(model).stem,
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
        explore = [procalg, "explore", next(iter(MODELS)), "Table", "--json"]
        show_limit(explore, on(4), folder)
    print(f"{measure.hardware()}; the fastest of {options.runs} runs.")


if __name__ == "__main__":
    main()
