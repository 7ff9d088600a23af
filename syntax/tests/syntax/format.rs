//! What the formatter makes of a text.

use expect_test::{Expect, expect};
use procalg_syntax::Language::{self, *};
use procalg_syntax::{QuestionKind, format, format_edits, format_formula, parse, parse_question};

use crate::sample;

fn formatted(language: Language, text: &str) -> Option<String> {
    format(&parse(language, text))
}

#[track_caller]
pub(crate) fn check(language: Language, text: &str, expected: Expect) {
    let once = formatted(language, text).expect("the text parses");
    expected.assert_eq(&once);
    assert_eq!(formatted(language, &once), Some(once));
}

#[test]
fn a_formatted_file_stays_as_it_is() {
    for language in Language::written() {
        assert_eq!(
            formatted(language, sample(language)).as_deref(),
            Some(sample(language))
        );
    }
}

#[test]
fn indentation_is_restored() {
    for language in Language::written() {
        let lines = sample(language)
            .lines()
            .filter(|line| !line.contains("nothing"));
        let lines: Vec<&str> = lines.filter(|line| !line.contains("[4]")).collect();
        let flush: String = lines
            .iter()
            .map(|line| format!("{} \n", line.trim()))
            .collect();
        assert_eq!(formatted(language, &flush), Some(lines.join("\n") + "\n"));
    }
}

#[test]
fn a_module_on_one_line() {
    let text = "data module A begin exports begin sorts S functions a:->S _ & _:S#S->S end end A \
                process module B begin imports A{renamed by[a->b]},C atoms t u:S \
                sets of atoms H={t,u(x)|x in S} definitions P=sum(x in S,u(x&b).P)+[b=b]->t end B";
    check(
        Psf,
        text,
        expect![[r#"
        data module A
        begin
          exports
            begin
              sorts
                S
              functions
                a : -> S
                _&_ : S # S -> S
            end
        end A

        process module B
        begin
          imports
            A { renamed by [a -> b] },
            C
          atoms
            t
            u : S
          sets
            of atoms
              H = { t, u(x) | x in S }
          definitions
            P = sum(x in S, u(x & b) . P) + [b = b] -> t
        end B
    "#]],
    );
    let text = "module M sort S{};func f(S,S):S{for x:S;f(x,x)=x;};atom a<S>{<-N.b}->;end";
    check(
        Xp,
        text,
        expect![[r#"
        module M
          sort
            S {};
          func
            f(S, S): S { for x: S; f(x, x) = x; };
          atom
            a<S> { <- N.b } ->;
        end
    "#]],
    );
}

#[test]
fn long_expressions_break_at_their_loosest_operator() {
    let text = "proc Station(waiting:List,number:Nat)=sum(d:Data,sum(n:Nat,receive(d,n).(acknowledge(n).\
                Station(add(d,waiting),number)<|eq(n,number)|>complain(n,number).complain(number,n).\
                Station(waiting,number))))+deliver(head(waiting)).Station(tail(waiting),succ(number))\
                <|and(not(empty(waiting)),less(number,maximum(waiting)))|>delta
                rew all=add(element1,add(element2,add(element3,add(element4,add(element5,add(element6,\
                add(element7,add(element8,add(element9,none)))))))))";
    check(
        Mcrl,
        text,
        expect![[r#"
        proc Station(waiting:List, number:Nat) =
                 sum(d:Data, sum(n:Nat,
                   receive(d, n) .
                   ( acknowledge(n) . Station(add(d, waiting), number)
                       <| eq(n, number) |>
                     complain(n, number) . complain(number, n) . Station(waiting, number) )))
               + deliver(head(waiting)) . Station(tail(waiting), succ(number))
                   <| and(not(empty(waiting)), less(number, maximum(waiting))) |> delta
        rew  all =
               add(element1, add(element2, add(element3, add(element4, add(element5, add(element6,
                   add(element7, add(element8, add(element9, none)))))))))
    "#]],
    );
}

#[test]
fn line_breaks_of_the_author_stay() {
    check(
        Acs,
        "P := a +\nb + c.\n\n\n\nQ := a;\nb; c | d.  R(x) :=\n'a(x,\nx).",
        expect![[r#"
        P :=
            a
          + b
          + c.

        Q :=
          a;
          b; c |
          d.
        R(x) :=
          'a(x,
             x).
    "#]],
    );
}

#[test]
fn comments_keep_their_place() {
    let text = "\n\n% top  \nact a % one\n  bbb % two\n      % more\n  % closing\n% next\n\
                proc P = a + % after\n b\n%Q = a\n  R = a. % why\n (a\n % or\n + b)\n%end";
    check(
        Mcrl,
        text,
        expect![[r#"
        % top
        act  a    % one
             bbb  % two
                  % more
             % closing
        % next
        proc P =
               a +  % after
               b
        %Q = a
             R =
               a .  % why
               ( a
               % or
               + b )
        %end
    "#]],
    );
    check(
        Psf,
        "data module A--x--begin sorts S--y--,T\n-- z\nend A",
        expect![[r#"
        data module A
        --x--begin
          sorts
            S --y--, T
        -- z
        end A
    "#]],
    );
}

#[test]
fn signs_are_lined_up_where_the_author_began_to() {
    check(
        Mcrl,
        "map f   :A->B\nlonger:A->B\n\ng : A->B\nother : A->B",
        expect![[r#"
        map  f     : A -> B
             longer: A -> B

             g: A -> B
             other: A -> B
    "#]],
    );
}

#[test]
fn white_space_alone_becomes_nothing() {
    assert_eq!(formatted(Acs, " \n").as_deref(), Some(""));
}

#[test]
fn what_does_not_parse_is_left_alone() {
    let faulty = parse(Acs, "P:=a.\nQ:=;");
    assert_eq!(format(&faulty), None);
    assert_eq!(format_edits(&faulty), []);
}

#[test]
fn edits_touch_only_the_white_space_that_changes() {
    let edits = format_edits(&parse(Acs, "P := a ;b.\n"));
    let edits: Vec<_> = edits
        .iter()
        .map(|(range, text)| (format!("{range:?}"), text.as_str()))
        .collect();
    assert_eq!(edits, [("6..7".to_owned(), ""), ("8..8".to_owned(), " ")]);
}

#[test]
fn til_is_left_alone() {
    let parse = procalg_syntax::parse(procalg_syntax::Language::Til, " [0.1]");
    assert_eq!(procalg_syntax::format(&parse), None);
}

fn formatted_formula(text: &str) -> Option<String> {
    format_formula(&parse_question(QuestionKind::Formula, text)).map(|it| it.0)
}

#[test]
fn a_formula_keeps_its_lines_and_comments() {
    let text = "\n% Kept.  \nforall d,e:D.nu X(n:Nat=0).\n\n\n( [true*.(a(d,e)|b+!\"c,d\")+] X(n+1) % Next.\n    &&<tau> mu Y.Y\n)";
    let once = formatted_formula(text).unwrap();
    expect![[r#"
        % Kept.
        forall d, e: D . nu X(n: Nat = 0) .

          ([true* . (a(d, e)|b + !"c,d")+]X(n+1) % Next.
            && <tau> mu Y . Y
          )
    "#]]
    .assert_eq(&once);
    assert_eq!(formatted_formula(&once), Some(once));
    assert_eq!(formatted_formula("<a>true &&"), None);
}

#[test]
fn a_long_formula_is_broken_at_its_loosest_operators() {
    let part = "(<a_rather_long_name>true || [another_long_name]false)";
    let once = formatted_formula(&[part; 3].join("&&")).unwrap();
    assert_eq!(once, [part; 3].join("\n&& ") + "\n");
}
