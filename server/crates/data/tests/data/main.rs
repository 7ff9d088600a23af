//! Sets, in specifications as people write them.

mod sets;
mod twin;

use procalg_analysis::{Analysis, Flat, Language};
use procalg_data::{Answer, Membership, SetSolver, Sets};
use procalg_rewrite::{Extent, Rewriter, TermId};
use procalg_spec::{ActionId, Control, Domain, SetId, Variable, Variables};

const DATA: &str = "
    data module Data begin exports begin
      sorts D, NAT
      functions d0 : -> D  d1 : -> D  d2 : -> D  d3 : -> D  f : D -> D
        0 : -> NAT  s : NAT -> NAT  double : NAT -> NAT  odd : NAT -> D
      end
      variables n : -> NAT
      equations [1] f(d0) = d1  [2] f(d1) = d2  [3] f(d2) = d1  [4] f(d3) = d3
        [5] double(0) = 0  [6] double(s(n)) = s(s(double(n)))
        [7] odd(0) = d0  [8] odd(s(0)) = d1  [9] odd(s(s(n))) = odd(n)
    end Data";

struct Fixture {
    flat: Flat,
    rewriter: Rewriter,
    sets: Sets,
}

impl Fixture {
    /// `parameters` and `sections` belong to a process module that imports [`DATA`].
    fn new(parameters: &str, sections: &str) -> Self {
        let text = format!(
            "{DATA} process module M begin {parameters} imports Data
             atoms a : D  b : D # D  c  {sections} end M"
        );
        let mut analysis = Analysis::default();
        let file = analysis.set_file("test", text.as_str(), Language::Psf, None);
        let flat = analysis.flatten(file, None);
        let flat = flat.unwrap_or_else(|_| panic!("{text}\n{:#?}", analysis.diagnostics(file)));
        Self {
            rewriter: Rewriter::new(flat.spec().clone(), Control::default()),
            sets: Sets::new(flat.spec()),
            flat,
        }
    }

    fn solver(&mut self) -> SetSolver<'_> {
        self.sets.solver(self.flat.spec(), &mut self.rewriter)
    }

    fn set(&self, name: &str) -> SetId {
        let sets = &self.flat.spec().sets;
        (sets.position(|it| it.declaration.name == name)).expect("the set is declared")
    }

    fn action(&self, name: &str) -> Option<ActionId> {
        (self.flat.spec().actions).position(|it| it.declaration.name == name)
    }

    /// `u` and `v` are unknowns of sort `D`.
    fn term(&mut self, text: &str) -> TermId {
        let sort = self.flat.sort("D").expect("the sort is declared");
        let span = self.flat.spec().sorts[sort].declaration.span;
        let variable = |name: &str| Variable {
            name: name.into(),
            sort,
            span,
        };
        let variables: Variables = ["u", "v"].into_iter().map(variable).collect();
        let unknowns = [("u", 0), ("v", 1)].map(|it| self.rewriter.unknown(it.0, sort, it.1));
        let term = self.flat.open_term(text, None, &variables);
        let value = (self.rewriter).evaluate_term(&term.expect("a term"), &unknowns);
        value.expect("it has a normal form")
    }

    /// The subject is a term, or an action and its arguments with spaces between.
    fn holds(&mut self, subject: &str, set: &str) -> Answer {
        let words: Vec<_> = subject.split(' ').collect();
        let action = self.action(words[0]);
        let arguments = words[usize::from(action.is_some())..].iter();
        let arguments: Vec<_> = arguments.map(|it| self.term(it)).collect();
        let membership = Membership::new(self.set(set), action, &arguments);
        self.solver().holds(&membership).expect("nothing fails")
    }

    /// Written as for [`Self::holds`].
    fn members(&mut self, set: &str) -> Result<Vec<String>, Extent> {
        let domain = Domain::Set(self.set(set));
        let members = self.solver().members(domain).expect("nothing fails")?;
        let texts = members.iter().map(|member| {
            let action = member.action.map(|it| self.flat.spec().action_name(it));
            let arguments = member.arguments.iter().map(|&it| self.rewriter.text(it));
            Vec::from_iter(action.into_iter().chain(arguments)).join(" ")
        });
        Ok(texts.collect())
    }
}
