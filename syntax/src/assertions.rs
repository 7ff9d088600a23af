//! Finds the assertions in comments, such as `@rewrite not(true) = false`, and splits them into parts.

mod forms;
mod lines;
mod names;
mod part;
mod separators;
mod statements;
mod unknown;
mod values;

use rowan::{TextRange, TextSize};

use crate::SyntaxKind::*;
use crate::ast::Module;
use crate::lexer::{Lexer, line_length};
use crate::{AstNode, Language, Parse, SyntaxNode, SyntaxToken};
use forms::FORMS;
pub use forms::{AssertionKind, FileName};
use lines::Lines;
pub use names::ImportedProcesses;
use names::Names;
pub use part::Part;
pub use statements::statement_assertions;
pub use values::{Value, Values};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assertion {
    /// From the `@` to the end of the last part.
    pub range: TextRange,
    /// On one line, without comment markers and remarks. [`read_assertion`] reads it again.
    pub text: String,
    /// The file's text over the range, with spaces for line ends, comment markers and remarks.
    pub blanked: String,
    /// The module that the comment stands in or follows.
    pub module: Option<String>,
    pub kind: AssertionKind,
}

/// The assertions of a file, as far as the file alone tells them from plain comments.
pub fn assertions(parse: &Parse) -> Vec<Assertion> {
    assertions_with_imports(parse, &|_, _| false)
}

/// Also finds the malformed ones whose unknown word stands before an imported process.
pub fn assertions_with_imports(parse: &Parse, is_imported: ImportedProcesses) -> Vec<Assertion> {
    let (root, names) = (parse.syntax(), Names::new(parse, is_imported));
    let tokens = parse.at_signs.iter().map(|&it| token_from(&root, it));
    let mut comments: Vec<SyntaxToken> = tokens.flatten().collect();
    comments.dedup();
    let mut modules = root.children().filter_map(Module::cast).peekable();
    let (mut found, mut module) = (Vec::<Assertion>::new(), None);
    for comment in comments.into_iter().filter(|it| it.kind() == COMMENT) {
        let start = comment.text_range().start();
        while let Some(next) = modules.next_if(|it| it.range().start() <= start) {
            module = next.name().map(|name| name.text().to_string());
        }
        if found.last().is_none_or(|last| last.range.end() <= start) {
            let lines = lines_from(&root, comment, &names);
            found.extend(lines.and_then(|lines| assertion(lines, &names, &module)));
        }
    }
    found
}

/// Reads one assertion from its `@` on. Later lines may have comment markers, and all are a part of
/// it. The ranges of the parts are not those in `text`. In ACS it may be `ssim` or `wsim` too.
pub fn read_assertion(language: Language, text: &str) -> Option<AssertionKind> {
    if language == Language::Acs && text.trim_start().starts_with(char::is_alphabetic) {
        let statement = format!("{}.", text.trim_end().trim_end_matches('.'));
        let [only] = statement_assertions(&crate::parse(language, &statement))
            .try_into()
            .ok()?;
        return Some(only.kind);
    }
    let (nothing, marker) = (crate::parse(language, ""), language.comment_marker());
    let names = Names::new(&nothing, &|_, _| true);
    let mut offset = TextSize::new(0);
    let mut parts = text.split('\n').map(|line| {
        let (start, line) = (offset, line.trim());
        offset += TextSize::of(line) + TextSize::of('\n');
        match line.starts_with(marker) {
            true => content(language, line, start),
            false => Part::trimmed(line, start),
        }
    });
    let first = parts.find(|line| !line.text.is_empty())?;
    let mut lines = first
        .text
        .starts_with('@')
        .then(|| Lines::new(&names, &first))?;
    parts.for_each(|line| lines.push(&line));
    if language == Language::Psf {
        let after_marker =
            |line: &str| Some(line.trim().get(1..)?.split_once(marker)?.1.to_owned());
        let mut rests = text.lines().filter_map(after_marker);
        let code = rests.find(|rest| !rest.trim_matches(['-', ' ']).is_empty());
        lines.cut_off = code.map(|code| format!("{marker}{code}"));
    }
    Some(assertion(lines, &names, &None)?.kind)
}

pub(crate) fn at_signs(text: &str) -> Vec<TextSize> {
    let offsets = text.match_indices('@').map(|(index, _)| index as u32);
    offsets.map(TextSize::new).collect()
}

/// The token that holds the byte at `offset`.
fn token_from(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    let byte = TextRange::at(offset, TextSize::new(1));
    let is_inside = root.text_range().contains_range(byte);
    is_inside.then(|| root.covering_element(byte).into_token())?
}

/// A comment without its markers.
fn content(language: Language, comment: &str, start: TextSize) -> Part {
    let body = comment.trim_start_matches(['-', '%']);
    let start = start + TextSize::of(comment) - TextSize::of(body);
    match language {
        Language::Psf if body.ends_with("--") => Part::trimmed(body.trim_end_matches('-'), start),
        _ => Part::trimmed(body, start),
    }
}

/// The lines of the assertion that starts in a comment. An empty line or code ends it.
fn lines_from<'a>(
    root: &SyntaxNode,
    mut comment: SyntaxToken,
    names: &'a Names<'a>,
) -> Option<Lines<'a>> {
    let content = |it: &SyntaxToken| content(names.language(), it.text(), it.text_range().start());
    let first = Some(content(&comment)).filter(|it| it.text.starts_with('@'))?;
    let mut lines = Lines::new(names, &first);
    let mut is_own_line = true;
    while let Some((next, line_ends)) = next_token(root, &comment) {
        if next.kind() != COMMENT {
            if line_ends == 0 && is_own_line {
                lines.cut_off = code_that_may_continue(root, &next, names.language());
            }
            break;
        }
        let line = content(&next);
        let is_remark = line.text.starts_with(names.language().comment_marker());
        if line_ends > 1 || !(line.text.is_empty() || is_remark || lines.goes_on_in(&line.text)) {
            break;
        }
        is_own_line = !line.text.is_empty() || is_own_line && line_ends == 0;
        lines.push(&line);
        comment = next;
    }
    Some(lines)
}

/// The next token that is no white space, and the number of line ends before it.
fn next_token(root: &SyntaxNode, token: &SyntaxToken) -> Option<(SyntaxToken, usize)> {
    let (mut next, mut line_ends) = (token_from(root, token.text_range().end())?, 0);
    while next.kind() == WHITESPACE {
        line_ends += next.text().matches('\n').count();
        next = token_from(root, next.text_range().end())?;
    }
    Some((next, line_ends))
}

/// The code behind the `--` that closes an assertion of PSF, unless it starts with a reserved word.
fn code_that_may_continue(
    root: &SyntaxNode,
    first: &SyntaxToken,
    language: Language,
) -> Option<String> {
    const MOST_TOKENS: usize = 40;
    let tokens = std::iter::successors(Some(first.clone()), |token| {
        token_from(root, token.text_range().end())
    });
    let text: String = (tokens.take(MOST_TOKENS).map(|it| it.text().to_owned())).collect();
    let is_reserved = Lexer::new(language, &text).next()?.kind.is_keyword();
    (!is_reserved).then(|| format!("-- {}", text[..line_length(&text)].trim_end()))
}

fn assertion(lines: Lines, names: &Names, module: &Option<String>) -> Option<Assertion> {
    let (whole, mut text) = (lines.whole, lines.joined);
    let malformed = |message| AssertionKind::Malformed { message };
    let (word, rest) = whole.split_word();
    let form = FORMS.iter().find(|form| form.0 == word.text);
    let kind = match (form, lines.cut_off) {
        (None, _) => malformed(unknown::fault(&whole, names)?),
        (Some(_), Some(lost)) => {
            text = format!("{text} {lost}");
            let marker = names.language().comment_marker();
            let lost = lost.trim_start_matches(['-', '%']).trim_start();
            malformed(format!(
                "the second `{marker}` ends this assertion before `{lost}`; \
                 remove it, or move what follows to a line of its own"
            ))
        }
        (Some((word, parts, read)), None) => read(&rest, names.language()).unwrap_or_else(|| {
            malformed(format!(
                "this assertion is incomplete; write `{word} {parts}`"
            ))
        }),
    };
    Some(Assertion {
        range: whole.range,
        text,
        blanked: whole.text,
        module: module.clone(),
        kind,
    })
}
