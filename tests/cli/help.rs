//! Help, completions and the manual page cover every subcommand.

use crate::folder::Folder;

fn subcommands(folder: &Folder) -> Vec<String> {
    let help = folder.run("procalg --help").output;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let rows = listed.take_while(|line| !line.is_empty());
    let names = rows.filter_map(|row| row.strip_prefix("  ")?.split(' ').next());
    let names: Vec<_> = names.filter(|name| !["", "help"].contains(name)).collect();
    assert!(names.contains(&"simulate"), "{help}");
    names.into_iter().map(str::to_owned).collect()
}

#[test]
fn every_help_shows_an_example() {
    let folder = Folder::new();
    for name in subcommands(&folder) {
        let ran = folder.run(&format!("procalg {name} --help"));
        let (_, examples) = ran.output.split_once("\nExample").unwrap_or_default();
        assert!(examples.contains(&format!("procalg {name}")), "{ran:?}");
        assert_eq!(ran.code, 0);
    }
}

#[test]
fn completions_the_manual_page_and_the_docs_name_every_subcommand() {
    let folder = Folder::new();
    let page = folder.run("procalg manual").output;
    let fish = folder.run("procalg completions fish").output;
    let docs = include_str!("../../docs/commands.md");
    for name in subcommands(&folder) {
        assert!(
            page.contains(&format!(".SH {}", name.to_uppercase())),
            "{name}"
        );
        assert!(fish.contains(&format!("-a \"{name}\"")), "{name}");
        assert!(docs.contains(&format!("| `{name}")), "{name}");
    }
}
