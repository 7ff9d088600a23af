//! The definition field of each kind of tuple.

use procalg_spec::{
    ActionTerm, Binder, Communication, Declaration, Domain, Element, Equation, ModuleId, Outcome,
    Set, SetExpression, SetKind, SortId, Span, Specification, Symbol, Term, VariableId, Variables,
};
use rustc_hash::FxHashMap;

use super::keys::{Keys, Layout, Object};
use crate::explicit::general;

pub(super) struct Tuple<'a> {
    pub(super) object: Object,
    pub(super) key: String,
    pub(super) definition: String,
    pub(super) name: Option<String>,
    pub(super) declaration: Option<&'a Declaration>,
    pub(super) module: ModuleId,
}

pub(super) struct Tuples<'a> {
    pub(super) spec: &'a Specification,
    pub(super) layout: Layout,
    keys: Keys,
    /// That of the tuple being written.
    module: ModuleId,
    variables: Variables,
    /// The domain of each variable that a binder has bound.
    binders: FxHashMap<VariableId, Domain>,
}

impl<'a> Tuples<'a> {
    pub(super) fn new(spec: &'a Specification, layout: Layout) -> Self {
        let (variables, binders) = Default::default();
        Self {
            spec,
            layout,
            keys: Keys::new(layout),
            module: spec.modules.last_idx(),
            variables,
            binders,
        }
    }

    /// Every tuple, table by table.
    pub(super) fn all(&mut self) -> Outcome<Vec<Tuple<'a>>> {
        for object in objects(self.spec) {
            if !self.is_foreign(self.origin(&object)) {
                self.key(object);
            }
        }
        let mut tuples = Vec::new();
        while let Some(((object, module), key)) = self.keys.given.get_index(tuples.len()) {
            let (object, module, key) = (object.clone(), *module, key.clone());
            self.module = module;
            let (definition, name, declaration) = (
                self.definition(&object)?,
                self.name(&object),
                self.declaration(&object),
            );
            tuples.push(Tuple {
                object,
                key,
                definition,
                name,
                declaration,
                module,
            });
        }
        tuples.sort_by_key(|tuple| tuple.object.table());
        Ok(tuples)
    }

    /// Whether M-TIL knows no more than the names of this module's objects.
    pub(super) fn is_foreign(&self, module: ModuleId) -> bool {
        self.layout == Layout::Modular && module != self.spec.modules.last_idx()
    }

    pub(super) fn key(&mut self, object: Object) -> String {
        let module = self.origin(&object);
        self.keys.key(self.spec, object, module)
    }

    fn declaration(&self, object: &Object) -> Option<&'a Declaration> {
        Some(match *object {
            Object::Sort(id) => &self.spec.sorts[id].declaration,
            Object::Function(id) => &self.spec.functions[id].declaration,
            Object::Action(id) => &self.spec.actions[id].declaration,
            Object::Process(id) => &self.spec.processes[id].declaration,
            Object::Set(id) => &self.spec.sets[id].declaration,
            _ => return None,
        })
    }

    fn origin(&self, object: &Object) -> ModuleId {
        match *object {
            Object::Equation(id) => self.spec.equations[id].module,
            Object::Communication(rank) => {
                self.module_around(self.spec.communications[rank].span())
            }
            Object::Definition(id, rank) => {
                self.module_around(self.spec.processes[id].definitions[rank].span)
            }
            _ => self
                .declaration(object)
                .map_or(self.module, |declaration| declaration.module),
        }
    }

    fn module_around(&self, span: Span) -> ModuleId {
        let modules = self.spec.modules.iter_enumerated();
        let before =
            modules.filter(|(_, it)| it.span.source == span.source && it.span.start <= span.start);
        before
            .max_by_key(|(_, it)| it.span.start)
            .map_or(self.spec.modules.last_idx(), |(id, _)| id)
    }

    fn name(&self, object: &Object) -> Option<String> {
        match object {
            Object::Function(id) => Some(self.spec.functions[*id].declared_name()),
            Object::Variable { name, .. } => Some(name.to_string()),
            Object::Equation(id) => self.spec.equations[*id]
                .tag
                .as_ref()
                .map(|tag| format!("[{tag}]")),
            _ => self
                .declaration(object)
                .map(|declaration| declaration.name.to_string()),
        }
    }

    fn definition(&mut self, object: &Object) -> Outcome<String> {
        let spec = self.spec;
        Ok(match *object {
            Object::Sort(_) => String::new(),
            Object::Function(id) => {
                let function = &spec.functions[id];
                format!(
                    "{} {}",
                    self.sorts(&function.parameters),
                    self.sort(function.result)
                )
            }
            Object::Action(id) => {
                self.sorts(spec.actions[id].parameters.as_deref().unwrap_or_default())
            }
            Object::Process(id) => self.sorts(&spec.processes[id].parameters),
            Object::Set(id) => self.set(&spec.sets[id]),
            Object::Renaming(ref pairs) => self.renaming(pairs),
            Object::Communication(rank) => self.communication(&spec.communications[rank]),
            Object::Variable { domain, .. } => self.domain(domain),
            Object::Equation(id) => self.equation(&spec.equations[id]),
            Object::Definition(id, rank) => {
                let definition = &spec.processes[id].definitions[rank];
                self.open(&definition.variables);
                let head = self.application(Object::Process(id), &definition.patterns);
                format!("{head} = {}", self.behaviour(&definition.body)?)
            }
        })
    }

    fn open(&mut self, variables: &Variables) {
        self.variables = variables.clone();
        self.binders.clear();
    }

    pub(super) fn bind(&mut self, binder: &Binder) -> String {
        self.binders.insert(binder.variable, binder.domain);
        self.variable(binder.variable)
    }

    fn variable(&mut self, id: VariableId) -> String {
        let (name, bound) = (
            self.variables[id].name.clone(),
            self.binders.get(&id).copied(),
        );
        let twin = self
            .variables
            .iter()
            .take(id.index())
            .filter(|other| other.name == name)
            .count();
        let domain = bound.unwrap_or(Domain::Sort(self.variables[id].sort));
        self.key(Object::Variable {
            name,
            domain,
            is_placeholder: bound.is_some(),
            twin,
        })
    }

    fn sort(&mut self, sort: SortId) -> String {
        if self.is_foreign(self.module) {
            "[1.?]".to_owned()
        } else {
            self.key(Object::Sort(sort))
        }
    }

    fn sorts(&mut self, sorts: &[SortId]) -> String {
        sorts.iter().fold(sorts.len().to_string(), |text, &sort| {
            text + " " + &self.sort(sort)
        })
    }

    fn domain(&mut self, domain: Domain) -> String {
        match domain {
            Domain::Sort(sort) => self.key(Object::Sort(sort)),
            Domain::Set(set) => self.key(Object::Set(set)),
        }
    }

    /// The key that stands for the sort of all atoms.
    fn atoms(&self) -> &'static str {
        if self.layout == Layout::Intermediate {
            "[0.1.0]"
        } else {
            "[1.0]"
        }
    }

    fn set(&mut self, set: &Set) -> String {
        let kind = match set.kind {
            SetKind::Data(sort) => self.sort(sort),
            SetKind::Actions => self.atoms().to_owned(),
        };
        if self.is_foreign(self.module) || set.expression == SetExpression::Unbound {
            return kind;
        }
        self.open(&set.variables);
        format!("{kind} {}", self.set_expression(&set.expression))
    }

    fn set_expression(&mut self, expression: &SetExpression) -> String {
        let (operator, operands) = match expression {
            SetExpression::Domain(domain) => return self.domain(*domain),
            SetExpression::Enumeration { elements, binders } => {
                self.binders.extend(
                    binders
                        .iter()
                        .map(|binder| (binder.variable, binder.domain)),
                );
                let elements = elements.iter().map(|element| match element {
                    Element::Data(term) => self.term(term),
                    Element::Action(action) => self.action(action),
                });
                return counted(":", elements.collect());
            }
            SetExpression::Union(operands) => ("+", operands),
            SetExpression::Intersection(operands) => (".", operands),
            SetExpression::Difference(operands) => ("\\", operands),
            // Whole actions have been spelt out, and an unbound set has no expression.
            _ => return self.atoms().to_owned(),
        };
        counted(
            operator,
            operands
                .iter()
                .map(|operand| self.set_expression(operand))
                .collect(),
        )
    }

    fn renaming(&mut self, pairs: &[(procalg_spec::ActionId, procalg_spec::ActionId)]) -> String {
        self.open(&Variables::default());
        let mut items = Vec::new();
        for &(old, new) in pairs {
            let old = general(&self.spec.actions, old, &mut self.variables);
            items.extend([
                self.action(&old),
                self.action(&ActionTerm { action: new, ..old }),
            ]);
        }
        format!("{} {}", self.atoms(), counted(":", items))
    }

    fn communication(&mut self, communication: &Communication) -> String {
        let Communication::Pattern {
            variables,
            binders,
            partners,
            result,
            ..
        } = communication
        else {
            unreachable!("the arguments of communications have been spelt out")
        };
        self.open(variables);
        self.binders.extend(
            binders
                .iter()
                .map(|binder| (binder.variable, binder.domain)),
        );
        [&partners[0], &partners[1], result]
            .map(|action| self.action(action))
            .join(" ")
    }

    fn equation(&mut self, equation: &Equation) -> String {
        self.open(&equation.variables);
        let mut equality = |left, right| format!("{} = {}", self.term(left), self.term(right));
        let text = equality(&equation.left, &equation.right);
        let conditions: Vec<_> = equation
            .conditions
            .iter()
            .map(|it| equality(&it.left, &it.right))
            .collect();
        match (conditions.len(), self.layout) {
            (0, _) => text,
            (count, Layout::Flat) => format!("{text} <= {count} {}", conditions.join(", ")),
            (count, _) => format!("{text} <= {count} ({})", conditions.join(" ")),
        }
    }

    pub(super) fn action(&mut self, action: &ActionTerm) -> String {
        self.application(Object::Action(action.action), &action.arguments)
    }

    pub(super) fn application(&mut self, head: Object, arguments: &[Term]) -> String {
        applied(
            self.key(head),
            arguments.iter().map(|term| self.term(term)).collect(),
        )
    }

    pub(super) fn term(&mut self, term: &Term) -> String {
        let mut done = Vec::new();
        for node in term.root().postfix() {
            let head = match node.symbol {
                Symbol::Variable(variable) => self.variable(variable),
                Symbol::Function(function) => self.key(Object::Function(function)),
                _ => unreachable!("what is built in has been declared"),
            };
            let arguments = done.split_off(done.len() - node.arity as usize);
            done.push(applied(head, arguments));
        }
        done.concat()
    }
}

fn objects(spec: &Specification) -> Vec<Object> {
    let mut objects: Vec<_> = spec.sorts.indices().map(Object::Sort).collect();
    objects.extend(spec.functions.indices().map(Object::Function));
    objects.extend(spec.actions.indices().map(Object::Action));
    objects.extend(spec.processes.indices().map(Object::Process));
    objects.extend(spec.sets.indices().map(Object::Set));
    objects.extend((0..spec.communications.len()).map(Object::Communication));
    objects.extend(spec.equations.indices().map(Object::Equation));
    for (id, process) in spec.processes.iter_enumerated() {
        objects.extend((0..process.definitions.len()).map(|rank| Object::Definition(id, rank)));
    }
    objects
}

fn applied(head: String, arguments: Vec<String>) -> String {
    if arguments.is_empty() {
        head
    } else {
        format!("{head}({})", arguments.join(" "))
    }
}

/// An operator that takes any number of operands, and says how many.
pub(super) fn counted(operator: &str, operands: Vec<String>) -> String {
    format!("<{operator},{}>({})", operands.len(), operands.join(" "))
}
