//! Picks one of the functions that have a name.

use super::Meaning;
use crate::mcrl2::builtins;
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::Signature;

#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub meaning: Meaning,
    pub sort: Sort,
}

pub(super) enum Choice {
    None,
    One(Candidate),
    /// All fit without an upcast.
    Several(Vec<Candidate>),
}

/// In the order of declaration, constants too.
pub(super) fn candidates(signature: &Signature, name: &str) -> Vec<Candidate> {
    let builtins = builtins::overloads(name).iter().map(|it| Candidate {
        meaning: Meaning::Builtin(it.0),
        sort: it.1.clone(),
    });
    let declared = signature.functions_named(name).iter().map(|&id| Candidate {
        meaning: Meaning::Function(id),
        sort: signature.functions[id].sort.clone(),
    });
    match declared.len() {
        0 => builtins.collect(),
        _ => declared.collect(),
    }
}

/// The one that fits exactly, or else the first that fits once the arguments are upcast, or else the
/// first that fits once its result is upcast too.
pub(super) fn choose(candidates: &[Candidate], wanted: &Sort) -> Choice {
    let instance = candidates.first().and_then(|it| it.instance(wanted));
    if let Some(wanted) = &instance {
        let exact = |it: &Candidate| it.with_sort(it.sort.unified(wanted)?);
        let mut exact: Vec<_> = candidates.iter().filter_map(exact).collect();
        match exact.len() {
            0 => {}
            1 => return Choice::One(exact.remove(0)),
            _ => return Choice::Several(exact),
        }
    }
    let wanted = instance.as_ref().unwrap_or(wanted);
    let widened = |it: &Candidate| it.with_sort(wanted.widened_to(&it.sort)?);
    let narrower = |it: &Candidate| {
        let (own, wanted) = (it.sort.arrow()?, wanted.arrow()?);
        let fits = !own.result.has_unknown() && own.result.has_smaller_numbers_than(&wanted.result);
        let free = fits.then(|| Sort::function(wanted.domain.clone(), Sort::Unknown))?;
        it.with_sort(free.widened_to(&it.sort)?)
    };
    let first = candidates.iter().find_map(widened);
    (first.or_else(|| candidates.iter().find_map(narrower))).map_or(Choice::None, Choice::One)
}

impl Candidate {
    pub fn arity(&self) -> usize {
        self.sort.arrow().map_or(0, |arrow| arrow.domain.len())
    }

    /// Itself for these arguments, if they fit after upcasts.
    pub fn accepting(&self, arguments: Vec<Sort>) -> Option<Self> {
        self.with_sort(Sort::function(arguments, Sort::Unknown).widened_to(&self.sort)?)
    }

    fn with_sort(&self, sort: Sort) -> Option<Self> {
        Some(Self {
            meaning: self.meaning,
            sort: self.instance(&sort)?,
        })
    }

    fn instance(&self, sort: &Sort) -> Option<Sort> {
        match self.meaning {
            Meaning::Builtin(builtin) if *sort != Sort::Unknown => builtin.instance(sort),
            _ => Some(sort.clone()),
        }
    }
}
