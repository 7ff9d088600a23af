//! A specification in another form.

use procalg_analysis::Flat;
use procalg_export::{FunctionFormat, INEXPRESSIBLE, reached_part};
use procalg_spec::{Control, Outcome, Specification};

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
        Err(failure) if failure.code == INEXPRESSIBLE && !is_linear => {
            written(&reached_part(&spec)?, form, control)
        }
        outcome => outcome,
    }
}

/// The flattened text of a module, as the editor shows it.
pub fn normal_form(flat: &Flat, control: &Control) -> Outcome<String> {
    written(flat.spec(), Form::Psf, control)
}

fn written(spec: &Specification, form: Form, control: &Control) -> Outcome<String> {
    match form {
        Form::Til(format) => procalg_export::til_text(spec, format, control),
        Form::Psf => procalg_export::psf_text(spec, control),
        Form::Linear => procalg_export::linear_text(spec, control),
        Form::Mcrl2 => procalg_export::mcrl2_text(spec, control),
    }
}
