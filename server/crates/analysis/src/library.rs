//! The PSF modules that are built into the program.

use procalg_spec::{Arithmetic, Comparison, Primitive};

use crate::object::Native;

/// A file of the built-in library has the path `procalg-library:/Name.psf`.
pub const LIBRARY_SCHEME: &str = "procalg-library";

/// No folder on disk has this name.
pub(crate) const FOLDER: &str = LIBRARY_SCHEME;

macro_rules! modules {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../library/", $name, ".psf")))),*]
    };
}

const MODULES: &[(&str, &str)] = modules![
    "Bags",
    "Booleans",
    "Characters",
    "Integers",
    "Lists",
    "Naturals",
    "Numbers",
    "Queues",
    "Sets",
    "Tables"
];

/// The path and the text of each file.
pub(crate) fn files() -> impl Iterator<Item = (String, &'static str)> {
    let modules = MODULES.iter();
    modules.map(|&(name, text)| (format!("{LIBRARY_SCHEME}:/{name}.psf"), text))
}

/// What the engines make of a name that a module of the library declares.
pub(crate) fn native(module: &str, name: &str) -> Option<Native> {
    let arithmetic = |operation| Native::Primitive(Primitive::Arithmetic(operation));
    let comparison = |comparison| Native::Primitive(Primitive::Comparison(comparison));
    Some(match name {
        _ if module != "Numbers" => return None,
        "NUMBER" => Native::Numbers,
        "-_" => arithmetic(Arithmetic::Negate),
        "_+_" => arithmetic(Arithmetic::Add),
        "_-_" => arithmetic(Arithmetic::Subtract),
        "_*_" => arithmetic(Arithmetic::Multiply),
        "div" => arithmetic(Arithmetic::Quotient),
        "mod" => arithmetic(Arithmetic::Remainder),
        "abs" => arithmetic(Arithmetic::Absolute),
        "min" => arithmetic(Arithmetic::Minimum),
        "max" => arithmetic(Arithmetic::Maximum),
        "eq" => comparison(Comparison::Equal),
        "lt" => comparison(Comparison::Less),
        "le" => comparison(Comparison::AtMost),
        "gt" => comparison(Comparison::Greater),
        "ge" => comparison(Comparison::AtLeast),
        _ => return None,
    })
}
