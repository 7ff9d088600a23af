//! A flat specification, with the means to read what a user types about it.

mod constants;
mod formulas;

use std::sync::Arc;

use procalg_spec::{
    Behaviour, BehaviourKind, Code, Declaration, Definition, Dialect, Failure, Label, ModuleId,
    Outcome, Process, ProcessId, SortId, Source, Specification, Term, Variables, Visibility,
};
use procalg_syntax::Language;
use smol_str::SmolStr;

use crate::database::Db;
use crate::questions::{Lowered, Question};
use crate::reader::TableReader;
use crate::{Diagnostic, File, Place};

/// It holds no handle to the database, and a clone is cheap.
#[derive(Clone)]
pub struct Flat {
    spec: Arc<Specification>,
    language: Language,
    reader: Arc<dyn Reader>,
    /// Shared by all that come from one flattening.
    origin: Arc<()>,
    /// The formulas whose declarations have been added.
    formulas: Vec<(Source, Arc<Lowered>)>,
    /// The other modules of the file that a process may name, as in `Module.P`.
    neighbours: Arc<[(SmolStr, Outcome<Flat>)]>,
}

/// Why there is no flat specification.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub failure: Failure,
    /// The range of the diagnostic that is the cause.
    pub place: Option<Place>,
}

/// Reads typed text in one language. The variables that are given are in scope and keep their ids.
pub(crate) trait Reader: Send + Sync {
    /// Terms with commas between them. They all have one sort, which is `sort` if that is given.
    fn terms(
        &self,
        spec: &Specification,
        text: &str,
        sort: Option<SortId>,
        variables: &Variables,
    ) -> Outcome<Vec<Term>>;

    /// With `variables`, a name in an argument that means nothing else is a variable, and is added.
    fn label(
        &self,
        spec: &Specification,
        text: &str,
        variables: Option<&mut Variables>,
    ) -> Outcome<Label>;

    /// Adds the text to the sources, and whatever else the expression needs to the other tables.
    fn behaviour(
        &self,
        spec: &mut Specification,
        text: &str,
        variables: &Variables,
    ) -> Outcome<(Variables, Behaviour)>;

    /// A formula without faults, or `A ~> B`.
    fn formula(&self, spec: &Specification, question: Question) -> Outcome<Lowered>;

    fn sort(&self, spec: &Specification, text: &str) -> Outcome<SortId> {
        crate::reader::sort_named(spec, text)
    }

    /// If a text may need functions that the specification lacks: a reader that adds those to a copy.
    fn growing(&self) -> Option<Arc<dyn Reader>> {
        None
    }

    /// The copy that such a reader has made, if any, and the reader for it.
    fn grown(&self) -> Option<(Specification, Arc<dyn Reader>)> {
        None
    }
}

impl Flat {
    /// Typed text is read as `language`, and its names are looked up in the specification's tables.
    pub fn new(spec: Specification, language: Language) -> Self {
        Self::with_reader(spec, language, TableReader::new(language))
    }

    pub(crate) fn with_reader(
        spec: Specification,
        language: Language,
        reader: impl Reader + 'static,
    ) -> Self {
        Self {
            spec: Arc::new(spec),
            language,
            reader: Arc::new(reader),
            origin: Arc::default(),
            formulas: Vec::new(),
            neighbours: Arc::new([]),
        }
    }

    pub fn spec(&self) -> &Arc<Specification> {
        &self.spec
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// Whether this is what its file gives when no module is named.
    pub fn is_of_last_module(&self) -> bool {
        self.spec.modules.last().is_none_or(|module| {
            let text = &self.spec.sources[module.span.source].text;
            let last = procalg_syntax::parse(self.language, text)
                .file()
                .modules()
                .last();
            (last.and_then(|it| it.name())).is_none_or(|it| it.text() == module.name)
        })
    }

    /// The sort called `name` or `Module.name`.
    pub fn sort(&self, name: &str) -> Outcome<SortId> {
        self.reader.sort(&self.spec, name)
    }

    /// Adds the built-in functions that `read` needs for its texts, so that reading those again
    /// succeeds. All ids keep their meaning. Most languages need none, and then `read` is not called.
    pub fn admitting<T>(&self, read: impl FnOnce(&Self) -> T) -> Self {
        let mut flat = self.clone();
        if let Some(reader) = self.reader.growing() {
            let growing = Self {
                reader,
                ..self.clone()
            };
            read(&growing);
            if let Some((spec, reader)) = growing.reader.grown() {
                (flat.spec, flat.reader) = (Arc::new(spec), reader);
            }
        }
        flat
    }

    pub fn term(&self, text: &str, sort: Option<SortId>) -> Outcome<Term> {
        self.open_term(text, sort, &Variables::new())
    }

    pub fn open_term(
        &self,
        text: &str,
        sort: Option<SortId>,
        variables: &Variables,
    ) -> Outcome<Term> {
        if let Some(term) = crate::deep_term::read(&self.spec, text, sort, variables) {
            return term;
        }
        let terms = self.reader.terms(&self.spec, text, sort, variables)?;
        let [term] = exactly(terms)?;
        Ok(term)
    }

    /// Closed terms of one sort, with commas between them.
    pub fn terms(&self, text: &str, sort: Option<SortId>) -> Outcome<Vec<Term>> {
        self.reader.terms(&self.spec, text, sort, &Variables::new())
    }

    /// Two closed terms of one sort. Each may settle the overloads in the other.
    pub fn term_pair(&self, left: &str, right: &str) -> Outcome<(Term, Term)> {
        for side in [left, right] {
            match self.term(side, None) {
                Err(failure) if failure.code != Code::AmbiguousName => return Err(failure),
                _ => {}
            }
        }
        let [left, right] = exactly(self.terms(&format!("{left},\n{right}"), None)?)?;
        Ok((left, right))
    }

    /// A label as a trace has it: `tau` is the silent step, and `tau()` an action of that name.
    pub fn label(&self, text: &str) -> Outcome<Label> {
        self.label_with(text, None)
    }

    /// A label in which a name that is no function is a variable. New ones are added to `variables`.
    pub fn open_label(&self, text: &str, variables: &mut Variables) -> Outcome<Label> {
        self.label_with(text, Some(variables))
    }

    fn label_with(&self, text: &str, variables: Option<&mut Variables>) -> Outcome<Label> {
        let text = match text.trim() {
            "tau" => return Ok(Label::Silent(None)),
            "tau()"
                if self
                    .spec
                    .actions
                    .iter()
                    .any(|it| it.declaration.name == "tau") =>
            {
                "tau"
            }
            "Terminate()" => "Terminate",
            "i()" => "i",
            _ => text,
        };
        self.reader.label(&self.spec, text, variables)
    }

    /// A process without parameters that behaves as the expression. It may be added to the
    /// specification, so ask for [`Self::spec`] afterwards. If the expression is about another
    /// module of the file, this becomes the specification of that module.
    pub fn process(&mut self, text: &str) -> Outcome<ProcessId> {
        if let Some(process) = self.qualified_process(text) {
            return Ok(process);
        }
        let own = self.own_process(text);
        let mut neighbours = self.neighbours.iter();
        let named = neighbours.find(|(name, _)| names_module(text, name));
        let Some((name, neighbour)) = named.filter(|_| own.is_err()) else {
            return own;
        };
        let mut neighbour = neighbour.clone()?;
        let process = match (
            neighbour.own_process(text),
            text.trim().strip_prefix(&format!("{name}.")),
        ) {
            // Only PSF has qualified names of its own, and only for what exists.
            (Err(_), Some(plain)) => {
                let process = neighbour.own_process(plain);
                process.map_err(|failure| failure.in_context(format!("in the module `{name}`")))?
            }
            (outcome, _) => outcome?,
        };
        neighbour.neighbours = Arc::clone(&self.neighbours);
        *self = neighbour;
        Ok(process)
    }

    /// For a text that starts with `Module.P`, where that module declares the one process `P`. Without
    /// spaces that is no sequence, even if a process has the name of the module.
    fn qualified_process(&mut self, text: &str) -> Option<ProcessId> {
        let (module, plain) = text.trim().split_once('.')?;
        let (_, neighbour) = self.neighbours.iter().find(|(name, _)| name == module)?;
        let is_here =
            self.spec.modules.iter().any(|it| it.name == module) && self.language == Language::Psf;
        let mut home = if is_here {
            self.clone()
        } else {
            neighbour.clone().ok()?
        };
        let &(_, name) = procalg_syntax::tokenize(self.language, plain).first()?;
        let mut namesakes = home
            .spec
            .processes
            .iter()
            .filter(|it| it.declaration.name == plain[name]);
        let only = namesakes.next().filter(|_| namesakes.next().is_none())?;
        if home.spec.modules.get(only.declaration.module)?.name != module {
            return None;
        }
        let process = home.own_process(plain).ok()?;
        home.neighbours = Arc::clone(&self.neighbours);
        *self = home;
        Some(process)
    }

    /// As [`read_behaviour`], for a copy of this specification that may have more processes and sets.
    pub fn read_behaviour(
        &self,
        spec: &mut Specification,
        text: &str,
        variables: &Variables,
    ) -> Outcome<(Variables, Behaviour)> {
        match self.language {
            Language::Mcrl2 => self.reader.behaviour(spec, text, variables),
            _ => read_behaviour(spec, text, variables),
        }
    }

    /// Whether the two were made by one flattening, so that their ids mean the same.
    pub fn has_tables_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.origin, &other.origin)
    }

    /// The texts that it was made from, with those of the other modules that a process may name.
    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        let neighbours = self.neighbours.iter().flat_map(|(_, flat)| flat);
        std::iter::once(self)
            .chain(neighbours)
            .flat_map(|flat| &flat.spec.sources)
    }

    /// The modules of the file that the texts of the command name, by their names.
    pub fn neighbours(&self) -> &[(SmolStr, Outcome<Flat>)] {
        &self.neighbours
    }

    pub(crate) fn with_neighbours(self, neighbours: Vec<(SmolStr, Outcome<Flat>)>) -> Self {
        Self {
            neighbours: neighbours.into(),
            ..self
        }
    }

    /// For a text that is just the name of a process and of nothing else, which needs no copy.
    fn named_process(&self, text: &str) -> Option<ProcessId> {
        let is_named = |it: &Declaration| it.name == text;
        let mut namesakes =
            (self.spec.processes.iter_enumerated()).filter(|it| is_named(&it.1.declaration));
        let (id, process) = namesakes.next().filter(|_| namesakes.next().is_none())?;
        let is_plain = process.parameters.is_empty()
            && !process.definitions.is_empty()
            && process.declaration.visibility != Visibility::Generated
            && self
                .language
                .descriptor()
                .calls
                .after_plain_process()
                .is_empty()
            && self.language.is_name(text)
            && !self.spec.actions.iter().any(|it| is_named(&it.declaration));
        is_plain.then_some(id)
    }

    fn own_process(&mut self, text: &str) -> Outcome<ProcessId> {
        if let Some(process) = self.named_process(text.trim()) {
            return Ok(process);
        }
        let mut spec = Specification::clone(&self.spec);
        let reader = self
            .reader
            .growing()
            .unwrap_or_else(|| Arc::clone(&self.reader));
        let (variables, body) = reader.behaviour(&mut spec, text, &Variables::new())?;
        if let Some(grown) = reader.grown() {
            (spec, self.reader) = grown;
        }
        let process = process_for(&mut spec, text.trim(), variables, body);
        self.spec = Arc::new(spec);
        Ok(process)
    }

    pub fn process_or_initial(&mut self, text: Option<&str>) -> Outcome<ProcessId> {
        match (text.filter(|it| !self.names_initial(it)), self.spec.initial) {
            (Some(text), _) => self.process(text),
            (None, Some(initial)) => Ok(initial),
            (None, None) => Err(self.no_initial_process()),
        }
    }

    /// Whether the text is `init`, and the specification has such a section.
    pub fn names_initial(&self, text: &str) -> bool {
        let is_named = |id: ProcessId| self.spec.processes[id].declaration.name == "init";
        text.trim() == "init" && self.spec.initial.is_some_and(is_named)
    }

    fn no_initial_process(&self) -> Failure {
        let processes = self.spec.processes.iter().rev();
        let mut plain = processes.filter(|process| {
            process.parameters.is_empty()
                && !process.definitions.is_empty()
                && process.declaration.visibility != Visibility::Generated
        });
        let brackets = self.language.descriptor().calls.after_plain_process();
        let example = match plain.next() {
            Some(process) => format!(", such as `{}{brackets}`", process.declaration.name),
            None => String::new(),
        };
        let message = format!("this specification has no initial process; name one{example}");
        Failure::new(Code::NoInitialProcess, message)
    }
}

/// Reads a process expression of PSF or μCRL against the tables of a specification, hidden names
/// too. The given variables keep their ids, and parentheses are kept as nesting.
pub fn read_behaviour(
    spec: &mut Specification,
    text: &str,
    variables: &Variables,
) -> Outcome<(Variables, Behaviour)> {
    let language = match spec.semantics.dialect {
        Dialect::Psf => Language::Psf,
        Dialect::Mcrl => Language::Mcrl,
        dialect @ (Dialect::Acs | Dialect::Mcrl2) => {
            let name = if dialect == Dialect::Acs {
                "ACS"
            } else {
                "mCRL2"
            };
            let message =
                format!("this works on PSF, μCRL and XP, and the specification is in {name}");
            return Err(Failure::new(Code::Unsupported, message));
        }
    };
    TableReader::new(language).behaviour(spec, text, variables)
}

/// Whether the text holds `module.` before a name.
pub(crate) fn names_module(text: &str, module: &str) -> bool {
    let tokens = procalg_syntax::tokenize(Language::Psf, text);
    let mut pairs = tokens.windows(2);
    pairs.any(|pair| &text[pair[0].1] == module && text[pair[1].1].starts_with('.'))
}

/// The process that `body` calls if that is all it does, or else a new one.
pub(crate) fn process_for(
    spec: &mut Specification,
    name: &str,
    variables: Variables,
    body: Behaviour,
) -> ProcessId {
    if let BehaviourKind::Call(process, arguments) = &body.kind
        && arguments.is_empty()
    {
        return *process;
    }
    let span = body.span;
    spec.processes.push(Process {
        declaration: Declaration {
            name: name.into(),
            module: ModuleId::new(spec.modules.len().saturating_sub(1)),
            visibility: Visibility::Generated,
            span,
        },
        parameters: Vec::new(),
        definitions: vec![Definition {
            variables,
            patterns: Vec::new(),
            body,
            span,
        }],
    })
}

impl Refusal {
    pub(crate) fn because_of(db: &Db, file: File, error: &Diagnostic) -> Self {
        let source = Source {
            path: Some(file.path(db).clone()),
            text: file.text(db).clone(),
        };
        let excerpt = source.excerpt(error.range);
        Self {
            failure: Failure::new(error.code, &error.message).at(excerpt),
            place: Some(Place {
                file,
                range: error.range,
            }),
        }
    }
}

impl From<Failure> for Refusal {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            place: None,
        }
    }
}

fn exactly<const COUNT: usize>(terms: Vec<Term>) -> Outcome<[Term; COUNT]> {
    let message = "expected one term, found several with commas between them";
    terms
        .try_into()
        .map_err(|_| Failure::new(Code::Syntax, message))
}
