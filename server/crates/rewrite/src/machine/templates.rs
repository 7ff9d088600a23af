//! The cheap way into the machine, for the guards and arguments of a state space.
//!
//! A template that is used often becomes a routine, with the slots that it reads as parameters.
//! Their values are read where they lie in the store, and only the result is stored.

use procalg_spec::{FunctionId, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::execution::Root;
use super::instructions::RoutineId;
use super::operations::Routine;
use crate::options::Compilation;
use crate::rewriter::{Rewriter, Template};
use crate::rules::Test;
use crate::tags::Word;
use crate::terms::TermId;

/// The evaluator takes this many uses of a template first.
const EVALUATED_USES: u32 = 64;

#[derive(Clone, Default)]
pub(super) struct Templates {
    uses: FxHashMap<Template, Use>,
    /// The functions in whose equations the closed parts have been evaluated.
    folded: FxHashSet<FunctionId>,
}

#[derive(Clone)]
enum Use {
    Counted(u32),
    Compiled(RoutineId, Box<[usize]>),
    Refused,
}

impl Rewriter {
    /// The normal form of an instance of the template, or `None` if that is for the evaluator.
    #[inline]
    pub(crate) fn run_template(
        &mut self,
        template: Template,
        environment: &[TermId],
    ) -> Option<Outcome<TermId>> {
        let terms = &self.terms;
        if !terms.has_slot(template.0) || terms.is_slot(template.0) {
            return None;
        }
        let Some(Use::Compiled(routine, slots)) = self.compiled.templates.uses.get(&template)
        else {
            self.count_use(template)?;
            return self.run_template(template, environment);
        };
        let mut arguments = SmallVec::<[Word; 16]>::new();
        for &slot in slots {
            let value = *environment.get(slot)?;
            if value == TermId::UNSET || terms.has_unknown(value) || terms.has_formal(value) {
                return None;
            }
            arguments.push(value.0);
        }
        let routine = *routine;
        let mut machine = self.compiled.machine.take()?;
        if !machine.mirror(self) {
            self.compiled.machine = Some(machine);
            return None;
        }
        self.begin_term();
        let (top, root) = (machine.floor().top, Root::Instance(template, environment));
        let outcome = self.execute(machine, top, routine, &arguments, root);
        Some(outcome.map_err(|failure| {
            let term = self.terms.instantiate(template.0, environment);
            self.with_stuck_place(failure, term)
        }))
    }

    /// `None` unless this use has compiled the template.
    fn count_use(&mut self, template: Template) -> Option<()> {
        let wanted = match self.options.compilation {
            Compilation::Never => return None,
            Compilation::ForLongWork => EVALUATED_USES,
            Compilation::Always => 0,
        };
        let uses = &mut self.compiled.templates.uses;
        let known = uses.entry(template).or_insert(Use::Counted(0));
        match known {
            Use::Counted(count) if *count < wanted => *count += 1,
            Use::Counted(_) => {
                *known = Use::Refused;
                let compiled = self.compile_template(template.0)?;
                self.compiled.templates.uses.insert(template, compiled);
                return Some(());
            }
            _ => {}
        }
        None
    }

    fn compile_template(&mut self, template: TermId) -> Option<Use> {
        let parts = self.terms.subterms(template, |_| true);
        if parts.iter().any(|&it| self.terms.leads_to_formal(it)) {
            return None;
        }
        self.fold_closed_parts(template);
        let routine = Routine::Template(template);
        let mut machine = self.take_machine();
        let id = machine
            .compile(vec![routine], self)
            .then(|| machine.ids[&routine]);
        self.compiled.machine = Some(machine);
        Some(Use::Compiled(id?, self.terms.slots(template).into()))
    }

    /// The machine remembers no result, but the compiler takes a known normal form as a constant. So
    /// the closed parts of the template, and of the equations that it leads to, are evaluated now
    /// where that is quick.
    fn fold_closed_parts(&mut self, template: TermId) {
        let (mut pending, mut seen) = (vec![template], FxHashSet::default());
        while let Some(term) = pending.pop() {
            let is_done = |rewriter: &mut Self| {
                !rewriter.terms.has_slot(term)
                    && matches!(rewriter.normalise_if_quick(term), Ok(Some(_)) | Err(_))
            };
            if !seen.insert(term) || is_done(self) {
                continue;
            }
            pending.extend_from_slice(self.terms.arguments(term));
            let function = self.terms.function(term);
            if function.is_some_and(|it| self.compiled.templates.folded.insert(it)) {
                for rule in self.rules.at(&self.terms, term) {
                    pending.extend(rule.tests.iter().flat_map(Test::values));
                    pending.push(rule.right);
                }
            }
        }
    }
}
