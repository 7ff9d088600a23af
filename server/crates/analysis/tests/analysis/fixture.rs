//! Specifications for tests, and the diagnostics that they get.

use std::fmt::Write;

use expect_test::Expect;
use procalg_analysis::{Analysis, File, Flat, Language};

pub const BOOL: &str = "sort Bool func T, F: -> Bool\n";

/// Two sorts with a constant each, for PSF modules to import.
pub const THINGS: &str = "
    data module Things begin
      exports begin sorts S, U functions s0 : -> S  u0 : -> U  f : S -> S end
    end Things
";

/// Loads files into the folder `here`, unless their names give another. Each starts with a line
/// `//- name`. Returns the last file.
pub fn load(files: &str) -> (Analysis, File) {
    let mut analysis = Analysis::default();
    analysis.set_library_path(vec!["library".to_owned()]);
    let mut last = None;
    for file in files.split("//- ").skip(1) {
        let (path, text) = file.split_once('\n').expect("a name and a text");
        let language = Language::from_path(path).expect("a known ending");
        let folder = path.split_once('/').map_or("here", |(folder, _)| folder);
        last = Some(analysis.set_file(path, text, language, Some(folder)));
    }
    (analysis, last.expect("a file"))
}

pub fn psf_file(text: &str) -> (Analysis, File) {
    load(&format!("//- things.psf\n{THINGS}//- main.psf\n{text}"))
}

pub fn mcrl_file(text: &str) -> (Analysis, File) {
    load(&format!("//- main.mcrl\n{BOOL}{text}"))
}

/// A text without `init` gets one.
pub fn mcrl2_file(text: &str) -> (Analysis, File) {
    let init = if text.contains("init") {
        ""
    } else {
        "\ninit delta;"
    };
    load(&format!("//- main.mcrl2\n{text}{init}"))
}

pub fn flat((analysis, file): (Analysis, File)) -> Flat {
    analysis.flatten(file, None).expect("a sound specification")
}

/// One line for each diagnostic of the file: its code, the text under it, and its message.
pub fn listing(analysis: &Analysis, file: File, wants_warnings: bool) -> String {
    let mut listing = String::new();
    for found in analysis.diagnostics(file) {
        if found.is_error() || wants_warnings {
            let text = &analysis.text(file)[found.range];
            _ = writeln!(listing, "{} <{text}>: {}", found.code.name(), found.message);
        }
    }
    listing
}

pub fn errors((analysis, file): (Analysis, File), expected: Expect) {
    expected.assert_eq(&listing(&analysis, file, false));
}

pub fn diagnostics((analysis, file): (Analysis, File), expected: Expect) {
    expected.assert_eq(&listing(&analysis, file, true));
}

/// The text of the file, in which each name is followed by the line and column of its declaration.
pub fn meanings((analysis, file): (Analysis, File), expected: Expect) {
    let (text, mut end, mut listing) = (analysis.text(file), 0, String::new());
    for occurrence in &analysis.index(file).occurrences {
        listing += &text[end..occurrence.range.end().into()];
        end = occurrence.range.end().into();
        for place in occurrence.symbols.iter().map(|symbol| symbol.declaration) {
            let source = procalg_spec::Source {
                path: None,
                text: analysis.text(place.file).clone(),
            };
            let (line, column) = source.line_and_column(place.range.start().into());
            let elsewhere = if place.file == file { "" } else { "^" };
            _ = write!(listing, "‹{elsewhere}{line}:{column}›");
        }
    }
    expected.assert_eq(&(listing + &text[end..]));
}
