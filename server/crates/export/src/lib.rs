//! Other forms of a specification: TIL, flat PSF, plain ACS, a linear process in μCRL, and mCRL2.
//!
//! Each function gives the whole text, or a failure that names what the form cannot express and
//! where that stands. Process expressions are walked by recursion, so use a thread with a large stack.

mod acs;
mod builtins;
mod declare;
mod explicit;
mod layout;

mod linear;
mod mcrl;
mod mcrl2;
mod names;
mod numbers;
mod plain;
mod psf;
mod reached;
mod refusal;
mod symbolic;
mod til;
mod traverse;
mod untyped;
mod used;

use procalg_spec::{Code, Control, Outcome, Specification, Visibility, WrittenModule};

pub use acs::acs_text;
pub use reached::reached_part;
use refusal::in_form;
pub use til::with_result_counts;

pub fn til_text(spec: &Specification, control: &Control) -> Outcome<String> {
    in_form(
        "TIL",
        typed(spec).and_then(|spec| til::til_text(spec, control)),
    )
}

/// The M-TIL of a module, given its normal form.
pub fn mtil_text(
    spec: &Specification,
    module: &WrittenModule,
    control: &Control,
) -> Outcome<String> {
    in_form(
        "M-TIL",
        typed(spec).and_then(|spec| til::modular_text(spec, module, control)),
    )
}

/// The I-TIL of the last of `modules`, given its normal form. The others are those that it imports.
pub fn itil_text(
    spec: &Specification,
    modules: &[WrittenModule],
    control: &Control,
) -> Outcome<String> {
    in_form(
        "I-TIL",
        typed(spec).and_then(|spec| til::intermediate_text(spec, modules, control)),
    )
}

/// One data module and one process module.
pub fn psf_text(spec: &Specification, control: &Control) -> Outcome<String> {
    in_form(
        "PSF",
        typed(spec).and_then(|spec| psf::psf_text(&spec, control)),
    )
}

/// The initial process as one linear process in μCRL.
pub fn linear_text(spec: &Specification, control: &Control) -> Outcome<String> {
    let linear = typed(spec).and_then(|spec| linear::linearise(&spec, control));
    in_form(
        "a linear process",
        linear.and_then(|linear| mcrl::linear_text(linear, control)),
    )
}

/// The initial process as one linear process in mCRL2.
pub fn mcrl2_text(spec: &Specification, control: &Control) -> Outcome<String> {
    let spec = plain::plain(spec, true);
    let linear = spec.and_then(|spec| typed(&spec)).and_then(|mut spec| {
        mcrl2::make_conditionals(&mut spec)?;
        linear::linearise(&spec, control)
    });
    in_form(
        "a linear process for mCRL2",
        linear.and_then(mcrl2::mcrl2_text),
    )
}

fn typed(spec: &Specification) -> Outcome<Specification> {
    let mut spec = untyped::typed(&plain::plain(spec, false)?)?;
    if spec.modules.is_empty() {
        return Err(procalg_spec::Failure::new(
            Code::NoModule,
            "the file holds no module to export",
        ));
    }
    numbers::require_one_number_sort(&spec)?;
    // An initial process that the user typed is named by its text.
    let initial = spec
        .initial
        .map(|process| &mut spec.processes[process].declaration);
    if let Some(declaration) = initial.filter(|it| it.visibility == Visibility::Generated) {
        declaration.name = "Initial".into();
    }
    Ok(spec)
}
