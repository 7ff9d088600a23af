//! The PSF modules that are built into the program.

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
    "Queues",
    "Sets",
    "Tables"
];

/// The path and the text of each file.
pub(crate) fn files() -> impl Iterator<Item = (String, &'static str)> {
    let modules = MODULES.iter();
    modules.map(|&(name, text)| (format!("{LIBRARY_SCHEME}:/{name}.psf"), text))
}
