//! A specification in another form, and the modules that it is made of.

use procalg_analysis::{Flat, Language};
use procalg_export::FunctionFormat;
use procalg_spec::{Control, Outcome, Specification};

/// The forms that hold the whole specification in one text.
#[derive(Clone, Copy)]
pub enum Form {
    Til(FunctionFormat),
    Psf,
    Linear,
    Mcrl2,
}

/// The specification with `process` as its initial process. A linear process must have one.
pub fn started(flat: &Flat, process: Option<&str>, form: Form) -> Outcome<Flat> {
    if process.is_none() && matches!(form, Form::Til(_) | Form::Psf) {
        return Ok(flat.clone());
    }
    let mut flat = flat.clone();
    let initial = Some(flat.process_or_initial(process)?);
    Ok(Flat::new(
        Specification {
            initial,
            ..Specification::clone(flat.spec())
        },
        Language::Psf,
    ))
}

pub fn text(flat: &Flat, form: Form, control: &Control) -> Outcome<String> {
    let spec = flat.spec();
    match form {
        Form::Til(format) => procalg_export::til_text(spec, format, control),
        Form::Psf => procalg_export::psf_text(spec, control),
        Form::Linear => procalg_export::linear_text(spec, control),
        Form::Mcrl2 => procalg_export::mcrl2_text(spec, control),
    }
}

/// The flattened text of a module, as the editor shows it.
pub fn normal_form(flat: &Flat, control: &Control) -> Outcome<String> {
    text(flat, Form::Psf, control)
}
