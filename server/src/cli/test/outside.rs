//! A file of assertions that are kept apart from the specifications that they are about.

use std::path::{Path, PathBuf};

use procalg_analysis::Language;
use procalg_ide::{Assertion, with_values};
use procalg_spec::{Code, Failure, Outcome};
use procalg_syntax::{TextRange, TextSize};

use crate::commands::Lines;
use crate::files;

/// Any of them will do in any language, so that one file serves several.
const MARKERS: [&str; 3] = ["%", "--", "#"];

pub struct AssertionFile {
    pub path: PathBuf,
    text: String,
}

impl AssertionFile {
    pub fn read(path: &Path) -> Outcome<Self> {
        let file = Self {
            path: path.to_owned(),
            text: files::read(path)?.text,
        };
        if file.assertions(Language::Mcrl).is_empty() && file.assertions(Language::Acs).is_empty() {
            let message = format!("{} holds no assertion", path.display());
            return Err(Failure::new(Code::Usage, message));
        }
        Ok(file)
    }

    /// Each with its line. A line that is no comment and no part of an assertion is there as it is,
    /// so that it fails.
    pub fn assertions(&self, language: Language) -> Vec<(usize, Assertion)> {
        let (mut comments, mut bare) = (String::new(), Vec::new());
        for line in self.text.lines().map(str::trim) {
            let remark = MARKERS.iter().find_map(|it| line.strip_prefix(it));
            if !line.is_empty() {
                comments.extend([language.comment_marker(), " "]);
            }
            if !line.is_empty() && remark.is_none() {
                bare.push((TextSize::of(&comments), line));
            }
            comments.extend([remark.unwrap_or(line), "\n"]);
        }
        let found = procalg_syntax::assertions(&procalg_syntax::parse(language, &comments));
        bare.retain(|(start, _)| {
            let next = found.partition_point(|it| it.range.end() <= *start);
            found.get(next).is_none_or(|it| it.range.start() > *start)
        });
        let mut all = with_values(found, |_, _| true);
        all.extend(bare.into_iter().map(|(start, line)| Assertion {
            range: TextRange::empty(start),
            module: None,
            text: line.to_owned(),
            values: Vec::new(),
            name: None,
        }));
        all.sort_by_key(|it| it.range.start());
        let lines = Lines::new(&comments.into());
        let placed = |it: Assertion| (lines.line(it.range.start().into()), it);
        all.into_iter().map(placed).collect()
    }
}
