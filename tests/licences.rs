//! Every dependency that goes into a release may be shipped under the project's licence.

use std::process::Command;

use serde_json::Value;

const ALLOWED: [&str; 9] = [
    "MIT",
    "Apache-2.0",
    "BSD-2-Clause",
    "BSD-3-Clause",
    "BSL-1.0",
    "CC0-1.0",
    "ISC",
    "Unicode-3.0",
    "Zlib",
];

fn is_allowed(licence: &Value) -> bool {
    let expression = licence
        .as_str()
        .and_then(|text| spdx::Expression::parse_mode(text, spdx::ParseMode::LAX).ok());
    expression.is_some_and(|it| {
        it.evaluate(|term| {
            term.license
                .id()
                .is_some_and(|id| ALLOWED.contains(&id.name))
        })
    })
}

#[track_caller]
fn check<'a>(packages: impl Iterator<Item = (String, &'a Value)>) {
    let packages: Vec<_> = packages.collect();
    assert!(packages.len() > 1, "no dependencies were found");
    let refused: Vec<_> = packages
        .iter()
        .filter(|(_, licence)| !is_allowed(licence))
        .collect();
    assert!(
        refused.is_empty(),
        "these licences are not allowed: {refused:?}"
    );
}

#[test]
fn copyleft_and_missing_licences_are_refused() {
    let verdicts =
        ["MIT OR GPL-3.0-only", "MIT AND GPL-3.0-only", ""].map(|text| is_allowed(&text.into()));
    assert_eq!(verdicts, [true, false, false]);
}

#[test]
fn the_crates() {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--locked", "--format-version=1"])
        .output()
        .unwrap();
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let packages = metadata["packages"].as_array().unwrap();
    check(
        packages
            .iter()
            .map(|package| (package["name"].to_string(), &package["license"])),
    );
}

#[test]
fn the_packages_in_the_extension() {
    let lock: Value =
        serde_json::from_str(include_str!("../editors/vscode/package-lock.json")).unwrap();
    let bundled = lock["packages"]
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, package)| package["dev"] != true);
    check(bundled.map(|(name, package)| (name.clone(), &package["license"])));
}
