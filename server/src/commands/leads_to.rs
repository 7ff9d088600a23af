//! What `A ~> B` needs beside a formula's query.

use procalg_analysis::read_stored_leads_to;
use procalg_lts::Labels;
use procalg_spec::{Code, Failure, LeadsTo, Outcome, Source, Symbol, Warning};
use rustc_hash::FxHashSet;

use super::query::Request;
use super::{Shell, Subject};

/// Refuses fairness where it has no meaning.
pub(super) fn require_fitting_fairness<S: Shell>(
    request: &Request,
    subject: Subject<'_>,
) -> Outcome<()> {
    let fair = S::option("fair");
    let message = match subject {
        _ if !request.fair => return Ok(()),
        _ if request.leads_to.is_none() => format!("`{fair}` is only for a question `A ~> B`"),
        Subject::Process(..) => return Ok(()),
        Subject::Stored(path) => format!(
            "`{fair}` is about components, and the state space {} has none; ask the specification instead",
            path.display()
        ),
    };
    Err(Failure::new(Code::Usage, message))
}

/// A name in `A` that is in the arguments of no label is a variable, and gets a warning.
pub(super) fn read_stored(source: &Source, labels: &Labels) -> Outcome<(LeadsTo, Vec<Warning>)> {
    let values = &labels.values;
    let actions = labels.ids().flat_map(|it| labels.get(it).actions());
    let inner = values.ids().flat_map(|it| values.arguments_of(it));
    let arguments = actions.flat_map(|it| &it.arguments).chain(inner);
    let names = FxHashSet::from_iter(arguments.filter_map(|&it| match values.symbol_of(it) {
        Symbol::Constructor(name) => Some(name.as_str()),
        _ => None,
    }));
    let claim = read_stored_leads_to(source, &|name| names.contains(name))?;
    let warnings = claim.free.iter().map(|&variable| {
        let name = &claim.formula.variables[variable].name;
        let message = format!("no label has the value `{name}`, so it is taken for a variable");
        Warning::new(Code::TakenForVariable, message)
    });
    let warnings = warnings.collect();
    Ok((claim, warnings))
}
