//! Quick fixes. A test spoils a sound specification, and shows what each fix writes.

use expect_test::{Expect, expect};
use procalg_syntax::TextRange;

use crate::fixture::Fixture;
use crate::specifications::{ACS, MCRL, PSF, XP};

/// A fix that leaves an error behind says so.
fn fixes(text: &str, old: &str, new: &str, expected: Expect) {
    let spoilt = || Fixture::changed(text, old, new);
    let fixes =
        |it: &Fixture| procalg_ide::quick_fixes(&it.db, it.file, TextRange::empty(it.offset));
    let mut shown = String::new();
    for index in 0..fixes(&spoilt()).len() {
        let mut it = spoilt();
        let fix = fixes(&it).swap_remove(index);
        shown += &format!("{}\n{}", fix.title, it.apply(&fix.edits));
        shown.extend(it.errors().iter().map(|error| format!("leaves: {error}\n")));
    }
    expected.assert_eq(&shown);
}

#[test]
fn a_misspelt_name_becomes_the_nearest() {
    fixes(
        PSF,
        "|| Cell",
        "|| $0Celll",
        expect![[r#"
        Replace with `Cell`
        +    Main = encaps(H, Source(invert(0)) || Cell)
        Declare process `Celll`
        +    Celll
        Declare atom `Celll`
        +    Celll
    "#]],
    );
    fixes(
        MCRL,
        "<| even",
        "<| $0evne",
        expect![[r#"
        Replace with `even`
        +proc Count(k:Nat, up:Bool) = send(k) . Count(next(k), up) <| even(k) |> log(up) . delta
        Declare function `evne : Nat -> Bool`
        +     evne : Nat -> Bool
    "#]],
    );
    fixes(
        ACS,
        "| Cell#f",
        "| $0Cel#f",
        expect![[r#"
        Replace with `Cell`
        +Main := (Count(2, 1) | Cell#f)\L where f = [show/out] and L = {in}.
        Declare agent `Cel`
        +Cel := STOP.
    "#]],
    );
    fixes(
        XP,
        "show<b>",
        "$0shwo<b>",
        expect![[r#"
        Replace with `show`
        +      Blink[b] = seq { show<b>; Blink[invert(b)]; }
        Declare atom `shwo<Bit>`
        +    shwo<Bit> {};
    "#]],
    );
    fixes(
        PSF,
        "end Main",
        "end $0Other",
        expect![[r#"
        Replace with `Main`
        +end Main
    "#]],
    );
}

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
fn a_binding_gets_its_missing_entries() {
    fixes(
        PSF,
        "Items bound by [ITEM -> BIT]",
        "$0Items bound by []",
        expect![[r#"
        Add `ITEM -> BIT`
        +      Items bound by [ITEM -> BIT] to Bits
        Add `ITEM -> PAIR`
        +      Items bound by [ITEM -> PAIR] to Bits
        leaves: this binding leaves out `blank`, and `Bits` has nothing of the same name and type; add `blank -> …`
    "#]],
    );
}

#[test]
fn what_is_unused_is_removed() {
    fixes(
        PSF,
        "send, sent : BIT",
        "send, $0spare, sent : BIT",
        expect![[r#"
        Remove `spare`
        +    send, sent : BIT
    "#]],
    );
    fixes(
        "//- a.psf\nprocess module M begin\n  imports Characters, Booleans\n  atoms a\n  processes P\n  definitions P = a\nend M",
        "Booleans",
        "$0Booleans",
        expect![[r#"
            Remove the import
            +  imports Characters
        "#]],
    );
    fixes(
        MCRL,
        "     log : Bool\n",
        "     log : Bool\n     $0spare : Nat\n",
        expect![[r#"
        Remove `spare`
        -     spare : Nat
    "#]],
    );
    fixes(
        MCRL,
        "     same(F, T) = F\n",
        "     same(F, T) = F\n     $0same(T, T) = F\n",
        expect![[r#"
            Move it before the equation that hides it
            +rew  same(T, T) = F
            +     same(T, b) = b
            Remove the equation
            -     same(T, T) = F
        "#]],
    );
}

#[test]
fn a_process_gets_a_definition_and_a_partner_is_blocked() {
    fixes(
        PSF,
        "Source : BIT",
        "Source, $0Spare : BIT",
        expect![[r#"
        Define `Spare(bit)`
        +    Spare(bit) = delta
    "#]],
    );
    fixes(
        PSF,
        "{ send(b), store(b) |",
        "{ $0send(b) |",
        expect![[r#"
        Block `store` too
        +      H = { send(b), store(b) | b in BIT }
    "#]],
    );
    fixes(
        MCRL,
        "{send, take}",
        "{$0take}",
        expect![[r#"
        Block `send` too
        +init hide({log}, encap({take, send}, Count(zero, T) || Sink))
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
fn a_misspelt_name_in_an_assertion_becomes_the_nearest() {
    fixes(
        PSF,
        "@deadlock-free Main",
        "@deadlock-free $0Mian",
        expect![[r#"
            Replace with `Main`
            +    -- @deadlock-free Main
        "#]],
    );
    fixes(
        MCRL,
        "@rewrite even(",
        "@rewrite $0evne(",
        expect![[r#"
        Replace with `even`
        +% @rewrite even(next(zero))
    "#]],
    );
}

#[test]
fn a_hidden_equation_moves_up_with_its_comments() {
    let moved = |text: &str| {
        let mut it = Fixture::new(text);
        let fixes = procalg_ide::quick_fixes(&it.db, it.file, TextRange::empty(it.offset));
        it.apply(&fixes[0].edits);
        let mut codes = it.db.diagnostics(it.file).iter().map(|it| it.code);
        assert!(
            codes.all(|code| code == "unused"),
            "{}",
            it.db.text(it.file)
        );
        it.db.text(it.file).to_string()
    };
    let mcrl = "//- a.mcrl
sort Bool func T, F: -> Bool map f: Bool -> Bool var b: Bool
rew f(b) = F % Else.
    % First.
    $0f(T) = T % Only this.
";
    expect![[r#"
        sort Bool func T, F: -> Bool map f: Bool -> Bool var b: Bool
        rew % First.
            f(T) = T % Only this.
            f(b) = F % Else.
    "#]]
    .assert_eq(&moved(mcrl));
    let psf = "//- a.psf
data module A begin end A
data module B begin imports Booleans functions f : BOOLEAN -> BOOLEAN variables b : -> BOOLEAN
  equations
    -- Else.
    [1] f(b) = false
    [2] $0f(true) = true
end B
";
    expect![[r#"
        data module A begin end A
        data module B begin imports Booleans functions f : BOOLEAN -> BOOLEAN variables b : -> BOOLEAN
          equations
            [2] f(true) = true
            -- Else.
            [1] f(b) = false
        end B
    "#]].assert_eq(&moved(psf));
    let xp = "//- a.xp
module A
  sort B {};
  func t() : B {}; u() : B {};
    f(B) : B {
      for b : B;
      f(b) = u();
      $0f(t()) = t();
    };
end
";
    expect![[r#"
        module A
          sort B {};
          func t() : B {}; u() : B {};
            f(B) : B {
              for b : B;
              f(t()) = t();
              f(b) = u();
            };
        end
    "#]]
    .assert_eq(&moved(xp));
}

/// The fixes at the `$0` of a file that is faulty as it is.
fn fixes_in(name: &str, text: &str, expected: Expect) {
    fixes(&format!("//- {name}\n{text}"), "$0", "$0", expected);
}

#[test]
fn a_removal_keeps_the_comments_of_others() {
    let module = |atoms: &str| {
        format!("process module M begin atoms\n{atoms}\nprocesses P definitions P = a . c end M")
    };
    let text = module("  a, -- about a\n  $0b, -- about b\n  c");
    fixes_in(
        "a.psf",
        &text,
        expect![[r#"
        Remove `b`
        -  b, -- about b
    "#]],
    );
    let text = module("  c, a, -- about a\n  -- @path P : a\n  $0b");
    fixes_in(
        "a.psf",
        &text,
        expect![[r#"
        Remove `b`
        +  c, a -- about a
        +  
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

#[test]
fn a_mistyped_sign_is_replaced() {
    fixes_in(
        "a.acs",
        "Q $0: b.",
        expect![[r#"
        Replace with `:=`
        +Q := b.
    "#]],
    );
    let text = "sort Bool func T, F: -> Bool map f: Bool $0=> Bool";
    fixes_in(
        "a.mcrl",
        text,
        expect![[r#"
            Replace with `->`
            +sort Bool func T, F: -> Bool map f: Bool -> Bool
        "#]],
    );
}

#[test]
fn a_fix_keeps_the_line_ends() {
    let it = Fixture::new("//- a.mcrl\nact a\r\ninit a\r\n");
    let fixes = procalg_ide::quick_fixes(&it.db, it.file, it.whole());
    let text = &fixes[0].edits[0].text;
    assert_eq!(text, "sort Bool\r\nfunc T, F: -> Bool\r\n");
}

#[test]
fn the_partner_of_one_value_is_not_guessed() {
    let text = "process module M begin sorts D functions d, e : -> D atoms s, r, c : D
communications s(d) | r(e) = c(d)
processes P definitions P = encaps({$0s(d)}, s(d) || r(e)) end M";
    fixes_in("a.psf", text, expect![]);
}
