//! Large inputs are checked, and those past a limit are refused.

use crate::fixture::{flat, listing, mcrl_file, psf_file};

fn with_large_stack(test: fn()) {
    let thread = std::thread::Builder::new()
        .stack_size(256 << 20)
        .spawn(test);
    thread.expect("a thread").join().expect("no failure");
}

#[test]
fn long_chains_of_operators_and_deep_terms_are_flattened() {
    with_large_stack(|| {
        let (summands, deep) = (
            vec!["a(T)"; 20_000].join(" + "),
            "f(".repeat(2000) + "T" + &")".repeat(2000),
        );
        let mcrl = flat(mcrl_file(&format!(
            "map f: Bool -> Bool act a: Bool init {summands} + a({deep})"
        )));
        assert_eq!(
            mcrl.spec().processes[0].definitions[0]
                .body
                .operands()
                .len(),
            20_001
        );
        let psf = flat(psf_file(
            "data module M begin imports Things functions _&_ : S # S -> S end M",
        ));
        let term = psf
            .term(&vec!["s0"; 20_000].join(" & "), None)
            .expect("a term");
        assert_eq!(term.root().postfix().len(), 39_999);
    });
}

#[test]
fn a_chain_of_imports_is_followed_up_to_its_limit() {
    with_large_stack(|| {
        let expected =
            "limit <M4999>: this chain of imports is longer than the limit of 5000 modules\n";
        let module = |n: usize| format!("data module M{n} begin imports M{} end M{n}\n", n - 1);
        let text =
            "data module M0 begin end M0\n".to_owned() + &(1..5010).map(module).collect::<String>();
        let (analysis, file) = psf_file(&text);
        let deepest = analysis
            .flatten(file, Some("M4999"))
            .expect("a specification");
        assert_eq!(deepest.spec().modules.len(), 5000);
        assert_eq!(listing(&analysis, file, false), expected);
    });
}

#[test]
fn instances_that_double_at_each_level_get_one_error() {
    let atoms: Vec<_> = (0..40).map(|level| format!("a{level}")).collect();
    let mut text = format!(
        "process module M0 begin exports begin atoms {} end end M0",
        atoms.join(", ")
    );
    for (level, atom) in atoms.iter().enumerate() {
        let (name, below) = (format!("M{}", level + 1), format!("M{level}"));
        let imports = format!("{below}, {below} {{ renamed by [ {atom} -> b{level} ] }}");
        text += &format!("\nprocess module {name} begin imports {imports} end {name}");
    }
    let (analysis, file) = psf_file(&text);
    let expected = "limit <M12>: this import goes past the limit of 10000 instances of modules\n";
    assert_eq!(listing(&analysis, file, false), expected);
}

#[test]
fn each_of_many_overloads_is_found_by_all_its_sorts() {
    let part = |n| {
        format!(
            "sort S{n} func c{n}: -> S{n} map f: Bool # S{n} -> Bool rew f(T, c{n}) = F
             act a, b, c: S{n} proc P(x:S{n}) = a(x) . P(x)\n"
        )
    };
    let text: String = (0..2000).map(part).collect();
    let mcrl = flat(mcrl_file(&(text + "comm a | b = c")));
    assert_eq!(mcrl.spec().communications.len(), 2000);
    assert!(
        mcrl.spec()
            .processes
            .iter()
            .all(|it| it.definitions.len() == 1)
    );
}
