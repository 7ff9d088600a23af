//! Checks a formula against the signature of a file, with the declarations that the formula adds to it.

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::{Code, Variables};
use procalg_syntax::ast::mcrl2::{self as ast, SectionKind};
use procalg_syntax::{
    AstNode, FormulaContext, Language, Parse, SyntaxKind, TextRange, TextSize, parse_formula,
};

use super::check::{self, Checker, SharedVariables};
use super::declare::extend;
use super::notes::Notes;
use super::sort::Sort;
use super::tree::{Body, Checked, DataKind, Equation, FunctionKind, Placed, Signature};
use crate::Diagnostic;
use crate::questions::{self, Lowered, Question};

pub(super) struct CheckedFormula {
    /// Its terms refer to the body, and it has no variables yet.
    pub lowered: Lowered,
    pub body: Body,
    /// The signature with the formula's declarations, and its equations. The sites of the file have no place.
    pub own: Option<Checked>,
    pub parts: Vec<Part>,
}

/// The declarations, a `var` section, an equation, or the formula itself.
pub(super) struct Part {
    pub offset: TextSize,
    pub notes: Notes,
    /// For a `var` section, the text in which its variables are visible.
    pub shared_in: Option<TextRange>,
}

pub(super) fn check(signature: &Signature, question: Question) -> CheckedFormula {
    let context = FormulaContext {
        language: Some(Language::Mcrl2),
        is_qualified: None,
        has_action: &|name| !signature.actions_named(name).is_empty(),
    };
    let parse = parse_formula(question.kind, &question.source.text, &context);
    let mut parts = Vec::new();
    let own = declarations(signature, &parse, &question.source.text, &mut parts);
    let mut checker = Checker::new(
        own.as_ref().map_or(signature, |it| &it.signature),
        parse.syntax(),
    );
    let lowered = questions::lower(question, &context, &parse, &mut checker);
    let (body, notes) = checker.finish();
    parts.push(Part::whole(notes));
    let faults = parts.iter().flat_map(|part| {
        let faults = part.notes.diagnostics.iter();
        faults.map(|it| it.clone().moved(part.offset))
    });
    let lowered = lowered.with(Variables::new(), faults);
    CheckedFormula {
        lowered,
        body,
        own,
        parts,
    }
}

impl Part {
    fn whole(notes: Notes) -> Self {
        Self {
            offset: TextSize::default(),
            notes,
            shared_in: None,
        }
    }
}

fn declarations(
    base: &Signature,
    parse: &Parse,
    text: &str,
    parts: &mut Vec<Part>,
) -> Option<Checked> {
    let blocks = questions::declarations(parse);
    let sections = Vec::from_iter(
        blocks
            .iter()
            .flat_map(|it| it.children())
            .filter_map(ast::Section::cast),
    );
    let mut nodes = parse.syntax().descendants();
    if sections.is_empty() && nodes.all(|it| it.kind() != SyntaxKind::STRUCTURED_SORT) {
        return None;
    }
    let mut declared = extend(base, &sections, parse, text);
    let signature = &declared.signature;
    let mut refusals = Vec::from_iter(sections.iter().filter_map(misplaced));
    for function in signature.functions.iter().skip(base.functions.len()) {
        let result = function
            .sort
            .arrow()
            .map_or(&function.sort, |it| &it.result);
        if function.kind == FunctionKind::Constructor
            && matches!(result, Sort::Named(id) if id.index() < base.sorts.len())
        {
            let message = "a formula adds no constructor to a sort of the specification; declare this under `map`";
            refusals.push(Diagnostic::error(
                Code::Unsupported,
                declared.sites[function.site],
                message,
            ));
        }
    }
    let equations = equations(signature, &sections, parts);
    for Placed { offset, item } in equations.iter().filter(|it| !is_harmless(&it.item, base)) {
        let message = "an equation of a formula defines a function that the formula declares, or a `map` of the specification on its arguments";
        refusals.push(Diagnostic::error(
            Code::Unsupported,
            item.body.data[item.left].range + offset,
            message,
        ));
    }
    declared.notes.diagnostics.extend(refusals);
    parts.push(Part::whole(declared.notes));
    Some(Checked {
        signature: declared.signature,
        sites: declared.sites,
        equations,
        definitions: IndexVec::new(),
        initial: None,
    })
}

fn misplaced(section: &ast::Section) -> Option<Diagnostic> {
    let keyword = section.keyword()?;
    matches!(
        section.kind(),
        SectionKind::Globals | SectionKind::Processes | SectionKind::Init
    )
    .then(|| {
        let message = format!(
            "a formula declares sorts, functions, equations and actions, and has no `{keyword}`"
        );
        Diagnostic::error(Code::Syntax, keyword.text_range(), message)
    })
}

fn equations(
    signature: &Signature,
    sections: &[ast::Section],
    parts: &mut Vec<Part>,
) -> Vec<Placed<Equation>> {
    let mut all = Vec::new();
    for section in sections
        .iter()
        .filter(|it| it.kind() == SectionKind::Equations)
    {
        let mut shared = SharedVariables::default();
        if let Some(variables) = section.variables()
            && let Some(alone) = ast::Section::cast(variables.syntax().clone_subtree())
        {
            let notes = check::variables(signature, &alone);
            let locals = notes.locals.iter().enumerate();
            shared.extend(locals.map(|(at, it)| (it.name.clone(), (at, it.sort.clone()))));
            let (offset, shared_in) = (
                variables.range().start(),
                Some(variables.range().cover(section.range())),
            );
            parts.push(Part {
                offset,
                notes,
                shared_in,
            });
        }
        for written in section.equations() {
            let Some(alone) = ast::Equation::cast(written.syntax().clone_subtree()) else {
                continue;
            };
            let (offset, (equation, notes)) = (
                written.range().start(),
                check::equation(signature, &shared, &alone),
            );
            let is_sound = notes.first_error().is_none();
            all.extend(equation.filter(|_| is_sound).map(|it| Placed {
                offset,
                item: Arc::new(it),
            }));
            parts.push(Part {
                offset,
                notes,
                shared_in: None,
            });
        }
    }
    all
}

/// Whether the equation leaves the values of the specification, and the way it calls its functions, as they are.
fn is_harmless(equation: &Equation, base: &Signature) -> bool {
    let data = &equation.body.data;
    let mut head = &data[equation.left];
    while let DataKind::Apply(inner, _) = head.kind {
        head = &data[inner];
    }
    match (&head.kind, head.sort.arrow()) {
        (DataKind::Function(function), _) => base.functions.get(*function).is_none_or(|it| {
            it.kind == FunctionKind::Map && data[equation.left].sort.arrow().is_none()
        }),
        (_, Some(arrow)) => {
            matches!(arrow.domain.first(), Some(Sort::Named(id)) if id.index() >= base.sorts.len())
        }
        _ => true,
    }
}
