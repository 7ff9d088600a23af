//! A control character in a label, a comment or a file name is shown, and never obeyed.

use crate::folder::Folder;

const LABEL: &str = "a\x1b]0;title\x07\u{9b}2J\u{202e}";

fn folder() -> Folder {
    let folder = Folder::with("m.aut", &format!("des (0,1,2)\n(0,\"{LABEL}\",1)\n"));
    folder.write("empty.aut", "des (0,0,1)\n");
    folder
}

#[track_caller]
fn assert_harmless(text: &str) {
    let is_obeyed = |it: char| it.is_control() && it != '\n' || it == '\u{202e}';
    assert!(!text.contains(is_obeyed), "{text:?}");
}

#[test]
fn messages_show_signs() {
    let folder = folder();
    folder.write("m.acs", format!("P := nope( % {LABEL}\n"));
    folder.write("m.trace", format!("procalg-trace 1\n{LABEL}\n"));
    for arguments in [
        "query m.aut --path _",
        "compare m.aut empty.aut",
        "check m.acs",
        "simulate examples/buffers.psf --load m.trace",
        &format!("explore '{LABEL}.psf'"),
        &format!("explore m.acs '--{LABEL}'"),
    ] {
        let output = folder.run(&format!("procalg {arguments}")).output;
        assert_harmless(&output);
        assert!(output.contains("a␛]0;title␇"), "{arguments}: {output}");
    }
}

#[test]
fn only_the_colours_are_escapes() {
    let line = "unset NO_COLOR; CLICOLOR_FORCE=1 procalg compare m.aut empty.aut";
    let output = folder().run(line).output;
    assert!(
        output.contains("\x1b[0m") && output.contains('␛'),
        "{output:?}"
    );
    assert_harmless(&output.replace("\x1b[", ""));
}

#[test]
fn a_picture_shows_signs() {
    let folder = folder();
    for picture in ["out.svg", "out.dot"] {
        folder.answer(&format!("reduce m.aut -e strong -o {picture}"));
        assert_harmless(&folder.read(picture));
        assert!(folder.read(picture).contains("a␛]0;title␇"), "{picture}");
    }
}

#[test]
fn data_keeps_the_label() {
    let folder = folder();
    assert_harmless(&folder.run("procalg query m.aut --path _ --json").output);
    assert_eq!(folder.answer("query m.aut --path _")["trace"][0], LABEL);
    folder.answer("reduce m.aut -e strong -o out.aut");
    assert!(folder.read("out.aut").contains(LABEL));
}
