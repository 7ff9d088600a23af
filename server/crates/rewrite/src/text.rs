//! Terms and equations as the user reads them.

use procalg_spec::{
    Code, Declaration, EquationId, Failure, Outcome, Specification, Symbol, TermView, VariableId,
    print_term,
};
use rustc_hash::FxHashMap;

use crate::rewriter::Rewriter;
use crate::terms::TermId;

const TEXT_BYTES: usize = 1 << 20;
const BRIEF_BYTES: usize = 200;

impl Rewriter {
    /// Appends the term. Once `out` is past `limit` bytes, ends it with an ellipsis and returns
    /// `false`.
    pub fn write(&self, term: TermId, limit: usize, out: &mut String) -> bool {
        print_term(&self.spec, self, term, limit, out)
    }

    /// The term, cut at a megabyte.
    pub fn text(&self, term: TermId) -> String {
        let mut text = String::new();
        self.write(term, TEXT_BYTES, &mut text);
        text
    }

    /// As [`Self::text`], for terms that may be too many to fit in memory as text.
    pub fn texts(&self, terms: impl IntoIterator<Item = TermId>) -> Outcome<Vec<String>> {
        let text = |term| self.control.check().map(|()| self.text(term));
        terms.into_iter().map(text).collect()
    }

    /// The term, cut short enough for a message.
    pub fn brief_text(&self, term: TermId) -> String {
        let mut text = String::new();
        self.write(term, BRIEF_BYTES, &mut text);
        text
    }

    /// The failure for a guard that reduces to `term`, which is neither true nor false.
    pub fn stuck_guard(&self, term: TermId) -> Failure {
        let expected = match self.booleans {
            Some(booleans) => booleans.map(|boolean| self.text(boolean)),
            None => ["false", "true"].map(String::from),
        };
        let [falsehood, truth] = expected;
        let message = format!(
            "the condition reduces to `{}`, which is neither `{truth}` nor `{falsehood}`{}",
            self.brief_text(term),
            self.stuck_cause(term)
        );
        Failure::new(Code::StuckGuard, message)
    }

    /// The end of a message about a stuck term, which names the innermost call that is stuck.
    pub(crate) fn stuck_cause(&self, term: TermId) -> String {
        match self.stuck_calls(term).first() {
            Some(&call) => format!(": {}", self.why_stuck(call)),
            None => String::new(),
        }
    }

    /// A clause such as "no equation applies to `f(0)`".
    pub fn why_stuck(&self, call: TermId) -> String {
        match self.divides_by_zero(call) {
            true => format!("`{}` divides by 0", self.brief_text(call)),
            false => format!("no equation applies to `{}`", self.brief_text(call)),
        }
    }
}

impl TermView for Rewriter {
    type Node = TermId;

    #[inline]
    fn symbol(&self, node: TermId) -> Symbol {
        if let Some(function) = self.terms.function(node) {
            return Symbol::Function(function);
        }
        let variable = Symbol::Variable(VariableId::from_raw(0));
        self.terms.symbol(node).unwrap_or(variable)
    }

    fn arguments(&self, node: TermId, into: &mut Vec<TermId>) {
        // For so few, a loop is quicker than a call of `memcpy`.
        for &argument in self.terms.arguments(node) {
            into.push(argument);
        }
    }

    fn write_variable(&self, node: TermId, out: &mut String) {
        match self.terms.as_unknown(node) {
            Some(unknown) => out.extend([self.unknown_prefix, &unknown.name]),
            None => out.push('_'),
        }
    }
}

/// The tag of an equation, or its line if it has none.
pub(crate) fn equation_name(spec: &Specification, id: EquationId) -> String {
    let equation = &spec.equations[id];
    if let Some(tag) = &equation.tag {
        return tag.to_string();
    }
    match spec.sources.get(equation.span.source) {
        Some(source) => format!("line {}", source.line_and_column(equation.span.start).0),
        None => format!("number {}", id.index() + 1),
    }
}

/// `equation [TAG]`, or `the equation on line 3`.
pub(crate) fn equation_phrase(spec: &Specification, id: EquationId) -> String {
    let name = equation_name(spec, id);
    match spec.equations[id].tag {
        Some(_) => format!("equation [{name}]"),
        None => format!("the equation on {name}"),
    }
}

/// The names of the declarations, each after its module if another has the same name. Instances
/// of one declaration are numbered.
pub fn unique_names<'a>(
    spec: &Specification,
    declarations: impl Iterator<Item = &'a Declaration> + Clone,
) -> Vec<String> {
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for declaration in declarations.clone() {
        *uses.entry(declaration.name.to_string()).or_default() += 1;
    }
    let unique_name = |Declaration { name, module, .. }: &Declaration| {
        if uses[name.as_str()] == 1 {
            return name.to_string();
        }
        let qualified = format!("{}.{name}", spec.modules[*module].name);
        match *uses
            .entry(qualified.clone())
            .and_modify(|count| *count += 1)
            .or_insert(1)
        {
            1 => qualified,
            count => format!("{qualified} ({count})"),
        }
    };
    declarations.map(unique_name).collect()
}
