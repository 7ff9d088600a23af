//! A proof that is made step by step, and the check of a saved one.

mod view;

use std::path::{Path, PathBuf};

use procalg_analysis::{Flat, Language, read_behaviour};
use procalg_proof::{Change, Proof, Reader, Step};
pub use procalg_proof::{Flaw, Header};
use procalg_spec::{Code, Control, Failure, FailureKind, Outcome, Specification};
use serde::Deserialize;

use super::{memory, output};
use crate::files;
pub use view::{Options, View};

#[derive(Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Start {
    /// The start of the first sequence.
    pub process: Option<String>,
    /// A saved proof to go on with.
    pub proof_file: Option<PathBuf>,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "action", rename_all = "camelCase")]
pub enum Action {
    Undo,
    Redo,
    Search,
    Step {
        #[serde(default)]
        position: String,
        rule: String,
        #[serde(default)]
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
    },
}

pub struct Session {
    flat: Flat,
    proof: Proof,
    /// What a loaded file held besides the steps that hold. It is saved again, as comments.
    remarks: Vec<String>,
    /// A remark on the last action.
    message: Option<String>,
}

/// The specification that a proof file is about: the one that it names, or else its namesake.
pub fn specification_of(proof: &Path, header: &Header) -> Option<PathBuf> {
    match &header.specification {
        Some(named) => Some(proof.parent()?.join(named)),
        None => {
            let namesakes = Language::ALL.map(|it| proof.with_extension(it.extension()));
            namesakes.into_iter().find(|it| it.is_file())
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
    max_memory: Option<usize>,
    control: &Control,
) -> Result<(), Flaw> {
    Session::new(flat.clone()).replay(text, max_memory, control)
}

impl Session {
    pub fn new(flat: Flat) -> Self {
        let reader: Reader = match flat.language() {
            // Proofs write XP as PSF, but its users and lenses name a process as `Bell[]`.
            Language::Xp => {
                |spec, text, variables| read_behaviour(spec, &text.replace("[]", "  "), variables)
            }
            _ => read_behaviour,
        };
        let proof = Proof::new(flat.spec(), reader);
        Self {
            flat,
            proof,
            remarks: Vec::new(),
            message: None,
        }
    }

    pub fn start(mut flat: Flat, start: &Start, control: &Control) -> Outcome<Self> {
        let mut session = Self::new(flat.clone());
        match (&start.proof_file, &start.process) {
            (Some(path), _) => session.load(path, control)?,
            (None, Some(process)) => session
                .proof
                .change(Change::Start(process.clone()), control)?,
            (None, None) => {
                let initial = flat.process_or_initial(None)?;
                let spec = flat.spec();
                let definition = spec.processes[initial].definitions.first();
                let body = definition.map(|it| spec.behaviour_text(&it.body, &it.variables));
                session
                    .proof
                    .change(Change::Start(body.unwrap_or("delta".to_owned())), control)?;
            }
        }
        session.proof.forget_history();
        Ok(session)
    }

    pub fn spec(&self) -> &Specification {
        self.flat.spec()
    }

    pub fn replay(
        &mut self,
        text: &str,
        max_memory: Option<usize>,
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

    /// Takes up a saved proof as far as it holds.
    fn load(&mut self, path: &Path, control: &Control) -> Outcome<()> {
        let text = files::read(path)?.text;
        let comments = text
            .split(['\n', '\r'])
            .filter(|line| line.trim_start().starts_with('#'));
        self.remarks = comments.map(str::to_owned).collect();
        let Err(Flaw {
            label,
            failure,
            range,
        }) = self.proof.replay(&text, control)
        else {
            return Ok(());
        };
        if failure.kind() == FailureKind::Cancelled || self.proof.goal().is_err() {
            return Err(failure);
        }
        self.message = Some(match label {
            Some(label) => format!("The saved proof holds up to {label}: {failure}"),
            None => format!("The saved proof is not finished: {failure}"),
        });
        if label.is_some() {
            let rest = text[range.start..]
                .split(['\n', '\r'])
                .filter(|line| !line.trim().is_empty());
            self.remarks.push("# These lines did not hold:".to_owned());
            self.remarks.extend(
                rest.filter(|line| !line.trim_start().starts_with('#'))
                    .map(|line| format!("# {line}")),
            );
        }
        Ok(())
    }

    /// An action that is refused leaves the proof as it was.
    pub fn apply(&mut self, action: &Action, control: &Control) -> Outcome<()> {
        self.message = None;
        let change = match action {
            Action::Undo => return self.proof.undo(),
            Action::Redo => return self.proof.redo(control),
            Action::Select { sequence } => return self.proof.select(sequence),
            Action::Save { path } => return self.save(path),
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
        Ok(View::of(&self.proof, self.message.clone()))
    }

    pub fn options(&mut self, position: &str, control: &Control) -> Outcome<Options> {
        self.proof
            .options(&position.parse()?, control)
            .map(Options::from)
    }

    pub fn export(&self, format: &str) -> Outcome<String> {
        match format {
            "markdown" => Ok(procalg_proof::markdown(&self.proof.outline())),
            "latex" => Ok(procalg_proof::latex(&self.proof.outline())),
            _ => Err(Failure::new(
                Code::Usage,
                format!("a proof is exported as `markdown` or `latex`, not as `{format}`"),
            )),
        }
    }

    /// Without a claim, the proof claims what its first sequence has shown.
    fn save(&mut self, path: &Path) -> Outcome<()> {
        let mut outline = self.proof.outline();
        outline.claim = outline.claim.or_else(|| self.proof.first_result());
        let mut text = procalg_proof::proof_text(&self.header(path), &outline);
        if !self.remarks.is_empty() {
            text += &format!("\n{}\n", self.remarks.join("\n"));
        }
        output::save(&self.flat, "proof", path, &text)?;
        self.message = Some(format!("Saved to {}", path.display()));
        Ok(())
    }

    fn header(&self, proof: &Path) -> Header {
        let spec = self.flat.spec();
        let Some(module) = spec.modules.last() else {
            return Header::default();
        };
        let source = spec.sources[module.span.source].path.as_deref();
        let has_modules = matches!(self.flat.language(), Language::Psf | Language::Xp);
        Header {
            specification: source.and_then(|source| path_beside(Path::new(source), proof)),
            module: has_modules.then(|| module.name.to_string()),
            claim: None,
        }
    }
}

/// The way to `file` from the folder of `neighbour`, with `/` on every system.
fn path_beside(file: &Path, neighbour: &Path) -> Option<String> {
    let file = file.canonicalize().ok()?;
    let folder = std::path::absolute(neighbour)
        .ok()?
        .parent()?
        .canonicalize()
        .ok()?;
    let shared = file
        .components()
        .zip(folder.components())
        .take_while(|(left, right)| left == right)
        .count();
    let up = folder.components().skip(shared).map(|_| "..".into());
    let down = file
        .components()
        .skip(shared)
        .map(|part| part.as_os_str().to_string_lossy());
    Some(up.chain(down).collect::<Vec<_>>().join("/"))
}
