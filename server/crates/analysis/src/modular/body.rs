//! Runs the type checker over everything in a module that is no declaration or import.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use procalg_spec::{
    Behaviour, Code, Communication, Definition, Equation, ProcessId, Set, SetExpression, SetId,
    Variables, Visibility,
};
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, SyntaxKind, SyntaxNode};
use rustc_hash::FxBuildHasher;

use super::focus::Focus;
use super::interface::sections;
use crate::check::{Checker, Tables, Variable, is_faulty};
use crate::database::Db;
use crate::object::{Object, ObjectId};
use crate::{Diagnostic, SymbolKind};

/// The entries that have no fault.
#[derive(Default)]
pub(super) struct Body {
    pub equations: Vec<Equation>,
    pub definitions: Vec<(ProcessId, Definition)>,
    pub communications: Vec<Communication>,
    pub sets: Vec<(SetId, Variables, SetExpression)>,
    pub initial: Option<(Variables, Behaviour)>,
    /// Those of the `variables` sections.
    pub variables: Vec<Rc<Variable>>,
}

/// Tables for one module alone. All kinds share one numbering, and only what the module uses is in it.
#[derive(Default)]
pub(crate) struct Used {
    pub objects: IndexMap<ObjectId, Arc<Object>, FxBuildHasher>,
    /// How often each object was asked for.
    pub mentions: Vec<u32>,
    /// The sets that are written in place. Their ids start at [`Used::FIRST_SET`].
    pub sets: Vec<Set>,
}

impl Used {
    pub const FIRST_SET: usize = 1 << 30;

    pub fn object(&self, id: impl index_vec::Idx) -> &Arc<Object> {
        &self.objects[id.index()]
    }
}

impl Tables for Used {
    fn position(&mut self, object: &Arc<Object>) -> usize {
        let entry = self.objects.entry(object.id);
        let position = entry.index();
        entry.or_insert_with(|| object.clone());
        self.mentions.resize(self.objects.len(), 0);
        self.mentions[position] += 1;
        position
    }

    fn add_set(&mut self, set: Set) -> SetId {
        self.sets.push(set);
        SetId::new(Self::FIRST_SET + self.sets.len() - 1)
    }
}

/// Checks the entries in focus, of a PSF module or of a whole μCRL file.
/// It can be cancelled before each equation and definition.
pub(super) fn check(db: &Db, checker: &mut Checker, module: &SyntaxNode, focus: Focus) -> Body {
    let mut body = Body::default();
    let sections = sections(module);
    if module.kind() == SyntaxKind::MODULE {
        for section in sections
            .iter()
            .filter(|it| it.kind() == SectionKind::Variables)
        {
            checker.declare_variables(section, module.text_range());
        }
        for section in &sections {
            body.section(db, checker, section, focus, Checker::definition);
        }
    } else {
        body.mcrl_sections(db, checker, &sections, focus);
    }
    body.variables.extend(checker.take_declared());
    body
}

type Define<'a> = fn(&mut Checker<'a>, &ast::Definition) -> Option<(ProcessId, Definition)>;

impl Body {
    /// The `var` sections before a `rew` section serve that one only.
    fn mcrl_sections(
        &mut self,
        db: &Db,
        checker: &mut Checker,
        sections: &[ast::Section],
        focus: Focus,
    ) {
        let mut has_initial = false;
        for run in sections.split_inclusive(|it| it.kind() == SectionKind::Equations) {
            if !run.iter().any(|section| focus.touches(section.range())) {
                continue;
            }
            let (equations, others): (Vec<_>, Vec<_>) = run
                .iter()
                .partition(|it| it.kind() == SectionKind::Equations);
            for section in &others {
                self.section(db, checker, section, focus, Checker::declaring_definition);
                if let (SectionKind::Init, Some(keyword)) = (section.kind(), section.keyword())
                    && std::mem::replace(&mut has_initial, true)
                {
                    let message = "there is already an `init` section; keep one of the two";
                    checker.report(Diagnostic::error(
                        Code::DuplicateDeclaration,
                        keyword.text_range(),
                        message,
                    ));
                }
            }
            for section in others
                .iter()
                .filter(|it| it.kind() == SectionKind::Variables)
            {
                let scope = equations.first().unwrap_or(section).range();
                // Text that is being typed after the last equation belongs to it too.
                let next = equations
                    .first()
                    .and_then(|it| it.syntax().next_sibling_or_token());
                checker.declare_variables(
                    section,
                    next.map_or(scope, |it| scope.cover(it.text_range())),
                );
            }
            for section in equations {
                self.section(db, checker, section, focus, Checker::declaring_definition);
            }
            self.variables.extend(checker.take_declared());
        }
    }

    fn section<'a>(
        &mut self,
        db: &Db,
        checker: &mut Checker<'a>,
        section: &ast::Section,
        focus: Focus,
        define: Define<'a>,
    ) {
        match section.kind() {
            _ if !focus.touches(section.range()) => {}
            SectionKind::Equations => {
                self.equations.extend(
                    focus
                        .among(section.equations())
                        .inspect(|_| db.unwind_if_revision_cancelled())
                        .filter_map(|it| checker.equation(&it)),
                );
            }
            SectionKind::Definitions => {
                self.definitions.extend(
                    focus
                        .among(section.definitions())
                        .inspect(|_| db.unwind_if_revision_cancelled())
                        .filter_map(|it| define(checker, &it)),
                );
            }
            SectionKind::Communications => {
                self.communications.extend(
                    section
                        .communications()
                        .flat_map(|it| checker.communication(&it)),
                );
            }
            SectionKind::Sets => {
                let sets = section.set_groups().flat_map(|group| group.definitions());
                self.sets
                    .extend(sets.filter_map(|set| set_definition(checker, &set)));
            }
            SectionKind::Init => {
                let Some(process) = section.process() else {
                    return;
                };
                self.initial = checker.entry(process.is_broken(), |checker| {
                    let behaviour = checker.behaviour(Some(process));
                    Some((checker.take_variables(), behaviour))
                });
            }
            _ => {}
        }
    }
}

fn set_definition(
    checker: &mut Checker,
    definition: &ast::SetDefinition,
) -> Option<(SetId, Variables, SetExpression)> {
    let name = definition.name()?;
    let set = checker
        .named(&name.text(), &[SymbolKind::Set])
        .into_iter()
        .next()?;
    let message = match (definition.value(), set.visibility == Visibility::Formal) {
        (Some(value), false) => return checker.set_definition(&set, &value),
        (None, true) => return None,
        _ if is_faulty(definition.syntax()) => return None,
        (Some(_), true) => format!(
            "the set `{}` is a parameter, so a binding gives its elements",
            set.name
        ),
        (None, false) => format!(
            "the set `{0}` needs its elements, as in `{0} = {{ … }}`",
            set.name
        ),
    };
    checker.report(Diagnostic::error(Code::Syntax, name.range(), message));
    None
}
