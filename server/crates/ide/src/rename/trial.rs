//! Makes a rename on a copy of the database, and sees that every name still means what it did.

use std::cmp::Ordering;

use indexmap::IndexSet;
use procalg_analysis::{
    Analysis, File, Glimpse, Language, ModuleOutline, Occurrence, Place, Role, Symbol, noun,
};
use procalg_syntax::{TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::shifts::Shifts;
use super::tokens::Reading;
use super::{Group, Refusal, is_faulty};
use crate::edit::replaced;
use crate::kind::spelling;
use crate::text::position;
use crate::{Edit, search};

pub struct Trial<'a> {
    pub before: &'a Analysis,
    pub after: Analysis,
    pub new: &'a str,
    /// Those of each edited file.
    shifts: FxHashMap<File, Shifts>,
}

impl<'a> Trial<'a> {
    pub fn new(before: &'a Analysis, edits: &[Edit], new: &'a str) -> Self {
        let mut by_file = FxHashMap::<File, Vec<_>>::default();
        for Edit { place, text } in edits {
            let own = by_file.entry(place.file).or_default();
            own.push((place.range, text.as_str()));
        }
        let (mut after, mut shifts) = (before.independent_copy(), FxHashMap::default());
        for (file, edits) in by_file {
            let copy = after
                .file(before.path(file))
                .expect("the copy has every file");
            after.set_text(copy, replaced(before.text(file), edits.iter().copied()));
            shifts.insert(file, Shifts::of(edits));
        }
        Self {
            before,
            after,
            new,
            shifts,
        }
    }

    /// `files` are all those in which the renamed symbols are visible.
    pub(super) fn check(&self, group: &Group, files: &IndexSet<File>) -> Result<(), Refusal> {
        let occurrences = search::occurrences(self.before, &group.0);
        let has_copies = occurrences.iter().any(|(_, it)| it.role == Role::RenamedTo);
        for &file in files {
            self.check_errors(file)?;
            self.check_tokens(file)?;
            if has_copies {
                self.check_copies(file, group)?;
            }
            if self.shifts.contains_key(&file) || self.before.text(file).contains(self.new) {
                self.check_meanings(file)?;
            }
        }
        Ok(())
    }

    pub fn copy_of(&self, file: File) -> File {
        let copy = self.after.file(self.before.path(file));
        copy.expect("the copy has every file")
    }

    /// Whether the edits take the first place to the second.
    pub fn has_moved(&self, from: Place, to: Place) -> bool {
        self.before.path(from.file) == self.after.path(to.file)
            && self.moved(from.file, from.range.start()) == to.range.start()
    }

    /// Where a token that started at `offset` starts after the edits.
    fn moved(&self, file: File, offset: TextSize) -> TextSize {
        (self.shifts.get(&file)).map_or(offset, |shifts| shifts.start(offset))
    }

    fn check_tokens(&self, file: File) -> Result<(), Refusal> {
        let (Some(shifts), copy) = (self.shifts.get(&file), self.copy_of(file)) else {
            return Ok(());
        };
        let old = Reading::of_specification(self.before, file);
        let new = Reading::of_specification(&self.after, copy);
        let Some(offset) = old.first_difference(&new, shifts) else {
            return Ok(());
        };
        let range = TextRange::empty(offset);
        let place = position(&self.after, Place { file: copy, range });
        Err(Refusal(format!(
            "`{}` would join the text beside it at {place}.",
            self.new
        )))
    }

    fn check_errors(&self, file: File) -> Result<(), Refusal> {
        let copy = self.copy_of(file);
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
        let copy = self.copy_of(file);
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
                None => (self.shifts.get(&file)).is_some_and(|it| it.is_added(occurrence.range)),
            };
            if let Some(captor) = occurrence.symbols.iter().find(|symbol| !is_meant(symbol)) {
                return Err(self.captured(place, captor));
            }
        }
        Ok(())
    }

    /// In PSF, the copies that renamings make of a declaration are one thing if they have one name.
    fn check_copies(&self, file: File, group: &Group) -> Result<(), Refusal> {
        if self.before.language(file) != Language::Psf {
            return Ok(());
        }
        let copy = self.copy_of(file);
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
        let mut meant = earlier.symbols.iter();
        meant.any(|it| self.has_moved(it.declaration, symbol.declaration))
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
