//! Finds the lines of PSF that look like comments, but hold code behind a second `--`.

use procalg_spec::{Code, brief};
use procalg_syntax::{Fix, Language, TextRange, TextSize, tokenize};

use crate::Diagnostic;
use crate::check::MAX_FINDINGS;

const MARKER: &str = "--";

pub(crate) fn code_after_comments(text: &str) -> Vec<Diagnostic> {
    let mut end = TextSize::new(0);
    let warnings = text.split_inclusive('\n').filter_map(|line| {
        end += TextSize::of(line);
        let comment = line.trim_start();
        let indent = &line[..line.len() - comment.len()];
        warning(comment.trim_end(), indent, end - TextSize::of(comment))
    });
    warnings.take(MAX_FINDINGS).collect()
}

/// `line` starts at `start`, behind its indentation.
fn warning(line: &str, indent: &str, start: TextSize) -> Option<Diagnostic> {
    let body = line.strip_prefix(MARKER).filter(|it| it.contains(MARKER))?;
    let tokens = tokenize(Language::Psf, line).into_iter();
    let code = tokens.filter(|(kind, _)| !kind.is_trivia());
    let code = code.map(|(_, range)| range).reduce(TextRange::cover)?;
    let message = format!(
        "the second `--` ends the comment, so `{}` is code",
        brief(&line[code], 40)
    );
    let comment_end = TextSize::of(line[..code.start().into()].trim_end());
    let fixes = vec![
        Fix {
            title: "Make the whole line a comment".to_owned(),
            range: TextRange::new(TextSize::of(MARKER), TextSize::of(line)) + start,
            replacement: without_markers(body),
        },
        Fix {
            title: "Move the code to a line of its own".to_owned(),
            range: TextRange::new(comment_end, code.start()) + start,
            replacement: format!("\n{indent}"),
        },
    ];
    Some(Diagnostic {
        fixes,
        ..Diagnostic::warning(Code::CodeAfterComment, code + start, message)
    })
}

/// The text with one hyphen for each run of them.
fn without_markers(text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    characters.dedup_by(|next, kept| *next == '-' && *kept == '-');
    characters.into_iter().collect()
}
