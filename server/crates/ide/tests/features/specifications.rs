//! One sound specification in each language, which most tests put their cursor in.

use crate::fixture::Fixture;

pub const PSF: &str = "
//- Bits.psf
-- Zero and one.
data module Bits
begin
  exports
  begin
    sorts
      BIT, PAIR
    functions
      0 : -> BIT
      1 : -> BIT
      pair : BIT # BIT -> PAIR
      -- The other bit.
      -- It is its own inverse.
      flip : BIT -> BIT
      flip : PAIR -> PAIR -- Both bits.
      _&_ : BIT # BIT -> BIT
      blank : -> BIT
  end
  variables
    x, y : -> BIT
  equations
    [f0] flip(0) = 1
    [f1] flip(1) = 0
    [f2] flip(pair(x, y)) = pair(flip(x), flip(y))
    [a0] 0 & x = 0
    [a1] 1 & y = y
    [b0] blank = 0
  -- @rewrite flip(1 & 0)
end Bits
//- Cell.psf
process module Cell
begin
  parameters
    Items
    begin
      sorts
        ITEM
      functions
        blank : -> ITEM
    end Items
  exports
  begin
    atoms
      put, get : ITEM
    processes
      Cell
  end
  definitions
    Cell = sum(item in ITEM, put(item) . get(item) . get(blank)) . Cell
end Cell
//- Main.psf
process module Main
begin
  imports
    Cell {
      Items bound by [ITEM -> BIT] to Bits
      renamed by [put -> store, flip -> invert]
    }
  atoms
    send, sent : BIT
  processes
    Main
    Source : BIT
  sets
    of atoms
      H = { send(b), store(b) | b in BIT }
  communications
    send(b) | store(b) = sent(b) for b in BIT
  variables
    bit : -> BIT
  definitions
    -- @deadlock-free Main
    Main = encaps(H, Source(invert(0)) || Cell)
    Source(bit) = send(bit) . Source(invert(bit))
end Main
";

pub const MCRL: &str = "
//- main.mcrl
sort Bool
func T, F : -> Bool
sort Nat
func zero : -> Nat
     % The number after it.
     next : Nat -> Nat
map  even : Nat -> Bool
     same : Nat # Nat -> Bool
     same : Bool # Bool -> Bool
var  n, m : Nat
rew  even(zero) = T
     even(next(n)) = same(even(n), F)
     same(n, m) = same(even(n), even(m))
var  b : Bool
rew  same(T, b) = b
     same(F, T) = F
     same(F, F) = T
% @rewrite even(next(zero))
act  send, take, pass : Nat
     log : Nat
     log : Bool
comm send | take = pass
proc Count(k:Nat, up:Bool) = send(k) . Count(next(k), up) <| even(k) |> log(up) . delta
     % Takes any number.
     Sink = sum(j:Nat, take(j) . log(j) . Sink)
init hide({log}, encap({send, take}, Count(zero, T) || Sink))
";

pub const ACS: &str = "
//- main.acs
infix left 850 THEN.
$X THEN $Y := $X; $Y.
% Holds one value.
Cell := in(x); 'out(x); Cell.
Count(0, step) := 'done; STOP.
Count(n, step) := 'in(box(n)) THEN Count(n - step, step) if n > 0.
Main := (Count(2, 1) | Cell#f)\\L where f = [show/out] and L = {in}.
% @deadlock-free Main
% @rewrite 1 + 2 * 3
wsim(Main, 'show(box(2))).
";

pub const XP: &str = "
//- main.xp
module Bits
  sort
    Bit {};
  func
    low() : Bit {};
    high() : Bit {};
    -- The other bit.
    flip(Bit) : Bit
    {
      flip(low()) = high();
      flip(high()) = low();
    };
end

module Main
  sort
    Bit { <- Bits };
  func
    low() : Bit { <- Bits };
    invert(Bit) : Bit { <- Bits.flip };
  atom
    show<Bit> {} ->;
  proc
    Blink[Bit]
    {
      for b : Bit;
      Blink[b] = seq { show<b>; Blink[invert(b)]; }
    };
    Start[]
    {
      Start[] = Blink[invert(low())];
    };
end
";

#[test]
fn they_have_no_errors() {
    for text in [PSF, MCRL, ACS, XP] {
        assert_eq!(Fixture::new(text).errors(), [""; 0]);
    }
}

pub const MCRL2: &str = "//- a.mcrl2
% What a worker is asked to do.
sort Job = struct idle | job(size: Nat)?is_job;

map  cost: Job -> Nat;
     limit: Nat;
var  n: Nat;
eqn  cost(idle) = 0;
     cost(job(n)) = twice whr twice = 2 * n end;
     limit = 1 + 1;

act  give, take, pass: Job;
     close;

proc Queue(jobs: List(Job), open: Bool) =
         sum j: Job . (#jobs < limit) -> (open && j == idle) -> tau . Queue(jobs = jobs <| j)
       + (jobs != []) -> give(head(jobs)) . Queue(jobs = tail(jobs)) <> close . Queue(open = false)
       + sum b: Bool . b -> tau . Queue();
     Worker = sum j: Job . take(j) . Worker;

init allow({pass, close},
       comm({give | take -> pass}, Queue([], true) || Worker));

% @rewrite cost(job(3))
";
