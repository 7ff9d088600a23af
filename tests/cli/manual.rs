//! A reader of the manual can follow every link, and look up every code.

use std::fs;
use std::path::{Path, PathBuf};

use procalg_spec::Code;

use crate::docs::pages_in;

/// The lines outside fenced blocks.
fn prose(page: &Path) -> Vec<String> {
    let mut is_fenced = false;
    let text = fs::read_to_string(page).unwrap();
    let lines = text.lines().filter(|line| {
        is_fenced ^= line.starts_with("```");
        !is_fenced && !line.starts_with("```")
    });
    lines.map(str::to_owned).collect()
}

fn links(line: &str) -> Vec<String> {
    let outside_code: String = line.split('`').step_by(2).collect();
    let targets = outside_code.split("](").skip(1);
    let targets = targets.filter_map(|it| Some(it.split_once(')')?.0));
    let local = targets.filter(|it| !it.starts_with("https://"));
    local.map(str::to_owned).collect()
}

/// The anchor that GitHub gives the line, if it is a heading.
fn anchor(line: &str) -> Option<String> {
    let title = line.strip_prefix('#')?.trim_start_matches('#').trim();
    let mut anchor = title.to_lowercase().replace(' ', "-");
    anchor.retain(|it| it.is_alphanumeric() || "-_".contains(it));
    Some(anchor)
}

fn resolves(page: &Path, link: &str) -> bool {
    let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
    let target: PathBuf = match file {
        "" => page.to_owned(),
        _ => page.with_file_name(file),
    };
    let is_meant = |line: &String| anchor(line).is_some_and(|it| it == fragment);
    target.exists() && (fragment.is_empty() || prose(&target).iter().any(is_meant))
}

#[test]
fn every_link_resolves() {
    let mut broken = Vec::new();
    for page in [".", "docs", "editors/vscode"].map(pages_in).concat() {
        let all = prose(&page).into_iter().flat_map(|line| links(&line));
        let own = all.filter(|link| !resolves(&page, link));
        broken.extend(own.map(|link| format!("{}: {link}", page.display())));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_code_has_an_entry() {
    let page = include_str!("../../docs/diagnostics.md");
    let headings = page.lines().filter_map(|it| it.strip_prefix("### "));
    let first_cells = page
        .lines()
        .filter_map(|it| it.strip_prefix("| ")?.split('|').next());
    let entries: String = headings.chain(first_cells).collect();
    let mut missing = Code::ALL.to_vec();
    missing.retain(|code| !entries.contains(&format!("`{code}`")));
    assert_eq!(missing, []);
}
