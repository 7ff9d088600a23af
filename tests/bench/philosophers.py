"""Dining philosophers who all take the left fork first, for any number, in three languages.

The three texts have the same state space up to the names of the steps. The process is `Table`.
"""

from __future__ import annotations

from collections.abc import Callable


def _seats(count: int, separator: str) -> str:
    return separator.join(f"seat{seat}" for seat in range(count))


def _table(count: int, merge: str, name: Callable[[int], str]) -> str:
    parts = (
        f"Diner({name(seat)},{name((seat + 1) % count)}) {merge} Fork({name(seat)})"
        for seat in range(count)
    )
    return f"\n    {merge} ".join(parts)


def mcrl(count: int) -> str:
    return f"""sort Bool Seat
func T,F: -> Bool
     {_seats(count, ",")}: -> Seat
act  grab,lend,taken,drop,regain,returned: Seat#Seat
     eat: Seat
comm grab|lend=taken  drop|regain=returned
proc Diner(l:Seat,r:Seat) = grab(l,l).grab(l,r).eat(l).drop(l,l).drop(l,r).Diner(l,r)
     Fork(f:Seat) = sum(by:Seat, lend(by,f).regain(by,f).Fork(f))
     Table = hide({{taken,returned}}, encap({{grab,lend,drop,regain}},
       {_table(count, "||", "seat{}".format)}))
"""


def psf(count: int) -> str:
    constants = "  ".join(f"seat{seat} : -> SEAT" for seat in range(count))
    return f"""data module Seats
begin
  exports begin sorts SEAT functions {constants} end
end Seats

process module Philosophers
begin
  imports Seats
  atoms
    grab, lend, taken, drop, regain, returned : SEAT # SEAT
    eat : SEAT
  processes
    Diner : SEAT # SEAT
    Fork : SEAT
    Table
  sets of atoms
    H = {{ grab(p,f), lend(p,f), drop(p,f), regain(p,f) | p in SEAT, f in SEAT }}
    I = {{ taken(p,f), returned(p,f) | p in SEAT, f in SEAT }}
  communications
    grab(p,f) | lend(p,f) = taken(p,f) for p in SEAT, f in SEAT
    drop(p,f) | regain(p,f) = returned(p,f) for p in SEAT, f in SEAT
  variables
    l, r : -> SEAT
  definitions
    Diner(l,r) = grab(l,l) . grab(l,r) . eat(l) . drop(l,l) . drop(l,r) . Diner(l,r)
    Fork(l) = sum(p in SEAT, lend(p,l) . regain(p,l) . Fork(l))
    Table = hide(I, encaps(H, {_table(count, "||", "seat{}".format)}))
end Philosophers
"""


def acs(count: int) -> str:
    return f"""Diner(l,r) := 'grab(l,l); 'grab(l,r); 'eat(l); 'drop(l,l); 'drop(l,r); Diner(l,r).
Fork(f) := grab(p,f); drop(p,f); Fork(f).
Table := ({_table(count, "|", str)})\\{{grab,drop}}.
"""


LANGUAGES: dict[str, tuple[str, Callable[[int], str]]] = {
    "μCRL": ("mcrl", mcrl),
    "PSF": ("psf", psf),
    "ACS": ("acs", acs),
}
