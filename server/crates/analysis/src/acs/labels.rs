//! The names of actions, and the operators on them: restriction, relabelling and `where`.

use procalg_spec::{
    Action, ActionId, Behaviour, BehaviourKind, Code, Communication, Polarity, Set, SetExpression,
    SetId, SetKind, Specification, Variables, Visibility,
};
use procalg_syntax::{AstNode, TextRange, ast};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::declaration;
use super::notes::{ActionUse, LocalId, Meaning, Notes};
use super::processes::Lowering;
use crate::diagnostic::nearest;
use crate::{Diagnostic, Role, SymbolKind};

pub(super) struct Actions(FxHashMap<SmolStr, Channel>);

/// The two actions of one name.
#[derive(Clone, Copy)]
pub(super) struct Channel {
    input: ActionId,
    output: ActionId,
}

/// What a `where` defines.
pub(super) struct Named {
    local: LocalId,
    value: Option<Labels>,
    is_used: bool,
}

#[derive(Clone)]
enum Labels {
    Set(SetId),
    Relabelling(Vec<(ActionId, ActionId)>),
}

impl Actions {
    pub fn of(spec: &Specification) -> Self {
        let channels = spec.communications.iter().map(|communication| {
            let [input, output] = communication.partners();
            (
                spec.actions[input].declaration.name.clone(),
                Channel { input, output },
            )
        });
        Self(channels.collect())
    }
}

impl Channel {
    pub fn of(self, polarity: Polarity) -> ActionId {
        match polarity {
            Polarity::Plain => self.input,
            Polarity::Output => self.output,
        }
    }
}

impl Lowering<'_> {
    /// An action needs no declaration, so its first use makes it.
    pub fn action_named(&mut self, name: &ast::NameRef, usage: ActionUse) -> Channel {
        let (text, span) = (name.text(), self.notes.span(name.range()));
        self.notes.mention(
            name.range(),
            Role::Use,
            Meaning::Action(text.clone(), usage),
        );
        if let Some(&operator) = self
            .agents
            .named(&text)
            .first()
            .filter(|_| !super::is_capitalised(&text))
        {
            let message = format!(
                "`{text}` is an operator, so it is no action; it needs its operands, and its declaration before this place"
            );
            let error = Diagnostic::error(Code::TypeMismatch, name.range(), message);
            self.notes.report_with(
                error,
                self.agents.all[operator].declaration,
                "it is declared here",
            );
        }
        let spec = &mut *self.spec;
        *self.actions.0.entry(text).or_insert_with_key(|text| {
            let partners = [Polarity::Plain, Polarity::Output].map(|polarity| {
                let declaration = declaration(text, Visibility::Exported, span);
                spec.actions.push(Action {
                    declaration,
                    parameters: None,
                    polarity,
                })
            });
            spec.communications.push(Communication::Direct {
                partners,
                result: None,
                span,
            });
            Channel {
                input: partners[0],
                output: partners[1],
            }
        })
    }

    pub fn restriction(&mut self, restriction: &ast::Restriction) -> BehaviourKind {
        let body = self.anything(restriction.syntax().first_child(), restriction.range());
        self.restricted(restriction, body)
    }

    pub fn restricted(&mut self, restriction: &ast::Restriction, body: Behaviour) -> BehaviourKind {
        let Some(written) = restriction.labels() else {
            return body.kind;
        };
        match self.labels(&written) {
            Some(Labels::Set(set)) => return BehaviourKind::Encapsulate(set, Box::new(body)),
            Some(_) => self.mismatch(&written, "a set", "a relabelling", '#'),
            None => {}
        }
        body.kind
    }

    pub fn relabelling(&mut self, relabelling: &ast::Relabelling) -> BehaviourKind {
        let body = self.anything(relabelling.syntax().first_child(), relabelling.range());
        self.relabelled(relabelling, body)
    }

    pub fn relabelled(&mut self, relabelling: &ast::Relabelling, body: Behaviour) -> BehaviourKind {
        let Some(written) = relabelling.labels() else {
            return body.kind;
        };
        match self.labels(&written) {
            Some(Labels::Relabelling(pairs)) => {
                return BehaviourKind::Rename(pairs, Box::new(body));
            }
            Some(_) => self.mismatch(&written, "a relabelling", "a set", '\\'),
            None => {}
        }
        body.kind
    }

    fn mismatch(&mut self, name: &ast::Labels, expected: &str, found: &str, operator: char) {
        let text = name.syntax().text();
        let message =
            format!("expected {expected}, but `{text}` is {found}, which follows `{operator}`");
        self.notes.error(Code::TypeMismatch, name.range(), message);
    }

    pub fn where_clause(&mut self, clause: &ast::Where) -> Behaviour {
        let first = self.named.len();
        let mut defined: FxHashMap<SmolStr, TextRange> = FxHashMap::default();
        for binding in clause.bindings() {
            let value = binding.value().and_then(|value| self.labels(&value));
            let Some(name) = binding.name() else {
                continue;
            };
            let local =
                self.notes
                    .declare(SymbolKind::Set, name.text(), name.range(), clause.range());
            if let Some(&earlier) = defined.get(&name.text()) {
                let message = format!("`{}` is defined twice in this `where`", name.text());
                let error = Diagnostic::error(Code::DuplicateDeclaration, name.range(), message);
                self.notes
                    .report_with(error, earlier, "the first definition");
                continue;
            }
            defined.insert(name.text(), self.notes.in_source(name.range()));
            self.named.push(Named {
                local,
                value,
                is_used: false,
            });
        }
        let reported = self.notes.diagnostics.len();
        let body = self.anything(clause.syntax().first_child(), clause.range());
        let is_understood = reported == self.notes.diagnostics.len();
        for named in self.named.split_off(first) {
            let local = &self.notes.locals[named.local];
            if is_understood && !named.is_used {
                let range = self.notes.in_tree(local.declaration);
                let message = format!("`{}` is never used", local.name);
                self.notes
                    .report(Diagnostic::warning(Code::Unused, range, message));
            }
        }
        body
    }

    fn labels(&mut self, labels: &ast::Labels) -> Option<Labels> {
        match labels {
            ast::Labels::Set(set) => Some(Labels::Set(self.set(set))),
            ast::Labels::Map(map) => Some(Labels::Relabelling(self.pairs(map))),
            ast::Labels::Name(name) => self.defined(name),
        }
    }

    fn defined(&mut self, name: &ast::NameRef) -> Option<Labels> {
        let (text, range) = (name.text(), name.range());
        let locals = &self.notes.locals;
        if let Some(named) = self
            .named
            .iter_mut()
            .rfind(|it| locals[it.local].name == text)
        {
            named.is_used = true;
            self.notes
                .mention(range, Role::Use, Meaning::Local(named.local));
            return named.value.clone();
        }
        let error = |advice: &str| {
            Diagnostic::error(
                Code::UnresolvedName,
                range,
                format!("no `where` defines `{text}`; {advice}"),
            )
        };
        let known = self.named.iter().map(|it| locals[it.local].name.as_str());
        let error = match self
            .notes
            .may_search()
            .then(|| nearest(&text, known))
            .flatten()
        {
            Some(meant) => error(&format!("did you mean `{meant}`?")).replacing(meant),
            None => error("a set is written `{a, b}`, and a relabelling `[new/old]`"),
        };
        self.notes.report(error);
        self.notes.mention(range, Role::Use, Meaning::Unbound);
        None
    }

    /// The action that a label names, and its complement.
    fn label(&mut self, label: Option<ast::Label>, usage: ActionUse) -> Option<[ActionId; 2]> {
        let label = label?;
        let Channel { input, output } = self.action_named(&label.application()?.name()?, usage);
        Some(if label.is_output() {
            [output, input]
        } else {
            [input, output]
        })
    }

    fn expected(&self) -> ActionUse {
        if self.is_generic {
            ActionUse::Mentioned
        } else {
            ActionUse::Expected
        }
    }

    fn set(&mut self, set: &ast::LabelSet) -> SetId {
        let usage = self.expected();
        let actions = set
            .labels()
            .filter_map(|label| self.label(Some(label), usage));
        let mut actions: Vec<ActionId> = actions.flatten().collect();
        let mut seen = FxHashSet::default();
        actions.retain(|&action| seen.insert(action));
        self.spec.sets.push(Set {
            declaration: declaration("set", Visibility::Generated, self.notes.span(set.range())),
            kind: SetKind::Actions,
            variables: Variables::new(),
            expression: SetExpression::Actions(actions),
        })
    }

    fn pairs(&mut self, map: &ast::LabelMap) -> Vec<(ActionId, ActionId)> {
        let mut pairs = Vec::new();
        let mut renamed: FxHashMap<ActionId, TextRange> = FxHashMap::default();
        for pair in map.pairs() {
            let new = self.label(pair.new_label(), ActionUse::Given);
            let old = self.label(pair.old_label(), self.expected());
            let (Some(new), Some(old), Some(written)) = (new, old, pair.old_label()) else {
                continue;
            };
            let input = old[0].min(old[1]);
            if let Some(&earlier) = renamed.get(&input) {
                let message = format!("`{}` gets two new names here", self.spec.action_name(input));
                let error = Diagnostic::error(Code::DuplicateDeclaration, written.range(), message);
                self.notes.report_with(error, earlier, "the first one");
                continue;
            }
            renamed.insert(input, self.notes.in_source(pair.range()));
            pairs.extend(old.into_iter().zip(new));
        }
        pairs
    }
}

/// Warns of each name in a restriction, a relabelling or a path that no process has.
pub(super) fn warn_of_unknown_actions(notes: &mut Notes) {
    /// Each suggestion looks at every action.
    const MOST_WARNINGS: usize = 100;
    let (mut known, mut expected) = (FxHashSet::default(), Vec::new());
    for mention in &notes.mentions {
        match &mention.meaning {
            Meaning::Action(name, ActionUse::Performed(_) | ActionUse::Given) => {
                _ = known.insert(name.as_str())
            }
            Meaning::Action(name, ActionUse::Expected) => expected.push((name, mention.range)),
            _ => {}
        }
    }
    expected.retain(|(name, _)| !known.contains(name.as_str()));
    let warnings = expected.iter().take(MOST_WARNINGS).map(|&(name, range)| {
        let message = format!("no process in this file has the action `{name}`");
        match nearest(name, known.iter().copied()) {
            Some(meant) => {
                let message = format!("{message}; did you mean `{meant}`?");
                Diagnostic::warning(Code::UnknownAction, range, message).replacing(meant)
            }
            None => Diagnostic::warning(Code::UnknownAction, range, message),
        }
    });
    let warnings: Vec<Diagnostic> = warnings.collect();
    warnings
        .into_iter()
        .for_each(|warning| notes.report(warning));
}
