//! All that is wrong with the modules of a file.

use procalg_spec::{ActionId, Code, Communication};
use procalg_syntax::{Language, TextRange, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::signatures::{Part, declarations, place, signatures};
use super::table::{Entry, Source, Table, written};
use crate::check::{Finding, MAX_FINDINGS, Setting};
use crate::database::{Db, parse};
use crate::modular::{self, Used};
use crate::object::{Module, Site};
use crate::wording::noun;
use crate::{Diagnostic, File, Place, SymbolKind};

struct Review<'a> {
    db: &'a Db,
    module: Module,
    table: &'a Table,
    declarations: Vec<ast::Declaration>,
    body: Body,
    used: Used,
    found: Vec<Diagnostic>,
}

pub(super) fn file_diagnostics(db: &Db, file: File) -> Vec<Diagnostic> {
    let mut found = modular::duplicate_modules(db, file);
    for (module, tree) in super::modules(db, file) {
        found.extend(module_diagnostics(db, module, &tree));
    }
    found.extend(super::indexing::faults_in_assertions(db, file));
    if found.iter().any(Diagnostic::is_unused) {
        modular::spare_what_assertions_use(parse(db, file), file.text(db), &mut found);
    }
    found
}

fn module_diagnostics(db: &Db, module: Module, tree: &ast::Module) -> Vec<Diagnostic> {
    let table = Table::of(db, module);
    let (mut body, mut used) = (Body::default(), Used::default());
    body.check(tree, table, Setting::alone(Language::Xp), &mut used);
    let declarations = declarations(tree)
        .map(|(_, declaration)| declaration)
        .collect();
    let mut review = Review {
        db,
        module,
        table,
        declarations,
        body,
        used,
        found: Vec::new(),
    };
    review.add_findings();
    review.check_modules_exist();
    review.check_communications();
    let errors = &parse(db, module.file).errors;
    // What seems to be missing or unused may be in a part that has a fault.
    if !review.found.iter().any(Diagnostic::is_error)
        && !errors
            .iter()
            .any(|it| tree.range().contains_range(it.range))
    {
        review.warn_of_idle_objects();
        review.warn_of_defined_patterns();
    }
    let Review {
        mut found,
        body,
        used,
        ..
    } = review;
    found.extend(modular::unguarded_recursion(&body.definitions, &used));
    found.extend(modular::hidden_equations(module.file, &body.equations));
    found.sort_by_key(|it| !it.is_error());
    found.truncate(MAX_FINDINGS);
    found
}

impl Review<'_> {
    fn name_range(&self, entry: &Entry) -> TextRange {
        Part::Name.range(&self.declarations[entry.first])
    }

    fn add_findings(&mut self) {
        for (number, part, problem) in &self.table.problems {
            let declaration = &self.declarations[*number];
            if !declaration.is_broken() {
                let mut finding = problem.clone();
                finding.diagnostic.range = part.range(declaration);
                finding
                    .diagnostic
                    .fixes
                    .iter_mut()
                    .for_each(|fix| fix.range = part.range(declaration));
                self.add(finding, matches!(part, Part::Sort(_)));
            }
        }
        for finding in std::mem::take(&mut self.body.findings) {
            self.add(finding, true);
        }
    }

    /// `is_local` says that the finding is not about a name in another module.
    fn add(&mut self, finding: Finding, is_local: bool) {
        let better = self.too_early(&finding.diagnostic).filter(|_| is_local);
        let Finding {
            mut diagnostic,
            related,
        } = better.unwrap_or(finding);
        let related = related
            .into_iter()
            .map(|(site, text)| (place(self.db, site), text));
        diagnostic.related.extend(related);
        self.found.push(diagnostic);
    }

    /// A better message for a name that is unresolved because its declaration comes later.
    fn too_early(&self, error: &Diagnostic) -> Option<Finding> {
        let name = &self.module.file.text(self.db)[error.range];
        let is_later = |entry: &&Entry| self.name_range(entry).start() > error.range.start();
        let later = self
            .table
            .named(name)
            .next()
            .filter(is_later)
            .filter(|_| error.code == Code::UnresolvedName)?;
        let advice = match (later.object.kind, later.is_own()) {
            (SymbolKind::Sort, _) | (_, false) => "move its declaration up".to_owned(),
            _ => format!("put `{};` before this", written(&later.object)),
        };
        let message = format!("`{name}` is used before it is declared; {advice}");
        let site = Site {
            module: self.module,
            name: later.first as u32,
        };
        Some(Finding {
            diagnostic: Diagnostic::error(error.code, error.range, message),
            related: vec![(site, "it is declared here".to_owned())],
        })
    }

    fn check_modules_exist(&mut self) {
        let targets = &self.module.links(self.db).targets;
        let sound = self.declarations.iter().filter(|it| !it.is_broken());
        let names = sound.filter_map(|declaration| declaration.origin()?.module());
        let missing = names.filter(|name| !targets.contains_key(&name.text()));
        for (count, name) in missing.enumerate() {
            let error =
                modular::unresolved_module(self.db, self.module, &name.text(), name.range(), count);
            self.found.push(error);
        }
    }

    fn check_communications(&mut self) {
        let communications = &self.body.communications;
        let place = |written: &ast::Communication| Place {
            file: self.module.file,
            range: written.range(),
        };
        let results: FxHashMap<_, _> = communications
            .iter()
            .filter_map(|(it, written)| Some((it.result()?, written)))
            .collect();
        let mut pairs: FxHashMap<[ActionId; 2], Vec<&(Communication, ast::Communication)>> =
            FxHashMap::default();
        let mut exported: FxHashSet<_> = self.table.exported().map(|it| it.id).collect();
        for entry @ (communication, written) in communications {
            let [left, right] = communication.partners();
            for (partner, atom) in [(left, written.left()), (right, written.right())] {
                let (object, range) = (
                    self.used.object(partner),
                    atom.map_or(written.range(), |it| it.range()),
                );
                let name = &object.name;
                if let Some(other) = results.get(&partner) {
                    let message = format!(
                        "`{name}` is the result of a communication in this module, so it can communicate again only in one that imports it"
                    );
                    let error = Diagnostic::error(Code::Handshaking, range, message);
                    self.found
                        .push(error.with_related(place(other), "it is the result here"));
                } else if exported.remove(&object.id) {
                    let message = format!(
                        "`{name}` communicates in this module, which blocks it, so it cannot be exported; remove its `->`"
                    );
                    self.found
                        .push(Diagnostic::error(Code::ExportConsistency, range, message));
                }
            }
            let earlier = pairs.entry([left.min(right), left.max(right)]).or_default();
            if let Some((_, other)) = earlier
                .iter()
                .find(|(other, _)| conflicts(other, communication))
            {
                let (left, right) = (&self.used.object(left).name, &self.used.object(right).name);
                let message =
                    format!("`{left}` and `{right}` already communicate, with another result");
                let error =
                    Diagnostic::error(Code::CommunicationConflict, written.range(), message);
                self.found
                    .push(error.with_related(place(other), "the first communication"));
            }
            earlier.push(entry);
        }
    }

    fn warn_of_defined_patterns(&mut self) {
        let mut sides = modular::left_sides::of_equations(&self.body.equations, &self.used);
        sides.extend(modular::left_sides::of_definitions(
            &self.body.definitions,
            &self.used,
        ));
        let sides = Vec::from_iter(sides.iter().map(|(side, range)| (side, *range)));
        let objects = || self.table.entries.iter().map(|it| &it.object).collect();
        let warnings = modular::defined_patterns(self.db, self.module, &sides, &objects);
        self.found.extend(warnings);
    }

    /// Warns of a process that is only declared, and of an object that nothing can use.
    fn warn_of_idle_objects(&mut self) {
        let is_imported = self.module.links(self.db).is_imported;
        let signatures = &signatures(self.db, self.module.file, self.module.index).all;
        let in_signatures = self
            .table
            .entries
            .iter()
            .flat_map(|entry| entry.object.sorts());
        let used: FxHashSet<_> = in_signatures
            .map(|sort| sort.id)
            .chain(self.used.objects.keys().copied())
            .collect();
        for entry in &self.table.entries {
            let (object, range) = (&entry.object, self.name_range(entry));
            let is_offered = entry.is_exported()
                && (is_imported || signatures[entry.first].visibility.is_some());
            let is_idle = !is_offered && !used.contains(&object.id);
            let title = format!("the {} `{}`", noun(object.kind, Language::Xp), object.name);
            let (code, message) = match (&entry.source, object.kind) {
                (Source::Declared, SymbolKind::Process) => (
                    Code::UndefinedProcess,
                    format!(
                        "{title} has no definition, so it is a deadlock; if that is meant, write `{{}}` after it"
                    ),
                ),
                // Such an import may be there to show which steps become silent.
                (Source::Imported(..), SymbolKind::Atom) => continue,
                (Source::Imported(..), _) if is_idle => (
                    Code::UnusedImport,
                    format!("{title} is imported but never used"),
                ),
                (_, SymbolKind::Atom) if is_idle => {
                    (Code::Unused, format!("{title} is never used"))
                }
                _ => continue,
            };
            self.found.push(Diagnostic::warning(code, range, message));
        }
    }
}

/// Whether two communications of one pair of atoms surely give the same steps different results.
fn conflicts(first: &Communication, second: &Communication) -> bool {
    match (first, second) {
        (Communication::Direct { .. }, Communication::Direct { .. }) => {
            first.result() != second.result()
        }
        (
            Communication::Pattern {
                partners, result, ..
            },
            Communication::Pattern {
                partners: others,
                result: other,
                ..
            },
        ) => partners == others && result != other,
        _ => false,
    }
}
