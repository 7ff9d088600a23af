#!/usr/bin/env python3
"""Computes with the built-in integers of procalg and of Maude, and compares time and memory.

The folder holds arithmetic.psf, with a module Arithmetic, and the same functions in
arithmetic.maude. The two results must agree.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

from rewrite import Problem, compare, read_options

TERMS = ["fib(32)", "total(40000)", "primes(150000)"]


def main() -> None:
    options = read_options(__doc__)
    source = options.folder.resolve() / "arithmetic.psf"
    functions = source.with_suffix(".maude").read_text()
    with tempfile.TemporaryDirectory() as scratch:
        problems = []
        for number, term in enumerate(TERMS):
            script = Path(scratch) / f"{number}.maude"
            script.write_text(f"{functions}\nred {term} .\nquit\n")
            problems.append(Problem(term, [source, term, "--module", "Arithmetic"], script))
        compare(problems, options)


if __name__ == "__main__":
    main()
