//! Quick fixes. A test spoils a sound specification, and shows what each fix writes.

mod declaring;

use expect_test::{Expect, expect};
use procalg_syntax::TextRange;

use crate::fixture::Fixture;
use crate::specifications::{ACS, MCRL, PSF, XP};

/// A fix that leaves an error behind says so.
pub(crate) fn fixes(text: &str, old: &str, new: &str, expected: Expect) {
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

/// The fixes at the `$0` of a file that is faulty as it is.
fn fixes_in(name: &str, text: &str, expected: Expect) {
    fixes(&format!("//- {name}\n{text}"), "$0", "$0", expected);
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
        let mut codes = it.db.diagnostics(it.file).iter().map(|it| it.code.name());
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
fn the_partner_of_one_value_is_not_guessed() {
    let text = "process module M begin sorts D functions d, e : -> D atoms s, r, c : D
communications s(d) | r(e) = c(d)
processes P definitions P = encaps({$0s(d)}, s(d) || r(e)) end M";
    fixes_in("a.psf", text, expect![]);
}

#[test]
fn mixed_operators_get_parentheses() {
    let text = "data module M begin imports Naturals
-- @rewrite $01^2 + 3 *
--   1^0
end M";
    fixes_in(
        "a.psf",
        text,
        expect![[r#"
        Group as mathematics does: `(1^2) + (3 * (1^0))`
        +-- @rewrite (1^2) + (3 *
        +--   (1^0))
        Group as PSF does: `((1^2 + 3) * 1)^0`
        +-- @rewrite ((1^2 + 3) *
        +--   1)^0
    "#]],
    );
}

#[test]
fn code_behind_a_comment_joins_it_or_moves() {
    let text = "process module M begin atoms a processes P definitions P = a
  -- old -- $0+ a -- why
end M";
    fixes_in(
        "a.psf",
        text,
        expect![[r#"
        Make the whole line a comment
        +  -- old - + a - why
        Move the code to a line of its own
        +  -- old --
        +  + a -- why
    "#]],
    );
}
