//! What a file claims: the assertions in its comments, and in ACS its `ssim` and `wsim`.

use procalg_analysis::{Analysis, File, Glimpse, SymbolKind};
use procalg_syntax::{AssertionKind, TextRange, Values, statement_assertions};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    pub range: TextRange,
    pub module: Option<String>,
    /// From the `@` on, on one line. A statement is there whole.
    pub text: String,
    /// The entries of the `@values` that hold for it.
    pub values: Vec<String>,
    /// That of a property of a project.
    pub name: Option<String>,
}

/// In the order of the text, with the malformed ones.
pub fn assertions(db: &Analysis, file: File) -> Vec<Assertion> {
    let mut all = db.assertions(file);
    all.extend(statement_assertions(db.parse(file)));
    all.sort_by_key(|it| it.range.start());
    with_values(all, |assertion, sort| {
        let mut is_it = |it: Glimpse| it.kind == SymbolKind::Sort && it.name == sort;
        !(db.visible(file, assertion.range.start(), &mut is_it)).is_empty()
    })
}

/// Hands each `@values` to the assertions after it, until the next one for its name. One of a later
/// module takes it if it `sees` that sort.
pub fn with_values(
    all: Vec<procalg_syntax::Assertion>,
    sees: impl Fn(&procalg_syntax::Assertion, &str) -> bool,
) -> Vec<Assertion> {
    let mut entries: Vec<(Values, String, Option<String>)> = Vec::new();
    let mut claims = Vec::new();
    for found in all {
        if let AssertionKind::Values { values, .. } = found.kind {
            let entry = found.text.trim_start_matches("@values").trim().to_owned();
            entries.retain(|earlier| !earlier.0.has_name_of(&values));
            entries.push((values, entry, found.module));
            continue;
        }
        let holding = entries.iter().filter(|(values, _, module)| {
            let mut sorts = values.name.iter().flat_map(|it| it.text.rsplit('.'));
            *module == found.module || sorts.next().is_some_and(|it| sees(&found, it))
        });
        claims.push(Assertion {
            values: holding.map(|it| it.1.clone()).collect(),
            range: found.range,
            module: found.module,
            text: found.text,
            name: None,
        });
    }
    claims
}
