//! What the flat specification holds.

use expect_test::{Expect, expect};
use procalg_analysis::{Analysis, File};
use procalg_spec::{Communication, Specification};

use crate::fixture::{flat, mcrl_file, psf_file};

/// The constructors, equations, communications and definitions.
fn check(file: (Analysis, File), expected: Expect) {
    let flat = flat(file);
    let spec = flat.spec();
    let mut lines = Vec::new();
    for sort in &spec.sorts {
        let names = sort
            .constructors
            .iter()
            .map(|&it| spec.functions[it].declaration.name.as_str());
        lines.push(format!(
            "{}: {}",
            sort.declaration.name,
            names.collect::<Vec<_>>().join(" ")
        ));
    }
    for equation in &spec.equations {
        let [left, right] =
            [&equation.left, &equation.right].map(|it| spec.term_text(it, &equation.variables));
        lines.push(format!("{left} = {right}"));
    }
    lines.extend(spec.communications.iter().map(|it| communication(spec, it)));
    for process in &spec.processes {
        for definition in &process.definitions {
            let head = spec.application_text(
                &process.declaration.name,
                &definition.patterns,
                &definition.variables,
            );
            lines.push(format!(
                "{head} = {}",
                spec.behaviour_text(&definition.body, &definition.variables)
            ));
        }
    }
    expected.assert_eq(&(lines.join("\n") + "\n"));
}

fn communication(spec: &Specification, communication: &Communication) -> String {
    let [left, right] = communication.partners().map(|it| spec.action_name(it));
    let is_direct = matches!(communication, Communication::Direct { .. });
    format!(
        "{left} | {right}{}",
        if is_direct { "" } else { " by pattern" }
    )
}

const CELL: &str = "
    process module Cell begin
      parameters Items begin sorts ITEM functions f : ITEM -> ITEM end Items
      exports begin atoms get, put : ITEM processes Cell end
      processes Full : ITEM
      variables x : -> ITEM
      definitions Cell = sum(i in ITEM, get(i) . Full(f(i)))  Full(x) = put(x) . Cell
    end Cell
";

#[test]
fn each_instance_has_its_own_hidden_objects() {
    let text = format!(
        "{CELL} process module Pair begin
           imports Cell {{ Items bound by [ ITEM -> S ] to Things renamed by [ Cell -> Left, put -> out ] }},
                   Cell {{ renamed by [ Cell -> Right, get -> take ] Items bound by [ ITEM -> S ] to Things }}
           atoms pass : S
           communications out(x) | take(x) = pass(x) for x in S  get(s0) | put(x) = pass(x) for x in S
         end Pair"
    );
    check(
        psf_file(&text),
        expect![[r#"
        S: s0 f
        U: u0
        out | take
        get | put by pattern
        Left = sum(i in S, get(i) . Full(f(i)))
        Full(x) = out(x) . Left
        Right = sum(i in S, take(i) . Full(f(i)))
        Full(x) = put(x) . Right
    "#]],
    );
}

#[test]
fn an_inherited_block_is_bound_later_and_a_renaming_after_it_covers_the_actual() {
    let text = format!(
        "{CELL} process module Middle begin imports Cell end Middle
         process module Top begin
           imports Middle {{ Items bound by [ ITEM -> S ] to Things renamed by [ f -> ~_, S -> T ] }}
         end Top"
    );
    check(
        psf_file(&text),
        expect![[r#"
        T: s0 ~
        U: u0
        Cell = sum(i in T, get(i) . Full(~i))
        Full(x) = put(x) . Cell
    "#]],
    );
}

#[test]
fn a_module_that_arrives_twice_is_there_once_and_its_equations_come_first() {
    let text = "
        data module Base begin imports Things equations [1] f(s0) = s0 end Base
        data module Left begin exports begin functions g : S -> S end imports Base end Left
        data module Top begin
          imports Left { renamed by [ g -> h ] }, Base, Base { renamed by [ u0 -> u1 ] }
          equations [2] h(f(s0)) = s0
        end Top";
    check(
        psf_file(text),
        expect![[r#"
        S: s0 f
        U: u0 u1
        f(s0) = s0
        h(f(s0)) = s0
    "#]],
    );
}

#[test]
fn mcrl_has_the_constructors_of_func_or_else_those_without_rules() {
    let rules =
        "not: Bool -> Bool rew not(T) = F act a b c  a, b, c: Bool comm a | b = c  b | a = c";
    check(
        mcrl_file(&format!(
            "map spare: -> Bool {rules} init hide({{c}}, a || b)"
        )),
        expect![[r#"
        Bool: T F
        not(T) = F
        a | b
        a | b
        init = hide({c}, a || b)
    "#]],
    );
    check(
        mcrl_file(&format!(
            "func spare: -> Bool {rules} proc Top = a . (b . c)"
        )),
        expect![[r#"
            Bool: T F
            not(T) = F
            a | b
            a | b
            Top = a . b . c
        "#]],
    );
}

#[test]
fn a_span_covers_the_text_of_its_atom() {
    let flat = flat(psf_file(&format!(
        "{CELL} process module M begin imports Cell end M"
    )));
    let spec = flat.spec();
    let full = &spec.processes[1].definitions[0];
    assert_eq!(spec.text(full.body.operands()[0].span), "put(x)");
    assert_eq!(spec.text(spec.actions[1].declaration.span), "put");
}

#[test]
fn only_an_error_in_a_needed_module_is_a_refusal() {
    let (analysis, file) = psf_file(
        "data module Bad begin functions c : -> NOPE end Bad
         data module Good begin imports Things end Good
         data module User begin imports Bad end User",
    );
    assert!(analysis.flatten(file, Some("Good")).is_ok());
    let refusal = analysis.flatten(file, None).err().expect("a refusal");
    assert_eq!(refusal.failure.to_string(), "there is no sort `NOPE`");
    let excerpt = refusal.failure.excerpt().expect("a place");
    assert_eq!(excerpt.source.path.as_deref(), Some("main.psf"));
    assert_eq!(excerpt.source.line_and_column(excerpt.start), (1, 40));
}
