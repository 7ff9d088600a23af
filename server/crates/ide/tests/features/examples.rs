//! Properties of the features on whole specifications: the project's examples, and those of these
//! tests. `PROCALG_EXAMPLES` names a folder to try in their place, and `PROCALG_SAMPLES` says how
//! many truncations of each file are tried.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use procalg_analysis::{
    Analysis, File, FileIndex, Flat, Language, Occurrence, Role, Symbol, SymbolKind,
};
use procalg_ide::RunnableKind;
use procalg_lts::{Budget, Lts};
use procalg_process::Explorer;
use procalg_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;
use crate::specifications::{ACS, MCRL, MCRL2, PSF, XP};

const MAX_STATES: usize = 2000;
const STACK_BYTES: usize = 256 << 20;

/// The codes of the diagnostics, and a fingerprint of the state space of each runnable process.
#[derive(Debug, PartialEq)]
struct Meaning {
    diagnostics: Vec<&'static str>,
    state_spaces: Vec<Option<Vec<u64>>>,
}

/// Runs the test on each folder of files, as one workspace.
fn for_each_workspace(test: fn(Fixture)) {
    let mut folders = BTreeMap::new();
    let given = std::env::var_os("PROCALG_EXAMPLES").map(PathBuf::from);
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../examples");
    read_folder(given.as_ref().unwrap_or(&own), &mut folders);
    assert!(!folders.is_empty());
    let texts = folders
        .into_values()
        .chain([PSF, MCRL, MCRL2, ACS, XP].map(str::to_owned));
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    let work = move || texts.for_each(|text| test(Fixture::new(&text)));
    thread.spawn(work).unwrap().join().unwrap();
}

fn read_folder(folder: &Path, fixtures: &mut BTreeMap<PathBuf, String>) {
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy();
        if path.is_dir() {
            read_folder(&path, fixtures);
        } else if let Some(language) = Language::from_path(&name) {
            let text = String::from_utf8_lossy(&std::fs::read(&path).unwrap()).into_owned();
            let workspace = if language == Language::Psf {
                folder
            } else {
                &path
            };
            *fixtures.entry(workspace.to_owned()).or_default() += &format!("//- {name}\n{text}");
        }
    }
}

/// That of a file and its importers. `renaming` is undone in the labels.
fn meaning(db: &Analysis, file: File, renaming: Option<(&str, &str)>) -> Meaning {
    let files = [vec![file], db.dependents(file)].concat();
    let diagnostics = files.iter().flat_map(|&file| db.diagnostics(file));
    let mut state_spaces = Vec::new();
    for &file in &files {
        for runnable in procalg_ide::runnables(db, file) {
            let process = match &runnable.kind {
                RunnableKind::Process(process) => Some(process.as_str()),
                RunnableKind::Initial => None,
                _ => continue,
            };
            let lts = state_space(db, file, runnable.module.as_deref(), process);
            state_spaces.push(lts.map(|lts| fingerprint(&lts, renaming)));
        }
    }
    Meaning {
        diagnostics: diagnostics.map(|it| it.code.name()).collect(),
        state_spaces,
    }
}

fn state_space(
    db: &Analysis,
    file: File,
    module: Option<&str>,
    process: Option<&str>,
) -> Option<Lts> {
    let mut flat = db.flatten(file, module).ok()?;
    let process = flat.process_or_initial(process).ok()?;
    let budget = Budget {
        max_states: MAX_STATES,
        ..Budget::default()
    };
    Explorer::new(flat.spec().clone(), process, budget)
        .lts()
        .ok()
}

/// For each state a hash of what it can do in a few steps, whatever its number.
fn fingerprint(lts: &Lts, renaming: Option<(&str, &str)>) -> Vec<u64> {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let labels = Vec::from_iter(
        lts.label_texts(&Default::default())
            .unwrap()
            .into_iter()
            .map(|label| match renaming {
                Some((old, new)) => hasher.hash_one(label.replace(new, old)),
                None => hasher.hash_one(label),
            }),
    );
    let mut hashes = vec![0; lts.state_count()];
    for _ in 0..3 {
        let refined = lts.states().map(|state| {
            let steps = lts.steps(state).iter();
            let steps = steps.map(|step| {
                hasher.hash_one((labels[step.label.index()], hashes[step.target.index()]))
            });
            steps.fold(0, u64::wrapping_add)
        });
        hashes = refined.collect();
    }
    hashes.sort_unstable();
    hashes
}

/// A name that no example has, and that can stand where `old` does.
fn fresh_name(symbol: &Symbol, old: &str) -> &'static str {
    match symbol.kind {
        SymbolKind::AgentVariable => "$Zq9",
        _ if old != symbol.name => "?~?",
        _ if old.starts_with(char::is_uppercase) => "Zq9",
        _ => "zq9",
    }
}

#[test]
fn renaming_any_symbol_keeps_the_diagnostics_and_the_state_spaces() {
    for_each_workspace(|mut it| {
        for file in it.db.files() {
            if it
                .db
                .diagnostics(file)
                .iter()
                .any(|diagnostic| diagnostic.is_error())
            {
                continue;
            }
            let (before, mut tried) = (meaning(&it.db, file, None), HashSet::new());
            for occurrence in it.db.index(file).occurrences.clone() {
                let (symbol, offset) = (occurrence.symbols.first(), occurrence.range.start());
                let is_named_here = |symbol: &&_| Symbol::naming(symbol).file == file;
                let Some(symbol) = symbol.map(|it| &**it).filter(is_named_here) else {
                    continue;
                };
                if !tried.insert(symbol.naming())
                    || procalg_ide::renamed_range(&it.db, file, offset).is_err()
                {
                    continue;
                }
                let old = it.db.text(file)[occurrence.range].to_owned();
                let (new, case) = (
                    fresh_name(symbol, &old),
                    format!("`{old}` in {}", it.db.path(file)),
                );
                let edits = procalg_ide::rename(&it.db, file, offset, new, &[]).map(|it| it.edits);
                let edits = edits.unwrap_or_else(|refusal| panic!("{case}: {}", refusal.0));
                let texts = Vec::from_iter(
                    it.db
                        .files()
                        .into_iter()
                        .map(|file| (file, it.db.text(file).clone())),
                );
                assert!(it.apply(&edits).contains(new), "{case}");
                assert!(meaning(&it.db, file, Some((&old, new))) == before, "{case}");
                texts
                    .into_iter()
                    .for_each(|(file, text)| it.set_text(file, &text));
            }
        }
    });
}

#[test]
fn formatting_keeps_the_diagnostics_and_the_state_spaces() {
    for_each_workspace(|mut it| {
        let mut random = fastrand::Rng::with_seed(1);
        for file in it.db.files() {
            let (before, text) = (meaning(&it.db, file, None), it.db.text(file).clone());
            let mut untidy = String::new();
            for (kind, range) in procalg_syntax::tokenize(it.db.language(file), &text) {
                untidy += &text[range];
                if kind == procalg_syntax::SyntaxKind::WHITESPACE
                    && it.db.parse(file).errors.is_empty()
                {
                    untidy += &" ".repeat(random.usize(..3));
                }
            }
            it.set_text(file, &untidy);
            it.apply(&procalg_ide::formatting(&it.db, file));
            assert!(
                meaning(&it.db, file, None) == before,
                "{}",
                it.db.path(file)
            );
            assert_eq!(procalg_ide::formatting(&it.db, file), []);
        }
    });
}

/// The quick ways to a symbol and to a normal form have the whole index and specification as twins.
#[test]
fn a_part_of_a_file_means_what_it_does_in_the_whole() {
    for_each_workspace(|it| {
        for file in it.db.files() {
            let whole = it.db.index(file);
            for occurrence in &whole.occurrences {
                let start = occurrence.range.start();
                let part = it.db.index_around(file, TextRange::empty(start));
                let symbols =
                    |index: &FileIndex| index.occurrence_at(start).map(|it| it.symbols.clone());
                assert_eq!(symbols(&part), symbols(whole));
                assert_eq!(part.locals_at(start), whole.locals_at(start));
                if occurrence.role == Role::Declaration {
                    let about = it.db.index_about(file, &occurrence.symbols);
                    assert_eq!(mentions(&about, occurrence), mentions(whole, occurrence));
                }
            }
            for term in whole.terms.iter().filter(|term| term.is_closed).take(40) {
                let (text, module) = (
                    &it.db.text(file)[term.range],
                    it.db.module_at(file, term.range.start()),
                );
                if let Ok(flat) = it.db.flatten(file, module.as_deref()) {
                    let slice = it
                        .db
                        .flatten_for_term(file, module.as_deref(), text)
                        .unwrap();
                    assert_eq!(
                        normal_form(&slice, text),
                        normal_form(&flat, text),
                        "{text}"
                    );
                }
            }
        }
    });
}

fn mentions(index: &FileIndex, declaration: &Occurrence) -> Vec<TextRange> {
    let is_mention =
        |it: &&Occurrence| it.symbols.iter().any(|it| declaration.symbols.contains(it));
    let found = index.occurrences.iter().filter(is_mention);
    found.map(|it| it.range).collect()
}

fn normal_form(flat: &Flat, term: &str) -> Option<String> {
    let (term, variables) = (flat.term(term, None).ok()?, Default::default());
    let options = procalg_rewrite::Options {
        max_steps: 10_000,
        ..Default::default()
    };
    let result = procalg_rewrite::rewrite(
        flat.spec(),
        &term,
        &variables,
        &options,
        None,
        &Default::default(),
    );
    Some(result.ok()?.normal_form)
}

#[test]
fn no_request_panics_on_a_truncated_file() {
    for_each_workspace(|mut it| {
        let samples = std::env::var("PROCALG_SAMPLES").map_or(60, |count| count.parse().unwrap());
        let mut random = fastrand::Rng::with_seed(2);
        for file in it.db.files() {
            let text = it.db.text(file).clone();
            let mut ends = Vec::from_iter(text.char_indices().map(|(index, _)| index));
            random.shuffle(&mut ends);
            for end in ends.into_iter().take(samples).chain([0, text.len()]) {
                it.set_text(file, &text[..end]);
                ask_about_file(&it.db, file);
                let near = end.saturating_sub(random.usize(..40));
                for offset in [end, near, random.usize(..=end)] {
                    ask_at(
                        &it.db,
                        file,
                        TextSize::new(text.floor_char_boundary(offset) as u32),
                    );
                }
            }
        }
    });
}

fn ask_about_file(db: &Analysis, file: File) {
    let whole = TextRange::up_to(TextSize::of(&**db.text(file)));
    let colours = procalg_ide::colours(db, file, whole);
    assert!(colours.is_sorted_by(|left, right| left.range.end() <= right.range.start()));
    for fix in procalg_ide::quick_fixes(db, file, whole) {
        assert_ne!(
            procalg_ide::edited(db.text(file), file, &fix.edits),
            **db.text(file)
        );
    }
    procalg_ide::outline(db, file);
    procalg_ide::folds(db, file);
    procalg_ide::hints(db, file, whole);
    procalg_ide::runnables(db, file);
    procalg_ide::formatting(db, file);
    procalg_ide::import_graph(db, &[file]);
    procalg_ide::equation_check(db, file);
}

fn ask_at(db: &Analysis, file: File, offset: TextSize) {
    let selections = procalg_ide::selections(db, file, offset);
    assert!(selections.is_sorted_by(|inner, outer| outer.contains_range(*inner)));
    if let Some(completions) = procalg_ide::completions(db, file, offset) {
        assert_eq!(completions.range.end(), offset);
    }
    procalg_ide::hover(db, file, offset);
    procalg_ide::signature_help(db, file, offset);
    procalg_ide::definition(db, file, offset);
    procalg_ide::declaration(db, file, offset);
    procalg_ide::implementation(db, file, offset);
    procalg_ide::references(db, file, offset);
    procalg_ide::highlights(db, file, offset);
    procalg_ide::callables(db, file, offset);
    procalg_ide::incoming_calls(db, file, offset);
    procalg_ide::outgoing_calls(db, file, offset);
    drop(procalg_ide::rename(db, file, offset, "x", &[]));
}
