//! Adds to a specification what a formula declares.

use std::sync::Arc;

use procalg_spec::{Code, Failure, Outcome, Source};
use procalg_syntax::QuestionKind;

use super::Flat;
use crate::questions::{Lowered, Question};

impl Flat {
    /// With the declarations of a formula, and the built-in functions that it needs, so that
    /// [`read_formula`](crate::read_formula) succeeds. All ids keep their meaning, and no other text
    /// can name what the formula declares.
    #[must_use]
    pub fn admitting_formula(&self, source: &Source) -> Self {
        if self.reader.growing().is_some() {
            return self.admitting(|flat| crate::read_formula(source, Some(flat)));
        }
        let (mut flat, kind) = (self.clone(), QuestionKind::Formula);
        if self.formulas.iter().all(|it| it.0 != *source)
            && let Ok(mut lowered) = self.reader.formula(&self.spec, Question { kind, source })
            && let Some(additions) = lowered.additions.take()
        {
            additions.add_to(Arc::make_mut(&mut flat.spec), source);
            flat.formulas.push((source.clone(), Arc::new(lowered)));
        }
        flat
    }

    pub(crate) fn formula(&self, question: Question) -> Outcome<Lowered> {
        let mut admitted = self
            .formulas
            .iter()
            .filter(|_| question.kind == QuestionKind::Formula);
        if let Some((_, lowered)) = admitted.find(|it| it.0 == *question.source) {
            return Ok(Lowered::clone(lowered));
        }
        let lowered = self.reader.formula(&self.spec, question)?;
        match lowered.additions {
            Some(_) => Err(Failure::new(
                Code::Unsupported,
                "a formula cannot have declarations here",
            )),
            None => Ok(lowered),
        }
    }
}
