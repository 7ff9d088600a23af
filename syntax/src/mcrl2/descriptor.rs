//! What sets mCRL2 apart from the other languages.

use crate::descriptor::*;
use crate::pasted::Sign;

pub(crate) const DESCRIPTOR: Descriptor = Descriptor {
    name: "mCRL2",
    id: "mcrl2",
    endings: &["mcrl2"],
    comment_marker: "%",
    abilities: Abilities {
        has_modules: false,
        has_sorts: true,
        has_chain_binders: false,
    },
    nouns: Nouns {
        function: "function",
        atom: "action",
        process: "process",
    },
    calls: Calls::PARENTHESES,
    phrases: PHRASES,
    grammar: Grammar {
        lexicon: &super::lexicon::LEXICON,
        source_file: Some(super::sections::source_file),
        fragment: |p, kind, _| super::fragment(p, kind),
        term_signs: ".|&+-*/<>",
        process_signs: ".|+<@·‖",
    },
    layout: Layout {
        declarations: Declarations::Tight,
        has_hanging_sections: true,
        has_braced_operators: false,
        pads_sets: false,
        pads_binders: true,
    },
    spelling,
};

const PHRASES: Phrases = Phrases {
    file: &[
        ("sort", ""),
        ("cons", ""),
        ("map", ""),
        ("var", ""),
        ("eqn", ""),
        ("glob", ""),
        ("act", ""),
        ("proc", ""),
        ("init", ""),
        (
            "sort struct",
            "sort ${1:Name} = struct ${2:first} | ${3:second};",
        ),
        (
            "init allow comm",
            "init allow({${3:c}}, comm({${1:s} | ${2:r} -> ${3:c}}, $0));",
        ),
    ],
    module: &[],
    block: &[],
    body: &[],
    process: &[
        ("delta", ""),
        ("tau", ""),
        ("sum", "sum ${1:x}: ${2:Sort} . $0"),
        ("dist", "dist ${1:x}: ${2:Sort}[$3] . $0"),
        ("allow", "allow({$1}, $0)"),
        ("block", "block({$1}, $0)"),
        ("comm", "comm({${1:s} | ${2:r} -> ${3:c}}, $0)"),
        ("hide", "hide({$1}, $0)"),
        ("rename", "rename({${1:old} -> ${2:new}}, $0)"),
    ],
    term: &[
        ("true", ""),
        ("false", ""),
        ("forall", "forall ${1:x}: ${2:Sort} . $0"),
        ("exists", "exists ${1:x}: ${2:Sort} . $0"),
        ("lambda", "lambda ${1:x}: ${2:Sort} . $0"),
    ],
};

fn spelling(sign: Sign) -> Option<&'static str> {
    use Sign::*;
    Some(match sign {
        Arrow => "->",
        Implies => "=>",
        Times => "#",
        Merge | Or => "||",
        LeftMerge => "||_",
        LeftTriangle => "<|",
        RightTriangle => "|>",
        Before => "<<",
        Deadlock => "delta",
        Silent => "tau",
        Encapsulation => "block",
        Renaming => "rename",
        Sum => "sum",
        Sequence => ".",
        Element => "in",
        Union => "+",
        Intersection | Star => "*",
        Difference => "-",
        Unequal => "!=",
        AtMost => "<=",
        AtLeast => ">=",
        Defines => "=",
        And => "&&",
        Not => "!",
        Quote => "'",
        Hiding => "hide",
        LeftArrow | EmptySet | LeftAngle | RightAngle | DoubleQuote => return None,
    })
}
