//! An output destroys nothing: no input, no log that it is appended to, and no old file if it fails.

use std::fs;

use crate::folder::Folder;

const SPECIFICATION: &str = "sort Bool\nfunc T,F:->Bool\nact a b\nproc P=a.b.delta\ninit P\n";
const SPACE: &str = "des (0,2,3)\n(0,\"a\",1)\n(1,\"b\",2)\n";

fn folder() -> Folder {
    let folder = Folder::with("m.mcrl", SPECIFICATION);
    folder.write("m.aut", SPACE);
    folder
}

fn entries(folder: &Folder) -> usize {
    fs::read_dir(folder.path("")).unwrap().count()
}

/// `{}` in `arguments` stands for each name that `input` can be given.
#[track_caller]
fn check_spared(folder: &Folder, input: &str, arguments: &str) {
    let before = folder.read(input);
    let check = |output: &str| {
        let ran = folder.run(&format!("procalg {}", arguments.replace("{}", output)));
        assert_eq!(folder.read(input), before, "{arguments} with {output}");
        assert_eq!(ran.code, 2, "{arguments} with {output}: {ran:?}");
        let reasons = ["name another file", "is not saved over", "tell the format"];
        let is_explained = reasons.iter().any(|it| ran.output.contains(it));
        assert!(is_explained, "{arguments} with {output}: {ran:?}");
    };
    folder.run(&format!("ln -s . here; ln -sf {input} soft.aut"));
    for output in [input, &format!("here/{input}"), "soft.aut"] {
        check(output);
    }
    folder.run(&format!("ln {input} hard.aut"));
    check("hard.aut");
    folder.run("rm here soft.aut hard.aut");
}

#[test]
fn an_output_that_is_the_specification_is_refused() {
    let folder = folder();
    folder.write("n.mcrl", SPECIFICATION.replace("a.b.", "a."));
    for arguments in [
        "export m.mcrl --to til -o {}",
        "explore m.mcrl -o {}",
        "explore m.mcrl --reduce strong -o {}",
        "explore m.mcrl --save-trace {}",
        "query m.mcrl --path a --save-trace {}",
        "compare m.mcrl n.mcrl --save-trace {}",
        "compare n.mcrl m.mcrl --save-trace {}",
        "simulate m.mcrl --random 1 --save {}",
    ] {
        check_spared(&folder, "m.mcrl", arguments);
    }
}

#[test]
fn an_output_that_is_an_import_is_refused() {
    let base = "process module Base begin exports begin atoms a end end Base";
    let folder = Folder::with("base.psf", base);
    let top = "process module Top begin imports Base processes P definitions P = a end Top";
    folder.write("top.psf", top);
    for arguments in [
        "export top.psf --to psf -o {}",
        "export top.psf --to mtil -o {}",
        "explore top.psf P -o {}",
        "modules top.psf -x -o {}",
    ] {
        check_spared(&folder, "base.psf", arguments);
    }
    let ran = folder
        .run("mkdir out; ln -s ../base.psf out/Top.mtil; procalg export top.psf --to mtil -o out");
    assert_eq!((ran.code, &*folder.read("base.psf")), (2, base), "{ran:?}");
}

#[test]
fn an_output_that_is_another_input_is_refused() {
    let folder = folder();
    folder.write("formula", "[a]false");
    folder.write("path", "a; b");
    folder.write("short.aut", "des (0,1,2)\n(0,a,1)\n");
    for (input, arguments) in [
        ("formula", "query m.mcrl --formula @formula --save-trace {}"),
        ("path", "query m.mcrl --path @path --save-trace {}"),
        ("short.aut", "compare m.mcrl short.aut --save-trace {}"),
        ("m.aut", "reduce m.aut -e strong -o {}"),
    ] {
        check_spared(&folder, input, arguments);
    }
}

#[test]
fn two_outputs_that_are_one_file_are_refused() {
    let folder = folder();
    folder.run("ln -s new.aut link");
    for outputs in ["-o new.aut --save-trace link", "-o - --save-trace -"] {
        let ran = folder.run(&format!("procalg explore m.mcrl {outputs}"));
        assert!(
            ran.code == 2 && ran.output.contains("two outputs"),
            "{ran:?}"
        );
    }
    assert!(!folder.path("new.aut").exists());
}

#[test]
fn an_open_descriptor_is_appended_to() {
    let folder = folder();
    let export = "procalg export m.mcrl --to til";
    let expected = format!("old\n{}new\n", folder.run(export).output);
    for (name, number) in [
        ("-", 1),
        ("/dev/stdout", 1),
        ("/dev/stderr", 2),
        ("/dev/fd/3", 3),
    ] {
        let ran = folder.run(&format!(
            "echo old >log; {{ {export} -o {name}; echo new >&{number}; }} {number}>>log"
        ));
        assert_eq!((ran.code, &folder.read("log")), (0, &expected), "{name}");
    }
}

#[test]
fn standard_output_holds_the_output_alone() {
    let folder = folder();
    for arguments in ["explore m.mcrl", "reduce m.aut -e strong"] {
        let ran = folder.run(&format!("procalg {arguments} -o - >out.aut"));
        assert!(ran.code == 0 && ran.output.contains("states"), "{ran:?}");
        assert_eq!(folder.read("out.aut").lines().count(), 3);
        assert_eq!(folder.answer("compare out.aut m.aut")["holds"], true);
    }
    for arguments in [
        "explore m.mcrl --save-trace",
        "simulate m.mcrl --step a --step b --save",
    ] {
        folder.run(&format!("procalg {arguments} - >run"));
        assert_eq!(folder.answer("simulate m.mcrl --load run")["position"], 2);
    }
    assert!(!folder.path("-").exists());
}

#[test]
fn standard_output_is_not_shared_with_json() {
    let (code, answer) = folder().json("explore m.mcrl -o -");
    assert_eq!((code, &answer["error"]["code"]), (2, &"file".into()));
}

#[test]
fn a_named_pipe_gets_the_format_of_its_ending() {
    let folder = folder();
    for (pipe, start) in [("p", "des"), ("p.aut", "des"), ("p.dot", "digraph")] {
        let ran = folder.run(&format!(
            "mkfifo {pipe}; timeout 60 cat {pipe} >got &
             procalg explore m.mcrl -o {pipe} && wait && test -p {pipe}"
        ));
        assert_eq!(ran.code, 0, "{ran:?}");
        assert!(folder.read("got").starts_with(start), "{pipe}");
    }
}

#[test]
fn a_hard_link_is_not_split() {
    let folder = folder();
    let ran = folder.run("ln m.mcrl twin.mcrl; procalg fmt m.mcrl");
    assert!(
        ran.code == 2 && ran.output.contains("hard links"),
        "{ran:?}"
    );
    assert_eq!(folder.read("m.mcrl"), SPECIFICATION);
    assert_eq!(folder.run("test m.mcrl -ef twin.mcrl").code, 0);
}

#[test]
fn a_limit_on_the_size_of_files_keeps_the_old_one() {
    let long = format!("{SPECIFICATION}{}", "% a remark\n".repeat(500));
    let folder = Folder::with("m.mcrl", &long);
    folder.write("m.acs", "P(n) := a; P(n+1) if n < 500.");
    folder.write("m.aut", SPACE);
    let before = entries(&folder);
    for (arguments, file) in [("fmt", "m.mcrl"), ("explore m.acs 'P(0)' -o", "m.aut")] {
        let ran = folder.run(&format!("ulimit -f 1; procalg {arguments} {file}"));
        let message = format!("cannot write {file}: it would be larger than the system allows");
        assert!(ran.code == 2 && ran.output.contains(&message), "{ran:?}");
    }
    assert_eq!(folder.read("m.mcrl"), long);
    assert_eq!((&*folder.read("m.aut"), entries(&folder)), (SPACE, before));
}

#[test]
fn a_formatted_file_keeps_its_permissions_and_its_symbolic_link() {
    let folder = folder();
    let ran = folder.run(
        "chmod 640 m.mcrl; ln -s m.mcrl link.mcrl; procalg fmt link.mcrl >/dev/null
         test -L link.mcrl && ls -l m.mcrl",
    );
    assert!(ran.output.starts_with("-rw-r-----"), "{ran:?}");
    assert_ne!(folder.read("m.mcrl"), SPECIFICATION);
}

#[test]
fn the_simulator_of_an_answer_saves_over_no_input() {
    let folder = folder();
    folder.write("f.mu", "<a>true");
    folder.write("n.aut", "des (0,0,1)\n");
    for (input, arguments) in [
        ("f.mu", "query m.mcrl --formula @f.mu"),
        ("n.aut", "compare m.mcrl n.aut"),
    ] {
        let before = folder.read(input);
        let line = format!("procalg {arguments} --simulate");
        let ran = folder.run_with_input(&line, &format!("save {input}\n"));
        assert!(ran.output.contains("an input of this command"), "{ran:?}");
        assert_eq!(folder.read(input), before);
    }
}

#[test]
fn a_proof_that_is_found_can_go_to_standard_output() {
    let text = "process module M begin atoms a processes P, Q definitions P = a Q = a + a end M";
    let folder = Folder::with("m.psf", text);
    for output in ["-", "/dev/stdout"] {
        let ran = folder.run(&format!(
            "procalg prove m.psf {output} --search 'P = Q' > found"
        ));
        assert_eq!(ran.code, 0, "{ran:?}");
        assert_eq!(folder.run("procalg prove m.psf found").code, 0);
    }
}
