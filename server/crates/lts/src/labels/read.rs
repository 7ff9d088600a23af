//! Reads the text of a label, as any tool writes it in an `.aut` file.
//!
//! `a(1)|b` is a bag of actions. The arguments are in a language that is not known, so they are
//! taken as names, signs, quoted constants and brackets of any kind, which nest. Spaces around punctuation
//! and the kind of quotes make no difference. Every text is some label.

use procalg_spec::Symbol;
use smol_str::SmolStr;

use super::{Action, Label, LabelId, Labels, ValueId, Values};

/// The symbol of several words or groups in a row.
const ROW: &str = " ";
/// The symbol of the one argument of an action that is no name with a list, such as `PUT !1`.
const WHOLE: &str = "…";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token<'a> {
    Word(&'a str),
    Constant(&'a str),
    Open(char),
    Close(char),
    Comma,
    Bar,
}

/// Gives each token with the offset of its end.
struct Tokens<'a> {
    text: &'a str,
    offset: usize,
    starts_argument: bool,
    /// No single quote further on can close a constant.
    has_no_closer: bool,
}

/// A bracket that is open, or the whole text.
#[derive(Default)]
struct Group<'a> {
    /// The word before a parenthesis, or else the bracket.
    head: &'a str,
    closer: Option<char>,
    arguments: Vec<ValueId>,
    /// The argument so far.
    row: Vec<ValueId>,
}

impl Labels {
    /// `tau` and `Terminate` are the built-in labels, and `tau()` is an action with that name.
    pub fn read(&mut self, text: &str) -> LabelId {
        let text = text.trim();
        if text == "Terminate" {
            return LabelId::TERMINATE;
        }
        let mut parts = actions_in(text);
        parts.retain(|part| *part != "tau" && Some(*part) != self.internal());
        let actions: Vec<Action> = parts.into_iter().map(|it| self.read_action(it)).collect();
        self.intern(Label::of(actions))
    }

    fn read_action(&mut self, text: &str) -> Action {
        let end = text.find(|next: char| next == '(' || next.is_whitespace());
        let name = SmolStr::new(&text[..end.unwrap_or(text.len())]);
        let row = self.values.read(text).unwrap_or_else(|| {
            let words: Vec<&str> = text.split_whitespace().collect();
            vec![self.values.word(&words.join(" "), [])]
        });
        let arguments = match row[..] {
            [only] if *self.values.symbol_of(only) == Symbol::Constructor(name.clone()) => {
                self.values.arguments_of(only).into()
            }
            _ if end.is_none() => Default::default(),
            _ => [self.values.word(WHOLE, row)].into_iter().collect(),
        };
        let action = Action {
            name,
            declaration: None,
            arguments,
        };
        self.spellings
            .entry(action.clone())
            .or_insert_with(|| text.into());
        action
    }
}

/// The parts between the bars that stand in no brackets or quotes. A text in which one of them would
/// be empty, or whose brackets or quotes do not match, is one part. So is a gate of CADP with its offers.
pub(super) fn actions_in(text: &str) -> Vec<&str> {
    let mut words = text.split_whitespace();
    if words.next().is_some_and(|gate| !gate.contains(['(', '|']))
        && words.next().is_some_and(|it| it.starts_with('!'))
    {
        return vec![text];
    }
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_isize);
    for (token, end) in Tokens::new(text) {
        match token {
            Token::Open(_) => depth += 1,
            Token::Close(_) if depth == 0 => return vec![text],
            Token::Close(_) => depth -= 1,
            Token::Word(word) if word.starts_with('"') || depth > 0 && word.starts_with('\'') => {
                return vec![text];
            }
            Token::Bar if depth == 0 => {
                parts.push(text[start..end - 1].trim());
                start = end;
            }
            _ => {}
        }
    }
    parts.push(text[start..].trim());
    if depth > 0 || parts.contains(&"") {
        vec![text]
    } else {
        parts
    }
}

/// A word, a bracket or another sign in the text of an action.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sign {
    pub text: SmolStr,
    /// It stood in quotes.
    pub is_constant: bool,
}

impl Sign {
    pub(super) fn is_one_of(&self, texts: &[&str]) -> bool {
        !self.is_constant && texts.contains(&&*self.text)
    }
}

/// The signs of an action, and where each stands.
pub(super) fn signs_in(text: &str) -> (Vec<Sign>, Vec<std::ops::Range<usize>>) {
    let mut start = 0;
    let signs = Tokens::new(text).map(|(token, end)| {
        let written = text[std::mem::replace(&mut start, end)..end].trim_start();
        let (own, is_constant) = match token {
            Token::Constant(constant) => (constant, true),
            _ => (written, false),
        };
        (
            Sign {
                text: own.into(),
                is_constant,
            },
            end - written.len()..end,
        )
    });
    signs.unzip()
}

impl Values {
    /// The words and groups of the text. `None` if its brackets do not match.
    pub(super) fn read(&mut self, text: &str) -> Option<Vec<ValueId>> {
        let (mut group, mut outer) = (Group::default(), Vec::new());
        let mut tokens = Tokens::new(text).peekable();
        while let Some((token, end)) = tokens.next() {
            let (head, opener) = match token {
                Token::Word(name) if tokens.next_if(|it| it.0 == Token::Open('(')).is_some() => {
                    (name, '(')
                }
                Token::Open(opener) => (&text[end - 1..end], opener),
                Token::Close(closer) if group.closer == Some(closer) => {
                    let inner = std::mem::replace(&mut group, outer.pop()?);
                    group.row.push(self.closed(inner));
                    continue;
                }
                Token::Close(_) => return None,
                Token::Comma if group.closer.is_some() => {
                    let argument = self.row(std::mem::take(&mut group.row));
                    group.arguments.push(argument);
                    continue;
                }
                Token::Constant(constant) => {
                    group
                        .row
                        .push(self.apply(Symbol::Text(constant.into()), []));
                    continue;
                }
                Token::Word(word) => {
                    group.row.push(self.word(word, []));
                    continue;
                }
                Token::Comma | Token::Bar => {
                    group.row.push(self.word(&text[end - 1..end], []));
                    continue;
                }
            };
            outer.push(std::mem::replace(&mut group, Group::opened(head, opener)));
        }
        outer.is_empty().then_some(group.row)
    }

    fn closed(&mut self, mut group: Group<'_>) -> ValueId {
        if !group.row.is_empty() || !group.arguments.is_empty() {
            group.arguments.push(self.row(group.row));
        }
        self.word(group.head, group.arguments)
    }

    fn row(&mut self, row: Vec<ValueId>) -> ValueId {
        match row[..] {
            [only] => only,
            _ => self.word(ROW, row),
        }
    }

    fn word(&mut self, name: &str, arguments: impl IntoIterator<Item = ValueId>) -> ValueId {
        self.apply(Symbol::Constructor(name.into()), arguments)
    }
}

impl<'a> Group<'a> {
    fn opened(head: &'a str, opener: char) -> Self {
        let closer = match opener {
            '(' => ')',
            '[' => ']',
            _ => '}',
        };
        Self {
            head,
            closer: Some(closer),
            ..Self::default()
        }
    }
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            starts_argument: false,
            has_no_closer: false,
        }
    }

    /// The inside of the quoted constant that `rest` starts with. A single quote is also a letter of
    /// names, so it opens a constant only as a whole argument.
    fn constant(&mut self, rest: &'a str) -> Option<&'a str> {
        if let Some(inside) = rest.strip_prefix('"') {
            return inside.split_once('"').map(|(constant, _)| constant);
        }
        let may_open = self.starts_argument && !self.has_no_closer;
        let inside = rest.strip_prefix('\'').filter(|_| may_open)?;
        let ends_argument = |end: &usize| {
            let next = inside[end + 1..].trim_start().chars().next();
            next.is_none_or(|it| ",)]}|!".contains(it))
        };
        let end = inside
            .match_indices('\'')
            .map(|it| it.0)
            .find(ends_argument);
        self.has_no_closer = end.is_none();
        Some(&inside[..end?])
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = (Token<'a>, usize);

    fn next(&mut self) -> Option<Self::Item> {
        let rest = self.text[self.offset..].trim_start();
        let (token, length) = match (rest.chars().next()?, self.constant(rest)) {
            (_, Some(constant)) => (Token::Constant(constant), constant.len() + 2),
            (opener @ ('(' | '[' | '{'), _) => (Token::Open(opener), 1),
            (closer @ (')' | ']' | '}'), _) => (Token::Close(closer), 1),
            (',', _) => (Token::Comma, 1),
            ('|', _) => (Token::Bar, 1),
            _ => {
                let word = &rest[..word_length(rest, self.offset == 0)];
                (Token::Word(word), word.len())
            }
        };
        self.starts_argument = matches!(token, Token::Open(_) | Token::Comma | Token::Word("!"));
        self.offset = self.text.len() - rest.len() + length;
        Some((token, self.offset))
    }
}

/// The length of the name, or of the run of other signs, that the text starts with. The name of an
/// action may hold such signs too.
fn word_length(text: &str, is_action: bool) -> usize {
    let is_letter = |it: char| it.is_alphanumeric() || it == '_' || it == '\'';
    let is_name = text.starts_with(is_letter);
    let belongs = |&(offset, next): &(usize, char)| match next {
        _ if next.is_whitespace() || "()[]{},|\"".contains(next) => false,
        _ if is_action => true,
        '-' if is_name => text[offset + 1..].starts_with(is_letter),
        _ => is_letter(next) == is_name,
    };
    let end = text.char_indices().skip(1).find(|it| !belongs(it));
    end.map_or(text.len(), |(offset, _)| offset)
}
