//! All that shared code knows of a language. Each language has one [`Descriptor`], beside its parser.
//! No field has a default, so a new language compiles only when it has said everything.

use crate::lexer::Lexicon;
use crate::parser::Parser;
use crate::pasted::Sign;
use crate::{FragmentKind, Parse};

pub struct Descriptor {
    pub name: &'static str,
    /// What editors call it, and the usual ending of its files.
    pub id: &'static str,
    /// In lower case, without the dot.
    pub endings: &'static [&'static str],
    pub comment_marker: &'static str,
    pub abilities: Abilities,
    pub nouns: Nouns,
    pub calls: Calls,
    pub phrases: Phrases,
    pub(crate) grammar: Grammar,
    pub(crate) layout: Layout,
    /// How it writes a symbol of mathematics.
    pub(crate) spelling: fn(Sign) -> Option<&'static str>,
}

pub struct Abilities {
    /// A file holds named modules, which other files can import.
    pub has_modules: bool,
    /// Its data has sorts, and is defined by equations.
    pub has_sorts: bool,
    /// A choice or a merge may bind variables itself, with no sum around it.
    pub has_chain_binders: bool,
}

/// Its own words for what all languages have.
pub struct Nouns {
    pub function: &'static str,
    pub atom: &'static str,
    pub process: &'static str,
}

/// What encloses arguments. Those of a function stand in parentheses.
pub struct Calls {
    pub atom: (&'static str, &'static str),
    pub process: (&'static str, &'static str),
    /// The brackets stand there without arguments too.
    pub has_empty_brackets: bool,
}

/// A label to complete, and its snippet. A plain keyword has none.
pub type Phrase = (&'static str, &'static str);

/// The phrases that can start something, by where they stand.
pub struct Phrases {
    pub file: &'static [Phrase],
    /// Directly in a module.
    pub module: &'static [Phrase],
    /// In a module, and also in its exports and parameters.
    pub block: &'static [Phrase],
    /// Between the braces of a declaration.
    pub body: &'static [Phrase],
    pub process: &'static [Phrase],
    pub term: &'static [Phrase],
}

pub(crate) struct Grammar {
    pub lexicon: &'static Lexicon,
    /// `None` if its files have no syntax tree.
    pub source_file: Option<fn(&mut Parser)>,
    /// Is also given the file that the text is about.
    pub fragment: fn(&mut Parser, FragmentKind, Option<&Parse>),
    /// The first and last characters of the binary operators on terms. An assertion goes on at them.
    pub term_signs: &'static str,
    /// The same for processes.
    pub process_signs: &'static str,
}

/// Where the formatter treats languages differently.
pub(crate) struct Layout {
    pub declarations: Declarations,
    /// The first entry of a section may stand beside its keyword.
    pub has_hanging_sections: bool,
    /// A choice, a sequence or a merge is a keyword with its operands in braces.
    pub has_braced_operators: bool,
    /// `{ a }`, and not `{a}`.
    pub pads_sets: bool,
    /// `x: D`, and not `x:D`.
    pub pads_binders: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Declarations {
    /// `f : A # B -> C`
    Spaced,
    /// `f: A # B -> C`
    Tight,
    /// `f(A, B): C`
    Bracketed,
}

impl Calls {
    pub(crate) const PARENTHESES: Self = Self {
        atom: ("(", ")"),
        process: ("(", ")"),
        has_empty_brackets: false,
    };

    /// Whether `<` and `>` are brackets, and not operators.
    pub fn has_angles(&self) -> bool {
        self.atom.0 == "<"
    }

    /// What follows the name of a process that has no arguments.
    pub fn after_plain_process(&self) -> String {
        let (opener, closer) = self.process;
        match self.has_empty_brackets {
            true => format!("{opener}{closer}"),
            false => String::new(),
        }
    }
}
