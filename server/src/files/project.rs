//! A project as mCRL2's IDE saves it: `NAME.mcrl2proj`, a specification, and a folder `properties`.
//!
//! The project file is XML, with one `spec` and a `property` for each name. An older one is the line
//! `SPEC path`, and then each `.mcf` file in the folder is a property.

use std::path::{Path, PathBuf};

use procalg_spec::{Code, Failure, Outcome, Source};
use procalg_syntax::{TextRange, TextSize, quoted_label};

use super::find::files_in;
use super::{has_ending, is_formula, read, real_path};

pub(super) const FOLDER: &str = "properties";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Project {
    pub path: PathBuf,
    pub specification: PathBuf,
    pub properties: Vec<Property>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    pub name: String,
    /// A formula about `init` in an `.mcf` file, or a comparison in an `.equ` file. It may be missing.
    pub path: PathBuf,
    /// In the project file, from 1.
    pub line: usize,
}

/// By its name.
pub fn is_project(path: &Path) -> bool {
    has_ending(path, "mcrl2proj")
}

impl Project {
    pub fn read(path: &Path) -> Outcome<Self> {
        let source = Source {
            path: Some(path.to_string_lossy().into()),
            text: read(path)?.text.into(),
        };
        let folder = path.parent().unwrap_or(Path::new(""));
        let (written, properties) = match source.text.trim_start().strip_prefix("SPEC") {
            Some(rest) => {
                let written = rest.lines().next().unwrap_or_default();
                (written.trim().to_owned(), all_properties(folder))
            }
            None => read_xml(&source, folder)?,
        };
        if written.is_empty() {
            let message = "this project names no specification; it needs an element `spec`";
            return Err(fault(&source, 1, message));
        }
        Ok(Self {
            path: path.to_owned(),
            specification: specification(folder, &written),
            properties,
        })
    }

    /// The project beside a specification that names it.
    pub fn of_specification(path: &Path) -> Option<Self> {
        let mut all = Self::all_in(path.parent()?);
        all.find(|it| real_path(&it.specification) == real_path(path))
    }

    /// Its specification, and the wanted ones of the files of its properties.
    pub(super) fn files(self, is_wanted: fn(&Path) -> bool) -> Vec<PathBuf> {
        let properties = self.properties.into_iter().map(|it| it.path);
        let properties = properties.filter(|it| is_wanted(it));
        [self.specification].into_iter().chain(properties).collect()
    }

    pub(super) fn all_in(folder: &Path) -> impl Iterator<Item = Self> + use<> {
        let paths = files_in(folder, is_project).into_iter();
        paths.filter_map(|path| Self::read(&path).ok())
    }
}

impl Property {
    /// What it claims, as an assertion that stands beside the project file.
    pub fn assertion(&self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let file = quoted_label(&format!("{FOLDER}/{name}"));
        match has_ending(&self.path, "equ") {
            true => format!("@compare @{file}"),
            false => format!("@formula init : @{file}"),
        }
    }
}

fn read_xml(source: &Source, folder: &Path) -> Outcome<(String, Vec<Property>)> {
    let document = roxmltree::Document::parse(&source.text).map_err(|error| {
        let message = format!("this is no project of mCRL2's IDE: {error}");
        fault(source, error.pos().row as usize, &message)
    })?;
    let elements = |name| (document.descendants()).filter(move |it| it.has_tag_name(name));
    let (mut line, mut counted) = (1, 0);
    let properties = elements("property").map(|element| {
        let (name, start) = (element.text().unwrap_or_default(), element.range().start);
        line += source.text[counted..start].matches('\n').count();
        counted = start;
        let file = |ending| folder.join(FOLDER).join(format!("{name}.{ending}"));
        let comparison = Some(file("equ")).filter(|it| it.is_file());
        Property {
            name: name.to_owned(),
            path: comparison.unwrap_or_else(|| file("mcf")),
            line,
        }
    });
    let written = elements("spec").next().and_then(|it| it.text());
    let written = written.unwrap_or_default().trim().to_owned();
    Ok((written, properties.collect()))
}

fn all_properties(folder: &Path) -> Vec<Property> {
    let property = |path: PathBuf| Property {
        name: (path.file_stem().unwrap_or_default().to_string_lossy()).into_owned(),
        path,
        line: 1,
    };
    let paths = files_in(&folder.join(FOLDER), is_formula);
    paths.into_iter().map(property).collect()
}

/// A project that was handed in may have the whole path on its author's machine, or backslashes.
fn specification(folder: &Path, written: &str) -> PathBuf {
    let written = written.replace('\\', "/");
    let named = folder.join(&written);
    let beside = folder.join(written.rsplit('/').next().unwrap_or(&written));
    let is_whole = written.starts_with('/') || written.get(1..2) == Some(":");
    match is_whole && !named.is_file() && beside.is_file() {
        true => beside,
        false => named,
    }
}

fn fault(source: &Source, line: usize, message: &str) -> Failure {
    let before = source
        .text
        .split_inclusive('\n')
        .take(line.saturating_sub(1));
    let place = TextRange::empty(before.map(TextSize::of).sum());
    Failure::new(Code::Syntax, message).at(source.excerpt(place))
}
