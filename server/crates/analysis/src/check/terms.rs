//! Types data terms in two passes. The first goes from the inside out, and finds every way to read
//! each subterm. The second goes back in with the sort that the context asks for, and picks one.
//!
//! The nodes lie in postfix order in one vector, so a long chain of infix operators costs no stack.

use std::sync::Arc;

use procalg_spec::{Builtin, Code, SortId, Symbol, Term, TermBuilder, listed};
use procalg_syntax::{AstNode, Language, TextRange, ast};
use smallvec::{SmallVec, smallvec};

use super::names::{Mention, Objects};
use super::nodes::{Meaning, Node, Read, Reading};
use super::numbers::{is_primitive, negated};
use super::{Checker, Unbound, Variable};
use crate::object::Object;
use crate::wording::quoted;
use crate::{Diagnostic, Role, SymbolKind, TypedTerm, mixed_priority};

impl Checker<'_> {
    /// The first pass.
    pub fn read(&mut self, term: Option<ast::Term>, unbound: Unbound) -> Read {
        let Some(term) = term else {
            return self.gap(TextRange::default());
        };
        match &term {
            ast::Term::Paren(paren) => self.read(paren.term(), unbound),
            ast::Term::Application(application) => {
                let arguments = self.read_arguments(application, unbound);
                let mention = Mention::heading(application).map(|mention| Mention {
                    has_empty_brackets: arguments.is_empty()
                        && mention.range.end() < term.range().end(),
                    ..mention
                });
                self.apply(term.range(), mention, arguments, unbound)
            }
            ast::Term::Prefix(prefix) => {
                let operand = smallvec![self.read(prefix.operand(), unbound)];
                let operator = prefix.operator().as_ref().map(Mention::of);
                self.apply(term.range(), operator, operand, unbound)
            }
            ast::Term::Infix(infix) => self.read_chain(infix, unbound),
            _ => self.gap(term.range()),
        }
    }

    fn read_chain(&mut self, infix: &ast::Infix, unbound: Unbound) -> Read {
        let (warning, mut misread) = (self.findings.len(), Vec::new());
        let written = mixed_priority::text_of(infix.syntax());
        if self.is_listening()
            && let Some(found) = mixed_priority::in_term(infix, &written)
        {
            self.findings.push(found.into());
            misread = mixed_priority::misread_operators(infix);
        }
        let mut operands = infix.operands();
        let mut left = self.read(operands.next(), unbound);
        for (position, (operator, operand)) in infix.operators().zip(operands).enumerate() {
            let range = TextRange::new(infix.range().start(), operand.range().end());
            let operands = smallvec![left, self.read(Some(operand), unbound)];
            left = self.apply(range, Some(Mention::of(&operator)), operands, unbound);
            self.nodes[left.0].misreading = misread.binary_search(&position).ok().map(|_| warning);
        }
        left
    }

    pub(super) fn read_arguments(
        &mut self,
        application: &ast::Application,
        unbound: Unbound,
    ) -> SmallVec<[Read; 2]> {
        let arguments = application.arguments();
        arguments
            .map(|term| self.read(Some(term), unbound))
            .collect()
    }

    /// Makes the term the left-hand side of an equation, which a declared function must head.
    pub(super) fn define(&mut self, term: Read) {
        let node = &mut self.nodes[term.0];
        node.role = Role::DefinitionHead;
        let cheapest = node.readings.iter().min_by_key(|it| it.cost);
        let message = match cheapest.map(|reading| &reading.meaning) {
            Some(Meaning::Variable(_)) => "is a variable, so it would match every term",
            Some(Meaning::If(_)) => "is built in; declare an `if` of your own to define it",
            _ => return,
        };
        self.refuse_left_side(term, message);
    }

    fn refuse_left_side(&mut self, term: Read, why: &str) {
        let message = format!("the left-hand side {} {why}", self.describe(term));
        self.report(Diagnostic::error(
            Code::VariableLhs,
            self.range_of(term),
            message,
        ));
    }

    /// The second pass, for a term that must have a sort. `place` is as in "a condition".
    pub fn settle_as(&mut self, term: Read, sort: &Arc<Object>, place: &str) -> Option<Term> {
        if !self.admits(term, sort) {
            let message = format!(
                "{place} must have sort `{}`, but {}",
                sort.name,
                self.typing(term)
            );
            self.mismatch(self.range_of(term), message);
        }
        self.settle(term, Some(sort.clone()))
    }

    /// The second pass, for terms that must have one sort, as the sides of an equation do.
    pub fn settle_alike(&mut self, terms: &[Read]) -> Option<Vec<Term>> {
        let is_known = |term: &Read| self.sorts(*term).next().is_some_and(|it| !it.is_unknown());
        let first = terms.iter().copied().find(is_known);
        let mut common: Vec<_> = first
            .iter()
            .flat_map(|&it| self.sorts(it))
            .cloned()
            .collect();
        for (&term, first) in terms.iter().zip(first.iter().cycle()) {
            if common.iter().any(|sort| self.admits(term, sort)) {
                common.retain(|sort| self.admits(term, sort));
            } else {
                let (first, other) = (self.typing(*first), self.typing(term));
                let message = format!("both sides must have one sort, but {first} and {other}");
                self.mismatch(self.range_of(term), message);
            }
        }
        let cost = |sort: &Arc<Object>| self.cost(terms, |_| Some(sort));
        let least = common.iter().map(cost).min();
        common.retain(|sort| Some(cost(sort)) == least);
        let mut sort = common.first().cloned();
        if let Some(first) = first.filter(|_| common.iter().any(|it| it.id != common[0].id)) {
            // The first term reports the ambiguity, among the sorts that the others allow.
            let is_doubtful = terms.iter().any(|term| self.nodes[term.0].is_doubtful);
            let node = &mut self.nodes[first.0];
            let is_common =
                |reading: &mut Reading| common.iter().any(|it| it.id == reading.sort.id);
            node.readings.retain(is_common);
            node.is_doubtful = is_doubtful;
            sort = None;
        }
        let mut settled = Vec::new();
        for &term in terms {
            settled.push(self.settle(term, sort.clone()));
            sort = sort.or_else(|| common.first().cloned());
        }
        settled.into_iter().collect()
    }

    /// The second pass. Whoever passes a sort that the term cannot have has reported that.
    pub fn settle(&mut self, term: Read, sort: Option<Arc<Object>>) -> Option<Term> {
        let start = self.nodes[term.0].start;
        let mut expected: SmallVec<[_; 8]> = smallvec![None; term.0 + 1 - start];
        let mut symbols: SmallVec<[_; 8]> = SmallVec::with_capacity(expected.len());
        expected[term.0 - start] = sort;
        let mut is_signed = false;
        for position in (start..=term.0).rev() {
            let sort = expected[position - start].take();
            let reading = self.choose(Read(position), sort.as_ref());
            for (index, argument) in self.nodes[position].arguments.iter().enumerate() {
                let sort = reading.as_ref().and_then(|it| it.parameter(index)).cloned();
                expected[argument.0 - start] = sort.or_else(|| Some(Object::unknown_sort("?")));
            }
            if reading
                .as_ref()
                .is_some_and(|it| matches!(it.meaning, Meaning::Sign))
            {
                is_signed = true;
                continue;
            }
            let mut symbol = reading.and_then(|reading| self.symbol(Read(position), reading, sort));
            if std::mem::take(&mut is_signed) {
                symbol = symbol.as_ref().and_then(negated);
            }
            symbols.push((symbol, self.nodes[position].arguments.len()));
        }
        let mut builder = TermBuilder::default();
        for (symbol, arity) in symbols.into_iter().rev() {
            let Some(symbol) = symbol else {
                self.faults += 1;
                return None;
            };
            builder.apply(symbol, arity);
        }
        Some(builder.finish())
    }

    pub(super) fn is_doubtful(&self, terms: &[Read]) -> bool {
        terms.iter().any(|term| self.nodes[term.0].is_doubtful)
    }

    fn gap(&mut self, range: TextRange) -> Read {
        self.apply(range, None, SmallVec::new(), Unbound::Binds)
    }

    fn apply(
        &mut self,
        range: TextRange,
        mention: Option<Mention>,
        arguments: SmallVec<[Read; 2]>,
        unbound: Unbound,
    ) -> Read {
        let (faults, bound) = (self.faults, self.variables.count());
        let mut readings = match &mention {
            Some(mention) => self.readings(mention, &arguments, unbound),
            None => SmallVec::new(),
        };
        for reading in &mut readings {
            reading.cost += self.cost(&arguments, |index| reading.parameter(index));
        }
        let binds =
            self.variables.count() > bound || arguments.iter().any(|it| self.nodes[it.0].binds);
        let is_doubtful = self.faults != faults
            || readings.is_empty()
            || readings.iter().any(|reading| reading.sort.is_unknown())
            || self.is_doubtful(&arguments);
        let is_variable = |reading: &Reading| matches!(reading.meaning, Meaning::Variable(_));
        let is_closed = !is_doubtful
            && !readings.iter().any(is_variable)
            && arguments.iter().all(|term| self.nodes[term.0].is_closed);
        let position = self.nodes.len();
        self.nodes.push(Node {
            range,
            mention,
            role: Role::Use,
            start: arguments
                .first()
                .map_or(position, |it| self.nodes[it.0].start),
            arguments,
            readings,
            is_doubtful,
            is_closed,
            binds,
            is_computed: false,
            misreading: None,
        });
        Read(position)
    }

    fn readings(
        &mut self,
        mention: &Mention,
        arguments: &[Read],
        unbound: Unbound,
    ) -> SmallVec<[Reading; 1]> {
        let reading = |meaning, sort| smallvec![Reading::new(meaning, sort)];
        let may_be_variable =
            arguments.is_empty() && mention.qualifier.is_none() && !mention.has_empty_brackets;
        if may_be_variable && let Some((variable, id)) = self.variable(mention, unbound) {
            return reading(Meaning::Variable(id), variable.sort.clone());
        }
        let mut functions = self.fitting(mention, &[SymbolKind::Function], arguments);
        let literals = self.literal_readings(mention, arguments, &mut functions);
        if functions.is_empty() {
            if !literals.is_empty() {
                return literals.into();
            }
            match (self.setting.language, mention.name.as_str(), arguments) {
                (Language::Psf, "if", &[condition, then, otherwise]) => {
                    return self.built_in_if(condition, then, otherwise);
                }
                (_, name, _)
                    if may_be_variable
                        && (unbound == Unbound::Declares
                            || unbound == Unbound::Wildcards && name == "_") =>
                {
                    return reading(Meaning::NewVariable, Object::unknown_sort("?"));
                }
                _ => functions = self.nearest_functions(mention, arguments),
            }
        }
        if functions.is_empty() {
            self.note(mention.range, Role::Use, &[]);
            self.variables.has_faulty_pattern |= unbound == Unbound::Binds;
        }
        let reading = |function: Arc<Object>| {
            let sort = function.result.clone();
            let sort = sort.unwrap_or_else(|| Object::unknown_sort("?"));
            Reading::new(Meaning::Function(function), sort)
        };
        functions.into_iter().map(reading).chain(literals).collect()
    }

    fn nearest_functions(&mut self, mention: &Mention, arguments: &[Read]) -> Objects {
        let (name, kinds) = (&mention.name, &[SymbolKind::Function]);
        if self.variables.has(name) && self.named(name, kinds).is_empty() {
            self.mismatch(
                mention.range,
                format!("`{name}` is a variable, so it takes no arguments"),
            );
            return Objects::new();
        }
        self.nearest(mention, kinds, arguments)
    }

    fn built_in_if(
        &mut self,
        condition: Read,
        then: Read,
        otherwise: Read,
    ) -> SmallVec<[Reading; 1]> {
        let truths = self.named(&"true".into(), &[SymbolKind::Function]);
        let constants = truths.iter().filter(|truth| truth.parameters.is_empty());
        let mut booleans = constants.filter_map(|truth| truth.result.clone());
        let Some(boolean) = booleans.find(|sort| self.admits(condition, sort)) else {
            if !self.is_doubtful(&[condition]) {
                let found = self.typing(condition);
                let message =
                    format!("the condition of `if` must be `true` or `false`, but {found}");
                self.mismatch(self.range_of(condition), message);
            }
            return SmallVec::new();
        };
        let sorts = self.sorts(then).filter(|sort| self.admits(otherwise, sort));
        let reading = |sort: &Arc<Object>| Reading::new(Meaning::If(boolean.clone()), sort.clone());
        let mut readings: SmallVec<[Reading; 1]> = sorts.map(reading).collect();
        readings.dedup_by_key(|reading| reading.sort.id);
        if readings.is_empty() && !self.is_doubtful(&[then]) {
            let (first, second) = (self.typing(then), self.typing(otherwise));
            let message =
                format!("both branches of `if` must have one sort, but {first} and {second}");
            self.mismatch(self.range_of(otherwise), message);
        }
        readings
    }

    /// The reading of one node, given the sort that its place asks for.
    fn choose(&mut self, term: Read, sort: Option<&Arc<Object>>) -> Option<Reading> {
        let node = &mut self.nodes[term.0];
        let mut readings = std::mem::take(&mut node.readings);
        let fits = |reading: &Reading| sort.is_none_or(|sort| sort.agrees_with(&reading.sort));
        let is_fitting = readings.iter().any(fits);
        readings.retain(|reading| !is_fitting || fits(reading));
        if readings.len() > 1 {
            let least = readings.iter().map(|it| it.cost).min();
            readings.retain(|it| Some(it.cost) == least);
        }
        let is_doubtful = node.is_doubtful || !is_fitting || sort.is_some_and(|it| it.is_unknown());
        if readings.len() > 1 || self.record.is_some() {
            let (range, role, is_closed) = (node.range, node.role, node.is_closed);
            let functions: Objects = readings.iter().filter_map(Reading::function).collect();
            if let Some(mention) = node.mention.clone().filter(|_| !functions.is_empty()) {
                self.note(mention.range, role, &functions);
                if !is_doubtful {
                    self.report_ambiguity(&mention, &functions);
                }
            }
            let name = |sort: &Arc<Object>| (!sort.is_unknown()).then(|| sort.name.clone());
            self.note_term(|| TypedTerm {
                range,
                sort: readings.first().and_then(|reading| name(&reading.sort)),
                expected: sort.and_then(name),
                is_closed,
            });
        }
        let reading = readings.into_iter().next()?;
        self.take_reading(term, &reading);
        let is_number = matches!(reading.meaning, Meaning::Literal(_) | Meaning::Sign);
        if self.nodes[term.0].role == Role::DefinitionHead && (is_number || is_primitive(&reading))
        {
            let why = "is built into `Numbers`, so no equation defines it; declare a function of your own";
            self.refuse_left_side(term, why);
        }
        Some(reading)
    }

    fn symbol(
        &mut self,
        term: Read,
        reading: Reading,
        sort: Option<Arc<Object>>,
    ) -> Option<Symbol> {
        match reading.meaning {
            Meaning::Variable(id) => id.map(Symbol::Variable),
            Meaning::Function(function) => Some(self.tables.function(&function)),
            Meaning::Literal(number) => {
                // That makes it a use of its sort.
                self.id::<SortId>(&reading.sort);
                Some(Symbol::Number(number))
            }
            Meaning::Sign => None,
            Meaning::If(_) => Some(Symbol::Builtin(Builtin::If)),
            Meaning::NewVariable => {
                let Mention { name, range, .. } = self.nodes[term.0].mention.clone()?;
                let id = match self.variables.bound(&name) {
                    Some((variable, _))
                        if sort
                            .as_ref()
                            .is_some_and(|it| !it.agrees_with(&variable.sort)) =>
                    {
                        let (own, needed) = (&variable.sort.name, &sort?.name);
                        self.mismatch(
                            range,
                            format!("`{name}` has sort `{own}`, but `{needed}` is needed here"),
                        );
                        return None;
                    }
                    Some((_, id)) => id,
                    None => self.bind(Variable::new(name.clone(), sort?, range)),
                };
                if name == "_" {
                    self.variables.hide(id);
                }
                Some(Symbol::Variable(id))
            }
        }
    }

    pub(super) fn range_of(&self, term: Read) -> TextRange {
        self.nodes[term.0].range
    }

    pub(super) fn sorts(&self, term: Read) -> impl Iterator<Item = &Arc<Object>> {
        self.nodes[term.0].readings.iter().map(|it| &it.sort)
    }

    pub(super) fn admits(&self, term: Read, sort: &Object) -> bool {
        let readings = &self.nodes[term.0].readings;
        readings.is_empty() || readings.iter().any(|it| it.sort.agrees_with(sort))
    }

    /// "`f(…)` has sort `S`"
    pub(super) fn typing(&self, term: Read) -> String {
        let sorts = listed(self.sorts(term).map(|sort| quoted(&sort.name)), "or");
        format!("{} has sort {sorts}", self.describe(term))
    }

    fn describe(&self, term: Read) -> String {
        let node = &self.nodes[term.0];
        let name = node.mention.as_ref().map_or("", |mention| &mention.name);
        match node.arguments.len() {
            0 => quoted(name),
            _ if !self.is_mcrl() && name.ends_with('_') => quoted(name.replace('_', " … ").trim()),
            _ => format!("`{name}(…)`"),
        }
    }
}
