//! Large inputs below the limits are answered, and those past one are refused as such.

use crate::folder::Folder;

const BOOL: &str = "sort Bool func T, F : -> Bool map not : Bool -> Bool rew not(T) = F not(F) = T";

fn process(body: &str) -> Folder {
    Folder::with("m.mcrl", &format!("{BOOL} act a b : Bool\nc init {body}"))
}

fn nested(open: &str, inner: &str, depth: usize) -> String {
    format!("{}{inner}{}", open.repeat(depth), ")".repeat(depth))
}

#[track_caller]
fn assert_refused(folder: &Folder, path: &str) {
    let ran = folder.run(&format!("ulimit -v 4000000; procalg check {path} --json"));
    assert!(ran.output.contains(r#""code":"limit""#), "{ran:?}");
    assert_eq!(ran.code, 1);
}

#[test]
fn a_hundred_thousand_summands() {
    let answer = process(&vec!["c"; 100_000].join(" + ")).answer("explore m.mcrl");
    assert_eq!(answer["states"], 3);
}

#[test]
fn a_sequence_of_a_hundred_thousand_atoms() {
    let answer = process(&vec!["c"; 100_000].join(" . ")).answer("explore m.mcrl");
    assert_eq!(answer["states"], 100_002);
}

#[test]
fn a_term_two_thousand_deep() {
    let answer = process(&format!("b({})", nested("not(", "T", 2000))).answer("simulate m.mcrl");
    assert_eq!(answer["menu"][0]["label"], "b(T)");
}

#[test]
fn a_chain_of_three_thousand_imports() {
    let first = "data module M0 begin exports begin sorts S functions c : -> S end end M0\n";
    let next = |n: usize| format!("data module M{n} begin imports M{} end M{n}\n", n - 1);
    let text = first.to_owned() + &(1..=3000).map(next).collect::<String>();
    assert_eq!(
        Folder::with("m.psf", &text).answer("rewrite m.psf c")["normalForm"],
        "c"
    );
}

#[test]
fn an_error_far_into_a_line_is_shown_with_its_column() {
    let folder = process(&("c + ".repeat(50_000) + "zork + c"));
    let output = folder.run("procalg check m.mcrl").output;
    assert!(output.contains("m.mcrl:2:200008"), "{output}");
    assert!(
        output.contains("c + zork + c") && output.len() < 3000,
        "{output}"
    );
}

#[test]
fn nesting_past_the_limit() {
    assert_refused(&process(&nested("(", "c", 1_000_000)), "m.mcrl");
}

#[test]
fn a_file_past_the_limit() {
    let folder = Folder::new();
    let file = std::fs::File::create(folder.path("huge.psf")).unwrap();
    file.set_len(8 << 30).unwrap();
    assert_refused(&folder, "huge.psf");
}

#[test]
fn tokens_past_the_limit() {
    assert_refused(&process(&("c+".repeat(15_000_000) + "c")), "m.mcrl");
}

#[test]
fn a_sort_that_is_renamed_at_each_of_a_thousand_imports() {
    let declared = "sorts S0 functions c : -> S0";
    let mut text = format!("data module M0 begin exports begin {declared} end end M0\n");
    for (old, new) in (0..).zip(1..=1000) {
        let own = format!("exports begin functions c{new} : -> S{new} end");
        let import = format!("M{old} {{ renamed by [S{old} -> S{new}] }}");
        text += &format!("data module M{new} begin {own} imports {import} end M{new}\n");
    }
    assert_refused(&Folder::with("m.psf", &text), "m.psf");
}

#[test]
fn module_instances_that_double_at_each_import() {
    let sorts: Vec<_> = (1..=40).map(|n| format!("S{n}")).collect();
    let sorts = sorts.join(", ");
    let mut text = format!("data module M0 begin exports begin sorts {sorts} end end M0\n");
    for n in 1..=40 {
        let import = |new| format!("M{} {{ renamed by [S{n} -> {new}{n}] }}", n - 1);
        let (left, right) = (import("L"), import("R"));
        text += &format!("data module M{n} begin imports {left}, {right} end M{n}\n");
    }
    assert_refused(&Folder::with("m.psf", &text), "m.psf");
}

#[test]
fn memory_runs_out_within_the_steps_of_one_state() {
    let digits = "sort D func d0, d1, d2, d3, d4, d5, d6, d7, d8, d9 : -> D";
    let sums = "sum(u:D, sum(v:D, sum(w:D, sum(x:D, sum(y:D, sum(z:D, a(u,v,w,x,y,z)))))))";
    let text = format!("{BOOL} {digits} act a : D#D#D#D#D#D init {sums}");
    // Listing the million steps takes more than the system allows here.
    let ran = Folder::with("m.mcrl", &text)
        .run("ulimit -d 500000; procalg explore m.mcrl --max-memory 20");
    assert!(ran.output.contains("no answer within 20 MB"), "{ran:?}");
    assert_eq!(ran.code, 3);
}

#[test]
fn a_cap_on_the_process_bounds_the_default_memory_limit() {
    let counter = "sort N func z : -> N s : N -> N proc X(n : N) = a . X(s(n))";
    let text = format!("{BOOL} act a {counter} init X(z) || X(z) || X(z) || X(z)");
    let ran = Folder::with("m.mcrl", &text).run("ulimit -d 400000; procalg explore m.mcrl");
    assert!(ran.output.contains("error[memory-limit]"), "{ran:?}");
    assert_eq!(ran.code, 3);
}
