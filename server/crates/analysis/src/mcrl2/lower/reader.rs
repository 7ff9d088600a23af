//! Reads typed text against a lowered file.

use std::borrow::Cow;
use std::sync::{Arc, Mutex};

use procalg_spec::{
    Behaviour, Code, Failure, Label, Outcome, Polarity, SortId, Source, SourceId, Specification,
    Term, Variables, lock,
};
use procalg_syntax::{Language, QuestionKind, TextRange, TextSize};
use smol_str::SmolStr;

use super::{Lowering, Tables, span};
use crate::flat::Reader;
use crate::mcrl2::check::reference;
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{ActionId, DataId, Process, Signature, Site};
use crate::mcrl2::{formulas, typed};
use crate::questions::{Lowered, Question};

pub(super) struct Mcrl2Reader {
    signature: Arc<Signature>,
    tables: Arc<Tables>,
    /// While the specification may grow, what it has become.
    draft: Option<Mutex<Option<(Specification, Tables)>>>,
}

impl Mcrl2Reader {
    pub(super) fn new(signature: Arc<Signature>, tables: Tables) -> Self {
        Self {
            signature,
            tables: Arc::new(tables),
            draft: None,
        }
    }

    /// `lower` gets the id that the text has as a source. Outside a draft, this also gives the
    /// specification if only its sources and sets have grown.
    fn read<T>(
        &self,
        spec: &Specification,
        text: &str,
        lower: impl FnOnce(&mut Lowering, SourceId) -> Outcome<T>,
    ) -> Outcome<(T, Option<Specification>)> {
        self.read_with(&self.latest_signature(), spec, &Source::typed(text), lower)
    }

    fn with_tables<T>(&self, look: impl FnOnce(&Tables) -> T) -> T {
        let draft = self.draft.as_ref().map(|it| lock(it));
        match draft.as_deref() {
            Some(Some((_, tables))) => look(tables),
            _ => look(&self.tables),
        }
    }

    fn latest_signature(&self) -> Arc<Signature> {
        self.with_tables(|it| it.extended.as_ref().unwrap_or(&self.signature).clone())
    }

    fn read_with<T>(
        &self,
        signature: &Signature,
        spec: &Specification,
        written: &Source,
        lower: impl FnOnce(&mut Lowering, SourceId) -> Outcome<T>,
    ) -> Outcome<(T, Option<Specification>)> {
        let text = &*written.text;
        let draft = self.draft.as_ref();
        let mut draft = draft.map(|it| lock(it));
        let (spec, tables) = match draft.as_deref() {
            Some(Some((spec, tables))) => (spec, tables),
            _ => (spec, &*self.tables),
        };
        let (source, known) = (spec.sources.next_idx(), spec.functions.len());
        let whole = span(source, TextRange::up_to(TextSize::of(text)));
        let (spec, tables) = (Cow::Borrowed(spec), Cow::Borrowed(tables));
        let mut lowering = Lowering::new(signature, spec, tables, whole);
        let answer = lower(&mut lowering, source)?;
        if matches!(lowering.spec, Cow::Borrowed(_)) && lowering.failure.is_none() {
            return Ok((answer, None));
        }
        if lowering.spec.sources.next_idx() == source {
            lowering.spec.to_mut().sources.push(written.clone());
        }
        lowering.complete()?;
        let is_grown = matches!(lowering.tables, Cow::Owned(_));
        let (spec, tables) = (lowering.spec.into_owned(), lowering.tables.into_owned());
        match &mut draft {
            Some(draft) => **draft = Some((spec, tables)),
            None if is_grown => return Err(not_made(&spec, known, text)),
            None => return Ok((answer, Some(spec))),
        }
        Ok((answer, None))
    }

    /// With the processes that a tool has added to the specification, such as a proof's.
    fn signature_of(&self, spec: &Specification) -> Signature {
        let mut signature = Signature::clone(&self.latest_signature());
        for process in spec.processes.iter().skip(signature.processes.len()) {
            let sort = |it: &SortId| self.tables.sorts[it.index()].clone();
            let name = process.declaration.name.clone();
            let variables = process.definitions.iter().flat_map(|it| &it.variables);
            let names = variables.map(|it| it.name.clone());
            let id = signature.processes.push(Process {
                name: name.clone(),
                parameters: process.parameters.iter().map(sort).collect(),
                parameter_names: names.take(process.parameters.len()).collect(),
                parameter_sites: vec![Site::new(0); process.parameters.len()],
                site: Site::new(0),
            });
            let is_taken = signature.kind_of(&name).is_some();
            if Language::Mcrl2.is_name(&name) && !is_taken {
                signature.names.processes.insert(name, vec![id]);
            }
        }
        signature
    }
}

/// A tool that is running has its functions. `known` is their number.
fn not_made(spec: &Specification, known: usize, text: &str) -> Failure {
    let first = spec.functions.raw.get(known);
    let part = first.map_or(text, |it| spec.text(it.declaration.span));
    let message = format!(
        "`{part}` needs a built-in operation that the specification does not use; \
         write its value, or give it a name with `map`"
    );
    Failure::new(Code::Unsupported, message)
}

fn given(lowering: &Lowering, variables: &Variables) -> Vec<(SmolStr, Sort)> {
    let variables = variables.iter();
    variables
        .map(|it| (it.name.clone(), lowering.sort_of(it.sort)))
        .collect()
}

impl Reader for Mcrl2Reader {
    fn terms(
        &self,
        spec: &Specification,
        text: &str,
        sort: Option<SortId>,
        variables: &Variables,
    ) -> Outcome<Vec<Term>> {
        self.read(spec, text, |lowering, source| {
            let (sort, given) = (
                sort.map(|it| lowering.sort_of(it)),
                given(lowering, variables),
            );
            let typed = typed::terms(&self.signature, text, sort.as_ref(), &given)?;
            let mut scope = lowering.scope(&typed.body, source, 0.into());
            // With a sort it is the value of a variable, and no term whose rewriting is shown.
            scope.computes = sort.is_some();
            Ok(lowering.terms(&scope, &typed.terms))
        })
        .map(|it| it.0)
    }

    fn label(
        &self,
        spec: &Specification,
        text: &str,
        variables: Option<&mut Variables>,
    ) -> Outcome<Label> {
        self.read(spec, text, |lowering, source| {
            let given = variables.as_deref().map(|it| given(lowering, it));
            let is_open = given.is_some();
            let typed = typed::label(&self.signature, text, &given.unwrap_or_default(), is_open)?;
            let mut scope = lowering.scope(&typed.body, source, 0.into());
            scope.computes = true;
            let visible = |(action, arguments): &(ActionId, Vec<DataId>)| Label::Visible {
                name: self.signature.actions[*action].name.clone(),
                polarity: Polarity::Plain,
                arguments: lowering.terms(&scope, arguments),
            };
            let mut labels: Vec<Label> = typed.actions.iter().map(visible).collect();
            if let Some(variables) = variables {
                variables.extend(scope.variables.into_iter().skip(variables.len()));
            }
            let label = match labels.len() {
                0 => return Ok(Label::Silent(None)),
                1 => labels.remove(0),
                _ => Label::Multi(labels),
            };
            Ok(match typed.is_hidden {
                true => Label::Silent(Some(label.into())),
                false => label,
            })
        })
        .map(|it| it.0)
    }

    fn behaviour(
        &self,
        spec: &mut Specification,
        text: &str,
        variables: &Variables,
    ) -> Outcome<(Variables, Behaviour)> {
        let signature = self.signature_of(spec);
        let (answer, grown) = self.read(spec, text, |lowering, source| {
            let typed = typed::behaviour(&signature, text, &given(lowering, variables))?;
            lowering.spec.to_mut().sources.push(Source::typed(text));
            let scope = lowering.scope(&typed.body, source, 0.into());
            let body = lowering.behaviour(&scope, typed.root, 0);
            Ok((scope.variables, body))
        })?;
        if let Some(grown) = grown {
            *spec = grown;
        }
        Ok(answer)
    }

    fn formula(&self, spec: &Specification, question: Question) -> Outcome<Lowered> {
        let known = self.with_tables(|it| {
            it.formulas
                .iter()
                .find(|it| it.0 == *question.source)
                .cloned()
        });
        let is_leads_to = question.kind == QuestionKind::LeadsTo;
        if let Some((_, lowered)) = known.filter(|it| it.1.sides.is_some() == is_leads_to) {
            return Ok(Lowered::clone(&lowered));
        }
        let base = self.latest_signature();
        let checked = formulas::check(&base, question);
        let mut lowered = checked.lowered.sound(question)?;
        let signature = checked.own.as_ref().map_or(&base, |it| &it.signature);
        let read = self.read_with(signature, spec, question.source, |lowering, source| {
            checked.own.iter().for_each(|it| lowering.declarations(it));
            let mut scope = lowering.scope(&checked.body, source, 0.into());
            scope.computes = true;
            lowered.for_each_term(&mut |term| {
                if let Some(expression) = reference(term) {
                    *term = lowering.term(&scope, expression);
                }
            });
            lowered.formula.variables = scope.variables;
            if checked.own.is_some() {
                let (tables, names) = (lowering.tables.to_mut(), base.names.clone());
                tables.extended = Some(Arc::new(Signature {
                    names,
                    ..Signature::clone(signature)
                }));
                tables
                    .formulas
                    .push((question.source.clone(), Arc::new(lowered.clone())));
            }
            Ok(())
        });
        read.map(|_| lowered)
    }

    fn sort(&self, spec: &Specification, text: &str) -> Outcome<SortId> {
        self.read(spec, text, |lowering, _| {
            Ok(lowering.sort(&typed::sort(&self.signature, text)?))
        })
        .map(|it| it.0)
    }

    fn growing(&self) -> Option<Arc<dyn Reader>> {
        Some(Arc::new(Self {
            signature: Arc::clone(&self.signature),
            tables: Arc::clone(&self.tables),
            draft: Some(Mutex::default()),
        }))
    }

    fn grown(&self) -> Option<(Specification, Arc<dyn Reader>)> {
        let mut draft = self.draft.as_ref()?.lock().ok()?;
        let (spec, tables) = draft.take()?;
        Some((
            spec,
            Arc::new(Self::new(Arc::clone(&self.signature), tables)),
        ))
    }
}
