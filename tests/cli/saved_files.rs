//! Files as people save them: any encoding, line end, letter case and path gives the clean answer.

use std::fs;

use serde_json::Value;

use crate::folder::Folder;

const PSF: &str = "-- café\nprocess module M\nbegin\n\tatoms a, b\n\u{c}processes\u{a0}P\n\
                   definitions\n  -- naïve\n  P = a . b . P\nend M\n";
const MCRL: &str = "% café\nsort Bool\nfunc T, F : -> Bool\nact a b\n% naïve\n\
                    proc P = a . b . P\ninit P\n";
const ACS: &str = "% café\nP := a; % naïve\n  'b(\"thé\"); P.\n";
const AUT: &str = "des (0, 3, 3)\n(0, \"thé\", 1)\n(1, i, 2)\n(2, b, 0)\n";
const TRACE: &str = "procalg-trace 1\n# café\nprocess P\nstep a\nstep b\n";
const OLD_TRACE: &str = "START P\ntrace> atom a\ntrace> atom b\n";

/// The text in each encoding with each line end, and without its last line end.
fn variants(text: &str) -> Vec<(String, Vec<u8>)> {
    let mut all = vec![("no last line end".to_owned(), text.trim_end().into())];
    for line_end in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', line_end);
        let marked = format!("\u{FEFF}{text}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        let mut add = |name: &str, bytes| all.push((format!("{name} with {line_end:?}"), bytes));
        add("UTF-8", text.as_bytes().to_vec());
        add("marked UTF-8", marked.as_bytes().to_vec());
        add("UTF-16LE", utf16(u16::to_le_bytes));
        add("UTF-16BE", utf16(u16::to_be_bytes));
        // These two words stand in comments only.
        let latin = text.replace("café", "caf\0").replace("naïve", "na\0ve");
        let latin = latin
            .bytes()
            .map(|byte| if byte == 0 { 0xE9 } else { byte });
        add("Latin-1 in comments", latin.collect());
    }
    all
}

/// `arguments` names the file as `{}`. Gives the answer on the clean file, at the pointer `key`.
#[track_caller]
fn check(folder: &Folder, name: &str, text: &str, arguments: &str, key: &str) -> Value {
    let answer = |name: &str, bytes: &[u8]| {
        folder.write(name, bytes);
        let (code, answer) = folder.json(&arguments.replace("{}", &format!("'{name}'")));
        fs::remove_file(folder.path(name)).unwrap();
        (code, answer.pointer(key).unwrap_or(&answer).clone())
    };
    let clean = answer(name, text.as_bytes());
    for (variant, bytes) in variants(text) {
        assert_eq!(answer(name, &bytes), clean, "{name} as {variant}");
    }
    for other in [name.to_uppercase(), format!("mijn map/één {name}")] {
        assert_eq!(answer(&other, text.as_bytes()), clean, "{other}");
    }
    clean.1
}

#[test]
fn specifications() {
    let folder = Folder::new();
    let walk = "simulate {} P --random 2";
    let trace = |name, text| check(&folder, name, text, walk, "/trace").to_string();
    assert_eq!(trace("m.psf", PSF), r#"["a","b"]"#);
    assert_eq!(trace("m.mcrl", MCRL), r#"["a","b"]"#);
    assert_eq!(trace("m.acs", ACS), r#"["a","'b(\"thé\")"]"#);
    let xp = include_str!("fixtures/relay.xp");
    assert_eq!(
        check(&folder, "m.xp", xp, "explore {} 'Relay[]'", "/deadlocks"),
        0
    );
}

#[test]
fn the_place_of_an_error() {
    let (folder, faulty) = (Folder::new(), MCRL.replace("b . P", "c . P"));
    assert_eq!(
        check(
            &folder,
            "m.mcrl",
            &faulty,
            "check {}",
            "/diagnostics/0/line"
        ),
        6
    );
    assert_eq!(
        check(
            &folder,
            "m.mcrl",
            &faulty,
            "check {}",
            "/diagnostics/0/column"
        ),
        14
    );
}

#[test]
fn a_byte_that_is_no_text_is_an_error_with_its_place() {
    let folder = Folder::with("m.psf", PSF);
    let inputs: [(&str, &[u8], &str, &str); 6] = [
        ("a.mcrl", b"% \xE9\nact caf\xE9\n", "check", "a.mcrl:2:8"),
        ("a.acs", b"\nP := 'b(\"\xE9\").\n", "check", "a.acs:2:10"),
        ("b.acs", b"\0P\0:\0=\0a\0.", "check", "b.acs:1:1"),
        (
            "a.aut",
            b"des (0,1,2)\n(0,\xE9,1)\n",
            "reduce",
            "a.aut, line 2",
        ),
        (
            "a.trace",
            b"procalg-trace 1\nstep \xE9\n",
            "simulate m.psf --load",
            "a.trace:2",
        ),
        (
            "a.formula",
            b"% \xE9\n<\xE9>true",
            "query m.psf P --formula",
            "",
        ),
    ];
    for (name, bytes, command, place) in inputs {
        folder.write(name, bytes);
        let at = if name.ends_with("formula") { "@" } else { "" };
        let output = folder.run(&format!("procalg {command} {at}{name}")).output;
        let advice = "this is not UTF-8; save the file as UTF-8";
        assert!(
            output.contains(advice) && output.contains(place),
            "{output}"
        );
    }
}

#[test]
fn assertions() {
    let text = format!("% @deadlock-free P\n% @path P : a; b\n{MCRL}");
    assert_eq!(
        check(&Folder::new(), "m.mcrl", &text, "test {}", "/passed"),
        2
    );
}

#[test]
fn state_spaces() {
    let trace = check(
        &Folder::new(),
        "m.aut",
        AUT,
        "query {} --path '_; tau; b'",
        "/trace",
    );
    assert_eq!(trace.to_string(), r#"["thé","tau","b"]"#);
}

#[test]
fn traces() {
    let folder = Folder::with("m.psf", PSF);
    for text in [TRACE, OLD_TRACE] {
        let trace = check(
            &folder,
            "m.trace",
            text,
            "simulate m.psf --load {}",
            "/trace",
        );
        assert_eq!(trace.to_string(), r#"["a","b"]"#);
    }
}

#[test]
fn til() {
    let folder = Folder::with("source.psf", PSF);
    let text = folder.run("procalg export source.psf --to til").output;
    assert_eq!(check(&folder, "m.til", &text, "explore {} P", "/states"), 2);
}

#[test]
fn proofs() {
    let folder = Folder::new();
    let text = folder.read("examples/buffers.proof");
    let holds = check(
        &folder,
        "m.proof",
        &text,
        "prove examples/buffers.psf {}",
        "/holds",
    );
    assert_eq!(holds, true);
}

#[test]
fn an_import_in_another_encoding_and_letter_case_is_found() {
    let user = "process module N begin imports M end N";
    let folder = Folder::with("n.psf", user);
    assert_eq!(
        check(
            &folder,
            "lib/m.psf",
            PSF,
            "explore n.psf P -L \"$(dirname {})\"",
            "/states"
        ),
        2
    );
}

#[cfg(unix)]
#[test]
fn a_folder_with_link_loops_and_an_unreadable_file_is_checked_to_the_end() {
    let folder = Folder::with("work/m.psf", PSF);
    folder.write("work/binary.mcrl", [0, 0, 0, 0]);
    folder.run("cd work; ln -s . here; ln -s loop.psf loop.psf; ln -s gone dangling.acs");
    let (code, answer) = folder.json("check work");
    assert_eq!(
        (code, &answer["message"]),
        (1, &"1 error in 2 files".into())
    );
    assert_eq!(answer["diagnostics"][0]["file"], "work/binary.mcrl");
    let (code, answer) = folder.json("check work/loop.psf");
    assert_eq!((code, &answer["error"]["code"]), (2, &"file".into()));
}
