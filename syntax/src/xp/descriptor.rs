//! What sets XP apart from the other languages.

use crate::descriptor::*;
use crate::pasted::Sign;

pub(crate) const DESCRIPTOR: Descriptor = Descriptor {
    name: "XP",
    id: "xp",
    endings: &["xp"],
    comment_marker: "--",
    abilities: Abilities {
        has_modules: true,
        has_sorts: true,
        has_chain_binders: true,
    },
    nouns: Nouns {
        function: "function",
        atom: "atom",
        process: "process",
    },
    calls: Calls {
        atom: ("<", ">"),
        process: ("[", "]"),
        has_empty_brackets: true,
    },
    phrases: PHRASES,
    grammar: Grammar {
        lexicon: &super::lexicon::LEXICON,
        source_file: Some(super::modules::source_file),
        fragment: |p, kind, _| super::fragment(p, kind),
        term_signs: "",
        process_signs: ".;|+*#-·‖",
    },
    layout: Layout {
        declarations: Declarations::Bracketed,
        has_hanging_sections: false,
        has_braced_operators: true,
        pads_sets: false,
        pads_binders: true,
    },
    spelling,
};

const PHRASES: Phrases = Phrases {
    file: &[("module", "module ${1:Name}\n\t$0\nend")],
    module: &[
        ("sort", ""),
        ("func", ""),
        ("atom", ""),
        ("proc", ""),
        ("end", ""),
    ],
    block: &[],
    body: &[("for", "for ${1:x} : ${2:Sort};")],
    process: &[
        ("skip", ""),
        ("alt", "alt {\n\t$0\n}"),
        ("seq", "seq {\n\t$0\n}"),
        ("par", "par {\n\t$0\n}"),
    ],
    term: &[],
};

fn spelling(sign: Sign) -> Option<&'static str> {
    use Sign::*;
    Some(match sign {
        Arrow => "->",
        LeftArrow => "<-",
        Times => ",",
        Silent => "skip",
        Sum => "alt",
        Sequence => ".",
        Element => ":",
        Defines => "=",
        LeftAngle => "<",
        RightAngle => ">",
        Implies | Merge | LeftMerge | LeftTriangle | RightTriangle | Before | Deadlock
        | Encapsulation | Renaming | EmptySet | Union | Intersection | Difference | Star
        | Unequal | AtMost | AtLeast | And | Or | Not | Quote | DoubleQuote | Hiding => {
            return None;
        }
    })
}
