//! The quick fixes that declare, bind or import a missing name.

use expect_test::expect;

use super::{fixes, fixes_in};
use crate::specifications::{ACS, MCRL, PSF, XP};

#[test]
fn a_missing_atom_or_process_is_declared() {
    fixes(
        PSF,
        "send(bit) .",
        "$0warn(bit, pair(0, 1)) .",
        expect![[r#"
        Declare atom `warn : BIT # PAIR`
        +    warn : BIT # PAIR
        Declare process `warn : BIT # PAIR`
        +    warn : BIT # PAIR
    "#]],
    );
    fixes(
        PSF,
        "get(blank))",
        "$0Rest(blank))",
        expect![[r#"
        Declare process `Rest : ITEM`
        +  processes
        +    Rest : ITEM
        Declare atom `Rest : ITEM`
        +  atoms
        +    Rest : ITEM
    "#]],
    );
    fixes(
        MCRL,
        "log(j) .",
        "$0warn(j, T) .",
        expect![[r#"
        Declare action `warn : Nat # Bool`
        +     warn : Nat # Bool
        Declare process `warn(Nat, Bool)`
        +     warn(x1:Nat, x2:Bool) = delta
    "#]],
    );
    fixes(
        ACS,
        "| Cell#f",
        "| $0Queue(1, 2)#f",
        expect![[r#"
        Declare agent `Queue(_, _)`
        +Queue(x1, x2) := STOP.
    "#]],
    );
    fixes(
        XP,
        "show<b>",
        "$0beep<b>",
        expect![[r#"
        Declare atom `beep<Bit>`
        +    beep<Bit> {};
    "#]],
    );
}

#[test]
fn a_missing_function_variable_or_sort_is_declared() {
    fixes(
        PSF,
        "send(bit) .",
        "send($0first(pair(bit, 0))) .",
        expect![[r#"
        Declare function `first : PAIR -> BIT`
        +  functions
        +    first : PAIR -> BIT
    "#]],
    );
    fixes(
        PSF,
        "0 & x = 0",
        "0 & $0other = 0",
        expect![[r#"
        Declare variable `other : BIT`
        +    other : -> BIT
        Declare function `other : -> BIT`
        +  functions
        +    other : -> BIT
    "#]],
    );
    fixes(
        PSF,
        "Source : BIT",
        "Source : BIT\n    Spare : $0COLOUR",
        expect![[r#"
        Declare sort `COLOUR`
        +  sorts
        +    COLOUR
    "#]],
    );
    fixes(
        MCRL,
        "even(zero) = T",
        "even(zero) = $0positive(zero)",
        expect![[r#"
        Declare function `positive : Nat -> Bool`
        +     positive : Nat -> Bool
    "#]],
    );
    fixes(
        MCRL,
        "same(F, T)",
        "same(F, $0any)",
        expect![[r#"
        Declare variable `any : Bool`
        +     any : Bool
        Declare function `any : -> Bool`
        +     any : -> Bool
    "#]],
    );
    fixes(
        XP,
        "show<b>",
        "show<$0twice(b)>",
        expect![[r#"
        Declare function `twice(Bit) : Bit`
        +  func
        +    twice(Bit) : Bit {};
    "#]],
    );
    fixes(
        XP,
        "flip(high())",
        "flip($0other)",
        expect![[r#"
            Declare variable `other : Bit`
            +      for other : Bit;
        "#]],
    );
}

#[test]
fn an_import_gives_the_missing_name() {
    fixes(
        PSF,
        "Source : BIT",
        "Source : BIT\n    Spare : $0BOOLEAN",
        expect![[r#"
        Import `BOOLEAN` from `Booleans`
        +    },
        +    Booleans
        Declare sort `BOOLEAN`
        +  sorts
        +    BOOLEAN
    "#]],
    );
    fixes(
        PSF,
        "put, get : ITEM",
        "put, get : ITEM\n      tell : $0BOOLEAN",
        expect![[r#"
        Import `BOOLEAN` from `Booleans`
        +  imports
        +    Booleans
        Declare sort `BOOLEAN`
        +    sorts
        +      BOOLEAN
    "#]],
    );
    fixes(
        XP,
        "invert(low())",
        "invert($0high())",
        expect![[r#"
        Import `high` from `Bits`
        +  func
        +    high() : Bit { <- Bits };
        Declare function `high() : Bit`
        +  func
        +    high() : Bit {};
    "#]],
    );
}

#[test]
fn an_import_that_would_close_a_cycle_is_not_offered() {
    fixes(
        "//- a.psf\ndata module A begin functions a : -> OWN sorts OWN end A\ndata module B begin exports begin sorts LATER end imports A end B",
        "-> OWN",
        "-> $0LATER",
        expect![[r#"
        Declare sort `LATER`
        +data module A begin functions a : -> LATER sorts OWN
        +                                                 LATER end A
    "#]],
    );
}

#[test]
fn a_variable_of_a_communication_or_a_set_gets_a_binder() {
    fixes(
        PSF,
        "sent(b) for b in BIT",
        "sent($0b)",
        expect![[r#"
        Bind `b in BIT`
        +    send(b) | store(b) = sent(b) for b in BIT
        Declare function `b : -> BIT`
        +  functions
        +    b : -> BIT
    "#]],
    );
    fixes(
        PSF,
        "store(b) | b in BIT",
        "store($0c) | b in BIT",
        expect![[r#"
            Bind `c in BIT`
            +      H = { send(b), store(c) | b in BIT, c in BIT }
            Declare function `c : -> BIT`
            +  functions
            +    c : -> BIT
        "#]],
    );
}

#[test]
fn an_action_in_a_comm_takes_the_sorts_of_its_partners() {
    fixes(
        MCRL,
        "take = pass",
        "take = $0handed",
        expect![[r#"
        Declare action `handed : Nat`
        +     handed : Nat
    "#]],
    );
}

#[test]
fn no_import_is_offered_whose_function_takes_other_sorts() {
    fixes(
        PSF,
        "1 & y = y",
        "1 & y = y $0* y",
        expect![[r#"
        Declare function `_*_ : BIT # BIT -> BIT`
        +  functions
        +    _*_ : BIT # BIT -> BIT
    "#]],
    );
}

#[test]
fn a_variable_is_offered_only_where_it_would_get_a_value() {
    let data = "sort Bool func T, F: -> Bool map f: Bool -> Bool";
    fixes_in(
        "a.mcrl",
        &format!("{data} rew f(T) = $0other"),
        expect![[r#"
        Declare function `other : -> Bool`
        +sort Bool func T, F: -> Bool map f: Bool -> Bool
        +                                 other : -> Bool rew f(T) = other
    "#]],
    );
    fixes_in(
        "a.mcrl",
        &format!("{data} rew f($0other) = T"),
        expect![[r#"
        Declare variable `other : Bool`
        +sort Bool func T, F: -> Bool map f: Bool -> Bool var other : Bool
        +                                                 rew f(other) = T
        Declare function `other : -> Bool`
        +sort Bool func T, F: -> Bool map f: Bool -> Bool
        +                                 other : -> Bool rew f(other) = T
    "#]],
    );
}

#[test]
fn a_declaration_fits_all_uses() {
    fixes_in(
        "a.acs",
        "P := a; $0Queue(b; c, 1).",
        expect![[r#"
        Declare agent `Queue(_, _)`
        +Queue($X1, x2) := STOP.
    "#]],
    );
    let actions = "act s, r: Bool comm s | r = meet\ninit hide({$0meet}, s(T) || r(T))";
    let text = format!("sort Bool func T, F: -> Bool\n{actions}");
    fixes_in(
        "a.mcrl",
        &text,
        expect![[r#"
        Declare action `meet : Bool`
        +act s, r: Bool
        +    meet : Bool comm s | r = meet
    "#]],
    );
    let text = "module M proc\n  P[] { P[] = $0Later[]; };\n  Later[] { Later[] = skip; };\nend";
    fixes_in(
        "a.xp",
        text,
        expect![[r#"
        Declare process `Later[]`
        +  Later[];
    "#]],
    );
    let text = "data module M begin sorts Some -- the sort -- functions c : -> $0R end M";
    fixes_in(
        "a.psf",
        text,
        expect![[r#"
        Declare sort `R`
        +data module M begin sorts Some -- the sort --
        +                          R functions c : -> R end M
    "#]],
    );
}
