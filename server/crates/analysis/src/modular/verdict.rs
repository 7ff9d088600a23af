//! All that is wrong with one module, and with the file that holds it.

use procalg_spec::{Code, Domain, SetExpression, SetId, Span};
use procalg_syntax::{AstNode, Fix, Language, SyntaxKind, SyntaxNode, TextRange, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{self, Body, Used};
use super::communications::Pairing;
use super::declarations::booleans;
use super::focus::Focus;
use super::interface::{Interface, Named};
use super::left_sides::{self, LeftSide};
use super::normal_form::NormalForm;
use super::scope::WithHidden;
use super::{assertions, graph, hidden_equations, module_at, rule_groups, unguarded_recursion};
use crate::check::{Checker, Finding, MAX_FINDINGS, Setting};
use crate::database::{Db, outline, parse};
use crate::diagnostic::nearest;
use crate::object::{Module, Object};
use crate::{Diagnostic, File, Place, cycles, mixed_priority};

/// Each may search all names for a similar one.
const MAX_ASSERTION_WARNINGS: usize = 100;

/// A module whose entries are checked, and the rules that look at several of them at once. Ranges
/// count from the start of the module, and ids are those of [`Used`].
pub(super) struct Review<'a> {
    pub db: &'a Db,
    pub module: Module,
    pub language: Language,
    pub syntax: &'a SyntaxNode,
    pub interface: &'a Interface,
    pub form: &'a NormalForm,
    pub body: &'a Body,
    pub used: &'a Used,
    pub own_communications: &'a [(Pairing, Span)],
    ranges: &'a [TextRange],
    pub findings: Vec<Finding>,
}

pub(super) fn file_diagnostics(db: &Db, file: File) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for module in Module::all_in(db, file) {
        let offset = module.offset(db);
        for Finding {
            diagnostic,
            related,
        } in findings(db, file, module.index)
        {
            let mut diagnostic = diagnostic.clone();
            diagnostic.range += offset;
            diagnostic
                .fixes
                .iter_mut()
                .for_each(|fix| fix.range += offset);
            (diagnostic.related.iter_mut()).for_each(|(place, _)| place.range += offset);
            let related = related
                .iter()
                .map(|(site, text)| (site.place(db), text.clone()));
            diagnostic.related.extend(related);
            found.push(diagnostic);
        }
    }
    found.extend(duplicate_modules(db, file));
    if found.iter().any(Diagnostic::is_unused) {
        super::unused::spare_what_assertions_use(parse(db, file), file.text(db), &mut found);
    }
    found.extend(faults_in_assertions(db, file));
    found
}

fn faults_in_assertions(db: &Db, file: File) -> Vec<Diagnostic> {
    let (language, mut found) = (file.language(db), Vec::new());
    for assertion in procalg_syntax::assertions(parse(db, file)) {
        if found.len() < MAX_ASSERTION_WARNINGS
            && (language == Language::Mcrl || assertion.module.is_some())
        {
            let module = module_at(db, file, assertion.range.start());
            let scope = WithHidden(module.normal_form(db).scope());
            found.extend(assertions::warnings(
                language,
                &assertion,
                &scope,
                crate::database::outline(db, file),
            ));
            if language == Language::Psf {
                found.extend(mixed_priority::in_assertion(
                    &assertion,
                    file.text(db),
                    &scope,
                ));
            }
        }
    }
    found
}

#[salsa::tracked(returns(ref))]
pub(super) fn findings(db: &dyn salsa::Database, file: File, index: u32) -> Vec<Finding> {
    let module = Module { file, index };
    let (form, syntax, language) = (
        module.normal_form(db),
        module.syntax(db),
        module.language(db),
    );
    let (scope, mut used) = (form.scope(), Used::default());
    let mut checker = Checker::new(Setting::alone(language), &scope, &mut used);
    let spared = rule_groups::spared(db, file);
    let focus = Focus(&spared.rest);
    let mut body = body::check(db, &mut checker, &syntax, focus);
    body.variables
        .retain(|variable| focus.touches(variable.range));
    let used_elsewhere = body.variables.iter().filter(|it| spared.uses(it));
    used_elsewhere.for_each(|variable| variable.is_used.set(true));
    let is_sound = checker.is_sound();
    let Checker {
        findings, listed, ..
    } = checker;
    let pairings = body
        .communications
        .iter()
        .filter_map(|it| Some((Pairing::of(it, &used)?, it.span())));
    let mut review = Review {
        db,
        module,
        language,
        syntax: &syntax,
        interface: module.interface(db),
        form,
        body: &body,
        used: &used,
        own_communications: &pairings.collect::<Vec<_>>(),
        ranges: module.ranges(db),
        findings,
    };
    review.add_problems_of_interface();
    review.check_imports_exist();
    review.check_end_names();
    review.check_set_cycles();
    review.check_communications();
    review.check_mcrl_file();
    let warnings = [
        unguarded_recursion(&body.definitions, &used),
        hidden_equations(file, &body.equations),
    ];
    review
        .findings
        .extend(warnings.into_iter().flatten().map(Finding::from));
    // What seems to be missing or unused may be in a part that has a fault.
    if is_sound && review.is_whole() {
        review.warn_of_blocked_atoms(&listed);
        review.warn_of_undefined_processes();
        review.warn_of_extra_booleans(&spared.heads);
        review.warn_of_defined_patterns(&spared.left_sides);
        review.warn_of_unused(&spared.mentioned);
    }
    let mut seen = FxHashSet::default();
    let mut findings = review.findings;
    findings.retain(|it| seen.insert((it.diagnostic.code, it.diagnostic.range)));
    findings.sort_by_key(|finding| !finding.diagnostic.is_error());
    findings.truncate(MAX_FINDINGS);
    findings
}

pub(crate) fn duplicate_modules(db: &Db, file: File) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let mut known = FxHashMap::default();
    for module in outline(db, file).iter().filter(|it| !it.name.is_empty()) {
        let range = *known.entry(&module.name).or_insert(module.name_range);
        if range != module.name_range {
            let message = format!("this file already has a module `{}`", module.name);
            let error = Diagnostic::error(Code::DuplicateDeclaration, module.name_range, message);
            found.push(error.with_related(Place { file, range }, "the first is here"));
        }
    }
    found
}

/// The error for an import of `name` in `importer`, which has had `earlier` such errors.
pub(crate) fn unresolved_module(
    db: &Db,
    importer: Module,
    name: &str,
    range: TextRange,
    earlier: usize,
) -> Diagnostic {
    const MAX_SUGGESTIONS: usize = 10;
    let unreadable = graph::unreadable(db, importer.file);
    let reason = |file: &File| graph::why_unreadable(db, *file).as_ref();
    let mut homes = (unreadable.iter()).filter(|file| graph::is_named_after(db, **file, name));
    if let Some(reason) = homes.find_map(reason) {
        let message = format!("module `{name}` is not available: {reason}");
        return Diagnostic::error(Code::UnresolvedModule, range, message);
    }
    let known = match earlier {
        ..MAX_SUGGESTIONS => graph::importable(db, importer.file),
        _ => Vec::new(),
    };
    let others = known.iter().filter(|(_, module)| *module != importer);
    let meant = nearest(name, others.map(|(name, _)| name.as_str()));
    let message = match (meant, unreadable.iter().find_map(reason)) {
        (Some(meant), _) => format!("there is no module `{name}`; did you mean `{meant}`?"),
        (None, Some(reason)) => {
            format!("there is no module `{name}` in the files that can be read; {reason}")
        }
        (None, None) => format!(
            "there is no module `{name}` in this file, in its folder or on the library path"
        ),
    };
    let error = Diagnostic::error(Code::UnresolvedModule, range, message);
    meant.into_iter().fold(error, Diagnostic::replacing)
}

pub(super) fn range(span: Span) -> TextRange {
    TextRange::new(span.start.into(), span.end.into())
}

impl Review<'_> {
    pub fn range_of(&self, name: &Named) -> TextRange {
        self.ranges[name.number as usize]
    }

    /// Where an object of this module is declared.
    pub fn declaration_of(&self, object: &Object) -> Option<TextRange> {
        let site = object
            .declaration
            .filter(|site| site.module == self.module)?;
        Some(self.ranges[site.name as usize])
    }

    pub fn declares(&self, object: &Object) -> bool {
        self.declaration_of(object).is_some()
    }

    pub fn warn(&mut self, code: Code, range: TextRange, message: String) {
        self.findings
            .push(Diagnostic::warning(code, range, message).into());
    }

    /// `elsewhere` holds those of the parts that were not checked again.
    fn warn_of_defined_patterns(&mut self, elsewhere: &[(&LeftSide, TextRange)]) {
        let mut own = left_sides::of_equations(&self.body.equations, self.used);
        own.extend(left_sides::of_definitions(
            &self.body.definitions,
            self.used,
        ));
        let own = own.iter().map(|(side, range)| (side, *range));
        let sides: Vec<_> = own.chain(elsewhere.iter().copied()).collect();
        let objects = || {
            let imported = self.form.imported.instances.iter().flat_map(|it| &it.slots);
            let slots = imported.chain(&self.form.own().slots);
            slots.map(|slot| &slot.object).collect()
        };
        let warnings = super::defined_patterns(self.db, self.module, &sides, &objects);
        self.findings
            .extend(warnings.into_iter().map(Finding::from));
    }

    fn is_whole(&self) -> bool {
        let faults = self.form.faults;
        !self
            .findings
            .iter()
            .any(|finding| finding.diagnostic.is_error())
            && !faults.lacks_names
            && !faults.has_wrong_sorts
            && !holds_error(&self.syntax.green(), 0)
    }

    fn add_problems_of_interface(&mut self) {
        for (name, problem) in &self.form.notes.problems {
            let mut finding = problem.clone();
            let range = self.ranges[*name as usize];
            finding.diagnostic.range = range;
            finding
                .diagnostic
                .fixes
                .iter_mut()
                .for_each(|fix| fix.range = range);
            self.findings.push(finding);
        }
    }

    fn check_imports_exist(&mut self) {
        let targets = &self.module.links(self.db).targets;
        let imports = self
            .interface
            .imports
            .iter()
            .filter(|import| !import.is_broken);
        let missing = imports
            .flat_map(|it| it.modules())
            .filter(|it| !targets.contains_key(&it.text));
        for (count, name) in missing.enumerate() {
            let error =
                unresolved_module(self.db, self.module, &name.text, self.range_of(name), count);
            self.findings.push(error.into());
        }
    }

    fn check_end_names(&mut self) {
        let Some(module) = ast::Module::cast(self.syntax.clone()) else {
            return;
        };
        let blocks = module
            .parameter_blocks()
            .map(|block| (block.name(), block.end_name()));
        for (name, end) in blocks.chain([(module.name(), module.end_name())]) {
            let (Some(name), Some(end)) = (name.map(|name| name.text()), end) else {
                continue;
            };
            if name != end.text() {
                let message = format!("this `end` closes `{name}`, not `{}`", end.text());
                let error = Diagnostic::error(Code::Syntax, end.range(), message);
                self.findings.push(error.replacing(&name).into());
            }
        }
    }

    fn check_set_cycles(&mut self) {
        let mut edges = Vec::new();
        for (set, _, expression) in &self.body.sets {
            visit_sets(expression, &mut |other| {
                edges.push((set.index(), other.index()))
            });
        }
        if edges.is_empty() {
            return;
        }
        let component = cycles::components(self.used.objects.len(), edges.iter().copied());
        for (set, _) in edges
            .into_iter()
            .filter(|&(from, to)| component[from] == component[to])
        {
            let set = &self.used.objects[set];
            let message = format!("the set `{}` is defined in terms of itself", set.name);
            let range = self.declaration_of(set).unwrap_or_default();
            self.findings
                .push(Diagnostic::error(Code::RecursiveSet, range, message).into());
        }
    }

    fn check_mcrl_file(&mut self) {
        if self.language != Language::Mcrl {
            return;
        }
        let is_understood = self.interface.skipped.is_empty()
            && !self
                .syntax
                .children()
                .any(|child| child.kind() == SyntaxKind::ERROR);
        if is_understood && booleans(self.form.own()).is_none() {
            self.report_missing_bool();
        }
        let sections = self.syntax.children().filter_map(ast::Section::cast);
        let actions = sections.filter(|section| section.kind() == ast::SectionKind::Atoms);
        for declaration in actions.flat_map(|section| section.declarations()) {
            let names: Vec<_> = declaration.names().map(|name| name.text()).collect();
            if names.len() > 1 && declaration.domain().next().is_none() && !declaration.is_broken()
            {
                let message = "the μCRL toolset refuses commas between actions without sorts";
                let warning =
                    Diagnostic::warning(Code::ToolsetSyntax, declaration.range(), message);
                self.findings
                    .push(warning.replacing(&names.join(" ")).into());
            }
        }
    }

    fn report_missing_bool(&mut self) {
        let declared = |name: &str| {
            let mut declarations = self.interface.declarations.iter();
            declarations.find(|it| it.name.text == name && it.parameters.is_empty())
        };
        let message = "a μCRL specification needs `sort Bool` with `func T, F: -> Bool`";
        let first = self
            .syntax
            .first_child()
            .and_then(|section| section.first_token());
        let start = first.map(|token| token.text_range()).unwrap_or_default();
        let range = declared("Bool").map_or(start, |sort| self.range_of(&sort.name));
        let mut error = Diagnostic::error(Code::MissingBool, range, message);
        let sort = if declared("Bool").is_some() {
            ""
        } else {
            "sort Bool\n"
        };
        if declared("T").is_none() && declared("F").is_none() {
            error.fixes.push(Fix {
                title: "Declare the Booleans".to_owned(),
                range: TextRange::empty(start.start()),
                replacement: format!("{sort}func T, F: -> Bool\n"),
            });
        }
        self.findings.push(error.into());
    }
}

/// Whether the parser skipped text or marked an entry as faulty, which it does near the root.
fn holds_error(node: &rowan::GreenNodeData, depth: usize) -> bool {
    const DEEPEST_ENTRY: usize = 6;
    let is_entry = [
        SyntaxKind::EQUATION,
        SyntaxKind::DEFINITION,
        SyntaxKind::BODY,
    ]
    .map(Into::into)
    .contains(&node.kind());
    let mut children = node.children().filter_map(|child| child.into_node());
    children.any(|child| {
        child.kind() == SyntaxKind::ERROR.into()
            || !is_entry && depth < DEEPEST_ENTRY && holds_error(child, depth + 1)
    })
}

/// Visits the sets that an expression names.
fn visit_sets(expression: &SetExpression, visit: &mut impl FnMut(SetId)) {
    match expression {
        SetExpression::Domain(Domain::Set(set)) => visit(*set),
        SetExpression::Enumeration { binders, .. } => {
            for binder in binders {
                if let Domain::Set(set) = binder.domain {
                    visit(set);
                }
            }
        }
        SetExpression::Union(operands)
        | SetExpression::Intersection(operands)
        | SetExpression::Difference(operands) => {
            operands
                .iter()
                .for_each(|operand| visit_sets(operand, visit));
        }
        _ => {}
    }
}
