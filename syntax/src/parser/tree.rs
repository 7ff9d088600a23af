//! Turns the parser's events into a tree that holds every byte of the text.
//!
//! Trivia goes outside the nodes, so each node starts and ends on a significant token. An empty
//! node stands right after the token before it.

use rowan::{GreenNode, GreenNodeBuilder};

use crate::SyntaxKind;
use crate::lexer::Token;

#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// Opens a node. If `parent` is not 0, the event at that index opens a node around this one.
    Start {
        kind: SyntaxKind,
        parent: u32,
    },
    Finish,
    /// Glues `count` adjacent words into one token. With none, the token is one that was left out.
    Token {
        kind: SyntaxKind,
        count: u8,
    },
    Nothing,
}

pub(super) fn build(
    root: SyntaxKind,
    text: &str,
    tokens: &[Token],
    mut events: Vec<Event>,
) -> GreenNode {
    let mut builder = GreenNodeBuilder::new();
    builder.start_node(root.into());
    let mut rest = tokens;
    let mut pending: Vec<SyntaxKind> = Vec::new();
    for index in 0..events.len() {
        match events[index] {
            Event::Start { .. } => take_starts(&mut events, index, &mut pending),
            Event::Finish => {
                open(&mut builder, &mut pending);
                builder.finish_node();
            }
            Event::Token { kind, count } => {
                add_trivia(&mut builder, text, &mut rest);
                open(&mut builder, &mut pending);
                let (glued, after) = rest.split_at(usize::from(count));
                let range = glued
                    .iter()
                    .map(|token| token.range)
                    .reduce(|a, b| a.cover(b));
                builder.token(kind.into(), range.map_or("", |range| &text[range]));
                rest = after;
            }
            Event::Nothing => {}
        }
    }
    for token in rest {
        builder.token(token.kind.into(), &text[token.range]);
    }
    builder.finish_node();
    builder.finish()
}

/// Appends the node that starts at `index` and those that were put around it, outermost first.
fn take_starts(events: &mut [Event], mut index: usize, pending: &mut Vec<SyntaxKind>) {
    let first = pending.len();
    while let Event::Start { kind, parent } = std::mem::replace(&mut events[index], Event::Nothing)
    {
        pending.push(kind);
        if parent == 0 {
            break;
        }
        index = parent as usize;
    }
    pending[first..].reverse();
}

fn open(builder: &mut GreenNodeBuilder, pending: &mut Vec<SyntaxKind>) {
    for kind in pending.drain(..) {
        builder.start_node(kind.into());
    }
}

fn add_trivia(builder: &mut GreenNodeBuilder, text: &str, rest: &mut &[Token]) {
    while let [token, after @ ..] = *rest
        && token.kind.is_trivia()
    {
        builder.token(token.kind.into(), &text[token.range]);
        *rest = after;
    }
}
