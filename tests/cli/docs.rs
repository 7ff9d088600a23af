//! The examples of the manual and the pages in `cases/` give what they say. `DOCS_PAGE=NAME.md`
//! runs one page.

use std::fs;
use std::path::{Path, PathBuf};

use crate::folder::ROOT;
use crate::transcript::{ExitCodes, mismatches};

fn check(mut pages: Vec<PathBuf>, codes: ExitCodes) {
    assert!(!pages.is_empty());
    if let Some(name) = std::env::var_os("DOCS_PAGE") {
        pages.retain(|page| page.ends_with(&name));
    }
    let found: Vec<_> = pages
        .iter()
        .flat_map(|page| mismatches(page, codes))
        .collect();
    assert!(found.is_empty(), "\n{}", found.join("\n"));
}

pub fn pages_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .collect()
}

#[test]
fn the_manual() {
    check(
        [pages_in("."), pages_in("docs")].concat(),
        ExitCodes::Unchecked,
    );
}

#[test]
fn the_cases() {
    check(pages_in("tests/cli/cases"), ExitCodes::Shown);
}
