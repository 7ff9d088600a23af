//! The keywords and snippets of each language, by where they can stand.

use procalg_analysis::Language;
use procalg_syntax::SyntaxKind::{self, *};

use super::context::{Context, Wanted};
use super::{Completion, CompletionKind};
use crate::slot::Slot;

pub const ASSERTIONS: [&str; 7] = [
    "@rewrite",
    "@compare",
    "@not-compare",
    "@deadlock-free",
    "@path",
    "@not-path",
    "@formula",
];

pub const EQUIVALENCES: [&str; 13] = [
    "branching",
    "strong",
    "divbranching",
    "weak",
    "rooted-branching",
    "rooted-weak",
    "trace",
    "weak-trace",
    "sim",
    "trace-inclusion",
    "weak-trace-inclusion",
    "failures",
    "failures-divergence",
];

/// A label, and its snippet. A plain keyword has none.
type Phrase = (&'static str, &'static str);

const PSF_MODULES: &[Phrase] = &[
    (
        "data module",
        "data module ${1:Name}\nbegin\n\t$0\nend ${1:Name}",
    ),
    (
        "process module",
        "process module ${1:Name}\nbegin\n\t$0\nend ${1:Name}",
    ),
];

const PSF_SIGNATURE: &[Phrase] = &[
    ("sorts", ""),
    ("functions", ""),
    ("atoms", ""),
    ("processes", ""),
    ("sets", ""),
    ("end", ""),
];

const PSF_BODY: &[Phrase] = &[
    ("exports", "exports\nbegin\n\t$0\nend"),
    (
        "parameters",
        "parameters\n\t${1:Name}\n\tbegin\n\t\t$0\n\tend ${1:Name}",
    ),
    ("imports", ""),
    ("communications", ""),
    ("variables", ""),
    ("equations", ""),
    ("definitions", ""),
];

const PSF_PROCESSES: &[Phrase] = &[
    ("skip", ""),
    ("delta", ""),
    ("sum", "sum(${1:x} in ${2:SORT}, $0)"),
    ("merge", "merge(${1:x} in ${2:SORT}, $0)"),
    ("encaps", "encaps(${1:H}, $0)"),
    ("hide", "hide(${1:I}, $0)"),
    ("interrupt", "interrupt($1, $0)"),
    ("disrupt", "disrupt($1, $0)"),
    ("prio", "prio(${1:S} > atoms, $0)"),
];

const MCRL_SECTIONS: &[Phrase] = &[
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
];

const MCRL_PROCESSES: &[Phrase] = &[
    ("delta", ""),
    ("tau", ""),
    ("sum", "sum(${1:x}:${2:Sort}, $0)"),
    ("encap", "encap({$1}, $0)"),
    ("hide", "hide({$1}, $0)"),
    ("rename", "rename({${1:old} -> ${2:new}}, $0)"),
];

const ACS_STATEMENTS: &[Phrase] = &[
    (
        "infix",
        "infix ${1|left,right,non,assoc|} ${2:850} ${3:NAME}.",
    ),
    ("prefix", "prefix ${1|assoc,non|} ${2:300} ${3:NAME}."),
    ("postfix", "postfix ${1|assoc,non|} ${2:300} ${3:NAME}."),
    ("strace", "strace(${1:Agent})."),
    ("ssim", "ssim(${1:Agent}, ${2:path})."),
    ("wsim", "wsim(${1:Agent}, ${2:path})."),
];

const ACS_PROCESSES: &[Phrase] = &[("SKIP", ""), ("STOP", ""), ("tau", "")];
const ACS_VALUES: &[Phrase] = &[("true", ""), ("false", ""), ("not", "")];

const XP_MODULES: &[Phrase] = &[("module", "module ${1:Name}\n\t$0\nend")];
const XP_SECTIONS: &[Phrase] = &[
    ("sort", ""),
    ("func", ""),
    ("atom", ""),
    ("proc", ""),
    ("end", ""),
];
const XP_BODY: &[Phrase] = &[("for", "for ${1:x} : ${2:Sort};")];
const XP_PROCESSES: &[Phrase] = &[
    ("skip", ""),
    ("alt", "alt {\n\t$0\n}"),
    ("seq", "seq {\n\t$0\n}"),
    ("par", "par {\n\t$0\n}"),
];

pub fn phrases(context: &Context, language: Language) -> Vec<Completion> {
    if let Wanted::Words(words) = &context.wanted {
        return words.iter().map(|word| completion(word, "")).collect();
    }
    let in_container = context
        .container
        .map_or(&[][..], |it| starting(it, language));
    let all = filling(context, language).iter().chain(in_container);
    all.copied()
        .flatten()
        .map(|(label, snippet)| completion(label, snippet))
        .collect()
}

fn filling(context: &Context, language: Language) -> &'static [&'static [Phrase]] {
    match (&context.wanted, language) {
        (_, Language::Psf) if context.follows == Some(OF_KW) => &[&[("atoms", "")]],
        (Wanted::Block { .. }, _) => &[&[("renamed by", "renamed by [$1 -> $2]")]],
        (Wanted::Name(Slot::Process), Language::Psf) => &[PSF_PROCESSES],
        (Wanted::Name(Slot::Process), Language::Mcrl) => &[MCRL_PROCESSES],
        (Wanted::Name(Slot::Process), Language::Acs) => &[ACS_PROCESSES],
        (Wanted::Name(Slot::Process), Language::Xp) => &[XP_PROCESSES],
        (Wanted::Name(Slot::Term), Language::Acs) => &[ACS_VALUES],
        (Wanted::Name(Slot::Argument), Language::Acs) => &[ACS_VALUES, ACS_PROCESSES],
        _ => &[],
    }
}

fn starting(container: SyntaxKind, language: Language) -> &'static [&'static [Phrase]] {
    match (language, container) {
        (Language::Psf, SOURCE_FILE) => &[PSF_MODULES],
        (Language::Psf, MODULE) => &[PSF_SIGNATURE, PSF_BODY],
        (Language::Psf, _) => &[PSF_SIGNATURE],
        (Language::Mcrl, _) => &[MCRL_SECTIONS],
        (Language::Acs, _) => &[ACS_STATEMENTS],
        (Language::Til, _) => &[],
        (Language::Xp, SOURCE_FILE) => &[XP_MODULES],
        (Language::Xp, MODULE) => &[XP_SECTIONS],
        (Language::Xp, _) => &[XP_BODY],
    }
}

fn completion(label: &str, snippet: &str) -> Completion {
    Completion {
        label: label.to_owned(),
        kind: if snippet.is_empty() {
            CompletionKind::Keyword
        } else {
            CompletionKind::Snippet
        },
        detail: String::new(),
        snippet: Some(snippet.to_owned()).filter(|snippet| !snippet.is_empty()),
    }
}
