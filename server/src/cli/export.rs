//! `procalg export`.

use std::path::PathBuf;

use super::options::Modules;
use super::output::print_exactly;
use super::workspace::Workspace;
use super::{Ending, Reader, progress};
use crate::commands::export::{self, Answer, Material, Request};

/// Write a specification in another form
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg export protocol.psf --to til -o protocol.til
  procalg export protocol.psf --to mcrl2 --process System -o protocol.mcrl2")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    modules: Modules,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let mut workspace = Workspace::new(&self.modules.library)?;
        let (file, module) = (workspace.open(&self.file)?, self.modules.module.as_deref());
        let material = Material::gather(
            &workspace.analysis,
            file,
            module,
            &self.request,
            |file, module, processes| workspace.flatten_for(file, module, processes),
        )?;
        let material = material.defining(&self.modules.define)?;
        let answer = export::run(material, &self.request, &progress::control())?;
        reader.tell(&answer, show);
        Ok(true)
    }
}

pub(super) fn show(answer: &Answer) {
    print_exactly(answer.text.as_deref().unwrap_or_default().as_bytes());
}
