//! The type checker of the sorted languages. One walk over an entry resolves its names, reports its
//! faults, lowers it to the flat specification's types and, on request, records it for the index.
//!
//! What the names mean comes from a [`Scope`], and the ids to lower them to from [`Tables`]. So the
//! same code checks a module, flattens each instance of it, and reads what a user types.

mod entries;
mod formulas;
mod names;
mod nodes;
mod numbers;
mod overloads;
mod processes;
mod record;
mod sets;
mod terms;
mod variables;

use std::sync::Arc;

use procalg_spec::{ActionId, Code, FunctionId, ModuleId, Set, SetId, SourceId, Span, Symbol};
use procalg_syntax::{Language, SyntaxElement, SyntaxKind, SyntaxNode, TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub(crate) use entries::simplest_communication;
pub(crate) use formulas::{Additions, FormulaSetting, check_formula};
pub(crate) use names::unresolved;
pub(crate) use record::Record;
pub(crate) use variables::{Unbound, Variable};

use crate::Diagnostic;
use crate::object::{DomainKey, Object, Site};

/// Faults past this number in one module are not reported.
pub(crate) const MAX_FINDINGS: usize = 1000;

/// The objects that names can mean.
pub(crate) trait Scope {
    /// The visible objects with this name, in all name spaces, each once.
    fn named(&self, name: &str) -> Vec<Arc<Object>>;

    /// As [`Self::named`], but it may leave out those whose arguments have other sorts. A name
    /// such as `eq` can have an overload in every module.
    fn candidates(&self, name: &str, _domain: Option<DomainKey>) -> Vec<Arc<Object>> {
        self.named(name)
    }

    /// Every visible object. Only messages need it.
    fn all(&self) -> Vec<Arc<Object>>;

    /// The visible objects that pass a test.
    fn such_that(&self, test: &dyn Fn(&Object) -> bool) -> Vec<Arc<Object>> {
        self.all().into_iter().filter(|it| test(it)).collect()
    }

    /// The visible sorts whose elements are written as literals.
    fn number_sorts(&self) -> Vec<Arc<Object>> {
        Vec::new()
    }

    /// An object with this name that is out of sight.
    fn hidden(&self, _name: &str) -> Option<Arc<Object>> {
        None
    }

    /// Whether a fault that is reported elsewhere may be why the name is not found.
    fn may_lack(&self, _name: &str) -> bool {
        false
    }

    /// Whether a fault that is reported elsewhere may be why sorts do not agree.
    fn may_mistype(&self) -> bool {
        false
    }
}

/// The tables of the specification that is being made.
pub(crate) trait Tables {
    /// The position of the object in the table for its kind.
    fn position(&mut self, object: &Arc<Object>) -> usize;

    /// What stands for a function in a term.
    fn function(&mut self, object: &Arc<Object>) -> Symbol {
        Symbol::Function(FunctionId::new(self.position(object)))
    }

    /// Adds a set that is written in place.
    fn add_set(&mut self, set: Set) -> SetId;
}

/// Where the checked tree stands in the specification.
#[derive(Clone, Copy)]
pub(crate) struct Setting {
    pub language: Language,
    pub source: SourceId,
    pub module: ModuleId,
    /// Added to the ranges of the tree to give spans.
    pub offset: TextSize,
}

/// A diagnostic whose range counts from the start of the checked tree, as do the related places in it.
/// Those beside it are not yet positions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Finding {
    pub diagnostic: Diagnostic,
    pub related: Vec<(Site, String)>,
}

pub(crate) struct Checker<'a> {
    setting: Setting,
    scope: &'a dyn Scope,
    tables: &'a mut dyn Tables,
    pub findings: Vec<Finding>,
    /// Set it to have names and terms recorded.
    pub record: Option<Record>,
    /// Where each atom stands in each set.
    pub listed: Vec<(SetId, ActionId, TextRange)>,
    /// The atoms of the set that is being read.
    elements: Vec<(ActionId, TextRange)>,
    looked_up: FxHashMap<(SmolStr, Option<DomainKey>), names::Candidates>,
    variables: variables::Environment,
    number_sorts: Option<names::Candidates>,
    nodes: Vec<nodes::Node>,
    /// The faults so far, also those that are not reported.
    faults: usize,
    /// The entry has a syntax error, which is all that is reported of it.
    is_muted: bool,
    /// A label that a user typed is being read.
    is_label: bool,
}

/// Whether an entry has a syntax error, or one of the next on its line has. The parser may have cut
/// one faulty entry into pieces, of which the first looks sound.
pub(crate) fn is_faulty(entry: &SyntaxNode) -> bool {
    const MAX_ELEMENTS: usize = 8;
    let ends_in_error = |node: &SyntaxNode| {
        let green = node.green();
        let last = green.children().rev().find_map(|child| child.into_node());
        last.is_some_and(|last| last.kind() == SyntaxKind::ERROR.into())
    };
    let is_on_line = |element: &SyntaxElement| {
        element
            .as_token()
            .is_none_or(|token| !token.text().contains('\n'))
    };
    let following = entry
        .siblings_with_tokens(rowan::Direction::Next)
        .take(MAX_ELEMENTS);
    following
        .take_while(is_on_line)
        .any(|it| it.as_node().is_some_and(ends_in_error))
}

impl Setting {
    /// For a tree that starts the only source of the only module.
    pub fn alone(language: Language) -> Self {
        Self {
            language,
            source: SourceId::new(0),
            module: ModuleId::new(0),
            offset: TextSize::default(),
        }
    }

    pub fn span(self, range: TextRange) -> Span {
        Span {
            source: self.source,
            start: (range.start() + self.offset).into(),
            end: (range.end() + self.offset).into(),
        }
    }
}

impl From<Diagnostic> for Finding {
    fn from(diagnostic: Diagnostic) -> Self {
        Self {
            diagnostic,
            related: Vec::new(),
        }
    }
}

impl Finding {
    pub fn with_declaration(mut self, object: &Object) -> Self {
        let message = format!("`{}` is declared here", object.signature());
        self.related
            .extend(object.declaration.map(|site| (site, message)));
        self
    }
}

impl<'a> Checker<'a> {
    pub fn new(setting: Setting, scope: &'a dyn Scope, tables: &'a mut dyn Tables) -> Self {
        Self {
            setting,
            scope,
            tables,
            findings: Vec::new(),
            record: None,
            listed: Vec::new(),
            elements: Vec::new(),
            looked_up: FxHashMap::default(),
            variables: variables::Environment::default(),
            number_sorts: None,
            nodes: Vec::new(),
            faults: 0,
            is_muted: false,
            is_label: false,
        }
    }

    /// Checks one equation, definition or the like, which has variables of its own. It gives a result
    /// only if it has no fault.
    pub fn entry<T>(
        &mut self,
        is_broken: bool,
        check: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        let faults = self.faults;
        self.is_muted = is_broken;
        self.nodes.clear();
        self.variables.start_entry();
        let result = check(self);
        self.is_muted = false;
        result.filter(|_| self.faults == faults && !is_broken)
    }

    /// Whether nothing so far had a fault.
    pub fn is_sound(&self) -> bool {
        self.faults == 0
    }

    pub fn report(&mut self, finding: impl Into<Finding>) {
        let finding = finding.into();
        self.faults += usize::from(finding.diagnostic.is_error());
        if self.is_listening() {
            self.findings.push(finding);
        }
    }

    fn is_listening(&self) -> bool {
        !self.is_muted && self.findings.len() < MAX_FINDINGS
    }

    /// Reports sorts that do not agree, unless that may follow from another fault.
    fn mistyped(&mut self, finding: impl Into<Finding>) {
        if self.scope.may_mistype() {
            self.faults += 1;
        } else {
            self.report(finding);
        }
    }

    fn mismatch(&mut self, range: TextRange, message: String) {
        self.mistyped(Diagnostic::error(Code::TypeMismatch, range, message));
    }

    /// The id of an object in the specification's table for its kind.
    pub fn id<Id: index_vec::Idx>(&mut self, object: &Arc<Object>) -> Id {
        Id::from_usize(self.tables.position(object))
    }

    fn span(&self, range: TextRange) -> Span {
        self.setting.span(range)
    }

    fn is_mcrl(&self) -> bool {
        self.setting.language == Language::Mcrl
    }
}
