//! What sets μCRL apart from the other languages.

use crate::descriptor::*;
use crate::pasted::Sign;

pub(crate) const DESCRIPTOR: Descriptor = Descriptor {
    name: "μCRL",
    id: "mcrl",
    endings: &["mcrl"],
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
        term_signs: "",
        process_signs: ".|+<@·‖",
    },
    layout: Layout {
        declarations: Declarations::Tight,
        has_hanging_sections: true,
        has_braced_operators: false,
        pads_sets: false,
        pads_binders: false,
    },
    spelling,
};

const PHRASES: Phrases = Phrases {
    file: &[
        ("sort", ""),
        ("func", ""),
        ("map", ""),
        ("var", ""),
        ("rew", ""),
        ("act", ""),
        ("comm", ""),
        ("proc", ""),
        ("init", ""),
        ("sort Bool", "sort Bool\nfunc T, F : -> Bool\n"),
    ],
    module: &[],
    block: &[],
    body: &[],
    process: &[
        ("delta", ""),
        ("tau", ""),
        ("sum", "sum(${1:x}:${2:Sort}, $0)"),
        ("encap", "encap({$1}, $0)"),
        ("hide", "hide({$1}, $0)"),
        ("rename", "rename({${1:old} -> ${2:new}}, $0)"),
    ],
    term: &[],
};

fn spelling(sign: Sign) -> Option<&'static str> {
    use Sign::*;
    Some(match sign {
        Arrow => "->",
        Times => "#",
        Merge => "||",
        LeftMerge => "||_",
        LeftTriangle => "<|",
        RightTriangle => "|>",
        Before => "<<",
        Deadlock => "delta",
        Silent => "tau",
        Encapsulation => "encap",
        Renaming => "rename",
        Sum => "sum",
        Sequence => ".",
        Element => ":",
        Defines => "=",
        Quote => "'",
        Hiding => "hide",
        LeftArrow | Implies | EmptySet | Union | Intersection | Difference | Star | Unequal
        | AtMost | AtLeast | And | Or | Not | LeftAngle | RightAngle | DoubleQuote => return None,
    })
}
