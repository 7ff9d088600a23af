//! Checked formulas as text.

use procalg_analysis::Flat;
use procalg_spec::{
    Formula, FormulaId, FormulaNode, Guard, Label, MentionedLabel, Polarity, Specification, Term,
    VariableId,
};

/// Writes a formula with all its brackets, and each variable with its number.
struct Printer<'a> {
    formula: &'a Formula,
    spec: &'a Specification,
    variables: procalg_spec::Variables,
}

impl Printer<'_> {
    fn node(&self, id: FormulaId) -> String {
        let node = |id: &FormulaId| self.node(*id);
        match &self.formula.nodes[id] {
            FormulaNode::Constant(value) => value.to_string(),
            FormulaNode::Not(operand) => format!("!{}", node(operand)),
            FormulaNode::And(left, right) => format!("({} && {})", node(left), node(right)),
            FormulaNode::Or(left, right) => format!("({} || {})", node(left), node(right)),
            FormulaNode::Forall(variable, body) => {
                format!("(forall {}. {})", self.binder(*variable), node(body))
            }
            FormulaNode::Exists(variable, body) => {
                format!("(exists {}. {})", self.binder(*variable), node(body))
            }
            FormulaNode::Value(Guard::Holds(term), _) => format!("val({})", self.term(term)),
            FormulaNode::Value(Guard::Equal(left, right), _) => {
                format!("val({} = {})", self.term(left), self.term(right))
            }
            FormulaNode::At {
                process, arguments, ..
            } => {
                format!(
                    "at({}{})",
                    self.spec.processes[*process].declaration.name,
                    self.arguments(arguments)
                )
            }
            FormulaNode::Diamond(runs, after) => format!("<{}>{}", node(runs), node(after)),
            FormulaNode::Box(runs, after) => format!("[{}]{}", node(runs), node(after)),
            FormulaNode::Fixpoint {
                is_greatest,
                name,
                parameters,
                body,
            } => {
                let parameters = parameters
                    .iter()
                    .map(|it| format!(" {} = {}", self.binder(it.0), self.term(&it.1)));
                let word = if *is_greatest { "nu" } else { "mu" };
                format!(
                    "({word} {name}{}. {})",
                    parameters.collect::<Vec<_>>().join(","),
                    node(body)
                )
            }
            FormulaNode::Variable {
                level, arguments, ..
            } => format!("#{level}{}", self.arguments(arguments)),
            FormulaNode::Step(mention) => match &self.formula.mentions[*mention].label {
                MentionedLabel::Checked(label) => self.label(label),
                other => format!("{other:?}"),
            },
            FormulaNode::Sequence(left, right) => format!("({}.{})", node(left), node(right)),
            FormulaNode::Choice(left, right) => format!("({} + {})", node(left), node(right)),
            FormulaNode::Star(body) => format!("{}*", node(body)),
            FormulaNode::Plus(body) => format!("{}+", node(body)),
        }
    }

    fn binder(&self, variable: VariableId) -> String {
        let variable = &self.variables[variable];
        format!(
            "{}:{}",
            variable.name, self.spec.sorts[variable.sort].declaration.name
        )
    }

    fn term(&self, term: &Term) -> String {
        self.spec.term_text(term, &self.variables)
    }

    fn arguments(&self, terms: &[Term]) -> String {
        match terms {
            [] => String::new(),
            _ => format!(
                "({})",
                Vec::from_iter(terms.iter().map(|it| self.term(it))).join(", ")
            ),
        }
    }

    fn label(&self, label: &Label) -> String {
        match label {
            Label::Silent(None) => "tau".to_owned(),
            Label::Silent(Some(hidden)) => format!("tau({})", self.label(hidden)),
            Label::Visible {
                name,
                polarity,
                arguments,
            } => {
                let quote = if *polarity == Polarity::Output {
                    "'"
                } else {
                    ""
                };
                format!("{quote}{name}{}", self.arguments(arguments))
            }
            Label::Multi(parts) => Vec::from_iter(parts.iter().map(|it| self.label(it))).join("|"),
        }
    }
}

pub fn printed(formula: &Formula, flat: Option<&Flat>) -> String {
    let (none, mut variables) = (Specification::default(), formula.variables.clone());
    for (id, variable) in variables.iter_mut_enumerated() {
        variable.name = format!("{}{}", variable.name, id.index()).into();
    }
    let spec = flat
        .map(|it| &**it.spec())
        .or(formula.data.as_deref())
        .unwrap_or(&none);
    Printer {
        formula,
        spec,
        variables,
    }
    .node(formula.nodes.last_idx())
}
