//! What sets PSF apart from the other languages.

use crate::descriptor::*;
use crate::pasted::Sign;

pub(crate) const DESCRIPTOR: Descriptor = Descriptor {
    name: "PSF",
    id: "psf",
    endings: &["psf", "asf"],
    comment_marker: "--",
    abilities: Abilities {
        has_modules: true,
        has_sorts: true,
        has_chain_binders: false,
    },
    nouns: Nouns {
        function: "function",
        atom: "atom",
        process: "process",
    },
    calls: Calls::PARENTHESES,
    phrases: PHRASES,
    grammar: Grammar {
        lexicon: &super::lexicon::LEXICON,
        source_file: Some(super::modules::source_file),
        fragment: |p, kind, _| super::fragment(p, kind),
        term_signs: "!@$%^&+-*;?~/\\|<>.",
        process_signs: ".;|+*#-·‖",
    },
    layout: Layout {
        declarations: Declarations::Spaced,
        has_hanging_sections: false,
        has_braced_operators: false,
        pads_sets: true,
        pads_binders: false,
    },
    spelling,
};

const PHRASES: Phrases = Phrases {
    file: &[
        (
            "data module",
            "data module ${1:Name}\nbegin\n\t$0\nend ${1:Name}",
        ),
        (
            "process module",
            "process module ${1:Name}\nbegin\n\t$0\nend ${1:Name}",
        ),
    ],
    module: &[
        ("exports", "exports\n\tbegin\n\t\t$0\n\tend"),
        (
            "parameters",
            "parameters\n\t${1:Name}\n\t\tbegin\n\t\t\t$0\n\t\tend ${1:Name}",
        ),
        ("imports", ""),
        ("communications", ""),
        ("variables", ""),
        ("equations", ""),
        ("definitions", ""),
    ],
    block: &[
        ("sorts", ""),
        ("functions", ""),
        ("atoms", ""),
        ("processes", ""),
        ("sets", ""),
        ("end", ""),
    ],
    body: &[],
    process: &[
        ("skip", ""),
        ("delta", ""),
        ("sum", "sum(${1:x} in ${2:SORT}, $0)"),
        ("merge", "merge(${1:x} in ${2:SORT}, $0)"),
        ("encaps", "encaps(${1:H}, $0)"),
        ("hide", "hide(${1:I}, $0)"),
        ("interrupt", "interrupt($1, $0)"),
        ("disrupt", "disrupt($1, $0)"),
        ("prio", "prio(${1:S} > atoms, $0)"),
    ],
    term: &[],
};

fn spelling(sign: Sign) -> Option<&'static str> {
    use Sign::*;
    Some(match sign {
        Arrow => "->",
        Implies => "==>",
        Times => "#",
        Merge => "||",
        Deadlock => "delta",
        Silent => "skip",
        Encapsulation => "encaps",
        Sum => "sum",
        Sequence => ".",
        Element => "in",
        Union => "+",
        Intersection => ".",
        Difference => "\\",
        Star => "*",
        Defines => "=",
        Quote => "'",
        Hiding => "hide",
        LeftArrow | LeftMerge | LeftTriangle | RightTriangle | Before | Renaming | EmptySet
        | Unequal | AtMost | AtLeast | And | Or | Not | LeftAngle | RightAngle | DoubleQuote => {
            return None;
        }
    })
}
