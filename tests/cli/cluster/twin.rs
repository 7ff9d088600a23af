//! Workers against one process.

use serde_json::{Value, json};

use super::random::LANGUAGES;
use super::workers::{Worker, ask, on};
use crate::folder::Folder;

/// `PROCALG_SEEDS=20` multiplies their number by 20.
fn seeds() -> std::ops::Range<u64> {
    0..3 * std::env::var("PROCALG_SEEDS").map_or(1, |it| it.parse().unwrap())
}

/// What must not depend on the workers: all keys, but of a run only its length.
fn gist((code, mut answer): (i32, Value)) -> (i32, Value) {
    let keys = answer.as_object_mut().unwrap();
    for name in ["trace", "deadlockTrace", "run"] {
        if let Some(run) = keys.get_mut(name) {
            *run = json!(run.as_array().map(Vec::len));
        }
    }
    keys.remove("run");
    keys.remove("message");
    keys.get_mut("replay").map(Value::take);
    (code, answer)
}

#[track_caller]
fn same(folder: &Folder, command: &str, workers: &str, context: &str) -> (i32, Value) {
    let alone = gist(ask(folder, command));
    let together = gist(ask(folder, &format!("{command} {workers}")));
    assert_eq!(together, alone, "{command} {workers}\n{context}");
    alone
}

#[test]
fn random_specifications_give_what_one_process_gives() {
    let (folder, workers) = (Folder::new(), [(); 3].map(|()| Worker::new()));
    let (mut deadlocks, mut runs, mut states) = (0, 0, 0);
    for (language, rank) in LANGUAGES.iter().zip(0..) {
        for seed in seeds().map(|it| 5 * it + rank) {
            let (file, text) = (
                format!("a.{}", language.ending),
                language.specification(seed),
            );
            folder.write(&file, &text);
            let used = &workers[..1 + seed as usize % 3];
            let option = format!("{} --threads {}", on(used), 1 + seed / 3 % 2);
            let start = if seed % 4 == 3 { "Main" } else { "Gate0" };
            let subject = format!("{file} '{start}{}'", language.brackets);
            let explore = format!("explore {subject} -o out.aut");
            let (code, found) = same(&folder, &explore, &option, &text);
            assert_eq!(code, 0, "{found}\n{text}");
            folder.answer(&format!("compare {subject} out.aut -e strong"));
            let label = language.label.replace('\'', "'\\''");
            let question = match seed % 2 {
                0 => format!("--path '{}'", PATH.replace("LABEL", &label)),
                _ => format!("--formula '[true*.{label}.true.{label}]false'"),
            };
            let query = format!("query {subject} {question}");
            let (code, answer) = same(&folder, &query, &option, &text);
            assert!(code < 2, "{answer}\n{text}");
            states += found["states"].as_u64().unwrap();
            deadlocks += u64::from(found["deadlocks"] != 0);
            runs += u64::from(answer["trace"].is_number());
        }
    }
    assert!(
        deadlocks > 1 && runs > 1 && states > 2000,
        "{deadlocks} {runs} {states}"
    );
    let is_empty = |it: &Worker| it.folder.path().read_dir().unwrap().next().is_none();
    assert!(workers.iter().all(is_empty));
}

const PATH: &str = "_*; LABEL; _*3; LABEL";

#[test]
fn a_failure_has_its_place_and_a_shortest_run() {
    let text = "sort Bool N func T, F: -> Bool  0: -> N  s: N -> N  map ok: N -> Bool
                rew ok(0) = T  ok(s(0)) = T  act a, b
                proc P(n: N) = a . P(s(n)) <| ok(n) |> delta  Q = b . b . Q  init P(0) || Q";
    let (folder, workers) = (
        Folder::with("a.mcrl", text),
        [(); 2].map(|()| Worker::new()),
    );
    let (code, answer) = same(&folder, "explore a.mcrl", &on(&workers), text);
    assert_eq!((code, &answer["trace"]), (2, &json!(2)));
    assert_eq!(answer["error"]["location"]["line"], 3, "{answer}");
}

#[test]
fn the_values_that_were_used_and_the_warnings_come_back() {
    let text = "Cell := in(v); 'out(10 mod v); Cell.";
    let (folder, workers) = (Folder::with("a.acs", text), [(); 2].map(|()| Worker::new()));
    let (_, answer) = same(
        &folder,
        "explore a.acs Cell --values 0,3",
        &on(&workers),
        text,
    );
    assert_eq!(answer["values"], json!(["0,3"]));
    assert_eq!(answer["warnings"].as_array().unwrap().len(), 1);
}

#[test]
fn a_run_opens_in_the_simulator_and_the_states_are_spread_evenly() {
    let text = "act up: Nat;  proc C(i, n: Nat) = (n < 25) -> up(i) . C(i, n + 1);
                init allow({up}, C(1, 0) || C(2, 0) || C(3, 0));";
    let (folder, workers) = (
        Folder::with("a.mcrl2", text),
        [(); 4].map(|()| Worker::new()),
    );
    let command = format!(
        "explore a.mcrl2 --stats --save-trace a.trace {}",
        on(&workers)
    );
    let (_, answer) = ask(&folder, &command);
    let shares = answer["workers"].as_array().unwrap().iter();
    let shares = Vec::from_iter(shares.map(|it| it["states"].as_u64().unwrap()));
    assert_eq!(shares.iter().sum::<u64>(), 26 * 26 * 26);
    assert!(
        shares.iter().all(|it| it * 100 < 26 * 26 * 26 * 27),
        "{shares:?}"
    );
    let replayed = folder.answer("simulate a.mcrl2 --load a.trace");
    assert_eq!(replayed["trace"], answer["deadlockTrace"]);
    assert_eq!(replayed["trace"].as_array().unwrap().len(), 75);
    assert_eq!(replayed["menu"], json!([]));
}

#[test]
fn a_path_may_leave_arguments_open_and_name_what_is_hidden() {
    let text = "act a: Nat # Bool; h; k: Nat; b;
                proc P(n: Nat) = (n < 3) -> a(n, n == 2) . P(n + 1) <> h . k(n) . b;
                init hide({h, k}, P(0));";
    let (folder, workers) = (
        Folder::with("a.mcrl2", text),
        [(); 2].map(|()| Worker::new()),
    );
    for (path, length) in [
        ("_*; a(_, true)", json!(3)),
        ("_*; a(1, _); a(_, _)", json!(3)),
        ("_*; a(_, true); a(_, _)", Value::Null),
        ("_*; tau(h)", json!(4)),
        ("_*; tau(k(_))", json!(5)),
        ("_*; tau(h); b", Value::Null),
    ] {
        let query = format!("query a.mcrl2 --path '{path}'");
        let (_, answer) = same(&folder, &query, &on(&workers), text);
        assert_eq!(answer["trace"], length, "{path}: {answer}");
    }
}
