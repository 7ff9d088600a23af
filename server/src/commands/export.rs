//! A specification in another form.

use std::path::{Path, PathBuf};

use procalg_analysis::{Analysis, File, Flat, Language};
use procalg_export::{reached_part, with_result_counts};
use procalg_spec::{Code, Control, Outcome, Specification, WrittenModule};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Count, counted, memory, spare_sources};
use crate::files;

#[derive(Clone, clap::Args, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    /// The form to write
    #[arg(long, value_name = "FORM")]
    pub to: Form,
    /// The file to write [default: none; the text is the answer]; for mtil and itil, a folder gets one file a module
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// The initial process, for the forms that have one
    #[arg(long, value_name = "PROCESS")]
    pub process: Option<String>,
    /// In TIL, write the number of a function's results before their sorts, as the PSF compiler did
    #[arg(long)]
    #[serde(default)]
    pub tuple_functions: bool,
    /// Stop with exit code 3 past this many megabytes [default: 2/3 of the free memory]
    #[arg(long, value_name = "MB")]
    pub max_memory: Option<Count>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    /// The Tool Interface Language, which every subcommand reads back
    Til,
    /// Modular TIL: each module as it is written
    Mtil,
    /// Intermediate TIL: the normal form of each module
    Itil,
    /// One data module and one process module
    Psf,
    /// A linear process for the mCRL2 tools
    Mcrl2,
    /// A linear process in μCRL
    Linear,
}

#[derive(Default, Serialize, JsonSchema)]
#[schemars(rename = "Export")]
pub struct Answer {
    /// Unless it went to files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    files: Vec<PathBuf>,
    message: String,
}

/// All that an export needs of the database.
pub struct Material {
    whole: Flat,
    /// In import order, for the forms that have a text for each module.
    parts: Vec<Part>,
}

struct Part {
    flat: Flat,
    /// Those that the form holds. The part's own is the last.
    modules: Vec<WrittenModule>,
}

impl Form {
    pub fn ending(self) -> &'static str {
        match self {
            Self::Til => "til",
            Self::Mtil => "mtil",
            Self::Itil => "itil",
            Self::Psf => "psf",
            Self::Mcrl2 => "mcrl2",
            Self::Linear => "mcrl",
        }
    }

    pub fn is_linear(self) -> bool {
        matches!(self, Self::Linear | Self::Mcrl2)
    }

    fn is_modular(self) -> bool {
        matches!(self, Self::Mtil | Self::Itil)
    }
}

impl Material {
    /// `flatten` is given a file, a module of it, and the processes that are asked about.
    pub fn gather<Error>(
        db: &Analysis,
        file: File,
        module: Option<&str>,
        request: &Request,
        flatten: impl Fn(File, Option<&str>, &[&str]) -> Result<Flat, Error>,
    ) -> Result<Self, Error> {
        let whole = flatten(file, module, request.process.as_deref().as_slice())?;
        let order = request
            .to
            .is_modular()
            .then(|| db.import_order(file, module));
        let parts = order.into_iter().flatten().map(|(file, own)| {
            let name = (!db.outline(file).is_empty()).then_some(own.name.as_str());
            let flat = flatten(file, name, &[])?;
            let modules = match request.to {
                Form::Itil => db
                    .import_order(file, name)
                    .into_iter()
                    .map(|it| it.1)
                    .collect(),
                _ => vec![own],
            };
            Ok(Part { flat, modules })
        });
        let parts = parts.collect::<Result<_, _>>()?;
        Ok(Self { whole, parts })
    }

    /// With other values for constants.
    pub fn defining(self, entries: &[String]) -> Outcome<Self> {
        let whole = self.whole.defining(entries)?;
        let parts = self.parts.into_iter().map(|Part { flat, modules }| {
            let flat = flat.defining_own(entries)?;
            Ok(Part { flat, modules })
        });
        let parts = parts.collect::<Outcome<_>>()?;
        Ok(Self { whole, parts })
    }
}

/// The places of its failures are located.
pub fn run(
    Material { mut whole, parts }: Material,
    request: &Request,
    control: &Control,
) -> Outcome<Answer> {
    let output = request.output.as_deref();
    output.map_or(Ok(()), |it| spare_sources(&whole, it))?;
    if !request.to.is_modular() {
        let text = memory::within(request.max_memory, control, |it| {
            text(&mut whole, request, it)
        });
        return deliver(text.map_err(|it| it.located(whole.spec()))?, output);
    }
    let texts = parts.iter().map(|part| {
        let text = memory::within(request.max_memory, control, |it| part.text(request.to, it));
        text.map_err(|it| it.located(part.flat.spec()))
    });
    let texts = texts.collect::<Outcome<Vec<_>>>()?;
    let Some(folder) = output.filter(|it| is_folder(it)) else {
        return deliver(texts.join("\n"), output);
    };
    files::make_folder(folder)?;
    let (mut answer, ending) = (Answer::default(), request.to.ending());
    for (part, text) in parts.iter().zip(texts) {
        // A module of the user's may have the name of one that the library needs.
        let mut path = folder.join(format!("{}.{ending}", part.own().name));
        while answer.files.contains(&path) {
            path.set_extension(format!("2.{ending}"));
        }
        spare_sources(&whole, &path)?;
        files::write_text(&path, &text)?;
        answer.files.push(path);
    }
    answer.message = format!(
        "wrote {} in {}",
        counted(answer.files.len(), "file"),
        folder.display()
    );
    Ok(answer)
}

/// Writes the text to a file, or else makes it the answer.
pub fn deliver(text: String, output: Option<&Path>) -> Outcome<Answer> {
    let Some(path) = output else {
        return Ok(Answer {
            message: format!("the text has {}", counted(text.lines().count(), "line")),
            text: Some(text),
            files: Vec::new(),
        });
    };
    files::write_text(path, &text)?;
    Ok(Answer {
        text: None,
        files: vec![path.to_owned()],
        message: format!("wrote {}", path.display()),
    })
}

fn is_folder(path: &Path) -> bool {
    files::is_folder(path) || path.to_string_lossy().ends_with(std::path::is_separator)
}

impl Part {
    fn own(&self) -> &WrittenModule {
        self.modules
            .last()
            .expect("an import order ends with its module")
    }

    fn text(&self, form: Form, control: &Control) -> Outcome<String> {
        match form {
            Form::Itil => procalg_export::itil_text(self.flat.spec(), &self.modules, control),
            _ => procalg_export::mtil_text(self.flat.spec(), self.own(), control),
        }
    }
}

/// A linear process must have an initial process. If the form cannot express the whole, it may
/// still express what that process reaches.
fn text(flat: &mut Flat, request: &Request, control: &Control) -> Outcome<String> {
    let (process, is_linear) = (request.process.as_deref(), request.to.is_linear());
    if process.is_none() && !is_linear {
        return written(flat.spec(), request, control);
    }
    let initial = Some(flat.process_or_initial(process)?);
    let spec = Specification {
        initial,
        ..Specification::clone(flat.spec())
    };
    match written(&spec, request, control) {
        Err(failure) if failure.code == Code::Inexpressible && !is_linear => {
            written(&reached_part(&spec)?, request, control)
        }
        outcome => outcome,
    }
}

/// The flattened text of a module as the editor shows it, and its language.
pub fn normal_form(
    flat: &Flat,
    max_memory: Option<Count>,
    control: &Control,
) -> Outcome<(String, Language)> {
    let (spec, language) = (flat.spec(), flat.language());
    if language == Language::Acs {
        return Ok((procalg_export::acs_text(spec), language));
    }
    match memory::within(max_memory, control, |control| {
        procalg_export::psf_text(spec, control)
    }) {
        Err(failure)
            if failure.code == Code::Inexpressible
                && matches!(language, Language::Mcrl | Language::Mcrl2) =>
        {
            let (reason, text) = (failure, &spec.sources[0].text);
            let file = if language == Language::Mcrl {
                "A μCRL"
            } else {
                "An mCRL2"
            };
            let remark =
                format!("% {reason}.\n% {file} file has no imports, so it is its own normal form.");
            Ok((format!("{remark}\n\n{text}"), language))
        }
        outcome => Ok((outcome?, Language::Psf)),
    }
}

fn written(spec: &Specification, request: &Request, control: &Control) -> Outcome<String> {
    match request.to {
        Form::Til if request.tuple_functions => Ok(with_result_counts(&procalg_export::til_text(
            spec, control,
        )?)),
        Form::Til => procalg_export::til_text(spec, control),
        Form::Mtil | Form::Itil => unreachable!("a modular form is written part by part"),
        Form::Psf => procalg_export::psf_text(spec, control),
        Form::Linear => procalg_export::linear_text(spec, control),
        Form::Mcrl2 => procalg_export::mcrl2_text(spec, control),
    }
}
