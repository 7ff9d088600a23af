//! What a call from outside a module crosses: the atoms that communicate there are blocked, those
//! that the caller cannot see are hidden, and the rest get the caller's names.

use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Definition, Label, Outcome, ProcessId, SetId, SortId, Span,
    Specification, Term, Variable, Variables,
};

use crate::flat::Reader;
use crate::questions::{Lowered, Question};
use crate::reader::TableReader;

#[derive(Clone, Default)]
pub(super) struct Boundary {
    pub blocked: Option<SetId>,
    pub hidden: Option<SetId>,
    pub renamed: Vec<(ActionId, ActionId)>,
}

impl Boundary {
    fn around(&self, mut body: Behaviour) -> Behaviour {
        let span = body.span;
        if let Some(set) = self.blocked {
            body = Behaviour {
                kind: BehaviourKind::Encapsulate(set, Box::new(body)),
                span,
            };
        }
        if let Some(set) = self.hidden {
            body = Behaviour {
                kind: BehaviourKind::Hide(set, Box::new(body)),
                span,
            };
        }
        if !self.renamed.is_empty() {
            body = Behaviour {
                kind: BehaviourKind::Rename(self.renamed.clone(), Box::new(body)),
                span,
            };
        }
        body
    }

    /// The definition of a process that passes its arguments on to `inner`, across this boundary.
    pub fn call(&self, spec: &Specification, inner: ProcessId, span: Span) -> Definition {
        let sorts = spec.processes[inner].parameters.iter().zip(1..);
        let variables = sorts.map(|(&sort, number)| Variable {
            name: format!("x{number}").into(),
            sort,
            span,
        });
        let variables: Variables = variables.collect();
        let patterns: Vec<Term> = variables.indices().map(Term::variable).collect();
        let body = self.around(Behaviour {
            kind: BehaviourKind::Call(inner, patterns.clone()),
            span,
        });
        Definition {
            variables,
            patterns,
            body,
            span,
        }
    }
}

/// A process that the user types stands inside the target module.
pub(super) struct XpReader {
    pub tables: TableReader,
    pub boundary: Boundary,
}

impl Reader for XpReader {
    fn terms(
        &self,
        spec: &Specification,
        text: &str,
        sort: Option<SortId>,
        variables: &Variables,
    ) -> Outcome<Vec<Term>> {
        self.tables.terms(spec, text, sort, variables)
    }

    fn label(
        &self,
        spec: &Specification,
        text: &str,
        variables: Option<&mut Variables>,
    ) -> Outcome<Label> {
        self.tables.label(spec, text, variables)
    }

    fn formula(&self, spec: &Specification, question: Question) -> Outcome<Lowered> {
        self.tables.formula(spec, question)
    }

    fn behaviour(
        &self,
        spec: &mut Specification,
        text: &str,
        variables: &Variables,
    ) -> Outcome<(Variables, Behaviour)> {
        let (variables, body) = self.tables.behaviour(spec, text, variables)?;
        Ok((variables, self.boundary.around(body)))
    }
}
