//! Input that is long or deep is parsed and formatted, or refused with one clear error.

use procalg_syntax::Language::{self, *};
use procalg_syntax::{ErrorKind, MAX_NESTING, MAX_TEXT_LENGTH, format, parse};

const STACK_BYTES: usize = 64 << 20;

/// The kinds of the errors. Text without any must also be formatted.
fn errors(language: Language, text: String) -> Vec<ErrorKind> {
    let work = move || {
        let parse = parse(language, &text);
        assert_eq!(
            parse.syntax().text_range().len(),
            (text.len() as u32).into()
        );
        assert_eq!(format(&parse).is_some(), parse.errors.is_empty());
        parse.errors.iter().map(|error| error.kind).collect()
    };
    let thread = std::thread::Builder::new()
        .stack_size(STACK_BYTES)
        .spawn(work);
    thread.expect("a thread").join().expect("no panic")
}

/// What stands before the nest, opens a level, is innermost, closes a level and follows the nest.
const NESTS: [(Language, [&str; 5]); 19] = [
    (
        Psf,
        [
            "data module M begin equations [1] a = ",
            "s(",
            "0",
            ")",
            " end M",
        ],
    ),
    (
        Psf,
        [
            "data module M begin equations [1] a = ",
            "~ ",
            "0",
            "",
            " end M",
        ],
    ),
    (
        Psf,
        [
            "process module M begin definitions P = ",
            "(a + ",
            "b",
            ")",
            " end M",
        ],
    ),
    (
        Psf,
        [
            "process module M begin definitions P = ",
            "[a = b] -> ",
            "c",
            "",
            " end M",
        ],
    ),
    (
        Psf,
        [
            "process module M begin definitions P = ",
            "",
            "a",
            " * b",
            " end M",
        ],
    ),
    (Mcrl, ["proc P = ", "sum(d:D, ", "a", ")", ""]),
    (Mcrl, ["proc P = ", "a <| b |> ", "c", "", ""]),
    (Mcrl2, ["init ", "sum d: D . ", "a", "", ";"]),
    (Mcrl2, ["init ", "c -> ", "a", " <> b", ";"]),
    (Mcrl2, ["init ", "(a + ", "b", ")", ";"]),
    (Mcrl2, ["init ", "a ||_ ", "b", "", ";"]),
    (Mcrl2, ["eqn a = ", "", "f", "[1 -> 2]", ";"]),
    (Mcrl2, ["eqn a = ", "{[", "1", "]}", ";"]),
    (Mcrl2, ["sort A = ", "B -> List(", "C", ")", ";"]),
    (Acs, ["P := 'a(", "[1, ", "2", "]", ")."]),
    (Acs, ["P := ", "", "a", "\\{b}", "."]),
    (Acs, ["infix right 600 OR. P := ", "a OR ", "b", "", "."]),
    (Acs, ["P := ", "F($X : ", "a", ")", "."]),
    (
        Xp,
        [
            "module M proc P[] { P[] = ",
            "seq { ",
            "skip;",
            " }",
            " }; end",
        ],
    ),
];

fn nest([before, open, core, close, after]: [&str; 5], depth: usize) -> String {
    [
        before,
        &open.repeat(depth),
        core,
        &close.repeat(depth),
        after,
    ]
    .concat()
}

#[test]
fn nesting_below_the_limit_is_read() {
    for (language, parts) in NESTS {
        assert_eq!(
            errors(language, nest(parts, MAX_NESTING / 2 - 5)),
            [],
            "{parts:?}"
        );
    }
}

#[test]
fn nesting_past_the_limit_is_one_error() {
    for (language, parts) in NESTS {
        assert_eq!(
            errors(language, nest(parts, 4 * MAX_NESTING)),
            [ErrorKind::Limit],
            "{parts:?}"
        );
    }
}

#[test]
fn a_chain_does_not_nest() {
    let chain = |operator: &str| vec!["a"; 4 * MAX_NESTING].join(operator);
    let (branches, conjuncts) = (chain(" -> b <> "), chain(" && "));
    assert_eq!(
        errors(
            Mcrl2,
            format!("init {branches} + {} + a({conjuncts});", chain(" | "))
        ),
        []
    );
    assert_eq!(
        errors(Mcrl, format!("proc P = {} + {}", chain(" + "), chain("."))),
        []
    );
    assert_eq!(
        errors(Acs, format!("P := {} | 'a({}).", chain("; "), chain(" * "))),
        []
    );
}

#[test]
fn text_past_the_limit_is_one_error() {
    assert_eq!(
        errors(Acs, " ".repeat(MAX_TEXT_LENGTH + 1)),
        [ErrorKind::Limit]
    );
}
