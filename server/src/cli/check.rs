//! `procalg check`.

use std::path::{Path, PathBuf};

use procalg_spec::Code;

use super::options::Imports;
use super::output::{BAD, GOOD, NOTICE, say};
use super::workspace::Workspace;
use super::{Ending, Reader};
use crate::commands::assertion::attachment;
use crate::commands::check;

/// Report the errors and warnings in specifications and formulas
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg check protocol.psf
  procalg check protocol.mcrl2 safety.mcf
  procalg check -L ~/psf/library examples")]
pub struct Arguments {
    /// Files, or folders that are searched for specifications and .mcf files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Give exit code 1 for a warning too
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    modules: Imports,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let mut workspace = Workspace::new(&self.modules.library)?;
        let selection = workspace.select_with_formulas(&self.paths)?;
        let (analysis, files) = (&workspace.analysis, &selection.files);
        let missing = Vec::from_iter(files.iter().map(|&it| attachment::warnings(analysis, it)));
        let mut findings = match &self.modules.module {
            Some(module) => check::module_findings(analysis, files, module)?,
            None => check::findings(analysis, files),
        };
        for found in &mut findings {
            let path = Path::new(&**analysis.path(found.file));
            let is_named = self.paths.iter().any(|it| it == path);
            found
                .diagnostics
                .retain(|it| is_named || it.code != Code::UntiedFormula);
        }
        for (own, missing) in findings
            .iter_mut()
            .zip(&missing)
            .filter(|_| self.modules.module.is_none())
        {
            own.diagnostics.extend(missing);
            own.diagnostics.sort_by_key(|it| it.range.start());
        }
        let answer = check::answer(analysis, &findings, &selection.unread, files.len());
        reader.tell(&answer, |answer| {
            for (_, failure) in &selection.unread {
                say!("{BAD}error[{}]{BAD:#}: {failure}\n", failure.code);
            }
            for file in &findings {
                for diagnostic in &file.diagnostics {
                    say!("{}\n", workspace.render(file.file, diagnostic));
                }
            }
            let style = match (answer.errors, answer.warnings) {
                (0, 0) => GOOD,
                (0, _) => NOTICE,
                _ => BAD,
            };
            say!("{style}{}{style:#}", answer.message);
        });
        Ok(answer.errors == 0 && !(self.deny_warnings && answer.warnings > 0))
    }
}
