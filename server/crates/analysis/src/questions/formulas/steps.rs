//! What a formula says of the system itself: the labels of steps, and the calls that components stand at.

use procalg_spec::{
    Code, FormulaId, FormulaNode, Label, Mention, MentionedLabel, Polarity, ProcessId, Term,
    VariableId,
};
use procalg_syntax::SyntaxKind::{APPLICATION, LITERAL};
use procalg_syntax::{AstNode, SyntaxNode, TOOLSET_SPELLING, ast, unquoted_label};

use super::{Data, Lowering, data_in, span};
use crate::questions::data::Overload;
use crate::{Diagnostic, SymbolKind};

impl<D: Data> Lowering<'_, D> {
    pub(super) fn step(&mut self, node: &SyntaxNode) -> FormulaId {
        let (text, range) = (self.text(node), node.text_range());
        if node.kind() == LITERAL {
            // One that is never closed is a syntax error.
            let is_closed = text.len() > 1 && text.ends_with('"');
            let label = if is_closed {
                unquoted_label(text)
            } else {
                String::new()
            };
            return self.mentioned(MentionedLabel::Quoted(label), node);
        }
        let written = match (self.context.language, data_in(node).pop()) {
            (None, _) => node.clone(),
            (_, None) if text == "Terminate" => {
                return self.mentioned(MentionedLabel::Termination, node);
            }
            (_, None) => {
                let message = "a step of this specification has one action; for either of two, write `||`, \
                               and for either of two runs `+`";
                self.error(Code::TypeMismatch, range, message);
                return self.placeholder();
            }
            _ if matches!(text, "T" | "F") && !(self.context.has_action)(text) => {
                let message = format!("there is no action `{text}`; {TOOLSET_SPELLING}");
                let meant = if text == "T" { "true" } else { "false" };
                self.report(
                    Diagnostic::error(Code::UnresolvedName, range, message).replacing(meant),
                );
                return self.placeholder();
            }
            (_, Some(written)) => written,
        };
        if let Some(any) = self.any_overload(&written, node) {
            return any;
        }
        let label = self.data.label(written, self.is_open);
        if let Some(MentionedLabel::Checked(Label::Silent(Some(hidden)))) = &label
            && matches!(**hidden, Label::Multi(_))
        {
            let message = "a formula cannot name a hidden multi-action; write `tau`, or ask without the `hide`";
            self.error(Code::Unsupported, range, message);
        }
        let step = match self.made(label, node) {
            Some(label) => self.mentioned(label, node),
            None => self.placeholder(),
        };
        self.closed(step)
    }

    pub(super) fn at(&mut self, node: &SyntaxNode) -> FormulaId {
        let (range, written) = (node.text_range(), data_in(node).pop());
        if self.context.language.is_none() {
            let message =
                "`at` needs a specification, as the states of a stored system have no processes";
            self.error(Code::Unsupported, range, message);
            return self.placeholder();
        }
        let Some(written) = written.filter(|it| it.kind() == APPLICATION) else {
            self.error(
                Code::Syntax,
                range,
                "`at` takes one call of a process, as in `at(P(x))`",
            );
            return self.placeholder();
        };
        let span = span(range);
        let at = |process, arguments| FormulaNode::At {
            process,
            arguments,
            span,
        };
        let call = ast::Application::cast(written.clone());
        if let Some(name) = call
            .and_then(|it| it.name())
            .filter(|it| it.range() == written.text_range())
        {
            let overloads = self.data.overloads(&name.text(), SymbolKind::Process);
            if !overloads.is_empty() && overloads.iter().all(|it| !it.parameters.is_empty()) {
                self.data.mention(&name, SymbolKind::Process);
                return self.with_any_arguments(overloads, node, |this, process, arguments| {
                    this.push(at(ProcessId::new(process.position), arguments))
                });
            }
        }
        let call = self.data.call(written);
        let call = match self.made(call, node) {
            Some((process, arguments)) => self.push(at(process, arguments)),
            None => self.placeholder(),
        };
        self.closed(call)
    }

    /// `a(_, _)`, where several actions are called `a`.
    fn any_overload(&mut self, label: &SyntaxNode, node: &SyntaxNode) -> Option<FormulaId> {
        let action = ast::Application::cast(label.first_child()?)?;
        let name = action
            .name()
            .filter(|_| action.range() == label.text_range() && action.qualifier().is_none())?;
        let count = action.arguments().count();
        let is_general = action.arguments().all(|it| self.text(it.syntax()) == "_");
        let is_whole = action.syntax().children().count() == count + 1;
        if count == 0 || !is_general || !is_whole {
            return None;
        }
        let mut overloads = self.data.overloads(&name.text(), SymbolKind::Atom);
        overloads.retain(|it| it.parameters.len() == count);
        (overloads.len() > 1).then(|| {
            self.data.mention(&name, SymbolKind::Atom);
            self.with_any_arguments(overloads, node, |this, action, arguments| {
                let (name, polarity) = (action.name.clone(), Polarity::Plain);
                this.mentioned(
                    MentionedLabel::Checked(Label::Visible {
                        name,
                        polarity,
                        arguments,
                    }),
                    node,
                )
            })
        })
    }

    /// That some overload has some arguments for which the formula that `make` gives holds.
    fn with_any_arguments(
        &mut self,
        overloads: Vec<Overload<D::Sort>>,
        node: &SyntaxNode,
        make: impl Fn(&mut Self, &Overload<D::Sort>, Vec<Term>) -> FormulaId,
    ) -> FormulaId {
        let mut whole = None;
        for overload in overloads {
            let sorts = overload.parameters.iter();
            let wildcards: Vec<_> = sorts
                .map(|it| self.data.wildcard(it, node.text_range()))
                .collect();
            let inner = make(
                self,
                &overload,
                wildcards.iter().copied().map(Term::variable).collect(),
            );
            let right = self.for_some(wildcards, inner);
            whole = Some(whole.map_or(right, |left| self.push(FormulaNode::Or(left, right))));
        }
        whole.unwrap_or_else(|| self.placeholder())
    }

    /// Binds the wildcards of the step or call that was just read.
    fn closed(&mut self, inner: FormulaId) -> FormulaId {
        let mut wildcards = Vec::new();
        for (variable, name) in self.data.take_introduced() {
            match name == "_" {
                true => wildcards.push(variable),
                false => self.lowered.free.push(variable),
            }
        }
        self.for_some(wildcards, inner)
    }

    fn for_some(&mut self, variables: Vec<VariableId>, inner: FormulaId) -> FormulaId {
        let exists = |inner, variable| self.push(FormulaNode::Exists(variable, inner));
        variables.into_iter().rfold(inner, exists)
    }

    fn mentioned(&mut self, label: MentionedLabel, node: &SyntaxNode) -> FormulaId {
        let excerpt = self.question.source.excerpt(node.text_range());
        let mention = self
            .lowered
            .formula
            .mentions
            .push(Mention { label, excerpt });
        self.push(FormulaNode::Step(mention))
    }
}
