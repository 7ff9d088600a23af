//! Values that hold a formal parameter which no import has bound. Whether two of them are the same may
//! depend on the binding, and then no verdict may rest on their being different.

use procalg_spec::{Code, Failure, FunctionId, Outcome, Specification, Symbol, Visibility};
use rustc_hash::FxHashSet;

use super::{Action, LabelId, Labels, ValueId, Values};

impl Labels {
    pub fn has_formals(&self) -> bool {
        self.origin.as_ref().is_some_and(|it| it.has_formals)
    }

    /// Fails if the two lists of values differ now, but may be the same under some binding.
    pub fn require_comparable(
        &self,
        values: &Values,
        left: &[ValueId],
        right: &[ValueId],
    ) -> Outcome<()> {
        let Some(spec) = self
            .spec()
            .filter(|_| self.has_formals() && left.len() == right.len())
        else {
            return Ok(());
        };
        let mut pending: Vec<_> = left.iter().copied().zip(right.iter().copied()).collect();
        let (mut seen, mut formal) = (FxHashSet::default(), None);
        while let Some((one, other)) = pending.pop() {
            if one == other || !seen.insert((one, other)) {
                continue;
            }
            match [one, other]
                .into_iter()
                .find_map(|it| formal_head(spec, values, it))
            {
                Some(function) => formal = Some(function),
                None if values.symbol_of(one) != values.symbol_of(other) => return Ok(()),
                None => {
                    let [ones, others] =
                        [one, other].map(|it| values.arguments_of(it).iter().copied());
                    pending.extend(ones.zip(others));
                }
            }
        }
        formal.map_or(Ok(()), |function| Err(unbound(spec, function)))
    }

    /// Fails if a binding decides which constructor the value starts with.
    pub fn require_constructor(&self, value: ValueId) -> Outcome<()> {
        let formal = self
            .spec()
            .and_then(|spec| Some((spec, formal_head(spec, &self.values, value)?)));
        formal.map_or(Ok(()), |(spec, function)| Err(unbound(spec, function)))
    }

    /// Fails if two of the labels may be the same under some binding.
    pub(crate) fn require_distinct(&self, labels: &[LabelId]) -> Outcome<()> {
        let actions = || labels.iter().flat_map(|&it| self.get(it).actions());
        let formals = self.formals();
        let holds_formal = |action: &&Action| {
            action
                .arguments
                .iter()
                .any(|it| formals[it.index()].is_some())
        };
        for one in actions().filter(holds_formal) {
            for other in actions().filter(|it| it.declaration == one.declaration) {
                self.require_comparable(&self.values, &one.arguments, &other.arguments)?;
            }
        }
        Ok(())
    }

    /// Fails if one of the labels holds a formal, as a label from elsewhere may then be the same.
    pub(crate) fn require_bound(&self, labels: &[LabelId]) -> Outcome<()> {
        let formals = self.formals();
        let actions = labels.iter().flat_map(|&it| self.get(it).actions());
        let formal = actions
            .flat_map(|it| &it.arguments)
            .find_map(|it| formals[it.index()]);
        match (formal, self.spec()) {
            (Some(function), Some(spec)) => Err(unbound(spec, function)),
            _ => Ok(()),
        }
    }

    /// For each value, a formal in it.
    fn formals(&self) -> Vec<Option<FunctionId>> {
        let mut formals: Vec<Option<FunctionId>> = Vec::new();
        for value in self.values.ids() {
            let own = self
                .spec()
                .and_then(|spec| formal_head(spec, &self.values, value));
            let mut arguments = self.values.arguments_of(value).iter();
            formals.push(own.or_else(|| arguments.find_map(|it| formals[it.index()])));
        }
        formals
    }
}

fn formal_head(spec: &Specification, values: &Values, value: ValueId) -> Option<FunctionId> {
    match *values.symbol_of(value) {
        Symbol::Function(it) if spec.functions[it].declaration.visibility == Visibility::Formal => {
            Some(it)
        }
        _ => None,
    }
}

fn unbound(spec: &Specification, function: FunctionId) -> Failure {
    let function = &spec.functions[function];
    let message = format!(
        "`{}` is a parameter that no import has bound, so it is unknown which labels are the same",
        function.declared_name()
    );
    Failure::new(Code::UnboundParameter, message)
        .at(function.declaration.span)
        .located(spec)
}
