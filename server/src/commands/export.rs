//! A specification in another form.

use procalg_analysis::{Flat, Language};
use procalg_export::{FunctionFormat, reached_part};
use procalg_spec::{Code, Control, Outcome, Specification};

use super::memory;

/// The forms that hold the whole specification in one text.
#[derive(Clone, Copy)]
pub enum Form {
    Til(FunctionFormat),
    Psf,
    Linear,
    Mcrl2,
}

/// The specification in the form, with `process` as its initial process. A linear process must have
/// one. If the form cannot express the whole, it may still express what `process` reaches.
pub fn text(
    flat: &mut Flat,
    process: Option<&str>,
    form: Form,
    control: &Control,
) -> Outcome<String> {
    let is_linear = matches!(form, Form::Linear | Form::Mcrl2);
    if process.is_none() && !is_linear {
        return written(flat.spec(), form, control);
    }
    let initial = Some(flat.process_or_initial(process)?);
    let spec = Specification {
        initial,
        ..Specification::clone(flat.spec())
    };
    match written(&spec, form, control) {
        Err(failure) if failure.code == Code::Inexpressible && !is_linear => {
            written(&reached_part(&spec)?, form, control)
        }
        outcome => outcome,
    }
}

/// The flattened text of a module as the editor shows it, and its language.
pub fn normal_form(
    flat: &Flat,
    max_memory: Option<usize>,
    control: &Control,
) -> Outcome<(String, Language)> {
    let (spec, language) = (flat.spec(), flat.language());
    if language == Language::Acs {
        return Ok((procalg_export::acs_text(spec), language));
    }
    match memory::within(max_memory, control, |control| {
        written(spec, Form::Psf, control)
    }) {
        Err(failure) if failure.code == Code::Inexpressible && language == Language::Mcrl => {
            let (reason, text) = (failure, &spec.sources[0].text);
            let remark =
                format!("% {reason}.\n% A μCRL file has no imports, so it is its own normal form.");
            Ok((format!("{remark}\n\n{text}"), language))
        }
        outcome => Ok((outcome?, Language::Psf)),
    }
}

fn written(spec: &Specification, form: Form, control: &Control) -> Outcome<String> {
    match form {
        Form::Til(format) => procalg_export::til_text(spec, format, control),
        Form::Psf => procalg_export::psf_text(spec, control),
        Form::Linear => procalg_export::linear_text(spec, control),
        Form::Mcrl2 => procalg_export::mcrl2_text(spec, control),
    }
}
