//! Rename. A test shows the lines that change, or the reason for a refusal.

use expect_test::{Expect, expect};

use crate::fixture::Fixture;
use crate::specifications::{ACS, MCRL, PSF, XP};

pub(crate) fn rename(text: &str, cursor: &str, name: &str, expected: Expect) {
    let mut it = Fixture::at(text, cursor);
    match procalg_ide::rename(&it.db, it.file, it.offset, name, &[]) {
        Ok(renaming) => expected.assert_eq(&it.apply(&renaming.edits)),
        Err(refusal) => expected.assert_eq(&refusal.0),
    }
    assert_eq!(it.errors(), [""; 0]);
}

const WITH_LIBRARY: &str = "//- a.psf
data module Uses begin
  imports Booleans { renamed by [false -> no] }
  functions answer : -> BOOLEAN
  equations [a] answer = and(true, no)
end Uses";

const OWN_BOOLEANS: &str = "//- a.psf
data module Own begin
  sorts B
  functions true, false, c : -> B
  equations [c] c = if(true, false, true)
end Own";

#[test]
fn a_name_changes_in_all_files_and_in_assertions() {
    rename(
        PSF,
        "Source : B$0IT",
        "Bit",
        expect![[r#"
        +      Bit, PAIR
        +      0 : -> Bit
        +      1 : -> Bit
        +      pair : Bit # Bit -> PAIR
        +      flip : Bit -> Bit
        +      _&_ : Bit # Bit -> Bit
        +      blank : -> Bit
        +    x, y : -> Bit
        +      Items bound by [ITEM -> Bit] to Bits
        +    send, sent : Bit
        +    Source : Bit
        +      H = { send(b), store(b) | b in Bit }
        +    send(b) | store(b) = sent(b) for b in Bit
        +    bit : -> Bit
    "#]],
    );
    rename(
        PSF,
        "  Ma$0in = ",
        "Whole",
        expect![[r#"
        +    Whole
        +    -- @deadlock-free Whole
        +    Whole = encaps(H, Source(invert(0)) || Cell)
    "#]],
    );
    rename(
        PSF,
        "to Bi$0ts",
        "Binary",
        expect![[r#"
        +data module Binary
        +end Binary
        +      Items bound by [ITEM -> BIT] to Binary
    "#]],
    );
    rename(
        MCRL,
        "map  ev$0en",
        "is-even",
        expect![[r#"
        +map  is-even : Nat -> Bool
        +rew  is-even(zero) = T
        +     is-even(next(n)) = same(is-even(n), F)
        +     same(n, m) = same(is-even(n), is-even(m))
        +% @rewrite is-even(next(zero))
        +proc Count(k:Nat, up:Bool) = send(k) . Count(next(k), up) <| is-even(k) |> log(up) . delta
    "#]],
    );
    rename(
        ACS,
        "Ma$0in :=",
        "Whole",
        expect![[r#"
        +Whole := (Count(2, 1) | Cell#f)\L where f = [show/out] and L = {in}.
        +% @deadlock-free Whole
        +wsim(Whole, 'show(box(2))).
    "#]],
    );
    rename(
        XP,
        "= l$0ow()",
        "off",
        expect![[r#"
        +    off() : Bit {};
        +      flip(off()) = high();
        +      flip(high()) = off();
        +    off() : Bit { <- Bits };
        +      Start[] = Blink[invert(off())];
    "#]],
    );
}

#[test]
fn a_name_reaches_up_to_the_next_renaming() {
    rename(
        PSF,
        "p$0ut(item)",
        "give",
        expect![[r#"
        +      give, get : ITEM
        +    Cell = sum(item in ITEM, give(item) . get(item) . get(blank)) . Cell
        +      renamed by [give -> store, flip -> invert]
    "#]],
    );
    rename(
        PSF,
        "| st$0ore(b)",
        "keep",
        expect![[r#"
        +      renamed by [put -> keep, flip -> invert]
        +      H = { send(b), keep(b) | b in BIT }
        +    send(b) | keep(b) = sent(b) for b in BIT
    "#]],
    );
    rename(
        XP,
        "fl$0ip(Bit)",
        "not",
        expect![[r#"
        +    not(Bit) : Bit
        +      not(low()) = high();
        +      not(high()) = low();
        +    invert(Bit) : Bit { <- Bits.not };
    "#]],
    );
    rename(
        XP,
        "Blink[inv$0ert(b)]",
        "not",
        expect![[r#"
        +    not(Bit) : Bit { <- Bits.flip };
        +      Blink[b] = seq { show<b>; Blink[not(b)]; }
        +      Start[] = Blink[not(low())];
    "#]],
    );
}

#[test]
fn other_overloads_keep_their_name() {
    rename(
        PSF,
        "fl$0ip : PAIR",
        "swap",
        expect![[r#"
        +      swap : PAIR -> PAIR -- Both bits.
        +    [f2] swap(pair(x, y)) = pair(flip(x), flip(y))
        +      renamed by [put -> store, flip -> invert, swap -> invert]
    "#]],
    );
    rename(
        MCRL,
        "sa$0me : Nat",
        "alike",
        expect![[r#"
        +     alike : Nat # Nat -> Bool
        +     alike(n, m) = same(even(n), even(m))
    "#]],
    );
    rename(
        MCRL,
        "l$0og : Bool",
        "report",
        expect![[r#"
        +     report : Bool
        +proc Count(k:Nat, up:Bool) = send(k) . Count(next(k), up) <| even(k) |> report(up) . delta
        +init hide({log, report}, encap({send, take}, Count(zero, T) || Sink))
    "#]],
    );
}

#[test]
fn overloads_that_communicate_change_together() {
    rename(
        "//- a.mcrl\nsort Bool\nfunc T, F : -> Bool\nact s, r, c : Bool\ns, r, c\ncomm s | r = c\ninit s(T) . s || r\n",
        "init $0s",
        "send",
        expect![[r#"
        +act send, r, c : Bool
        +send, r, c
        +comm send | r = c
        +init send(T) . send || r
    "#]],
    );
}

#[test]
fn an_implicit_binding_is_written_out() {
    rename(
        PSF,
        "bl$0ank : -> BIT",
        "nothing",
        expect![[r#"
        +      nothing : -> BIT
        +    [b0] nothing = 0
        +      Items bound by [ITEM -> BIT, blank -> nothing] to Bits
    "#]],
    );
    rename(
        PSF,
        "get(bl$0ank)",
        "default",
        expect![[r#"
        +        default : -> ITEM
        +    Cell = sum(item in ITEM, put(item) . get(item) . get(default)) . Cell
        +      Items bound by [ITEM -> BIT, default -> blank] to Bits
    "#]],
    );
}

#[test]
fn variables_operators_and_actions_are_renamed() {
    rename(
        PSF,
        "0 $0& x",
        "_.and._",
        expect![[r#"
        +      _.and._ : BIT # BIT -> BIT
        +    [a0] 0 .and. x = 0
        +    [a1] 1 .and. y = y
        +  -- @rewrite flip(1 .and. 0)
    "#]],
    );
    rename(
        MCRL,
        "sum($0j",
        "i",
        expect![[r#"
        +     Sink = sum(i:Nat, take(i) . log(i) . Sink)
    "#]],
    );
    rename(
        ACS,
        "if $0n > 0",
        "left",
        expect![[r#"
        +Count(left, step) := 'in(box(left)) THEN Count(left - step, step) if left > 0.
    "#]],
    );
    rename(
        ACS,
        "$X; $$0Y",
        "Next",
        expect![[r#"
        +$X THEN $Next := $X; $Next.
    "#]],
    );
    rename(
        ACS,
        "850 TH$0EN",
        "BEFORE",
        expect![[r#"
        +infix left 850 BEFORE.
        +$X BEFORE $Y := $X; $Y.
        +Count(n, step) := 'in(box(n)) BEFORE Count(n - step, step) if n > 0.
    "#]],
    );
    rename(
        ACS,
        ":= i$0n(x)",
        "put",
        expect![[r#"
        +Cell := put(x); 'out(x); Cell.
        +Count(n, step) := 'put(box(n)) THEN Count(n - step, step) if n > 0.
        +Main := (Count(2, 1) | Cell#f)\L where f = [show/out] and L = {put}.
    "#]],
    );
    rename(
        XP,
        "show<$0b>",
        "bit",
        expect![[r#"
        +      for bit : Bit;
        +      Blink[bit] = seq { show<bit>; Blink[invert(bit)]; }
    "#]],
    );
}

#[test]
fn a_clash_is_refused() {
    rename(
        PSF,
        "| st$0ore(b)",
        "send",
        expect![
            "`send` would give an error at Main.psf:9: `send : BIT` is also imported from `Cell`; remove this declaration, or rename one of the two."
        ],
    );
    rename(
        PSF,
        "$01 : -> BIT",
        "0",
        expect![
            "`0` would give an error at Bits.psf:10: the function `0 : -> BIT` is declared twice."
        ],
    );
    rename(
        MCRL,
        "map  ev$0en",
        "next",
        expect![
            "`next` would give an error at main.mcrl:7: `next` is already declared as `next : Nat -> Nat`; overloads must differ in the sorts of their arguments."
        ],
    );
    rename(
        ACS,
        "Ma$0in :=",
        "Cell",
        expect!["The name is taken: `Cell` at main.acs:7 would then mean the agent at main.acs:4."],
    );
    rename(
        ACS,
        "'do$0ne",
        "out",
        expect!["The name is taken: `out` at main.acs:5 would then mean the action at main.acs:4."],
    );
    rename(
        XP,
        "= l$0ow()",
        "high",
        expect!["`high` would give an error at main.xp:6: the function `high` is declared twice."],
    );
}

#[test]
fn a_capture_is_refused() {
    rename(
        PSF,
        "sum(it$0em",
        "blank",
        expect![
            "The name is taken: `blank` at Cell.psf:19 would then mean the variable at Cell.psf:19."
        ],
    );
    rename(
        MCRL,
        "var  n, $0m",
        "zero",
        expect![
            "The name is taken: `zero` at main.mcrl:11 would then mean the variable at main.mcrl:10."
        ],
    );
    rename(
        ACS,
        "if $0n > 0",
        "step",
        expect![
            "The name is taken: `step` at main.acs:6 would then mean the variable at main.acs:6."
        ],
    );
}

#[test]
fn a_word_that_is_no_name_is_refused() {
    rename(
        PSF,
        "  Ma$0in = ",
        "begin",
        expect!["`begin` is a reserved word of PSF."],
    );
    rename(
        PSF,
        "  Ma$0in = ",
        "two words",
        expect!["`two words` is not a name in PSF."],
    );
    rename(
        PSF,
        "0 $0& x",
        "and",
        expect!["`and` is no operator; write one such as `&` or `.and.`."],
    );
    rename(
        ACS,
        "Ma$0in :=",
        "main",
        expect!["`main` cannot name this agent, which must start with a capital."],
    );
    rename(
        PSF,
        "send, se$0nt :",
        "Terminate",
        expect!["`Terminate` is a label that every state space uses already."],
    );
    rename(MCRL, "$0sort Nat", "x", expect!["There is no name here."]);
}

#[test]
fn a_name_that_the_language_relies_on_is_refused() {
    rename(
        MCRL,
        "func $0T",
        "true",
        expect!["`T` is a value of μCRL's conditions."],
    );
    rename(
        OWN_BOOLEANS,
        "if(tr$0ue",
        "yes",
        expect!["`true` is known by its name to the built-in `if`."],
    );
    rename(
        WITH_LIBRARY,
        "and(tr$0ue",
        "yes",
        expect![
            "`true` belongs to the built-in library; give it another name with `renamed by` where it is imported."
        ],
    );
    rename(
        WITH_LIBRARY,
        "true, n$0o",
        "never",
        expect![[r#"
        +  imports Booleans { renamed by [false -> never] }
        +  equations [a] answer = and(true, never)
    "#]],
    );
}

const CELLS: &str = "//- a.psf
process module Cell begin
  exports begin atoms put processes Cell end
  definitions Cell = put
end Cell
process module M begin
  imports Cell { renamed by [put -> left, Cell -> L] },
          Cell { renamed by [put -> right, Cell -> R] }
  processes Sys
  definitions Sys = hide({left}, L . R)
end M";

#[test]
fn copies_of_one_declaration_are_neither_merged_nor_split() {
    rename(
        CELLS,
        "{le$0ft}",
        "right",
        expect!["In module `M`, that would make one thing of `left` and `right`."],
    );
    rename(
        CELLS,
        "$0L . R",
        "R",
        expect!["In module `M`, that would make one thing of `L` and `R`."],
    );
    rename(
        CELLS,
        "{le$0ft}",
        "put",
        expect![[r#"
        +  imports Cell { renamed by [put -> put, Cell -> L] },
        +  definitions Sys = hide({put}, L . R)
    "#]],
    );
    let alike = CELLS.replace("right", "left");
    rename(
        &alike,
        "{le$0ft}",
        "other",
        expect!["In module `M`, that would split `left` in two, as more than one import gives it."],
    );
}

#[test]
fn a_module_does_not_take_the_imports_of_another() {
    let text = "//- a.psf
data module Mine begin exports begin sorts BOOLEAN end end Mine
//- b.psf
data module User begin imports Booleans end User";
    rename(
        text,
        "module Mi$0ne",
        "Booleans",
        expect!["The name is taken: `Booleans` at b.psf:1 would then mean the module at a.psf:1."],
    );
}

#[test]
fn an_assertion_in_xp_follows_a_function_that_is_not_imported() {
    let text = "//- a.xp
module A sort S; func c(): S; end
module M sort S { <- A }; end
-- @rewrite c() = c()";
    rename(
        text,
        "func $0c",
        "z",
        expect![[r#"
        +module A sort S; func z(): S; end
        +-- @rewrite z() = z()
    "#]],
    );
}

#[test]
fn assertions_keep_their_meaning() {
    let text = "//- a.mcrl
sort Bool func T, F: -> Bool act a b proc P = a . b . P
% @formula P : <a>[a]false";
    rename(
        text,
        "act $0a",
        "true",
        expect![
            "`true` means something else in a path or a formula, and a.mcrl:2 asserts about this name."
        ],
    );
    rename(
        text,
        "a $0b",
        "true",
        expect![[r#"
        +sort Bool func T, F: -> Bool act a true proc P = a . true . P
    "#]],
    );
    let asserted = OWN_BOOLEANS.replace("equations [c] c =", "-- @rewrite");
    rename(
        &asserted,
        "functions $0true",
        "yes",
        expect!["`true` is known by its name to the built-in `if`."],
    );
    let hidden = "//- a.psf
process module A begin exports begin processes P end atoms h definitions P = h end A
process module M begin imports A atoms k processes Q definitions Q = k + P end M";
    rename(
        hidden,
        "atoms $0k",
        "h",
        expect!["`h` would give one label to this atom and to the hidden one at a.psf:1."],
    );
}

#[test]
fn a_use_after_a_syntax_error_changes_too() {
    let text = "//- a.mcrl\nsort Bool func T, F: -> Bool act $0a b proc P = (a + b)) . a . P";
    let mut it = Fixture::new(text);
    let edits = procalg_ide::rename(&it.db, it.file, it.offset, "z", &[])
        .unwrap()
        .edits;
    assert!(it.apply(&edits).ends_with("(z + b)) . z . P\n"));
}

#[test]
fn a_name_changes_in_every_line_of_an_assertion() {
    let text = "//- a.mcrl
sort Bool func T, F: -> Bool
act go proc P = go . P
% @formula P : <go>true % go on
%   && [go]<go>true";
    rename(
        text,
        "[g$0o]",
        "run",
        expect![[r#"
            +act run proc P = run . P
            +% @formula P : <run>true % go on
            +%   && [run]<run>true
        "#]],
    );
}

const GLUED: &str = "//- a.psf
data module M begin
  sorts S
  functions a, a-a : -> S  _&_ : S # S -> S  !_ : S -> S
  equations [1] a&a = a&(!a)--&a
  [2] !a = a
  -- @rewrite a&a
  -- @rewrite (a)&(a) = a &
  --   !a
end M";

#[test]
fn a_new_operator_is_kept_apart_from_the_text_beside_it() {
    rename(
        GLUED,
        "_$0&_",
        "-",
        expect![[r#"
        +  functions a, a-a : -> S  _-_ : S # S -> S  !_ : S -> S
        +  equations [1] a - a = a-(!a)--&a
        +  -- @rewrite a - a
        +  -- @rewrite (a)-(a) = a -
    "#]],
    );
    rename(
        GLUED,
        "_$0&_",
        "+",
        expect![[r#"
        +  functions a, a-a : -> S  _+_ : S # S -> S  !_ : S -> S
        +  equations [1] a+a = a+(!a)--&a
        +  -- @rewrite a+a
        +  -- @rewrite (a)+(a) = a +
    "#]],
    );
    let text = GLUED.replace("a&(!a)--&a", "a&--Why?\n!a");
    rename(
        &text,
        "_$0&_",
        "-",
        expect![[r#"
        +  functions a, a-a : -> S  _-_ : S # S -> S  !_ : S -> S
        +  equations [1] a - a = a - --Why?
        +  -- @rewrite a - a
        +  -- @rewrite (a)-(a) = a -
    "#]],
    );
    let text = GLUED
        .replace("_&_", "_.and._")
        .replace("a&(!a)", "a.and.!a");
    rename(
        &text.replace('&', ".and."),
        "_.$0and._",
        "*",
        expect![[r#"
        +  functions a, a-a : -> S  _*_ : S # S -> S  !_ : S -> S
        +  equations [1] a*a = a * !a--.and.a
        +  -- @rewrite a*a
        +  -- @rewrite (a)*(a) = a *
    "#]],
    );
}

#[test]
fn no_new_operator_changes_what_an_assertion_rewrites_to() {
    let normal_forms = |it: &Fixture| {
        let flat = it.db.flatten(it.file, None).expect("no errors");
        let assertions = procalg_ide::assertions(&it.db, it.file);
        let text = assertions[0].text.trim_start_matches("@rewrite");
        (
            assertions.len(),
            format!("{:?}", flat.term(text, None).unwrap()),
        )
    };
    let before = normal_forms(&Fixture::new(GLUED));
    let signs = || "!@$%^+-*;?~/\\|<>".chars();
    let pairs = signs().flat_map(|one| signs().map(move |other| format!("{one}{other}")));
    let mut made = 0;
    for name in signs().map(String::from).chain(pairs).chain([".a.".into()]) {
        let mut it = Fixture::at(GLUED, "_$0&_");
        if let Ok(renaming) = procalg_ide::rename(&it.db, it.file, it.offset, &name, &[]) {
            it.apply(&renaming.edits);
            assert_eq!(normal_forms(&it), before, "{name}");
            made += 1;
        }
    }
    assert!(made > 200, "{made}");
}

#[test]
fn a_new_name_is_kept_apart_from_an_operator() {
    let text = "//- a.psf
data module M begin
  sorts S
  functions 'a, b, c-b : -> S  _-_ : S # S -> S
  equations [1] b-('a) = b -'a
  -- @rewrite b-'a
end M";
    rename(
        text,
        "functions $0'a",
        "c",
        expect![[r#"
        +  functions c, b, c-b : -> S  _-_ : S # S -> S
        +  equations [1] b-(c) = b -c
        +  -- @rewrite b- c
    "#]],
    );
}

#[test]
fn a_new_name_joins_no_comment_marker() {
    rename(
        &GLUED.replace("--   !a", "--!a"),
        "$0!_",
        "-",
        expect![[r#"
        +  functions a, a-a : -> S  _&_ : S # S -> S  -_ : S -> S
        +  equations [1] a&a = a&(-a)--&a
        +  [2] -a = a
        +  -- - a
    "#]],
    );
}

#[test]
fn a_declared_operator_may_lose_its_capital() {
    rename(
        ACS,
        "850 TH$0EN",
        "then",
        expect![[r#"
        +infix left 850 then.
        +$X then $Y := $X; $Y.
        +Count(n, step) := 'in(box(n)) then Count(n - step, step) if n > 0.
    "#]],
    );
}
