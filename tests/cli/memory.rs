//! Every command ends at the memory limit with exit code 3, and says what grew.

use serde_json::Value;

use crate::folder::Folder;

const TALLY: &str = "sort Bool Tally
func T, F : -> Bool  none : -> Tally  more : Tally -> Tally  both : Tally # Tally -> Tally
act tick  show : Tally
";

const ENDLESS: &str = "map soar, sink : Tally -> Tally
var t : Tally
rew soar(t) = soar(more(t))  sink(t) = more(sink(more(t)))
proc Up = tick . show(soar(none))
     Down = tick . show(sink(none))
     Open = sum(t : Tally, show(soar(t)))
     Count(t : Tally) = tick . Count(more(t))
% @rewrite soar(none) = none
";

const DOUBLING: &str = "Grow(xs) := beat; Grow(xs ++ xs).";

fn tally(rest: &str) -> Folder {
    Folder::with("m.mcrl", &format!("{TALLY}{rest}"))
}

/// `huge` is a small graph, and a tree of 2⁵⁰ leaves.
fn with_huge_term(rest: &str) -> Folder {
    let huge = format!("{}none{}", "twice(".repeat(50), ")".repeat(50));
    tally(&format!(
        "map twice : Tally -> Tally  huge : -> Tally
         var t : Tally  rew twice(t) = both(t, t)  huge = {huge}\n{rest}"
    ))
}

/// The message of the memory limit that a command must end at.
#[track_caller]
fn limit(folder: &Folder, cap: &str, arguments: &str) -> String {
    let ran = folder.run(&format!("{cap}\nprocalg {arguments} --json"));
    assert_eq!(ran.code, 3, "{cap} {arguments}: {ran:?}");
    let answer: Value = serde_json::from_str(&ran.output).unwrap();
    assert_eq!(answer["error"]["code"], "memory-limit", "{answer}");
    answer["error"]["message"].as_str().unwrap().to_owned()
}

#[test]
fn an_endless_argument_is_named_with_its_place() {
    let folder = tally(ENDLESS);
    for (arguments, place, term) in [
        ("explore m.mcrl Up", "m.mcrl:7:18", "`soar(none)`"),
        ("explore m.mcrl Down", "m.mcrl:8:20", "`sink(none)`"),
        ("explore m.mcrl Open", "m.mcrl:9:28", "`soar(?t)`"),
        (
            "simulate m.mcrl Up --random 5",
            "m.mcrl:7:18",
            "`soar(none)`",
        ),
        (
            "simulate m.mcrl Down --step tick",
            "m.mcrl:8:20",
            "`sink(none)`",
        ),
    ] {
        let message = limit(&folder, "", &format!("{arguments} --max-memory 30"));
        assert!(
            message.starts_with(place) && message.contains(term),
            "{message}"
        );
        assert!(message.ends_with("--max-memory"), "{message}");
    }
}

#[test]
fn a_large_state_space_is_blamed_on_no_term() {
    let message = limit(
        &tally(ENDLESS),
        "",
        "explore m.mcrl 'Count(none)' --max-memory 10",
    );
    assert!(!message.contains("rewriting"), "{message}");
}

#[test]
fn a_huge_stored_state_space_ends_at_the_limit() {
    let folder = Folder::with("states.aut", "des (0,0,1000000000)\n");
    let stored = |count: usize, line: fn(usize) -> String| {
        format!("des (0,{count},{count})\n") + &String::from_iter((0..count).map(line))
    };
    folder.write("steps.aut", stored(1_000_000, |it| format!("({it},a,0)\n")));
    let labels = stored(20_000, |it| format!("(0,a{it:01000},0)\n"));
    folder.write("labels.aut", labels);
    for file in ["states.aut", "steps.aut", "labels.aut"] {
        for arguments in [
            format!("reduce {file} -o out.aut"),
            format!("compare {file} {file}"),
            format!("query {file} --formula true"),
        ] {
            limit(&folder, "", &format!("{arguments} --max-memory 10"));
        }
    }
    assert!(!folder.path("out.aut").exists());
}

#[test]
fn huge_labels_are_not_written_past_the_limit() {
    let folder = with_huge_term(
        "proc Big(t : Tally) = show(both(huge, t)) . Big(more(t))
         Once = show(huge) . delta",
    );
    for arguments in ["'Big(none)' -o out.aut", "Once -o out.aut --reduce strong"] {
        let (code, answer) = folder.json(&format!("explore m.mcrl {arguments} --max-memory 20"));
        assert_eq!(code, 3, "{answer}");
    }
    assert!(!folder.path("out.aut").exists());
}

#[test]
fn a_list_that_doubles_ends_a_run_but_keeps_its_steps() {
    let folder = Folder::with("m.acs", DOUBLING);
    let run = "simulate m.acs 'Grow([0])' --random 50 --max-memory 20 --save t";
    limit(&folder, "", run);
    assert!(folder.read("t").matches("step beat").count() > 10);
    limit(&folder, "", "explore m.acs 'Grow([0])' --max-memory 20");
}

#[test]
fn a_shared_term_is_not_written_out_past_the_limit() {
    let folder = with_huge_term("proc Big = show(huge) . Big");
    for arguments in [
        "rewrite m.mcrl huge",
        "initial m.mcrl --limit 500",
        "prove m.mcrl new.proof --search 'Big = show(huge) . Big'",
    ] {
        limit(&folder, "", &format!("{arguments} --max-memory 20"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_limit_fits_under_each_cap() {
    let folder = tally(ENDLESS);
    folder.write("m.acs", DOUBLING);
    for cap in ["ulimit -v 200000", "ulimit -v 330000", "ulimit -d 150000"] {
        for arguments in [
            "explore m.mcrl 'Count(none)' --threads 4",
            "rewrite m.mcrl 'sink(none)'",
            "simulate m.acs 'Grow([0])' --random 50",
        ] {
            let message = limit(&folder, cap, arguments);
            assert!(
                message.ends_with("--max-memory"),
                "{cap} {arguments}: {message}"
            );
        }
        let message = limit(
            &folder,
            cap,
            "rewrite m.mcrl 'soar(none)' --max-memory 8000",
        );
        assert!(message.ends_with("leaves room for no more"), "{message}");
        assert_eq!(folder.run(&format!("{cap}; procalg test m.mcrl")).code, 3);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_the_system_refuses_is_a_limit_too() {
    let folder = tally(&format!("init {}tick", "tick + ".repeat(2_000_000)));
    limit(&folder, "ulimit -v 150000", "check m.mcrl");
}

#[test]
#[cfg(target_os = "linux")]
fn a_long_run_with_growing_data_is_made_saved_and_loaded_in_little_memory() {
    let folder = tally("proc Count(t : Tally) = tick . Count(more(t))  init Count(none)");
    let ran = folder.run(
        "ulimit -v 1000000
         procalg simulate m.mcrl --random 200000 --seed 3 --status --save t | tail -n 2
         procalg simulate m.mcrl --load t | tail -n 2",
    );
    assert_eq!(ran.output, "Menu after step 200000:\n  1) tick\n".repeat(2));
}

#[test]
fn a_run_with_huge_labels_is_saved_in_brief() {
    let folder = with_huge_term("proc Big(t : Tally) = show(both(huge, t)) . Big(more(t))");
    let ran = folder.run("procalg simulate m.mcrl 'Big(none)' --random 3 --save t >/dev/null");
    assert_eq!(ran.code, 0, "{ran:?}");
    assert!(folder.read("t").len() < 300_000);
    assert_eq!(folder.answer("simulate m.mcrl --load t")["position"], 3);
}

#[test]
fn labels_that_agree_in_their_first_megabyte_stay_apart() {
    let folder = with_huge_term(
        "proc Fork = sum(b : Bool, show(both(huge, tail(b))) . (tick <| b |> delta))
         map tail : Bool -> Tally  rew tail(T) = none  tail(F) = more(none)",
    );
    for (choice, status) in [("1", "running"), ("2", "deadlock")] {
        folder.run_with_input(
            "procalg simulate m.mcrl Fork -i --save t >/dev/null",
            choice,
        );
        assert_eq!(folder.answer("simulate m.mcrl --load t")["status"], status);
    }
    let stopped = |value: &str| {
        let run = "simulate m.mcrl 'show(both(huge, none))' --random 1";
        let answer = folder.answer(&format!("{run} --break 'show(both(huge, {value}))'"));
        answer["stopped"].is_string()
    };
    assert!(stopped("none") && !stopped("more(none)"));
}

#[test]
#[cfg(target_os = "linux")]
fn memory_that_grows_on_the_way_back_from_a_recursion_is_seen() {
    let folder = Folder::with(
        "m.acs",
        "Pile(0) := top. Pile(n) := Pile(n-1); pop if n > 0.",
    );
    let message = limit(&folder, "ulimit -v 700000", "simulate m.acs 'Pile(20000)'");
    assert!(message.ends_with("--max-memory"), "{message}");
}
