//! `procalg modules`.

use std::path::PathBuf;

use serde::Serialize;

use super::export::deliver;
use super::options::Modules;
use super::output::{DIM, say};
use super::workspace::Workspace;
use super::{Ending, Reader};

/// List the modules of a specification in import order, or gather them in one file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg modules protocol.psf
  procalg modules protocol.psf --extract -o whole.psf")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    /// Write the text of the modules, not their names
    #[arg(short = 'x', long)]
    extract: bool,
    /// The file to extract to [default: standard output]
    #[arg(short, long, value_name = "PATH", requires = "extract")]
    output: Option<PathBuf>,
    #[command(flatten)]
    modules: Modules,
}

#[derive(Serialize)]
struct Answer<'a> {
    modules: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    file: &'a str,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let mut workspace = Workspace::new(&self.modules.library)?;
        let (file, target) = (workspace.open(&self.file)?, self.modules.module.as_deref());
        // With a module missing or in a cycle there is no order.
        workspace.flatten(file, target)?;
        let order = workspace.analysis.import_order(file, target);
        if self.extract {
            let texts: Vec<_> = order
                .iter()
                .map(|(_, module)| module.text.trim().to_owned() + "\n")
                .collect();
            return deliver(texts.join("\n"), self.output.as_deref(), reader);
        }
        let modules = order.iter().map(|(_, module)| Entry {
            name: &module.name,
            file: &module.path,
        });
        reader.tell(
            &Answer {
                modules: modules.collect(),
            },
            |answer| {
                let width = answer
                    .modules
                    .iter()
                    .map(|entry| entry.name.len())
                    .max()
                    .unwrap_or(0);
                for Entry { name, file } in &answer.modules {
                    say!("{name:width$}  {DIM}{file}{DIM:#}");
                }
            },
        );
        Ok(true)
    }
}
