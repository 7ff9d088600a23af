//! Prints process expressions and sets in the dialect of their specification.

use std::ops::Range;

use crate::{
    ActionId, Behaviour, BehaviourKind, Binder, Dialect, Domain, Element, Guard, Mixfix,
    SetExpression, SetId, Specification, Variables, Visibility,
};

/// The text of a process expression, and where its parts are.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PrintedBehaviour {
    pub text: String,
    /// The bytes of each subexpression, without its parentheses: first the whole, then each
    /// operand's own list, from left to right.
    pub ranges: Vec<Range<usize>>,
}

impl Specification {
    /// A sequence groups to the right, and a choice and an associative merge to the left; any other nesting of
    /// one operator keeps its parentheses.
    pub fn print_behaviour(&self, body: &Behaviour, variables: &Variables) -> PrintedBehaviour {
        let mut printer = Printer {
            spec: self,
            dialect: self.semantics.dialect,
            variables,
            out: PrintedBehaviour::default(),
        };
        printer.behaviour(body, Level::Choice);
        printer.out
    }

    pub fn behaviour_text(&self, body: &Behaviour, variables: &Variables) -> String {
        self.print_behaviour(body, variables).text
    }

    /// The name of a set, or its definition if it was written in place.
    pub fn set_text(&self, set: SetId) -> String {
        let set = &self.sets[set];
        match set.declaration.visibility {
            Visibility::Generated => self.set_expression_text(&set.expression, &set.variables),
            _ => set.declaration.name.to_string(),
        }
    }

    pub fn domain_text(&self, domain: Domain) -> String {
        match domain {
            Domain::Sort(sort) => self.sorts[sort].declaration.name.to_string(),
            Domain::Set(set) => self.set_text(set),
        }
    }

    pub fn set_expression_text(&self, set: &SetExpression, variables: &Variables) -> String {
        let operation = |operands: &[SetExpression], operator: &str| {
            let texts = operands.iter().map(|operand| {
                let text = self.set_expression_text(operand, variables);
                match operand {
                    SetExpression::Union(_)
                    | SetExpression::Intersection(_)
                    | SetExpression::Difference(_) => format!("({text})"),
                    _ => text,
                }
            });
            texts.collect::<Vec<_>>().join(operator)
        };
        match set {
            SetExpression::Domain(domain) => self.domain_text(*domain),
            SetExpression::AllActions => "atoms".into(),
            SetExpression::Actions(actions) => self.whole_actions_text(actions),
            SetExpression::Enumeration { elements, binders } => {
                let elements = elements.iter().map(|element| match element {
                    Element::Data(term) => self.term_text(term, variables),
                    Element::Action(action) => self.action_text(action, variables),
                });
                let binders = binders.iter().map(|b| self.binder_text(b, variables));
                enumeration_text(elements.collect(), binders.collect())
            }
            SetExpression::Union(operands) => operation(operands, " + "),
            SetExpression::Intersection(operands) => operation(operands, " . "),
            SetExpression::Difference(operands) => operation(operands, " \\ "),
            SetExpression::Unbound => "?".into(),
        }
    }

    /// `x in S`, or `x:S` in μCRL.
    pub fn binder_text(&self, binder: &Binder, variables: &Variables) -> String {
        let name = &variables[binder.variable].name;
        let domain = self.domain_text(binder.domain);
        match self.semantics.dialect {
            Dialect::Mcrl => format!("{name}:{domain}"),
            Dialect::Mcrl2 => format!("{name}: {domain}"),
            _ => format!("{name} in {domain}"),
        }
    }

    /// PSF has to spell out the arguments that the other languages leave implied.
    fn whole_actions_text(&self, actions: &[ActionId]) -> String {
        let (mut elements, mut binders) = (Vec::<String>::new(), Vec::new());
        for &action in actions {
            let action = &self.actions[action];
            let mut text = action.declaration.name.to_string();
            let sorts = action.parameters.as_deref().unwrap_or_default();
            if self.semantics.dialect == Dialect::Psf && !sorts.is_empty() {
                let mut names = Vec::new();
                for &sort in sorts {
                    let name = format!("x{}", binders.len() + 1);
                    binders.push(format!("{name} in {}", self.sorts[sort].declaration.name));
                    names.push(name);
                }
                text = format!("{text}({})", names.join(","));
            }
            if !elements.contains(&text) {
                elements.push(text);
            }
        }
        enumeration_text(elements, binders)
    }
}

fn enumeration_text(elements: Vec<String>, binders: Vec<String>) -> String {
    if binders.is_empty() {
        return format!("{{{}}}", elements.join(", "));
    }
    format!("{{{} | {}}}", elements.join(", "), binders.join(", "))
}

/// How tightly an expression binds, loosest first. An operand is parenthesised if it binds more
/// loosely than its place asks for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Choice,
    /// μCRL's conditional. Its priority against the merges is disputed, so they are never mixed.
    Conditional,
    /// A merge that may not be the left operand of `||` without parentheses.
    AuxiliaryMerge,
    Merge,
    Iteration,
    Sequence,
    /// `|` in mCRL2.
    MultiAction,
    Primary,
}

struct Printer<'a> {
    spec: &'a Specification,
    dialect: Dialect,
    variables: &'a Variables,
    out: PrintedBehaviour,
}

impl Printer<'_> {
    fn behaviour(&mut self, behaviour: &Behaviour, place: Level) {
        let parenthesised = self.level(behaviour) < place;
        self.write(if parenthesised { "(" } else { "" });
        let (index, start) = (self.out.ranges.len(), self.out.text.len());
        self.out.ranges.push(start..start);
        self.bare(behaviour);
        self.out.ranges[index].end = self.out.text.len();
        self.write(if parenthesised { ")" } else { "" });
    }

    fn bare(&mut self, behaviour: &Behaviour) {
        use BehaviourKind::*;
        let (spec, variables) = (self.spec, self.variables);
        if self.dialect == Dialect::Mcrl2 && self.mcrl2_operator(behaviour) {
            return;
        }
        match &behaviour.kind {
            Deadlock => self.write(self.word("delta", "delta", "STOP")),
            Empty => self.write("SKIP"),
            Silent => self.write(self.word("skip", "tau", "tau")),
            Action(action) | Receive(action) => self.write(&spec.action_text(action, variables)),
            Call(process, arguments) => {
                let name = &spec.processes[*process].declaration.name;
                self.write(&spec.application_text(name, arguments, variables));
            }
            Invoke(term) => self.write(&spec.term_text(term, variables)),
            Sequence(operands) => {
                let places = [Level::MultiAction, Level::MultiAction, Level::Sequence];
                self.chain(operands, self.word(" . ", " . ", "; "), places);
            }
            Choice(operands) => {
                let places = [Level::Choice, Level::Conditional, Level::Conditional];
                self.chain(operands, " + ", places);
            }
            Merge(operands) => {
                let is_nest = matches!(operands.first(), Some(Behaviour { kind: Merge(_), .. }));
                // In ACS, what a step may discard depends on the grouping.
                let first =
                    match is_nest && self.dialect != Dialect::Acs && spec.has_associative_merge() {
                        true => Level::Merge,
                        false => Level::Sequence,
                    };
                let places = [first, Level::Sequence, Level::Sequence];
                self.chain(operands, self.word(" || ", " || ", " | "), places);
            }
            LeftMerge(pair) => self.chain(&pair[..], " ||_ ", [Level::Sequence; 3]),
            CommunicationMerge(pair) => self.chain(&pair[..], " | ", [Level::Sequence; 3]),
            Before(pair) => self.chain(&pair[..], " << ", [Level::Sequence; 3]),
            Iterate(pair) => self.chain(&pair[..], " * ", [Level::Primary; 3]),
            Nest(pair) => self.chain(&pair[..], " # ", [Level::Primary; 3]),
            Conditional {
                guard,
                then,
                otherwise,
                ..
            } => self.conditional(guard, then, otherwise.as_deref()),
            At(body, time) => {
                self.behaviour(body, Level::Primary);
                self.write(&format!(" @ {}", spec.term_text(time, variables)));
            }
            Encapsulate(set, body) if self.dialect == Dialect::Acs => {
                self.behaviour(body, Level::Primary);
                self.write(&format!("\\{}", spec.set_text(*set)));
            }
            Rename(pairs, body) if self.dialect == Dialect::Acs => {
                self.behaviour(body, Level::Primary);
                self.write(&format!("#[{}]", self.renaming_text(pairs)));
            }
            _ => self.functional(behaviour),
        }
    }

    /// Prints the expression if mCRL2 writes its operator in a way of its own.
    fn mcrl2_operator(&mut self, behaviour: &Behaviour) -> bool {
        use BehaviourKind::*;
        let (spec, variables) = (self.spec, self.variables);
        // Of the terms that bind as tightly as a call, mCRL2 takes only some without parentheses.
        let unit = |term| spec.operand_text(term, variables, Mixfix::TIGHTEST + 1);
        match &behaviour.kind {
            Sum(binder, body) => {
                self.write(&format!("sum {}. ", spec.binder_text(binder, variables)));
                self.behaviour(body, Level::Conditional);
            }
            Conditional {
                guard: Guard::Holds(guard),
                then,
                otherwise,
                ..
            } => {
                self.write(&format!("{} -> ", unit(guard)));
                self.behaviour(then, Level::Sequence);
                if let Some(otherwise) = otherwise {
                    self.write(" <> ");
                    self.behaviour(otherwise, Level::Sequence);
                }
            }
            CommunicationMerge(pair) => {
                self.chain(
                    &pair[..],
                    "|",
                    [Level::MultiAction, Level::Primary, Level::Primary],
                );
            }
            At(body, time) => {
                self.behaviour(body, Level::MultiAction);
                self.write(&format!(" @ {}", unit(time)));
            }
            _ => return false,
        }
        true
    }

    /// The operators that are written as `name(…)`.
    fn functional(&mut self, behaviour: &Behaviour) {
        use BehaviourKind::*;
        let (spec, variables) = (self.spec, self.variables);
        let opening = match &behaviour.kind {
            Sum(binder, _) => format!("sum({}, ", spec.binder_text(binder, variables)),
            MergeOver(binder, _) => format!("merge({}, ", spec.binder_text(binder, variables)),
            Encapsulate(set, _) if self.dialect == Dialect::Mcrl2 => {
                format!("block({}, ", spec.set_text(*set))
            }
            Encapsulate(set, _) => {
                let name = self.word("encaps", "encap", "encap");
                format!("{name}({}, ", spec.set_text(*set))
            }
            Hide(set, _) => format!("hide({}, ", spec.set_text(*set)),
            Rename(pairs, _) => format!("rename({{{}}}, ", self.renaming_text(pairs)),
            Priority(sets, _) => {
                let sets: Vec<String> = sets.iter().map(|&set| spec.set_text(set)).collect();
                format!("prio({}, ", sets.join(" > "))
            }
            Allow(bags, _) => {
                let bags: Vec<String> = bags.iter().map(|it| spec.bag_text(it)).collect();
                format!("allow({{{}}}, ", distinct(bags).join(", "))
            }
            Communicate(rules, _) => {
                let rules = rules.iter().map(|it| {
                    let result = spec.action_name(it.result);
                    format!("{} -> {result}", spec.bag_text(&it.parties))
                });
                format!("comm({{{}}}, ", distinct(rules).join(", "))
            }
            Distribution(_) => "dist(".into(),
            Interrupt(_) => "interrupt(".into(),
            _ => "disrupt(".into(),
        };
        self.write(&opening);
        for (index, operand) in behaviour.operands().into_iter().enumerate() {
            self.write(if index > 0 { ", " } else { "" });
            self.behaviour(operand, Level::Choice);
        }
        self.write(")");
    }

    /// `places` are those of the first operand, the middle ones and the last.
    fn chain(&mut self, operands: &[Behaviour], operator: &str, places: [Level; 3]) {
        for (index, operand) in operands.iter().enumerate() {
            self.write(if index > 0 { operator } else { "" });
            let place = match index {
                0 => places[0],
                _ if index + 1 < operands.len() => places[1],
                _ => places[2],
            };
            self.behaviour(operand, place);
        }
    }

    fn conditional(&mut self, guard: &Guard, then: &Behaviour, otherwise: Option<&Behaviour>) {
        let text = |term| self.spec.term_text(term, self.variables);
        let guard = match guard {
            Guard::Equal(left, right) => format!("{} = {}", text(left), text(right)),
            Guard::Holds(term) => text(term),
        };
        match (self.dialect, otherwise) {
            (Dialect::Psf, None) => {
                self.write(&format!("[{guard}] -> "));
                self.behaviour(then, Level::Primary);
            }
            (Dialect::Acs, None) => {
                self.write("(");
                self.behaviour(then, Level::Choice);
                self.write(&format!(" if {guard})"));
            }
            _ => {
                self.behaviour(then, Level::Sequence);
                self.write(&format!(" <| {guard} |> "));
                match otherwise {
                    Some(otherwise) => self.behaviour(otherwise, Level::Sequence),
                    None => self.write("delta"),
                }
            }
        }
    }

    fn renaming_text(&self, pairs: &[(ActionId, ActionId)]) -> String {
        let mut entries: Vec<String> = Vec::new();
        for &(old, new) in pairs {
            let (old, new) = (self.spec.action_name(old), self.spec.action_name(new));
            let entry = match self.dialect {
                // The entry for a name implies that for its co-name.
                Dialect::Acs if old.starts_with('\'') => continue,
                Dialect::Acs => format!("{new}/{old}"),
                _ => format!("{old}->{new}"),
            };
            if !entries.contains(&entry) {
                entries.push(entry);
            }
        }
        entries.join(", ")
    }

    fn level(&self, behaviour: &Behaviour) -> Level {
        use BehaviourKind::*;
        match &behaviour.kind {
            Choice(_) => Level::Choice,
            Sum(..) | Conditional { .. } if self.dialect == Dialect::Mcrl2 => Level::Conditional,
            CommunicationMerge(_) if self.dialect == Dialect::Mcrl2 => Level::MultiAction,
            Conditional { otherwise, .. }
                if self.dialect == Dialect::Mcrl || otherwise.is_some() =>
            {
                Level::Conditional
            }
            LeftMerge(_) | CommunicationMerge(_) | Before(_) => Level::AuxiliaryMerge,
            Merge(_) => Level::Merge,
            Iterate(_) | Nest(_) => Level::Iteration,
            Sequence(_) | At(..) => Level::Sequence,
            _ => Level::Primary,
        }
    }

    fn word(&self, psf: &'static str, mcrl: &'static str, acs: &'static str) -> &'static str {
        match self.dialect {
            Dialect::Psf => psf,
            Dialect::Mcrl | Dialect::Mcrl2 => mcrl,
            Dialect::Acs => acs,
        }
    }

    fn write(&mut self, text: &str) {
        self.out.text.push_str(text);
    }
}

impl Specification {
    /// The names of a multi-action, as in `a|b`.
    pub fn bag_text(&self, actions: &[crate::ActionId]) -> String {
        let names: Vec<String> = actions.iter().map(|&it| self.action_name(it)).collect();
        names.join("|")
    }
}

/// Overloads are written once.
fn distinct(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    let texts = texts.into_iter();
    texts.filter(|it| seen.insert(it.clone())).collect()
}
