//! Parses the data in a formula, once its language is known, and puts the trees in place.
//!
//! A label, a sort, an initial value and the arguments of `val`, `at` or a fixpoint each come to hold
//! one [`FRAGMENT`] of that language. Declarations come to hold its sections.

use rowan::{GreenNode, GreenToken, NodeOrToken, TextRange, TextSize};

use super::QuestionKind;
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;
use crate::{
    FragmentKind, Language, MAX_ERRORS, Parse, QualifiedNames, SyntaxError, SyntaxNode, grammar,
};

/// What the parser must know of the system in order to read the data in a formula.
#[derive(Clone, Copy)]
pub struct FormulaContext<'a> {
    /// `None` for a stored system. Its labels stay as they are, and other data is read as mCRL2.
    pub language: Option<Language>,
    /// See [`FragmentContext`](crate::FragmentContext).
    pub is_qualified: Option<QualifiedNames<'a>>,
    /// A user's action may be called `tau`, `Terminate` or `val`.
    pub has_action: &'a dyn Fn(&str) -> bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Fragment(FragmentKind),
    /// A term, or two with `=` between them.
    Condition,
    Sort,
    Declarations,
}

type Element = NodeOrToken<GreenNode, GreenToken>;

struct Grafter<'a> {
    text: &'a str,
    language: Language,
    context: &'a FormulaContext<'a>,
    errors: Vec<SyntaxError>,
}

/// As [`parse_question`](super::parse_question), with trees for the data. A label that no action of
/// the language could have stays as it is: `Terminate`, or a multi-action where there are none.
pub fn parse_formula(kind: QuestionKind, text: &str, context: &FormulaContext) -> Parse {
    let parse = super::parse(kind, text, context.language);
    let mut grafter = Grafter {
        text,
        language: context.language.unwrap_or(Language::Mcrl2),
        context,
        errors: parse.errors.clone(),
    };
    let green = grafter.node(&parse.syntax(), false);
    let mut errors = grafter.errors;
    errors.sort_by_key(|error| error.range.start());
    errors.dedup_by_key(|error| error.range.start());
    errors.truncate(MAX_ERRORS);
    Parse {
        green,
        errors,
        ..parse
    }
}

impl Grafter<'_> {
    fn node(&mut self, node: &SyntaxNode, is_about_steps: bool) -> GreenNode {
        let (kind, range) = (node.kind(), node.text_range());
        let children = match kind {
            VALUE if is_about_steps && self.is_action_val(node) => return self.label(node),
            LABEL => return self.label(node),
            SORT => self.piece(Piece::Sort, range),
            INITIAL => self.piece(Piece::Fragment(FragmentKind::Term), range),
            DECLARATIONS if self.context.language.is_some_and(|it| it != Language::Acs) => {
                self.piece(Piece::Declarations, range)
            }
            _ => self.children(node, is_about_steps || kind == MODALITY),
        };
        GreenNode::new(kind.into(), children)
    }

    fn children(&mut self, node: &SyntaxNode, is_about_steps: bool) -> Vec<Element> {
        let is_leads_to =
            node.kind() == FRAGMENT && node.children_with_tokens().any(|it| it.kind() == LEADS_TO);
        let mut children = Vec::new();
        for child in node.children_with_tokens() {
            match child {
                NodeOrToken::Node(child) => {
                    children.push(self.node(&child, is_about_steps || is_leads_to).into())
                }
                NodeOrToken::Token(token) if token.kind() == ARGUMENTS && node.kind() != ERROR => {
                    children.extend(self.arguments(node.kind(), token.text_range()));
                }
                NodeOrToken::Token(token) => children.push(token.green().to_owned().into()),
            }
        }
        children
    }

    /// A stored system may have any action, so there `val` is one unless a variable is in sight.
    fn is_action_val(&self, node: &SyntaxNode) -> bool {
        if self.context.language.is_some() {
            return (self.context.has_action)("val");
        }
        let binders = node.ancestors().flat_map(|it| {
            it.children()
                .take_while(|it| matches!(it.kind(), NAME | BINDER))
        });
        let is_free = node.ancestors().all(|it| it.kind() != MODALITY);
        !is_free && binders.into_iter().all(|it| it.kind() != BINDER)
    }

    fn label(&mut self, node: &SyntaxNode) -> GreenNode {
        let (range, has_action) = (node.text_range(), self.context.has_action);
        let text = &self.text[range];
        let is_multi_action = node.children_with_tokens().any(|it| it.kind() == PIPE);
        if self.context.language.is_none()
            || is_multi_action && self.language != Language::Mcrl2
            || text == "Terminate" && !has_action(text)
        {
            let children = node
                .green()
                .children()
                .map(|it| it.to_owned())
                .collect::<Vec<_>>();
            return GreenNode::new(LABEL.into(), children);
        }
        // A trace writes the user's own actions of these names so.
        let name = match text {
            "Terminate()" | "i()" => text.strip_suffix("()"),
            "tau()" if has_action("tau") => Some("tau"),
            _ => None,
        };
        let range = TextRange::at(range.start(), TextSize::of(name.unwrap_or(text)));
        let mut children = self.piece(Piece::Fragment(FragmentKind::Label), range);
        children.extend(name.iter().flat_map(|_| [sign(L_PAREN), sign(R_PAREN)]));
        GreenNode::new(LABEL.into(), children)
    }

    /// The text in parentheses, of which the last may be missing.
    fn arguments(&mut self, owner: SyntaxKind, range: TextRange) -> Vec<Element> {
        let inside = &self.text[range][1..];
        let closed = inside.strip_suffix(')');
        let inside = closed.unwrap_or(inside);
        let piece = match owner {
            VALUE => Piece::Condition,
            // XP writes a call as `P[x]`, and prints it as `P(x)`.
            AT if self.language == Language::Xp && !inside.contains('[') => {
                Piece::Fragment(FragmentKind::Term)
            }
            AT => Piece::Fragment(FragmentKind::Process),
            _ => Piece::Fragment(FragmentKind::Terms),
        };
        let range = TextRange::at(range.start() + TextSize::of('('), TextSize::of(inside));
        let mut elements = vec![sign(L_PAREN)];
        elements.extend(self.piece(piece, range));
        elements.extend(closed.map(|_| sign(R_PAREN)));
        elements
    }

    fn piece(&mut self, piece: Piece, range: TextRange) -> Vec<Element> {
        let parse = self.parse(piece, &self.text[range]);
        for mut error in parse.errors {
            error.range += range.start();
            error
                .fix
                .iter_mut()
                .for_each(|fix| fix.range += range.start());
            self.errors.push(error);
        }
        parse.green.children().map(|it| it.to_owned()).collect()
    }

    fn parse(&self, piece: Piece, text: &str) -> Parse {
        let language = self.language;
        let mut p = Parser::new(language, text);
        p.qualifies = Some(self.context.is_qualified.unwrap_or(&|_, _| false));
        p.declares_tau = (self.context.has_action)("tau");
        if language == Language::Psf {
            let positions = (0..).take_while(|&it| p.kind_at(it) != EOF);
            for position in Vec::from_iter(positions.filter(|&it| p.kind_at(it) == UNDERSCORE)) {
                p.reclassify(position, IDENT);
            }
        }
        let fragment = language.descriptor().grammar.fragment;
        match piece {
            Piece::Sort if language == Language::Mcrl2 => return crate::parse_sort(text),
            Piece::Declarations if language == Language::Psf => crate::psf::sections(&mut p),
            Piece::Declarations if language == Language::Xp => crate::xp::sections(&mut p),
            Piece::Declarations => return crate::parse(language, text),
            Piece::Fragment(kind) => grammar::fragment(&mut p, |p| fragment(p, kind, None)),
            Piece::Sort => grammar::fragment(&mut p, sort_name),
            Piece::Condition => grammar::fragment(&mut p, |p| {
                fragment(p, FragmentKind::Term, None);
                if p.at(EQ) && language == Language::Mcrl2 {
                    p.mistaken_for(EQ2, "expected `==`, found `=`");
                    fragment(p, FragmentKind::Term, None);
                } else if p.eat(EQ) {
                    fragment(p, FragmentKind::Term, None);
                }
            }),
        }
        p.finish(SOURCE_FILE)
    }
}

/// `S`, or `(Module.S)`, as a `.` would end the list of variables.
fn sort_name(p: &mut Parser) {
    let opener = p.position();
    let is_bracketed = p.eat(L_PAREN);
    p.node(APPLICATION, |p| {
        if p.nth(1) == DOT {
            p.node(QUALIFIER, |p| {
                p.leaf(NAME_REF);
                p.bump();
            });
        }
        grammar::name_ref(p, "a sort");
    });
    if is_bracketed {
        p.close(opener, R_PAREN, None);
    }
}

fn sign(kind: SyntaxKind) -> Element {
    GreenToken::new(kind.into(), kind.spelling()).into()
}
