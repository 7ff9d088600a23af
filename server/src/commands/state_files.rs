//! Writes a state space to a file.

use std::path::{Path, PathBuf};

use procalg_lts::{Format, Lts, SILENT_LABEL};
use procalg_spec::{Code, Control, Failure, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::files;

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Destination {
    /// Write the state space as .aut, .dot or .svg; - is .aut on standard output
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// Write silent steps with this label in an .aut file; CADP wants i [default: tau]
    #[arg(long, value_name = "LABEL", requires = "output")]
    pub silent_label: Option<String>,
}

impl Destination {
    pub(super) fn reducer(&self) -> procalg_lts::Reducer {
        match self.file() {
            Ok(Some((_, format))) if !matches!(format, Format::Aut) => {
                procalg_lts::reduce_for_picture
            }
            _ => procalg_lts::reduce,
        }
    }

    pub(super) fn file(&self) -> Outcome<Option<(&Path, Format)>> {
        let Some(path) = &self.output else {
            return Ok(None);
        };
        let ending = path.extension().unwrap_or_default().to_string_lossy();
        let named = Format::from_extension(&ending.to_lowercase());
        let format = named.or_else(|| files::is_stream(path).then_some(Format::Aut));
        let format = format.ok_or_else(|| {
            let path = path.display();
            let message = format!("cannot tell the format of {path}; name it .aut, .dot or .svg");
            Failure::new(Code::Usage, message)
        })?;
        Ok(Some((path, format)))
    }

    pub(super) fn silent_label(&self) -> Outcome<&str> {
        let label = self.silent_label.as_deref().unwrap_or(SILENT_LABEL);
        let is_name =
            !label.is_empty() && label.chars().all(|it| it.is_alphanumeric() || it == '_');
        if !is_name || label == "Terminate" {
            let message =
                format!("`{label}` cannot stand for the silent step; give a name such as `i`");
            return Err(Failure::new(Code::Usage, message));
        }
        Ok(label)
    }

    /// Makes a state space, and writes it if there is a path. A path that cannot be written is found
    /// out before the work is done.
    pub(super) fn make_and_write(
        &self,
        control: &Control,
        make: impl FnOnce() -> Outcome<Lts>,
    ) -> Outcome<Lts> {
        let Some((path, format)) = self.file()? else {
            return make();
        };
        let silent = self.silent_label()?;
        files::write(path, |out| {
            let lts = make()?;
            procalg_lts::write(&lts, format, silent, out, control)?;
            Ok(lts)
        })
    }
}
