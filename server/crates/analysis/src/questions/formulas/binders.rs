//! Quantifiers, fixpoints, and the variables of fixpoints.

use procalg_spec::{Code, FormulaId, FormulaNode, Term, VariableId, brief};
use procalg_syntax::SyntaxKind::{BINDER, FIXPOINT, FIXPOINT_CALL, INITIAL, NAME, SORT};
use procalg_syntax::{AstNode, Language, SyntaxNode, TOOLSET_SPELLING, TextRange, ast, past_mcrl2};
use rustc_hash::FxHashSet;

use super::{Data, Lowering, data_in, span};
use crate::Diagnostic;
use crate::diagnostic::nearest;
use crate::wording::arguments;

/// A search for a similar name goes through all names, so only the first few faults get one.
const MAX_SUGGESTIONS: usize = 30;

const QUOTED_LENGTH: usize = 30;

pub(super) struct Fixpoint<'a, Sort> {
    name: &'a str,
    is_negated: bool,
    parameters: Vec<(&'a str, Sort)>,
}

/// A variable that is not yet visible.
struct Declared<Sort> {
    name: ast::Name,
    sort: Sort,
    initial: Option<Term>,
}

impl<D: Data> Lowering<'_, D> {
    pub(super) fn quantified(&mut self, node: &SyntaxNode, is_negated: bool) -> FormulaId {
        let declared = self.declared(node);
        let variables = self.bind(&declared, node);
        let mut whole = self.boolean(node.last_child(), is_negated);
        let is_universal = self.text(node).starts_with("forall");
        for variable in variables.into_iter().rev() {
            self.data.unbind(variable);
            if let Some(guard) = self.data.restriction(variable) {
                let holds = self.push(FormulaNode::Value(guard, span(node.text_range())));
                let fails = is_universal.then(|| self.push(FormulaNode::Not(holds)));
                whole = self.push(match fails {
                    Some(fails) => FormulaNode::Or(fails, whole),
                    None => FormulaNode::And(holds, whole),
                });
            }
            whole = self.push(match is_universal {
                true => FormulaNode::Forall(variable, whole),
                false => FormulaNode::Exists(variable, whole),
            });
        }
        whole
    }

    pub(super) fn fixpoint(&mut self, node: &SyntaxNode, is_negated: bool) -> FormulaId {
        let name = node.first_child().filter(|it| it.kind() == NAME);
        let name = name.map_or("", |it| self.text(&it));
        let declared = self.declared(node);
        let variables = self.bind(&declared, node);
        let parameters = declared
            .iter()
            .map(|it| (self.text(it.name.syntax()), it.sort.clone()));
        let parameters = parameters.collect();
        self.fixpoints.push(Fixpoint {
            name,
            is_negated,
            parameters,
        });
        let body = self.any(node.last_child(), is_negated);
        self.warn_of_long_body(node);
        self.fixpoints.pop();
        self.ended.insert(name);
        variables.iter().rev().for_each(|&it| self.data.unbind(it));
        let parameters = variables.into_iter().zip(declared);
        self.push(FormulaNode::Fixpoint {
            is_greatest: self.text(node).starts_with("nu"),
            name: name.into(),
            parameters: parameters
                .filter_map(|(id, it)| Some((id, it.initial?)))
                .collect(),
            body,
        })
    }

    pub(super) fn fixpoint_call(&mut self, node: &SyntaxNode, is_negated: bool) -> FormulaId {
        let range = node
            .first_child()
            .map_or(node.text_range(), |it| it.text_range());
        let name = &self.question.source.text[range];
        let Some(level) = self.fixpoints.iter().rposition(|it| it.name == name) else {
            self.report(self.unbound(name, range, self.text(node)));
            return self.placeholder();
        };
        if self.fixpoints[level].is_negated != is_negated {
            let message = format!(
                "`{name}` stands under an odd number of negations (`!`, or the left of `=>`) within \
                 its fixpoint, which then has no meaning"
            );
            self.error(Code::NotMonotone, range, message);
        }
        let (written, parameters) = (data_in(node), self.fixpoints[level].parameters.clone());
        if written.len() != parameters.len() {
            let (takes, has) = (arguments(parameters.len()), written.len());
            self.error(
                Code::TypeMismatch,
                range,
                format!("`{name}` takes {takes}, but has {has} here"),
            );
        }
        let mut arguments = Vec::new();
        for (written, (parameter, sort)) in written.iter().zip(parameters) {
            arguments.extend(self.term(written, &sort, &format!("the value of `{parameter}`")));
        }
        let span = span(node.text_range());
        self.push(FormulaNode::Variable {
            level,
            arguments,
            span,
        })
    }

    /// If the end of the body needs the variable, mCRL2 refuses the formula, and no other reading exists.
    fn warn_of_long_body(&mut self, node: &SyntaxNode) {
        let Some(end) = past_mcrl2(node) else {
            return;
        };
        let adjoining = node
            .ancestors()
            .take_while(|it| it.kind() == FIXPOINT)
            .count();
        let is_own = |name: &str| {
            self.fixpoints
                .iter()
                .rev()
                .take(adjoining)
                .any(|it| it.name == name)
        };
        let mut calls = node
            .descendants()
            .filter(|it| it.kind() == FIXPOINT_CALL && end.contains_range(it.text_range()));
        if !calls.any(|it| is_own(self.text(&it))) {
            let message = format!(
                "`{}` is read as a part of the fixpoint before it, which in mCRL2 it would not be; add parentheses",
                brief(&self.question.source.text[end], QUOTED_LENGTH)
            );
            self.report(Diagnostic::warning(Code::MixedPriority, end, message));
        }
    }

    /// `whole` is the name with its arguments.
    fn unbound(&self, name: &str, range: TextRange, whole: &str) -> Diagnostic {
        let error = |advice: &str| {
            Diagnostic::error(
                Code::Syntax,
                range,
                format!("no `mu` or `nu` binds `{name}`; {advice}"),
            )
        };
        let known = self
            .fixpoints
            .iter()
            .map(|it| it.name)
            .chain(["true", "false"]);
        let may_search = self.lowered.faults.len() < MAX_SUGGESTIONS;
        match (name, may_search.then(|| nearest(name, known)).flatten()) {
            _ if self.ended.contains(name) => error(
                "the body of the earlier one has ended, so put all of that body in parentheses",
            ),
            ("T", _) => error(TOOLSET_SPELLING).replacing("true"),
            ("F", _) => error(TOOLSET_SPELLING).replacing("false"),
            ("yaled", _) => Diagnostic::error(
                Code::Unsupported,
                range,
                "`yaled` is not supported: formulas have no time",
            ),
            (_, Some(meant)) => error(&format!("did you mean `{meant}`?")).replacing(meant),
            _ if self.context.language.is_none() || (self.context.has_action)(name) => {
                error(&format!("to ask for an action, write `<{whole}>true`"))
            }
            _ => error(&format!(
                "an action stands in a modality, as in `<{whole}>true`, and a condition on data in `val`"
            )),
        }
    }

    /// The variables of a quantifier or a fixpoint. An initial value sees none of them.
    fn declared(&mut self, owner: &SyntaxNode) -> Vec<Declared<D::Sort>> {
        let (mut all, mut seen) = (Vec::new(), FxHashSet::default());
        for binder in owner.children().filter(|it| it.kind() == BINDER) {
            let sort = self.sort_of(&binder);
            let initial = binder.children().find(|it| it.kind() == INITIAL);
            let initial = initial.and_then(|it| data_in(&it).pop());
            for name in binder.children().filter_map(ast::Name::cast) {
                let text = self.text(name.syntax());
                if text == "_" {
                    self.error(
                        Code::Syntax,
                        name.range(),
                        "`_` stands for any value, so no variable has that name",
                    );
                } else if !seen.insert(text) {
                    let message = format!("the variable `{text}` is declared twice");
                    self.error(Code::DuplicateDeclaration, name.range(), message);
                }
                let place = format!("the initial value of `{text}`");
                let initial = initial.as_ref().and_then(|it| self.term(it, &sort, &place));
                let sort = sort.clone();
                all.push(Declared {
                    name,
                    sort,
                    initial,
                });
            }
        }
        all
    }

    fn sort_of(&mut self, binder: &SyntaxNode) -> D::Sort {
        let written = binder.children().find(|it| it.kind() == SORT);
        let last = binder.children().filter(|it| it.kind() == NAME).last();
        match (self.context.language, &written, last) {
            (Some(Language::Acs), Some(sort), _) => {
                let message =
                    "values in ACS have no sorts, so a variable stands alone, as in `forall v. f`";
                self.error(Code::Syntax, sort.text_range(), message);
            }
            (Some(language), None, Some(name)) if language != Language::Acs => {
                let message = format!("`{0}` needs a sort, as in `{0}: S`", self.text(&name));
                self.error(Code::Syntax, name.text_range(), message);
            }
            _ => {}
        }
        self.data.sort(written.and_then(|it| data_in(&it).pop()))
    }

    fn bind(&mut self, declared: &[Declared<D::Sort>], owner: &SyntaxNode) -> Vec<VariableId> {
        // What is being typed after the end of the body belongs to it too.
        let next = owner.last_token().and_then(|it| it.next_token());
        let last = next
            .filter(|it| it.kind().is_trivia())
            .map_or(owner.text_range(), |it| it.text_range());
        let first = owner.children().filter(|it| it.kind() == BINDER).last();
        let start = first.map_or(owner.text_range().start(), |it| it.text_range().end());
        let scope = TextRange::new(start, last.end());
        let ends = declared
            .iter()
            .map(|it| (it.name.text(), owner.text_range().end()));
        self.lowered.scope_ends.extend(ends);
        declared
            .iter()
            .map(|it| self.data.bind(&it.name, &it.sort, scope))
            .collect()
    }
}
