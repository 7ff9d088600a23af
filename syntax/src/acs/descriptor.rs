//! What sets ACS apart from the other languages.

use crate::descriptor::*;
use crate::pasted::Sign;

pub(crate) const DESCRIPTOR: Descriptor = Descriptor {
    name: "ACS",
    id: "acs",
    endings: &["acs"],
    comment_marker: "%",
    abilities: Abilities {
        has_modules: false,
        has_sorts: false,
        has_chain_binders: false,
    },
    nouns: Nouns {
        function: "constructor",
        atom: "action",
        process: "agent",
    },
    calls: Calls::PARENTHESES,
    phrases: PHRASES,
    grammar: Grammar {
        lexicon: &super::lexicon::LEXICON,
        source_file: Some(super::statements::source_file),
        fragment: super::fragment,
        term_signs: "+-*<>",
        process_signs: ";|+\\#-*<>",
    },
    layout: Layout {
        declarations: Declarations::Spaced,
        has_hanging_sections: false,
        has_braced_operators: false,
        pads_sets: false,
        pads_binders: false,
    },
    spelling,
};

const PHRASES: Phrases = Phrases {
    file: &[
        (
            "infix",
            "infix ${1|left,right,non,assoc|} ${2:850} ${3:NAME}.",
        ),
        ("prefix", "prefix ${1|assoc,non|} ${2:300} ${3:NAME}."),
        ("postfix", "postfix ${1|assoc,non|} ${2:300} ${3:NAME}."),
        ("strace", "strace(${1:Agent})."),
        ("ssim", "ssim(${1:Agent}, ${2:path})."),
        ("wsim", "wsim(${1:Agent}, ${2:path})."),
    ],
    module: &[],
    block: &[],
    body: &[],
    process: &[("SKIP", ""), ("STOP", ""), ("tau", "")],
    term: &[("true", ""), ("false", ""), ("not", "")],
};

fn spelling(sign: Sign) -> Option<&'static str> {
    use Sign::*;
    Some(match sign {
        Times => "*",
        Merge => "|",
        Deadlock => "STOP",
        Silent => "tau",
        Sequence => ";",
        Element => "isin",
        Difference => "\\",
        Star => "*",
        Unequal => "<>",
        AtMost => "=<",
        AtLeast => ">=",
        Defines => ":=",
        And => "and",
        Or => "or",
        Not => "not",
        Quote => "'",
        DoubleQuote => "\"",
        Arrow | LeftArrow | Implies | LeftMerge | LeftTriangle | RightTriangle | Before
        | Encapsulation | Renaming | EmptySet | Sum | Union | Intersection | LeftAngle
        | RightAngle | Hiding => return None,
    })
}
