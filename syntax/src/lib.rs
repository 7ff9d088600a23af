//! Lexers, lossless parsers, typed views and the formatter.
//!
//! Parsing never fails: it gives a tree that holds every byte of the text, and a list of errors. All
//! languages share one [`SyntaxKind`], one parser core and one set of views in [`ast`].
//!
//! A text has no byte-order mark, and its lines end in LF: whoever reads it in sees to that.
//!
//! Chains such as `a + b + c` are flat and other nesting is capped, so a tree may be walked by
//! recursion. At the cap that takes a few megabytes of stack, and so do parsing and dropping it.

mod acs;
mod assertions;
pub mod ast;
pub mod descriptor;
mod error;
mod format;
mod grammar;
mod kind;
mod language;
mod lexer;
mod mcrl;
mod mcrl2;
mod parser;
mod pasted;
mod psf;
mod questions;
mod reparse;
mod til;
mod xp;

pub use assertions::{
    Assertion, AssertionKind, FileName, ImportedProcesses, Part, Value, Values, assertions,
    assertions_with_imports, read_assertion, statement_assertions,
};
pub use error::{ErrorKind, Fix, SyntaxError};
pub use format::{format, format_edits, format_formula, indent_edits};
pub use kind::{SyntaxElement, SyntaxKind, SyntaxNode, SyntaxNodePtr, SyntaxToken, Tree};
pub use language::Language;
pub use lexer::tokenize;
pub use mcrl2::parse_sort;
pub use questions::{
    FormulaContext, QuestionKind, TOOLSET_SPELLING, parse_formula, parse_path, parse_question,
    past_mcrl2, quoted_label, unquoted_label,
};
pub use reparse::reparse;
pub use rowan::ast::AstNode;
pub use rowan::{GreenNode, TextRange, TextSize};

use parser::Parser;

/// How deep brackets and other nested forms may go.
pub const MAX_NESTING: usize = 2500;

/// The length in bytes of the longest text that is parsed.
pub const MAX_TEXT_LENGTH: usize = 32 << 20;

/// The most names, signs and brackets in a text that is parsed. Each takes memory when it is checked.
pub const MAX_TOKENS: usize = 5_000_000;

/// Errors past this number are dropped.
const MAX_ERRORS: usize = 1000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    pub language: Language,
    pub green: GreenNode,
    /// In the order of the text.
    pub errors: Vec<SyntaxError>,
    /// The offset of each `@`, so that assertions are found without a walk over the tree.
    at_signs: Vec<TextSize>,
    /// Every error is listed, and none changes how later entries are read.
    has_local_errors: bool,
}

/// What a user can type on the command line or in a prompt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FragmentKind {
    Term,
    /// Terms with commas between them.
    Terms,
    Process,
    Label,
}

/// What the parser must know of the specification in order to read a fragment.
#[derive(Clone, Copy, Default)]
pub struct FragmentContext<'a> {
    /// In ACS, the file's operators and heads decide how a process is read.
    pub file: Option<&'a Parse>,
    /// Whether a module has a name, so that `Module.name` in a PSF process is not a sequence.
    pub is_qualified: Option<QualifiedNames<'a>>,
    /// The user has an atom called `tau`, so a label with that name is no silent step.
    pub declares_tau: bool,
}

/// Says whether the module with the first name has an object with the second.
pub type QualifiedNames<'a> = &'a dyn Fn(&str, &str) -> bool;

impl Parse {
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// The root of what [`parse`] returned.
    pub fn file(&self) -> ast::SourceFile {
        ast::SourceFile(self.syntax())
    }

    /// The content of what [`parse_fragment`] returned.
    pub fn fragment(&self) -> ast::Fragment {
        let root = self.syntax();
        ast::Fragment(root.first_child().unwrap_or(root))
    }
}

pub fn parse(language: Language, text: &str) -> Parse {
    if let Some(refusal) = too_long(language, text) {
        return refusal;
    }
    let Some(source_file) = language.descriptor().grammar.source_file else {
        return unparsed(language, text, Vec::new());
    };
    let mut parser = Parser::new(language, text);
    source_file(&mut parser);
    parser.finish(SyntaxKind::SOURCE_FILE)
}

/// Equality of trees that does not look into the nodes that they share.
pub fn same_tree(left: &rowan::GreenNodeData, right: &rowan::GreenNodeData) -> bool {
    use rowan::NodeOrToken::Node;
    let shape = |it: &rowan::GreenNodeData| (it.kind(), it.text_len(), it.children().len());
    let mut pairs = left.children().zip(right.children());
    std::ptr::eq(left, right)
        || shape(left) == shape(right)
            && pairs.all(|pair| match pair {
                (Node(left), Node(right)) => same_tree(left, right),
                (left, right) => left == right,
            })
}

/// Parses text that a user typed. Ranges count from the start of `text`.
pub fn parse_fragment(
    language: Language,
    kind: FragmentKind,
    text: &str,
    context: &FragmentContext,
) -> Parse {
    if let Some(refusal) = too_long(language, text) {
        return refusal;
    }
    let mut parser = Parser::new(language, text);
    parser.qualifies = Some(context.is_qualified.unwrap_or(&|_, _| false));
    parser.declares_tau = context.declares_tau;
    let fragment = language.descriptor().grammar.fragment;
    grammar::fragment(&mut parser, |p| fragment(p, kind, context.file));
    parser.finish(SyntaxKind::SOURCE_FILE)
}

/// The parse of a text that is past a limit.
fn too_long(language: Language, text: &str) -> Option<Parse> {
    let mut tokens = lexer::Lexer::new(language, text).filter(|it| !it.kind.is_trivia());
    let limit = if text.len() > MAX_TEXT_LENGTH {
        format!("{} MiB", MAX_TEXT_LENGTH >> 20)
    } else if text.len() > MAX_TOKENS && tokens.nth(MAX_TOKENS).is_some() {
        format!("{} million tokens", MAX_TOKENS / 1_000_000)
    } else {
        return None;
    };
    let message =
        format!("this text is longer than the limit of {limit}; split it into several files");
    let error = SyntaxError::limit(TextRange::default(), message);
    Some(unparsed(language, text, vec![error]))
}

/// A tree whose one token is the whole text.
fn unparsed(language: Language, text: &str, errors: Vec<SyntaxError>) -> Parse {
    // Offsets have 32 bits.
    let text = &text[..text.floor_char_boundary(u32::MAX as usize)];
    let token = rowan::GreenToken::new(SyntaxKind::UNKNOWN.into(), text);
    let skipped = GreenNode::new(SyntaxKind::ERROR.into(), [token.into()]);
    Parse {
        language,
        green: GreenNode::new(SyntaxKind::SOURCE_FILE.into(), [skipped.into()]),
        errors,
        at_signs: Vec::new(),
        has_local_errors: false,
    }
}
