//! Makes a rename on a copy of the database, and sees that every name still means what it did.

use std::cmp::Ordering;

use indexmap::IndexSet;
use procalg_analysis::{
    Analysis, File, Glimpse, Language, ModuleOutline, Occurrence, Place, Role, Symbol, noun,
};
use procalg_syntax::{TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Group, Refusal, is_faulty};
use crate::kind::spelling;
use crate::text::position;
use crate::{Edit, edited, search};

struct Trial<'a> {
    before: &'a Analysis,
    after: Analysis,
    /// For each edited file, the ranges of its edits in order, before and after they are made.
    shifts: FxHashMap<File, Vec<(TextRange, TextRange)>>,
    new: &'a str,
}

/// `files` are all those in which the renamed symbols are visible.
pub fn check(
    db: &Analysis,
    group: &Group,
    files: &IndexSet<File>,
    edits: &[Edit],
    new: &str,
) -> Result<(), Refusal> {
    let trial = Trial::new(db, edits, new);
    let occurrences = search::occurrences(db, &group.0);
    let has_copies = occurrences.iter().any(|(_, it)| it.role == Role::RenamedTo);
    for &file in files {
        trial.check_errors(file)?;
        if has_copies {
            trial.check_copies(file, group)?;
        }
        if trial.shifts.contains_key(&file) || db.text(file).contains(new) {
            trial.check_meanings(file)?;
        }
    }
    Ok(())
}

impl<'a> Trial<'a> {
    fn new(before: &'a Analysis, edits: &[Edit], new: &'a str) -> Self {
        let mut by_file = FxHashMap::<File, Vec<Edit>>::default();
        for edit in edits {
            by_file
                .entry(edit.place.file)
                .or_default()
                .push(edit.clone());
        }
        let (mut after, mut shifts) = (before.independent_copy(), FxHashMap::default());
        for (file, edits) in by_file {
            let text = edited(before.text(file), file, &edits);
            after.set_file(
                before.path(file),
                text,
                before.language(file),
                before.folder(file),
            );
            shifts.insert(file, shifts_of(edits));
        }
        Self {
            before,
            after,
            shifts,
            new,
        }
    }

    /// Where a token that started at `offset` starts after the edits.
    fn moved(&self, file: File, offset: TextSize) -> TextSize {
        let shifts = self.shifts.get(&file).map_or(&[][..], Vec::as_slice);
        let passed = shifts.partition_point(|(old, _)| old.end() <= offset);
        shifts[..passed]
            .last()
            .map_or(offset, |(old, new)| offset - old.end() + new.end())
    }

    fn check_errors(&self, file: File) -> Result<(), Refusal> {
        let Some(copy) = self.after.file(self.before.path(file)) else {
            return Ok(());
        };
        let mut errors = self
            .after
            .diagnostics(copy)
            .iter()
            .filter(|it| it.is_error())
            .peekable();
        if errors.peek().is_none() {
            return Ok(());
        }
        let old = self.before.diagnostics(file).iter();
        let known: FxHashSet<_> = old.map(|it| self.moved(file, it.range.start())).collect();
        let Some(error) = errors.find(|error| !known.contains(&error.range.start())) else {
            return Ok(());
        };
        let place = position(
            &self.after,
            Place {
                file: copy,
                range: error.range,
            },
        );
        Err(Refusal(format!(
            "`{}` would give an error at {place}: {}.",
            self.new,
            error.message.trim_end_matches(['.', '?'])
        )))
    }

    fn check_meanings(&self, file: File) -> Result<(), Refusal> {
        let Some(copy) = self.after.file(self.before.path(file)) else {
            return Ok(());
        };
        let old = self.before.index(file).occurrences.iter();
        let old: FxHashMap<_, _> = old
            .map(|it| (self.moved(file, it.range.start()), it))
            .collect();
        for occurrence in &self.after.index(copy).occurrences {
            let earlier = old.get(&occurrence.range.start());
            if earlier.is_some_and(|it| {
                is_faulty(
                    self.before,
                    Place {
                        file,
                        range: it.range,
                    },
                )
            }) {
                continue;
            }
            let place = Place {
                file: copy,
                range: occurrence.range,
            };
            let is_meant = |symbol: &Symbol| match earlier {
                Some(earlier) => self.was_meant(symbol, earlier),
                None => self.is_added(file, occurrence.range),
            };
            if let Some(captor) = occurrence.symbols.iter().find(|symbol| !is_meant(symbol)) {
                return Err(self.captured(place, captor));
            }
        }
        Ok(())
    }

    /// In PSF, the copies that renamings make of a declaration are one thing if they have one name.
    fn check_copies(&self, file: File, group: &Group) -> Result<(), Refusal> {
        let copy = self.after.file(self.before.path(file));
        let Some(copy) = copy.filter(|_| self.before.language(file) == Language::Psf) else {
            return Ok(());
        };
        let (old, kind) = (group.name(), group.0[0].kind);
        let new = old.replacen(spelling(old), self.new, 1);
        let count = |db: &Analysis, file: File, module: &ModuleOutline| {
            let mut is_wanted = |it: Glimpse| it.kind == kind && (it.name == old || it.name == new);
            db.visible(file, module.name_range.start(), &mut is_wanted)
                .len()
        };
        let modules = self.before.outline(file).iter();
        for (before, after) in modules.zip(self.after.outline(copy)) {
            let effect =
                match count(self.before, file, before).cmp(&count(&self.after, copy, after)) {
                    Ordering::Equal => continue,
                    Ordering::Less => {
                        format!("split `{old}` in two, as more than one import gives it")
                    }
                    Ordering::Greater => format!("make one thing of `{old}` and `{new}`"),
                };
            let module = &before.name;
            return Err(Refusal(format!(
                "In module `{module}`, that would {effect}."
            )));
        }
        Ok(())
    }

    fn was_meant(&self, symbol: &Symbol, earlier: &Occurrence) -> bool {
        let now = symbol.declaration;
        earlier.symbols.iter().any(|symbol| {
            let Place { file, range } = symbol.declaration;
            self.before.path(file) == self.after.path(now.file)
                && self.moved(file, range.start()) == now.range.start()
        })
    }

    /// Whether a range of the edited text lies in an entry that the rename has added to a list.
    fn is_added(&self, file: File, range: TextRange) -> bool {
        let mut shifts = self.shifts.get(&file).into_iter().flatten();
        shifts.any(|(old, new)| old.is_empty() && new.contains_range(range))
    }

    fn captured(&self, place: Place, captor: &Symbol) -> Refusal {
        let db = &self.after;
        let (name, noun) = (
            &db.text(place.file)[place.range],
            noun(captor.kind, db.language(place.file)),
        );
        let (here, there) = (position(db, place), position(db, captor.declaration));
        Refusal(format!(
            "The name is taken: `{name}` at {here} would then mean the {noun} at {there}."
        ))
    }
}

fn shifts_of(mut edits: Vec<Edit>) -> Vec<(TextRange, TextRange)> {
    edits.sort_by_key(|edit| (edit.place.range.start(), edit.place.range.end()));
    let mut last = (TextRange::default(), TextRange::default());
    let shifts = edits.iter().map(|edit| {
        let start = edit.place.range.start() - last.0.end() + last.1.end();
        last = (
            edit.place.range,
            TextRange::at(start, TextSize::of(&edit.text)),
        );
        last
    });
    shifts.collect()
}
