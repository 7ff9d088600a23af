//! The values in a formula about ACS.

use std::sync::Arc;

use procalg_spec::{Code, Guard, MentionedLabel, ProcessId, Source, SourceId, Term, VariableId};
use procalg_syntax::{
    AstNode, FormulaContext, Language, QuestionKind, SyntaxNode, TextRange, ast, parse_formula,
};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::agents::Agents;
use super::notes::{ActionUse, LocalId, Meaning, Notes};
use super::scope::Scope;
use super::values::{Use, Values};
use super::{Checked, Uses, is_capitalised};
use crate::questions::{self, Data, Lowered, Overload, Question};
use crate::{Diagnostic, File, FileIndex, Role, Symbol, SymbolKind};

struct Untyped<'a> {
    agents: &'a Agents,
    uses: &'a Uses,
    notes: &'a mut Notes,
    scope: Scope,
    /// What each variable hides.
    hidden: FxHashMap<VariableId, Option<LocalId>>,
    introduced: Vec<(VariableId, SmolStr)>,
}

/// The names go to the notes, and the faults do not.
pub(super) fn check(
    question: Question,
    agents: &Agents,
    uses: &Uses,
    notes: &mut Notes,
) -> Lowered {
    let context = FormulaContext {
        language: Some(Language::Acs),
        is_qualified: None,
        has_action: &|name| uses.has(name),
    };
    let parse = parse_formula(question.kind, &question.source.text, &context);
    let reported = notes.diagnostics.len();
    for declarations in questions::declarations(&parse) {
        let message = "ACS has no declarations, so a formula about it has none";
        notes.error(Code::Unsupported, declarations.text_range(), message);
    }
    let mut data = Untyped {
        agents,
        uses,
        notes,
        scope: Scope::new(TextRange::default()),
        hidden: FxHashMap::default(),
        introduced: Vec::new(),
    };
    let lowered = questions::lower(question, &context, &parse, &mut data);
    lowered.with(
        data.scope.variables,
        data.notes.diagnostics.split_off(reported),
    )
}

/// `declared` is what the file of the specification declares.
pub(super) fn review(
    file: &Checked,
    declared: &[Arc<Symbol>],
    home: File,
    text: &str,
) -> (Vec<Diagnostic>, FileIndex) {
    let (kind, source) = (QuestionKind::Formula, &Source::typed(text));
    let (uses, mut notes) = (
        Uses::of(&file.spec, None),
        Notes::new(None, SourceId::new(0)),
    );
    let lowered = check(Question { kind, source }, &file.agents, &uses, &mut notes);
    let key = |it: &Symbol| {
        let arity = (it.kind == SymbolKind::Process).then_some(it.parameters.len());
        (it.kind, it.name.clone(), arity)
    };
    let declared: FxHashMap<_, _> = declared.iter().map(|it| (key(it), it)).collect();
    let mut index = super::index::index(home, &file.agents, &notes);
    for occurrence in &mut index.occurrences {
        occurrence
            .symbols
            .retain(|symbol| match declared.get(&key(symbol)) {
                Some(&own) => {
                    *symbol = own.clone();
                    true
                }
                None => matches!(symbol.kind, SymbolKind::Variable | SymbolKind::Function),
            });
    }
    (lowered.faults, index)
}

impl Untyped<'_> {
    fn introducing<T>(&mut self, check: impl FnOnce(&mut Values) -> T) -> T {
        let known = self.scope.variables.len();
        let result = check(&mut Values::new(&mut self.scope, self.notes));
        let new = self.scope.variables.iter_enumerated().skip(known);
        self.introduced
            .extend(new.map(|(id, it)| (id, it.name.clone())));
        result
    }
}

impl Data for Untyped<'_> {
    type Sort = ();

    fn sort(&mut self, _: Option<SyntaxNode>) {}

    fn bind(&mut self, name: &ast::Name, _: &(), scope: TextRange) -> VariableId {
        let text = name.text();
        if is_capitalised(&text) {
            self.notes.error(
                Code::Syntax,
                name.range(),
                "a variable starts with a lower-case letter",
            );
        }
        let (variable, hidden) = self.scope.bind_anew(text, name.range(), scope, self.notes);
        self.hidden.insert(variable, hidden);
        variable
    }

    fn unbind(&mut self, variable: VariableId) {
        self.scope.uncover(variable, self.hidden[&variable]);
    }

    fn wildcard(&mut self, _: &(), range: TextRange) -> VariableId {
        self.scope.anonymous(range, self.notes)
    }

    fn term(&mut self, written: SyntaxNode, _: &(), _: &str) -> Option<Term> {
        Some(Values::new(&mut self.scope, self.notes).term(&written, Use::Formula))
    }

    fn condition(&mut self, left: SyntaxNode, _: Option<SyntaxNode>) -> Option<Guard> {
        self.term(left, &(), "").map(Guard::Holds)
    }

    fn label(&mut self, written: SyntaxNode, is_open: bool) -> Option<MentionedLabel> {
        let action = written.descendants().find_map(ast::Application::cast);
        if let Some(name) = action
            .and_then(|it| it.name())
            .filter(|it| !is_capitalised(&it.text()))
        {
            let action = Meaning::Action(name.text(), ActionUse::Expected);
            self.notes.mention(name.range(), Role::Use, action);
        }
        let written = ast::Label::cast(written)?;
        let usage = if is_open { Use::Pattern } else { Use::Formula };
        let label = self.introducing(|values| super::reader::label(&written, values, usage))?;
        if let Some((code, message)) = self.uses.fault(&label) {
            self.notes.error(code, written.range(), message);
        }
        Some(MentionedLabel::Checked(label))
    }

    fn call(&mut self, written: SyntaxNode) -> Option<(ProcessId, Vec<Term>)> {
        let name = ast::Application::cast(written.clone())?.name()?;
        let arguments = written.children().filter(|it| it != name.syntax());
        let arguments: Vec<_> =
            self.introducing(|values| arguments.map(|it| values.term(&it, Use::Formula)).collect());
        Some((
            self.agents.resolve(&name, arguments.len(), self.notes)?,
            arguments,
        ))
    }

    fn take_introduced(&mut self) -> Vec<(VariableId, SmolStr)> {
        std::mem::take(&mut self.introduced)
    }

    fn overloads(&mut self, name: &str, _: SymbolKind) -> Vec<Overload<()>> {
        let overload = |&id: &ProcessId| Overload {
            position: id.index(),
            name: name.into(),
            parameters: vec![(); self.agents.all[id].parameters.len()],
        };
        self.agents.named(name).iter().map(overload).collect()
    }

    fn mention(&mut self, name: &ast::NameRef, _: SymbolKind) {
        self.notes
            .mention(name.range(), Role::Use, Meaning::Unresolved(name.text()));
    }
}
