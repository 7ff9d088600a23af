"""Generates the large specifications that the editing benchmark works on."""

from __future__ import annotations

import re
from collections.abc import Callable
from pathlib import Path

MODULES = 1000
MODULE_LINES = 100
MCRL_LINES = 10_000
KEYWORD_WIDTH = 5

ENDLESS = """sort Bool Nat
func T, F : -> Bool
     zero : -> Nat
     next : Nat -> Nat
act  tick, tock
proc Count(n:Nat) = tick . Count(next(n)) + tock . Count(zero)
init Count(zero) || Count(zero) || Count(zero) || Count(zero)
"""


def shallow_imports(index: int) -> list[int]:
    """A module sees a few dozen others."""
    return sorted({index // 2, index // 3, index // 5} - {index})


def chained_imports(index: int) -> list[int]:
    """A module sees all that come before it."""
    return [index - 1] if index else []


def psf_module(index: int, imports: list[int]) -> str:
    """Each function uses the one before it, and the first one uses every import."""
    sort, zero, successor = f"S{index}", f"zero{index}", f"next{index}"
    names = [f"f{index}-{number}" for number in range(20)]
    lines = [f"process module M{index}", "begin", "  exports", "  begin", "    sorts", f"      {sort}"]
    lines += ["    functions", f"      {zero} : -> {sort}", f"      {successor} : {sort} -> {sort}"]
    lines += [f"      {name} : {sort} # {sort} -> {sort}" for name in names]
    lines += [f"      lift : {sort} -> {sort}"]
    lines += [f"      from{index} : S{other} -> {sort}" for other in imports]
    lines += ["    atoms", f"      get{index}, put{index} : {sort}"]
    lines += ["    processes", f"      P{index} : {sort}", "  end"]
    if imports:
        lines += ["  imports", "    " + ", ".join(f"M{other}" for other in imports)]
    lines += ["  variables", f"    x, y : -> {sort}", "  equations", f"    [lift] lift(x) = {successor}(x)"]
    for other in imports:
        lines += [f"    [from-{other}] from{index}(zero{other}) = {zero}"]
    for number, (name, previous) in enumerate(zip(names, [names[0], *names])):
        lines += [f"    [{number}a] {name}({zero}, y) = lift(y)"]
        lines += [f"    [{number}b] {name}({successor}(x), y) = {successor}({previous}(x, y))"]
    lines += ["  definitions", f"    P{index}(x) ="]
    lines += [f"      get{index}(x) . put{index}({names[-1]}(x, {zero})) . P{index}({zero})"]
    while len(lines) < MODULE_LINES - 1:
        lines += [f"      + put{index}({names[len(lines) % len(names)]}(x, x)) . P{index}(x)"]
    return "\n".join([*lines, f"end M{index}", ""])


def write_psf(folder: Path, imports: Callable[[int], list[int]]) -> None:
    for index in range(MODULES):
        (folder / f"M{index}.psf").write_text(psf_module(index, imports(index)))


def mcrl_part(index: int) -> list[str]:
    """A data type and a process, which use those of the part before."""
    sort, zero, successor = f"S{index}", f"zero{index}", f"next{index}"
    names = [f"f{index}-{number}" for number in range(12)]
    lines = [f"sort {sort}", f"func {zero} : -> {sort}", f"     {successor} : {sort} -> {sort}"]
    lines += [f"map  lift : {sort} -> {sort}", f"     eq : {sort} # {sort} -> Bool"]
    lines += [f"     {name} : {sort} # {sort} -> {sort}" for name in names]
    lines += [f"var  x, y : {sort}", f"rew  lift(x) = {successor}(x)", "     eq(x, x) = T"]
    for name, previous in zip(names, [names[0], *names]):
        lines += [f"     {name}({zero}, y) = lift(y)"]
        lines += [f"     {name}({successor}(x), y) = {successor}({previous}(x, y))"]
    before = max(index - 1, 0)
    lines += [f"act  get{index}, put{index} : {sort}", f"proc P{index}(n:{sort}) ="]
    lines += [f"       get{index}(n) . P{index}({names[-1]}(n, n)) <| eq(n, {zero}) |> delta +"]
    return [*lines, f"       put{index}(n) . P{before}(zero{before})", "", ""]


def write_mcrl(folder: Path) -> None:
    lines, parts = ["sort Bool", "func T, F : -> Bool"], 0
    while len(lines) < MCRL_LINES:
        lines += mcrl_part(parts)
        parts += 1
    lines += [f"init P{parts - 1}(zero{parts - 1})", ""]
    (folder / "large.mcrl").write_text("\n".join(lines))


def mcrl2_part(index: int) -> list[str]:
    """As `mcrl_part`."""
    sort, zero, successor = f"S{index}", f"zero{index}", f"next{index}"
    names = [f"f{index}_{number}" for number in range(12)]
    lines = [f"sort {sort} = struct {zero} | {successor}({sort});", f"map  lift: {sort} -> {sort};"]
    lines += [f"     {name}: {sort} # {sort} -> {sort};" for name in names]
    lines += [f"var  x, y: {sort};", f"eqn  lift(x) = {successor}(x);"]
    for name, previous in zip(names, [names[0], *names]):
        lines += [f"     {name}({zero}, y) = lift(y);"]
        lines += [f"     {name}({successor}(x), y) = {successor}({previous}(x, y));"]
    before = max(index - 1, 0)
    lines += [f"act  get{index}, put{index}: {sort};", f"proc P{index}(n: {sort}, k: Nat) ="]
    lines += [f"         (n == {zero} && k < 3) -> get{index}(n) . P{index}({names[-1]}(n, n), k + 1)"]
    return [*lines, f"       + put{index}(n) . P{before}(zero{before}, 0);", ""]


def write_mcrl2(folder: Path) -> None:
    lines, parts = [], 0
    while len(lines) < MCRL_LINES:
        lines += mcrl2_part(parts)
        parts += 1
    lines += [f"init P{parts - 1}(zero{parts - 1}, 0);", ""]
    (folder / "large.mcrl2").write_text("\n".join(lines))


def write_sectioned_mcrl(folder: Path) -> None:
    """The same parts, with one section of each kind. So each part needs variables of its own."""
    sections = {"sort": ["Bool"], "func": ["T, F : -> Bool"], "map": [], "var": [], "rew": [], "act": [], "proc": []}
    parts, keyword = 0, ""
    while sum(map(len, sections.values())) < MCRL_LINES:
        for line in filter(None, mcrl_part(parts)):
            keyword = line[:KEYWORD_WIDTH].strip() or keyword
            sections[keyword].append(re.sub(r"\b[xy]\b", rf"\g<0>{parts}", line[KEYWORD_WIDTH:]))
        parts += 1
    texts = ["\n  ".join([keyword, *entries]) for keyword, entries in sections.items()]
    (folder / "large.mcrl").write_text("\n".join([*texts, f"init P{parts - 1}(zero{parts - 1})", ""]))
