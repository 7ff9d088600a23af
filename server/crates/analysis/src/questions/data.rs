//! What the walk over a formula asks of a language, and what comes of it.

use std::ops::Range;
use std::sync::Arc;

use procalg_spec::{
    Code, Formula, FormulaId, FormulaNode, Guard, Label, MentionedLabel, Outcome, ProcessId,
    Source, Term, VariableId, Variables, Warning,
};
use procalg_syntax::{QuestionKind, SyntaxNode, TextRange, TextSize, ast};
use smol_str::SmolStr;

use crate::check::Additions;
use crate::object::Object;
use crate::wording::ended_scope;
use crate::{Diagnostic, File, Place, Symbol, SymbolKind};

/// The text of a formula, or of `A ~> B`.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub kind: QuestionKind,
    pub source: &'a Source,
}

/// Checks the data in a formula, with one table of variables for all of it. It keeps its own faults,
/// and gives `None` where there is one.
pub(crate) trait Data {
    type Sort: Clone;

    /// Without a node, the sort that fits everything.
    fn sort(&mut self, written: Option<SyntaxNode>) -> Self::Sort;

    /// The variable is visible until it is unbound.
    fn bind(&mut self, name: &ast::Name, sort: &Self::Sort, scope: TextRange) -> VariableId;

    fn unbind(&mut self, variable: VariableId);

    /// A variable that no name refers to.
    fn wildcard(&mut self, sort: &Self::Sort, range: TextRange) -> VariableId;

    /// What must hold of a variable beside its sort.
    fn restriction(&self, _variable: VariableId) -> Option<Guard> {
        None
    }

    /// `place` is as in "the initial value of `n`".
    fn term(&mut self, written: SyntaxNode, sort: &Self::Sort, place: &str) -> Option<Term>;

    /// `val(left)` or `val(left = right)`.
    fn condition(&mut self, left: SyntaxNode, right: Option<SyntaxNode>) -> Option<Guard>;

    /// If it is open, a name that means nothing is a new variable, and stays visible.
    fn label(&mut self, written: SyntaxNode, is_open: bool) -> Option<MentionedLabel>;

    fn call(&mut self, written: SyntaxNode) -> Option<(ProcessId, Vec<Term>)>;

    /// The variables that labels and calls have added since this was last asked, with their names.
    fn take_introduced(&mut self) -> Vec<(VariableId, SmolStr)>;

    /// The actions or the processes of a name.
    fn overloads(&mut self, name: &str, kind: SymbolKind) -> Vec<Overload<Self::Sort>>;

    /// Notes that the name means all its overloads.
    fn mention(&mut self, name: &ast::NameRef, kind: SymbolKind);
}

pub(crate) struct Overload<Sort> {
    /// Its position in the specification's table.
    pub position: usize,
    /// As the specification has it.
    pub name: SmolStr,
    pub parameters: Vec<Sort>,
}

/// The formula means something only if no fault is an error.
#[derive(Clone, Default)]
pub(crate) struct Lowered {
    pub formula: Formula,
    /// `A` and `B` of `A ~> B`.
    pub sides: Option<[FormulaId; 2]>,
    pub free: Vec<VariableId>,
    /// What it declares, unless the language has added that to the specification.
    pub additions: Option<Additions>,
    /// In the order of the text.
    pub faults: Vec<Diagnostic>,
    /// The faults are syntax errors, which any other may follow from.
    pub(super) is_broken: bool,
    /// Where the scope of each variable ends.
    pub(super) scope_ends: Vec<(SmolStr, TextSize)>,
    /// The first part of which the language made nothing.
    pub(super) gap: Option<TextRange>,
}

impl Lowered {
    /// Adds what the language has kept.
    pub fn with(
        mut self,
        variables: Variables,
        faults: impl IntoIterator<Item = Diagnostic>,
    ) -> Self {
        self.formula.variables = variables;
        self.faults
            .extend(faults.into_iter().filter(|_| !self.is_broken));
        self.faults.sort_by_key(|it| it.range.start());
        let text = self.formula.source.as_ref().map_or("", |it| &it.text);
        for fault in &mut self.faults {
            let name = text
                .get(Range::<usize>::from(fault.range))
                .unwrap_or_default();
            let has_ended = |it: &(SmolStr, TextSize)| it.0 == name && it.1 <= fault.range.start();
            let is_unknown = matches!(fault.code, Code::UnresolvedName | Code::UnboundVariable);
            if is_unknown && self.scope_ends.iter().any(has_ended) {
                (fault.message, fault.fixes) = (ended_scope(name), Vec::new());
            }
        }
        self
    }

    /// Fails with the first error.
    pub fn sound(mut self, question: Question) -> Outcome<Self> {
        let unknown = |range| {
            Diagnostic::error(
                Code::TypeMismatch,
                range,
                "the sort of a variable is not known",
            )
        };
        let error = self.faults.iter().find(|it| it.is_error()).cloned();
        if let Some(error) = error.or(self.gap.map(unknown)) {
            return Err(super::failure(question.source, question.kind, &error));
        }
        let warning = |it: &Diagnostic| {
            Warning::new(it.code, &it.message).at(question.source.excerpt(it.range))
        };
        self.formula.warnings = self.faults.iter().map(warning).collect();
        Ok(self)
    }

    /// The faults of the part of an assertion at this offset. Its first error is a warning, as it stops
    /// only that assertion.
    pub fn assertion_warnings(
        &self,
        offset: TextSize,
        counts: impl Fn(Code) -> bool,
    ) -> Vec<Diagnostic> {
        let faults = || self.faults.iter().filter(|it| counts(it.code));
        let error = faults().find(|it| it.is_error()).map(|it| Diagnostic {
            fixes: it.fixes.clone(),
            ..Diagnostic::warning(Code::BadAssertion, it.range, &it.message)
        });
        let all = error
            .into_iter()
            .chain(faults().filter(|it| !it.is_error()).cloned());
        all.map(|it| it.moved(offset)).collect()
    }

    /// The symbol of an object that the formula declares, if it stands in `home`.
    pub fn own_symbol(&self, object: &Arc<Object>, home: File) -> Option<Arc<Symbol>> {
        let own = self
            .additions
            .as_ref()?
            .objects
            .iter()
            .find(|it| Arc::ptr_eq(&it.object, object))?;
        Some(Arc::new(Symbol {
            parameters: object.parameters.iter().map(|it| it.name.clone()).collect(),
            result: object.result.as_ref().map(|it| it.name.clone()),
            ..Symbol::new(
                object.kind,
                object.name.clone(),
                Place {
                    file: home,
                    range: own.range,
                },
            )
        }))
    }

    pub fn for_each_term(&mut self, visit: &mut impl FnMut(&mut Term)) {
        for node in &mut self.formula.nodes {
            match node {
                FormulaNode::Value(Guard::Holds(term), _) => visit(term),
                FormulaNode::Value(Guard::Equal(left, right), _) => {
                    [left, right].into_iter().for_each(&mut *visit)
                }
                FormulaNode::At { arguments, .. } | FormulaNode::Variable { arguments, .. } => {
                    arguments.iter_mut().for_each(&mut *visit);
                }
                FormulaNode::Fixpoint { parameters, .. } => {
                    parameters.iter_mut().for_each(|it| visit(&mut it.1))
                }
                _ => {}
            }
        }
        for mention in &mut self.formula.mentions {
            if let MentionedLabel::Checked(label) = &mut mention.label {
                for_each_argument(label, visit);
            }
        }
    }
}

fn for_each_argument(label: &mut Label, visit: &mut impl FnMut(&mut Term)) {
    match label {
        Label::Silent(None) => {}
        Label::Silent(Some(hidden)) => for_each_argument(hidden, visit),
        Label::Visible { arguments, .. } => arguments.iter_mut().for_each(visit),
        Label::Multi(parts) => parts.iter_mut().for_each(|it| for_each_argument(it, visit)),
    }
}
