//! The features on mCRL2, where it differs from the other languages.

use expect_test::expect;

use crate::assistance::{hints, hover, signatures};
use crate::completion::{first_snippet, labels};
use crate::fixes::fixes;
use crate::fixture::Fixture;
use crate::rename::rename;
use crate::specifications::MCRL2;
use crate::structure::{colours, folds, outline, runnables};

#[test]
fn a_name_leads_to_its_declaration_and_its_uses() {
    let it = Fixture::at(MCRL2, "Queue(op$0en = false)");
    expect![[r#"
        a.mcrl2: proc Queue(jobs: List(Job), «open»: Bool) =
    "#]]
    .assert_eq(&it.show(procalg_ide::definition(&it.db, it.file, it.offset)));
    let it = Fixture::at(MCRL2, "-> pa$0ss}");
    let found = procalg_ide::references(&it.db, it.file, it.offset);
    expect![[r#"
        a.mcrl2: act  give, take, «pass»: Job;
        a.mcrl2: init allow({«pass», close},
        a.mcrl2: comm({give | take -> «pass»}, Queue([], true) || Worker));
    "#]]
    .assert_eq(&it.show(found.into_iter().map(|it| it.place)));
}

#[test]
fn hover_tells_sorts_and_built_ins() {
    hover(
        MCRL2,
        "cost(jo$0b(n))",
        expect![[r#"
        function job: Nat -> Job
        What a worker is asked to do.
    "#]],
    );
    hover(
        MCRL2,
        "pass: J$0ob",
        expect![[r#"
        sort Job = struct idle | job(size: Nat)?is_job
        What a worker is asked to do.
    "#]],
    );
    hover(
        MCRL2,
        "whr tw$0ice",
        expect![[r#"
        variable twice: Nat
    "#]],
    );
    hover(
        MCRL2,
        "give(he$0ad(jobs))",
        expect![[r#"
        function head: List(S) -> S
        The first element.
        ---
        `head(jobs)` is of sort `Job`.
    "#]],
    );
    hover(
        MCRL2,
        "limit = 1 $0+ 1",
        expect![[r#"
        function +: Pos # Pos -> Pos
        function +: Pos # Nat -> Pos
        function +: Nat # Pos -> Pos
        function +: Nat # Nat -> Nat
        function +: Int # Int -> Int
        function +: Real # Real -> Real
        function +: FSet(S) # FSet(S) -> FSet(S)
        function +: Set(S) # Set(S) -> Set(S)
        function +: FBag(S) # FBag(S) -> FBag(S)
        function +: Bag(S) # Bag(S) -> Bag(S)
        Addition, or union.
        ---
        `1 + 1` is of sort `Nat`.
        ---
        Normal form: `2`
    "#]],
    );
    hover(
        MCRL2,
        "act  gi$0ve",
        expect![[r#"
        action give: Job
        Communicates with `take`, giving `pass`.
    "#]],
    );
    hover(
        MCRL2,
        "init al$0low",
        expect![[r#"
        Only the listed multi-actions can happen, and `tau`. `a | b` must be listed as a whole.
    "#]],
    );
    hover(
        MCRL2,
        "<$0> close",
        expect![[r#"
        `c -> p <> q` is `p` if `c` is `true`, and otherwise `q`. Without `<>`, `q` is `delta`.
    "#]],
    );
}

#[test]
fn completion_knows_what_the_place_takes() {
    labels(
        MCRL2,
        "limit: Nat",
        "limit: $0",
        expect!["Job, Bool, Pos, Nat, Int, Real, List, Set, FSet, Bag, FBag, struct"],
    );
    labels(MCRL2, "give(head(jobs))", "give(h$0)", expect!["head"]);
    labels(
        MCRL2,
        "{pass, close",
        "{pass, $0",
        expect!["close, give, pass, take"],
    );
    labels(MCRL2, "open = false", "open = false, $0", expect!["jobs"]);
    labels(
        MCRL2,
        "(#jobs < limit) ->",
        "(#jobs < li$0) ->",
        expect!["limit"],
    );
    labels(
        MCRL2,
        ". Worker;",
        ". Worker + (limit == li$0",
        expect!["limit"],
    );
    labels(MCRL2, ". Worker;", ". W$0;", expect!["Worker"]);
    labels(MCRL2, "init allow", "gl$0\ninit allow", expect!["glob"]);
    first_snippet(
        MCRL2,
        "Queue([], true)",
        "Qu$0",
        expect!["Queue(${1:jobs}, ${2:open})"],
    );
    first_snippet(MCRL2, "{pass, close", "{pa$0, close", expect!["none"]);
    first_snippet(MCRL2, "limit: Nat", "limit: FS$0", expect!["FSet($1)"]);
}

#[test]
fn signature_help_follows_names_and_positions() {
    signatures(
        MCRL2,
        "Queue([], true)",
        "Queue([], $0",
        expect!["Queue(jobs: List(Job), «open: Bool»)"],
    );
    signatures(
        MCRL2,
        "open = false",
        "open = $0",
        expect!["Queue(jobs: List(Job), «open: Bool»)"],
    );
    signatures(
        MCRL2,
        "1 + 1",
        "if(exists a, b: Bool . a$0",
        expect!["if: «Bool» # S # S -> S"],
    );
    signatures(
        MCRL2,
        "1 + 1",
        "abs($0",
        expect!["abs: «Int» -> Nat; abs: Real -> Real"],
    );
}

#[test]
fn hints_name_parameters_and_inferred_sorts() {
    hints(
        MCRL2,
        expect![[r#"
        a.mcrl2: cost(job(n)) = twice whr twice«: Nat» = 2 * n end;
        a.mcrl2: comm({give | take -> pass}, Queue(«jobs = »[], true) || Worker));
        a.mcrl2: comm({give | take -> pass}, Queue([], «open = »true) || Worker));
        a.mcrl2: % @rewrite cost(job(3))« = 6»
    "#]],
    );
}

#[test]
fn the_structure_of_a_file() {
    outline(
        MCRL2,
        expect![[r#"
        Sort Job struct
          Constant idle
          Function job size: Nat
        Function cost Job -> Nat
        Constant limit Nat
        Atom give Job
        Atom take Job
        Atom pass Job
        Atom close
        Process Queue jobs: List(Job), open: Bool
        Process Worker
        Process init
    "#]],
    );
    folds(MCRL2, expect!["map 2, eqn 3, act 2, proc 5, init 2"]);
    runnables(MCRL2, expect!["Job; Worker; init; @rewrite cost(job(3))"]);
    colours(
        MCRL2,
        "give(head(jobs)) . Queue(jobs = tail(jobs))",
        expect![
            "give:Atom head:Function jobs:Variable Queue:Process jobs:Variable tail:Function jobs:Variable"
        ],
    );
    colours(
        MCRL2,
        "jobs: List(Job), open: Bool",
        expect!["jobs:Variable List:Sort Job:Sort open:Variable Bool:Sort"],
    );
}

#[test]
fn a_rename_reaches_sets_and_assignments() {
    rename(
        MCRL2,
        "act  gi$0ve",
        "send",
        expect![[r#"
        +act  send, take, pass: Job;
        +       + (jobs != []) -> send(head(jobs)) . Queue(jobs = tail(jobs)) <> close . Queue(open = false)
        +       comm({send | take -> pass}, Queue([], true) || Worker));
    "#]],
    );
    rename(
        MCRL2,
        "op$0en: Bool",
        "on",
        expect![[r#"
        +proc Queue(jobs: List(Job), on: Bool) =
        +         sum j: Job . (#jobs < limit) -> (on && j == idle) -> tau . Queue(jobs = jobs <| j)
        +       + (jobs != []) -> give(head(jobs)) . Queue(jobs = tail(jobs)) <> close . Queue(on = false)
    "#]],
    );
    rename(
        MCRL2,
        "sum j$0: Job . (",
        "open",
        expect![
            "`open` would give an error at a.mcrl2:15: the left operand of `&&` must have sort `Bool`, but `open` has sort `Job`."
        ],
    );
    rename(
        MCRL2,
        "sum b$0: Bool",
        "open",
        expect![
            "The name is taken: the call at a.mcrl2:17 leaves out a parameter, which would then get its value from the variable at a.mcrl2:17."
        ],
    );
    rename(
        MCRL2,
        "give(he$0ad(jobs))",
        "first",
        expect!["`head` is built in, so it cannot be renamed."],
    );
    rename(
        MCRL2,
        "map  co$0st",
        "whr",
        expect!["`whr` is a reserved word of mCRL2."],
    );
}

#[test]
fn an_unknown_name_is_declared() {
    fixes(
        MCRL2,
        "take(j) . Worker",
        "take(j) . $0log(j, limit) . Worker",
        expect![[r#"
            Declare action `log: Job # Nat`
            +     log: Job # Nat;
            Declare process `log(Job, Nat)`
            +     log(x1: Job, x2: Nat) = delta;
        "#]],
    );
    fixes(
        MCRL2,
        "limit: Nat;",
        "limit: Nat; queue: List($0Ticket);",
        expect![[r#"
            Declare sort `Ticket`
            +     Ticket;
        "#]],
    );
    fixes(
        MCRL2,
        "cost(idle)",
        "cost($0other)",
        expect![[r#"
        Declare variable `other: Job`
        +     other: Job;
        Declare function `other: Job`
        +     other: Job;
    "#]],
    );
    fixes(
        MCRL2,
        "give | take -> pass",
        "give | take -> $0handover",
        expect![[r#"
            Declare action `handover: Job`
            +     handover: Job;
        "#]],
    );
}

#[test]
fn each_built_in_function_is_explained() {
    for (name, sort) in procalg_analysis::mcrl2_builtins() {
        let term =
            match name.starts_with(char::is_alphabetic) && !["div", "mod", "in"].contains(&name) {
                true => format!("$0{name}(a)"),
                false if ["!", "#"].contains(&name) => format!("$0{name}a"),
                false => format!("a $0{name} a"),
            };
        let it = Fixture::new(&format!("//- a.mcrl2\neqn c = {term};"));
        let hover = procalg_ide::hover(&it.db, it.file, it.offset).unwrap();
        assert!(
            hover.prose.plain().contains(&format!("{name}: {sort}")),
            "{name}"
        );
    }
}

#[test]
fn built_in_equations_get_no_warnings_and_an_alias_no_lens() {
    let text = "//- a.mcrl2\nsort S = Set(Nat); map s: S; eqn s = {1, 0}; init delta;";
    let it = Fixture::new(text);
    let check = procalg_ide::equation_check(&it.db, it.file);
    assert_eq!(check.run(&Default::default()).unwrap().len(), 0);
    runnables(text, expect!["init"]);
}
