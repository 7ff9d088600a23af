//! The editors know the languages that the descriptors describe.
#![allow(clippy::unwrap_used)]

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use procalg_syntax::Language;
use serde_json::Value;

/// Documents that are about a specification.
const OTHER_IDS: [&str; 2] = ["procalg-proof", "mcf"];

fn editors(path: &str) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    root.join("editors").join(path)
}

#[track_caller]
fn read(path: &str) -> String {
    fs::read_to_string(editors(path)).unwrap_or_else(|error| panic!("editors/{path}: {error}"))
}

fn json(path: &str) -> Value {
    serde_json::from_str(&read(path)).unwrap()
}

fn files_below(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else {
        return vec![path.to_owned()];
    };
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.flat_map(|it| files_below(&it)).collect()
}

/// The languages that a line names by their id or their name.
fn named_in(line: &str) -> BTreeSet<Language> {
    let words = Vec::from_iter(line.split(|it: char| !it.is_alphanumeric()));
    let is_named = |it: &Language| words.contains(&it.id()) || words.contains(&it.name());
    Language::ALL.into_iter().filter(is_named).collect()
}

#[test]
fn an_ending_names_one_language() {
    for language in Language::ALL {
        let endings = language.descriptor().endings;
        assert!(endings.contains(&language.id()), "{language:?}");
        for ending in endings {
            let path = format!("a.{}", ending.to_uppercase());
            assert_eq!(Language::from_path(&path), Some(language));
        }
    }
}

#[test]
fn vs_code_declares_each_language() {
    let manifest = json("vscode/package.json");
    let listed = |key: &str| manifest["contributes"][key].as_array().unwrap().iter();
    let declared =
        Vec::from_iter(listed("languages").filter(|it| OTHER_IDS.iter().all(|id| it["id"] != *id)));
    assert_eq!(declared.len(), Language::ALL.len());
    for language in Language::ALL {
        let id = language.id();
        let entry = declared.iter().find(|it| it["id"] == id).expect(id);
        assert_eq!(entry["aliases"][0], language.name());
        assert_eq!(entry["extensions"][0], format!(".{id}"));
        for ending in entry["extensions"].as_array().unwrap() {
            let path = format!("a{}", ending.as_str().unwrap());
            assert_eq!(Language::from_path(&path), Some(language));
        }
        assert!(listed("grammars").any(|it| it["language"] == id), "{id}");
        if language.is_written() {
            let path = entry["configuration"].as_str().unwrap();
            let comments = &json(&format!("vscode/{path}"))["comments"];
            assert_eq!(comments["lineComment"], language.comment_marker(), "{id}");
        }
    }
}

#[test]
fn neovim_detects_each_language() {
    let detection = read("nvim/ftdetect/procalg.lua");
    let pairs = detection.lines().filter_map(|line| {
        let (ending, filetype) = line.trim().strip_suffix("',")?.split_once(" = '")?;
        (!OTHER_IDS.contains(&filetype)).then_some((ending, filetype))
    });
    let expected = Language::ALL.map(|it| (it.id(), it.id()));
    assert_eq!(BTreeSet::from_iter(pairs), BTreeSet::from(expected));
    for language in Language::ALL {
        let id = language.id();
        assert!(editors(&format!("nvim/syntax/{id}.vim")).is_file(), "{id}");
    }
    for language in Language::written() {
        let settings = read(&format!("nvim/ftplugin/{}.lua", language.id()));
        let marker = format!("'{}", language.comment_marker());
        assert!(settings.contains(&marker), "{language:?}");
    }
}

#[test]
fn each_list_of_languages_in_the_editors_is_whole() {
    let all = BTreeSet::from(Language::ALL);
    let written = BTreeSet::from_iter(Language::written());
    let places = [
        "vscode/package.json",
        "vscode/src",
        "nvim/lsp",
        "nvim/lua",
        "nvim/plugin",
    ];
    let mut lists = 0;
    let paths = places.iter().flat_map(|it| files_below(&editors(it)));
    // The generated types list the forms of export, some of which are named after a language.
    for path in paths.filter(|it| !it.ends_with("protocol.generated.ts")) {
        let text = fs::read_to_string(&path).unwrap();
        for line in text.lines().filter(|line| named_in(line).len() > 2) {
            // Prose, and a search for the files that people write, may leave the others out.
            let is_loose = line.contains("*.{") || line.contains(Language::Psf.name());
            let named = named_in(line);
            let is_whole = named == all || is_loose && named == written;
            assert!(is_whole, "{}: {line}", path.display());
            lists += 1;
        }
    }
    assert!(lists > 0);
}
