//! Formal functions that no import has bound.
//!
//! An application of one may become any term, so a rule that looks at it waits, as it does for an
//! unknown. Such a term may be passed on. A result or a comparison that needs its value is an error.

use index_vec::IndexVec;
use procalg_spec::{
    Code, Failure, FunctionId, Outcome, SortId, Specification, Symbol, Term, Visibility,
};
use rustc_hash::FxHashSet;

use crate::matching::Verdict;
use crate::rewriter::Rewriter;
use crate::terms::{TermId, Terms};

/// Empty for a specification without formal functions.
#[derive(Clone, Default)]
pub(crate) struct Formals {
    roles: IndexVec<FunctionId, Role>,
    /// The stored terms in which a formal function occurs.
    holders: FxHashSet<TermId>,
    /// Some template may bring in a formal function.
    is_in_templates: bool,
}

#[derive(Clone, Copy, Default)]
struct Role {
    is_formal: bool,
    /// It is formal, or its equations lead to one that is.
    leads_to_formal: bool,
    /// No equation changes its head, nor which terms it holds.
    only_permutes: bool,
}

impl Formals {
    pub(crate) fn of(spec: &Specification) -> Self {
        let is_formal =
            |id: &FunctionId| spec.functions[*id].declaration.visibility == Visibility::Formal;
        let mut pending: Vec<_> = spec.functions.indices().filter(is_formal).collect();
        if pending.is_empty() {
            return Self::default();
        }
        let role = |id| Role {
            is_formal: is_formal(&id),
            leads_to_formal: false,
            only_permutes: !is_formal(&id),
        };
        let mut roles: IndexVec<FunctionId, Role> = spec.functions.indices().map(role).collect();
        let mut users = index_vec::index_vec![Vec::new(); roles.len()];
        for equation in &spec.equations {
            let &Symbol::Function(head) = equation.left.root().symbol() else {
                continue;
            };
            roles[head].only_permutes &= equation.permutation().is_some();
            let conditions = (equation.conditions.iter()).flat_map(|it| [&it.left, &it.right]);
            let terms = conditions.chain([&equation.left, &equation.right]);
            terms
                .flat_map(functions)
                .for_each(|used| users[used].push(head));
        }
        while let Some(function) = pending.pop() {
            if !std::mem::replace(&mut roles[function].leads_to_formal, true) {
                pending.extend(&users[function]);
            }
        }
        Self {
            roles,
            ..Self::default()
        }
    }

    #[inline]
    pub(crate) fn exist(&self) -> bool {
        !self.roles.is_empty()
    }

    /// Takes note of a term that was just stored.
    pub(crate) fn add(&mut self, term: TermId, head: usize, arguments: &[TermId]) {
        let is_formal = self.roles.raw.get(head).is_some_and(|it| it.is_formal);
        if is_formal || arguments.iter().any(|it| self.holders.contains(it)) {
            self.holders.insert(term);
        }
    }

    pub(crate) fn add_template(&mut self, term: &Term) {
        self.is_in_templates |=
            self.exist() && functions(term).any(|it| self.roles[it].leads_to_formal);
    }
}

fn functions(term: &Term) -> impl Iterator<Item = FunctionId> {
    term.root()
        .postfix()
        .iter()
        .filter_map(|node| match node.symbol {
            Symbol::Function(function) => Some(function),
            _ => None,
        })
}

impl Terms {
    #[inline]
    pub(crate) fn has_formal(&self, term: TermId) -> bool {
        self.formals.exist() && self.formals.holders.contains(&term)
    }

    /// Whether a formal function heads the term.
    pub(crate) fn is_formal(&self, term: TermId) -> bool {
        self.role(term).is_formal
    }

    pub(crate) fn leads_to_formal(&self, term: TermId) -> bool {
        self.role(term).leads_to_formal
    }

    fn role(&self, term: TermId) -> Role {
        let role = self
            .function(term)
            .and_then(|it| self.formals.roles.get(it));
        role.copied().unwrap_or_default()
    }

    /// As [`Self::awaited`], but a bag that only waits for a formal to be put in order has its head.
    pub(crate) fn awaited_by_head(&self, term: TermId) -> Option<TermId> {
        let is_bag = |awaited| self.is_formal(awaited) && self.role(term).only_permutes;
        self.awaited(term).filter(|&it| !is_bag(it))
    }

    /// As [`Self::match_linear`], for terms that hold a formal function. A law about such a function
    /// holds under every binding, so a pattern may match its application as it stands.
    #[cold]
    pub(crate) fn match_with_formals(
        &self,
        pattern: TermId,
        value: TermId,
        slots: &mut [TermId],
    ) -> Verdict {
        let mut verdict = Verdict::Always;
        // Each pair comes with the formal application that it lies in.
        let mut pending = vec![(pattern, value, None)];
        while let Some((pattern, value, around)) = pending.pop() {
            if let Some(slot) = self.as_slot(pattern) {
                slots[slot] = value;
                continue;
            }
            let formal = [value, pattern].into_iter().find(|&it| self.is_formal(it));
            let awaited = self.awaited_by_head(value);
            if self.head(pattern) == self.head(value) && (formal.is_some() || awaited.is_none()) {
                let pairs = self.argument_pairs(pattern, value).rev();
                pending.extend(pairs.map(|(part, value)| (part, value, around.or(formal))));
            } else if let Some(awaited) = awaited.or(formal).or(around) {
                verdict = verdict.and(Verdict::Awaits(awaited));
            } else {
                return Verdict::Never;
            }
        }
        verdict
    }

    /// As [`Self::same`], for terms that hold a formal function.
    #[cold]
    pub(crate) fn same_with_formals(&self, left: TermId, right: TermId) -> Verdict {
        let (mut verdict, mut seen) = (Verdict::Always, FxHashSet::default());
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            let has_one_head = self.head(left) == self.head(right);
            let awaited = match has_one_head {
                true => self.awaited(left).or(self.awaited(right)),
                false => self.awaited_by_head(left).or(self.awaited_by_head(right)),
            };
            match awaited {
                Some(awaited) => verdict = verdict.and(Verdict::Awaits(awaited)),
                None if has_one_head => pending.extend(self.argument_pairs(left, right).rev()),
                None => return Verdict::Never,
            }
        }
        verdict
    }
}

impl Rewriter {
    /// Whether an unbound formal function occurs in the term, so that it may equal a term with
    /// another id.
    #[inline]
    pub fn has_formal(&self, term: TermId) -> bool {
        self.terms.has_formal(term)
    }

    /// Whether the specification has an unbound formal function.
    pub fn has_formals(&self) -> bool {
        self.terms.formals.exist()
    }

    /// Whether evaluating one of the templates so far may give a term with a formal function.
    pub fn has_formals_in_templates(&self) -> bool {
        self.terms.formals.is_in_templates
    }

    /// The applications of formal functions in a term, the innermost first.
    pub fn formal_parts(&self, term: TermId) -> Vec<TermId> {
        let mut parts = self.terms.subterms(term, |it| self.has_formal(it));
        parts.retain(|&it| self.terms.is_formal(it));
        parts
    }

    /// The error for needing the value of one of the [`formal_parts`](Self::formal_parts).
    /// `consequence` ends the sentence "… has bound, so".
    pub fn unbound_function(&self, formal: TermId, consequence: &str) -> Failure {
        let function = self.terms.function(formal);
        let function = &self.spec.functions[function.expect("a function heads a formal part")];
        let noun = match function.parameters.is_empty() {
            true => "constant",
            false => "function",
        };
        unbound(noun, &function.declared_name(), consequence).at(function.declaration.span)
    }

    /// The error for needing the elements of a sort, if they are built from those of a formal sort.
    pub fn unbound_sort(&self, sort: SortId) -> Option<Failure> {
        let (mut pending, mut seen) = (vec![sort], FxHashSet::default());
        while let Some(part) = pending.pop() {
            let part = &self.spec.sorts[part];
            if part.declaration.visibility == Visibility::Formal {
                let failure = unbound("sort", &part.declaration.name, "its elements are unknown");
                return Some(failure.at(part.declaration.span));
            }
            let constructors = part.constructors.iter();
            let parts = constructors.flat_map(|&it| &self.spec.functions[it].parameters);
            pending.extend(parts.filter(|&&it| seen.insert(it)));
        }
        None
    }

    /// Fails if it depends on a binding whether two normal forms are the same.
    #[inline]
    pub fn require_comparable(&self, left: TermId, right: TermId) -> Outcome<()> {
        if !self.has_formal(left) && !self.has_formal(right) {
            return Ok(());
        }
        match self.terms.same(left, right) {
            Verdict::Awaits(formal) if self.terms.is_formal(formal) => {
                let [left, right] = [left, right].map(|it| self.brief_text(it));
                let consequence = format!("it is unknown whether `{left}` is `{right}`");
                Err(self.unbound_function(formal, &consequence))
            }
            _ => Ok(()),
        }
    }

    /// The normal form, unless some call in it can go on only when a formal function is bound.
    #[inline]
    pub(crate) fn computed(&self, normal_form: TermId) -> Outcome<TermId> {
        match self.has_formals() {
            true => self
                .require_no_waiting_call(normal_form)
                .map(|()| normal_form),
            false => Ok(normal_form),
        }
    }

    fn require_no_waiting_call(&self, term: TermId) -> Outcome<()> {
        for part in self.terms.subterms(term, |it| self.has_formal(it)) {
            let awaited = self.terms.awaited_by_head(part);
            if let Some(formal) = awaited.filter(|&it| it != part && self.terms.is_formal(it)) {
                let consequence = format!("`{}` has no value", self.brief_text(part));
                return Err(self.unbound_function(formal, &consequence));
            }
        }
        Ok(())
    }
}

fn unbound(noun: &str, name: &str, consequence: &str) -> Failure {
    let message = format!(
        "the {noun} `{name}` is a formal parameter that no import has bound, so {consequence}; \
         import its module with `bound by`"
    );
    Failure::new(Code::UnboundParameter, message)
}
