//! A proof that is made step by step, and the check of a saved one.

mod saving;
mod view;

use std::path::{Path, PathBuf};

use procalg_analysis::{Flat, Language};
use procalg_proof::{Change, Manuscript, Outline, Proof, Step, split_equation};
pub use procalg_proof::{Flaw, Header};
use procalg_spec::{Code, Control, Failure, FailureKind, Outcome, Specification};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Count, memory};
use crate::files;
pub use saving::Snapshot;
pub use view::{Choice, Options, View};

#[derive(Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Start {
    /// The start of the first sequence.
    pub process: Option<String>,
    /// A saved proof to go on with.
    pub proof_file: Option<PathBuf>,
    /// Opens a proof again, in place of `process` and `proofFile`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snapshot: Option<Snapshot>,
    pub max_memory: Option<Count>,
}

#[derive(Clone, Copy, clap::ValueEnum, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(rename = "ProofFormat")]
pub enum Format {
    Markdown,
    Latex,
}

#[derive(Debug)]
pub enum Action {
    Undo,
    Redo,
    Search,
    Step {
        position: String,
        rule: String,
        reversed: bool,
        argument: Option<String>,
    },
    Sequence {
        expression: String,
    },
    Select {
        sequence: String,
    },
    Claim {
        claim: String,
    },
    Save {
        path: PathBuf,
        /// The text that an editor has for the file.
        shown: Option<String>,
    },
}

pub struct Session {
    flat: Flat,
    proof: Proof,
    manuscript: Manuscript,
    file: Option<saving::SavedFile>,
    /// The proof as it was last loaded, saved or started. `None` if it had changes that no file holds.
    saved: Option<Outline>,
    /// A remark on the last action.
    message: Option<String>,
}

/// The specification that a proof file is about: the one that it names, or else its namesake.
pub fn specification_of(proof: &Path, header: &Header) -> Option<PathBuf> {
    match &header.specification {
        Some(named) => Some(proof.parent()?.join(named)),
        None => {
            let namesakes = Language::ALL.map(|it| proof.with_extension(it.id()));
            namesakes.into_iter().find(|it| files::is_file(it))
        }
    }
}

/// A step that does not hold is an answer. A proof that cannot be read, or a limit, is none.
pub fn is_refutation(flaw: &Failure) -> bool {
    flaw.kind() == FailureKind::Input && ![Code::Syntax, Code::Unsupported].contains(&flaw.code)
}

pub fn no_specification() -> Failure {
    let message =
        "which specification is this proof about? Add a line such as `specification buffers.psf`";
    Failure::new(Code::File, message)
}

/// Replays the text of a proof.
pub fn check(
    flat: &Flat,
    text: &str,
    max_memory: Option<Count>,
    control: &Control,
) -> Result<(), Flaw> {
    Session::new(flat.clone()).replay(text, max_memory, control)
}

/// The module that a claim with `Module.P` is about, and the claim as it is read there.
pub fn home_of_claim(flat: &Flat, claim: &str, control: &Control) -> Outcome<(Flat, String)> {
    let is_read = |flat: &Flat, claim: &str| {
        let claim = Change::Claim(claim.to_owned());
        Session::new(flat.clone())
            .proof
            .change(claim, control)
            .is_ok()
    };
    let (Some((left, right)), [first, ..]) = (split_equation(claim), flat.neighbours()) else {
        return Ok((flat.clone(), claim.to_owned()));
    };
    if is_read(flat, claim) {
        return Ok((flat.clone(), claim.to_owned()));
    }
    let reading = |name: &str, home: &Outcome<Flat>| {
        let (home, prefix) = (home.clone()?, format!("{name}."));
        let [left, right] = [left, right].map(|it| it.trim().strip_prefix(&prefix).unwrap_or(it));
        // Only PSF has qualified names of its own.
        let claim = match is_read(&home, claim) {
            true => claim.to_owned(),
            false => format!("{left} = {right}"),
        };
        Ok((home, claim))
    };
    let mut readings = flat.neighbours().iter().map(|it| reading(&it.0, &it.1));
    let read = readings
        .find(|it: &Outcome<(Flat, String)>| it.as_ref().is_ok_and(|it| is_read(&it.0, &it.1)));
    read.unwrap_or_else(|| reading(&first.0, &first.1))
}

fn initial_body(flat: &mut Flat) -> Outcome<String> {
    let initial = flat.process_or_initial(None)?;
    let spec = flat.spec();
    let definition = spec.processes[initial].definitions.first();
    let body = definition.map(|it| spec.behaviour_text(&it.body, &it.variables));
    Ok(body.unwrap_or("delta".to_owned()))
}

impl Start {
    /// The other module of the file that the process is about, as `Module.P` is.
    pub fn other_module(&self, flat: &Flat) -> Option<String> {
        let mut home = flat.clone();
        home.process(
            self.process
                .as_deref()
                .filter(|_| self.snapshot.is_none())?,
        )
        .ok()?;
        let module = home
            .spec()
            .modules
            .last()
            .filter(|_| !home.has_tables_of(flat))?;
        Some(module.name.to_string())
    }

    /// The proof to go on with. `shown` is the text that an editor has for its file.
    pub fn saved(&self, shown: Option<String>) -> Outcome<Option<Snapshot>> {
        match (&self.snapshot, &self.proof_file) {
            (None, Some(path)) => Snapshot::of_file(path, shown).map(Some),
            (snapshot, _) => Ok(snapshot.clone()),
        }
    }
}

impl Session {
    pub fn new(flat: Flat) -> Self {
        let (own, calls) = (flat.clone(), &flat.language().descriptor().calls);
        let proof = Proof::new(
            flat.spec(),
            move |spec: &mut _, text: &str, variables: &_| {
                match calls.has_empty_brackets {
                    // Proofs are written as PSF, but users and lenses may name a process as `Bell[]`.
                    true => own.read_behaviour(spec, &text.replace("[]", "  "), variables),
                    false => own.read_behaviour(spec, text, variables),
                }
            },
        );
        Self {
            flat,
            proof,
            manuscript: Manuscript::default(),
            file: None,
            saved: None,
            message: None,
        }
    }

    pub fn start(mut flat: Flat, start: &Start, control: &Control) -> Outcome<Self> {
        let mut session = Self::new(flat.clone());
        match start.saved(None)? {
            Some(snapshot) => session.resume(snapshot, control)?,
            None => {
                let process = match &start.process {
                    Some(process) if !flat.names_initial(process) => process.clone(),
                    _ => initial_body(&mut flat)?,
                };
                session.start_at(process, control)?;
                session.saved = Some(session.proof.outline());
            }
        }
        session.proof.forget_history();
        Ok(session)
    }

    /// Only PSF has qualified names of its own, so `Module.P` is read as `P` where that says the same.
    fn start_at(&mut self, process: String, control: &Control) -> Outcome<()> {
        let module = self.flat.spec().modules.last();
        let has_modules = self.flat.language().descriptor().abilities.has_modules;
        let prefix = module
            .filter(|_| has_modules)
            .map(|it| format!("{}.", it.name));
        let plain = prefix.and_then(|it| process.trim().strip_prefix(&it));
        let plain = plain.filter(|it| it.starts_with(char::is_alphanumeric));
        if plain.is_some_and(|it| {
            self.proof
                .change(Change::Start(it.to_owned()), control)
                .is_ok()
        }) {
            return Ok(());
        }
        self.proof.change(Change::Start(process), control)
    }

    /// The same proof on another text, as far as it holds there.
    pub fn replayed(&self, flat: Flat, control: &Control) -> Outcome<Self> {
        let start = Start {
            snapshot: Some(self.snapshot()),
            ..Start::default()
        };
        Self::start(flat, &start, control)
    }

    /// Whether it has the claim and the lines of the other.
    pub fn has_all_of(&self, other: &Self) -> bool {
        let [own, other] = [self, other].map(|it| it.proof.outline());
        (own.claim, own.lines) == (other.claim, other.lines)
    }

    pub fn spec(&self) -> &Specification {
        self.flat.spec()
    }

    pub fn replay(
        &mut self,
        text: &str,
        max_memory: Option<Count>,
        control: &Control,
    ) -> Result<(), Flaw> {
        let (mut label, mut range) = (None, 0..0);
        let replayed = memory::within(max_memory, control, |control| {
            self.proof.replay(text, control).map_err(|flaw| {
                (label, range) = (flaw.label, flaw.range);
                flaw.failure
            })
        });
        replayed.map_err(|failure| Flaw {
            label,
            failure,
            range,
        })
    }

    /// An action that is refused leaves the proof as it was.
    pub fn apply(&mut self, action: &Action, control: &Control) -> Outcome<()> {
        self.message = None;
        let change = match action {
            Action::Undo => return self.proof.undo(),
            Action::Redo => return self.proof.redo(control),
            Action::Select { sequence } => return self.proof.select(sequence),
            Action::Save { path, shown } => return self.save(path, shown.as_deref()),
            Action::Search => Change::Search,
            Action::Sequence { expression } => Change::Start(expression.clone()),
            Action::Claim { claim } => Change::Claim(claim.clone()),
            Action::Step {
                position,
                rule,
                reversed,
                argument,
            } => {
                let (rule, argument) = (rule.clone(), argument.clone());
                let step = Step {
                    rule,
                    reversed: *reversed,
                    position: position.parse()?,
                    argument,
                };
                Change::Step {
                    sequence: self.proof.current_sequence(),
                    step,
                    result: None,
                }
            }
        };
        self.proof.change(change, control)
    }

    pub fn view(&self, control: &Control) -> Outcome<View> {
        control.check()?;
        Ok(View::of(self))
    }

    pub fn options(&mut self, position: &str, control: &Control) -> Outcome<Options> {
        self.proof
            .options(&position.parse()?, control)
            .map(Options::from)
    }

    pub fn export(&self, format: Format) -> String {
        match format {
            Format::Markdown => procalg_proof::markdown(&self.proof.outline()),
            Format::Latex => procalg_proof::latex(&self.proof.outline()),
        }
    }
}
