//! `procalg prove`.

use std::path::PathBuf;

use procalg_spec::{Control, Source};
use serde::Serialize;

use super::options::Modules;
use super::output::{print_exactly, print_verdict, say};
use super::stop::Within;
use super::terminal::Terminal;
use super::{Ending, Reader, Stop, progress};
use crate::commands::proof::{Action, Flaw, Format, Header, Session, home_of_claim, is_refutation};
use crate::commands::{Count, Place, Shell, counted, memory};
use crate::files;

/// Check a saved proof against a specification, or search for one
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg prove buffers.psf buffers.proof
  procalg prove buffers.psf found.proof --search 'System = TBB'
  procalg prove buffers.psf buffers.proof --to latex > buffers.tex")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    /// The proof
    proof: PathBuf,
    /// Find a proof of this claim, and write it to PROOF, which must not exist yet
    #[arg(long, value_name = "CLAIM")]
    search: Option<String>,
    /// Print the proof in this form, if it holds
    #[arg(long, value_name = "FORM")]
    to: Option<Format>,
    /// Stop with exit code 3 past this many megabytes [default: 2/3 of the free memory]
    #[arg(long, value_name = "MB")]
    max_memory: Option<Count>,
    #[command(flatten)]
    modules: Modules,
}

#[derive(Default, Serialize)]
struct Answer {
    holds: bool,
    message: String,
    /// The label of the first line that fails.
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Place>,
    /// The proof in the form that `--to` asks for.
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
}

impl Arguments {
    pub(super) fn run(mut self, reader: Reader) -> Ending {
        let control = progress::control();
        if let Some(claim) = &self.search {
            self.find(claim, &control)?;
            if files::is_stream(&self.proof) {
                return Ok(true);
            }
        }
        let text = files::read(&self.proof)?.text;
        self.modules.module = self.modules.module.take().or(Header::of(&text).module);
        let mut session = Session::new(self.modules.flatten(&self.file)?);
        if let Err(flaw) = session.replay(&text, self.max_memory, &control) {
            return self.report(flaw, &text, reader);
        }
        let view = session.view(&control)?;
        let answer = Answer {
            holds: true,
            message: format!(
                "{} is proved in {}",
                view.claim.as_deref().unwrap_or_default(),
                counted(view.steps(), "step")
            ),
            text: self.to.map(|format| session.export(format)),
            ..Answer::default()
        };
        reader.tell(&answer, |answer| match &answer.text {
            Some(text) => print_exactly(text.as_bytes()),
            None => print_verdict(true, &answer.message),
        });
        Ok(true)
    }

    fn find(&self, claim: &str, control: &Control) -> Result<(), Stop> {
        if files::exists(&self.proof) && !files::is_stream(&self.proof) {
            return Err(Stop::usage(format!(
                "{} exists already; name a new file for the proof",
                self.proof.display()
            )));
        }
        let (flat, claim) = match self.modules.module {
            Some(_) => (self.modules.flatten(&self.file)?, claim.to_owned()),
            None => home_of_claim(
                &self.modules.flatten_for(&self.file, &[claim])?,
                claim,
                control,
            )?,
        };
        let (mut session, path) = (Session::new(flat.clone()), self.proof.clone());
        let found = memory::within(self.max_memory, control, |control| {
            session.apply(&Action::Claim { claim }, control)?;
            if !session.view(control)?.proved {
                session.apply(&Action::Search, control)?;
            }
            session.apply(&Action::Save { path, shown: None }, control)
        });
        found.within(&flat)
    }

    fn report(
        &self,
        Flaw {
            label,
            mut failure,
            range,
        }: Flaw,
        text: &str,
        reader: Reader,
    ) -> Ending {
        let source = Source {
            path: Some(self.proof.to_string_lossy().into()),
            text: text.into(),
        };
        let excerpt = source.excerpt(range.start as u32..range.end as u32);
        let location = Terminal::default().place(&excerpt);
        failure.site = Some(excerpt.into());
        if let Some(label) = label {
            failure = failure.in_context(label.to_string());
        }
        if !is_refutation(&failure) {
            return Err(failure.into());
        }
        let step = label.map(|label| label.to_string());
        let answer = Answer {
            message: Terminal::advised(&failure),
            step,
            location,
            ..Answer::default()
        };
        reader.tell(&answer, |_| {
            say!("{}\n", super::stop::render(&failure));
            print_verdict(false, "the proof does not hold");
        });
        Ok(false)
    }
}
