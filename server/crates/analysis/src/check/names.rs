//! Looks names up, and says why one is not found or fits more than one object.

use std::rc::Rc;
use std::sync::Arc;

use procalg_spec::{Code, listed};
use procalg_syntax::{Language, TextRange, ast};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::{Checker, Finding, Scope};
use crate::diagnostic::{Slip, nearest};
use crate::object::{DomainKey, Object, split_operator};
use crate::wording::{noun, with_article};
use crate::{Diagnostic, Role, SymbolKind};

pub(super) type Candidates = Rc<[Arc<Object>]>;

pub(super) type Objects = SmallVec<[Arc<Object>; 2]>;

/// A search for a similar name goes through all names, so only the first few faults get one.
const MAX_SUGGESTIONS: usize = 30;

/// A name where it is used.
#[derive(Clone)]
pub(super) struct Mention {
    pub name: SmolStr,
    pub range: TextRange,
    /// The module of `Module.name`.
    pub qualifier: Option<SmolStr>,
    /// Empty brackets follow it, as they do a constant of XP.
    pub has_empty_brackets: bool,
}

impl Mention {
    pub fn of(name: &ast::NameRef) -> Self {
        let text = name.text();
        let is_operator = text.ends_with('_');
        Self {
            range: if is_operator {
                name.symbol_range()
            } else {
                name.range()
            },
            name: text,
            qualifier: None,
            has_empty_brackets: false,
        }
    }

    pub fn heading(application: &ast::Application) -> Option<Self> {
        let mut mention = Self::of(&application.name()?);
        if mention.range.start() != application.range().start() {
            mention.qualifier = application.qualifier().map(|module| module.text());
        }
        Some(mention)
    }
}

impl Checker<'_> {
    /// The objects of these kinds that have the name.
    pub fn named(&mut self, name: &SmolStr, kinds: &[SymbolKind]) -> Objects {
        let all = self.look_up(name, None);
        all.iter()
            .filter(|it| kinds.contains(&it.kind))
            .cloned()
            .collect()
    }

    /// The objects of these kinds that the mention can mean, as far as they pass a test.
    pub(super) fn meanings(
        &mut self,
        mention: &Mention,
        kinds: &[SymbolKind],
        domain: Option<DomainKey>,
        test: impl Fn(&Self, &Object) -> bool,
    ) -> Objects {
        let all = self.look_up(&mention.name, domain);
        let is_meant = |object: &&Arc<Object>| {
            kinds.contains(&object.kind)
                && mention
                    .qualifier
                    .as_ref()
                    .is_none_or(|module| object.module == *module)
                && test(self, object)
        };
        all.iter().filter(is_meant).cloned().collect()
    }

    /// The object of this kind whose arguments have just these sorts.
    pub(super) fn overload(
        &mut self,
        name: &SmolStr,
        kind: SymbolKind,
        sorts: &[Arc<Object>],
    ) -> Option<Arc<Object>> {
        let ids = || sorts.iter().map(|sort| sort.id);
        let is_it = |it: &&Arc<Object>| {
            it.kind == kind && it.parameters.iter().map(|sort| sort.id).eq(ids())
        };
        let candidates = self.look_up(name, Some(ids().collect()));
        candidates.iter().find(is_it).cloned()
    }

    fn look_up(&mut self, name: &SmolStr, domain: Option<DomainKey>) -> Candidates {
        let entry = self.looked_up.entry((name.clone(), domain));
        entry
            .or_insert_with(|| self.scope.candidates(name, domain).into())
            .clone()
    }

    /// Every overload of the name. If there is none, that is reported.
    pub(super) fn overloads(&mut self, mention: &Mention, kinds: &[SymbolKind]) -> Objects {
        let objects = self.meanings(mention, kinds, None, |_, _| true);
        if objects.is_empty() {
            self.report_unresolved(mention, kinds);
        }
        objects
    }

    /// The sort or set with this name.
    pub(super) fn single(
        &mut self,
        mention: &Mention,
        kinds: &[SymbolKind],
    ) -> Option<Arc<Object>> {
        let objects = self.overloads(mention, kinds);
        self.note(mention.range, Role::Use, &objects);
        self.report_ambiguity(mention, &objects);
        objects.into_iter().next()
    }

    /// The sort with this name, or else the unknown sort.
    pub fn sort(&mut self, name: Option<ast::NameRef>) -> Arc<Object> {
        let Some(mention) = name.as_ref().map(Mention::of) else {
            return Object::unknown_sort("?");
        };
        let sort = self.single(&mention, &[SymbolKind::Sort]);
        sort.unwrap_or_else(|| Object::unknown_sort(&mention.name))
    }

    pub(super) fn report_unresolved(&mut self, mention: &Mention, kinds: &[SymbolKind]) {
        let (name, range) = (&mention.name, mention.range);
        if !self.is_listening() || self.scope.may_lack(name) {
            self.faults += 1;
        } else if let Some(module) = &mention.qualifier {
            let message = format!("no module `{module}` in this specification declares `{name}`");
            self.report(Diagnostic::error(Code::UnresolvedName, range, message));
        } else if let Some(error) = self.run_together(mention) {
            self.report(error);
        } else if self.is_mcrl()
            && kinds == [SymbolKind::Function]
            && self.variables.has_expired(name)
        {
            let message = format!(
                "there is no `{name}` here; a `var` section serves only the next `rew` section"
            );
            self.report(Diagnostic::error(Code::UnresolvedName, range, message));
        } else {
            let variables = match kinds {
                [SymbolKind::Function] if self.findings.len() < MAX_SUGGESTIONS => {
                    self.variables.names()
                }
                _ => Vec::new(),
            };
            let context = (self.scope, self.setting.language, self.findings.len());
            self.report(unresolved(context, name, range, kinds, &variables));
        }
    }

    /// Reports that several objects fit, if they do. Clashing declarations are reported where they
    /// meet, and not at each use.
    pub(super) fn report_ambiguity(&mut self, mention: &Mention, objects: &[Arc<Object>]) {
        let [first, _, ..] = objects else {
            return;
        };
        let clashes = |other: &Arc<Object>| {
            other.declaration != first.declaration && other.overload_key() == first.overload_key()
        };
        if objects.iter().any(clashes) || !objects.iter().all(|object| object.is_well_formed()) {
            self.faults += 1;
            return;
        }
        let is_one_module = objects.iter().all(|object| object.module == first.module);
        let describe = |object: &Arc<Object>| match is_one_module {
            true => format!("`{}`", object.signature()),
            false => format!("`{}` of `{}`", object.signature(), object.module),
        };
        let (name, choices) = (&mention.name, listed(objects.iter().map(describe), "or"));
        let is_typed_by_user = first.declaration.is_none();
        let advice = if is_typed_by_user && !is_one_module {
            format!("write `{}.{name}` to pick one", first.module)
        } else if objects
            .iter()
            .all(|other| other.signature() == first.signature())
        {
            format!("each instance of `{}` has its own", first.module)
        } else {
            "nothing around it tells which is meant".to_owned()
        };
        let message = format!("`{name}` is ambiguous: it can be {choices}; {advice}");
        self.mistyped(Diagnostic::error(
            Code::AmbiguousName,
            mention.range,
            message,
        ));
    }
}

/// The error for a name that means nothing of these kinds. The context is the scope, its language
/// and the number of faults so far.
pub(crate) fn unresolved(
    (scope, language, faults): (&dyn Scope, Language, usize),
    name: &str,
    range: TextRange,
    kinds: &[SymbolKind],
    variables: &[SmolStr],
) -> Finding {
    let error = |message| Diagnostic::error(Code::UnresolvedName, range, message);
    let wanted = match kinds {
        [SymbolKind::Function] if language == Language::Psf && name.ends_with('_') => {
            "operator".to_owned()
        }
        [SymbolKind::Function] if !variables.is_empty() => "function or variable".to_owned(),
        _ => listed(
            kinds.iter().map(|&kind| noun(kind, language).to_owned()),
            "or",
        ),
    };
    if let Some(hidden) = scope.hidden(name).filter(|it| kinds.contains(&it.kind)) {
        let module = &hidden.module;
        let message = format!("`{name}` is hidden in module `{module}`; move it to its `exports`");
        return Finding::from(error(message)).with_declaration(&hidden);
    }
    if let Some(other) = scope.named(name).first() {
        let found = with_article(noun(other.kind, language));
        let message = format!(
            "`{name}` is {found}, but {} must stand here",
            with_article(&wanted)
        );
        return Finding::from(error(message)).with_declaration(other);
    }
    let message = format!("there is no {wanted} `{name}`");
    let was_renamed = |it: &Object| it.changes.iter().any(|change| change.is_renaming_of(name));
    let slip = Slip::new(name);
    let is_alike = |it: &Object| {
        kinds.contains(&it.kind) && (slip.distance(&it.name).is_some() || was_renamed(it))
    };
    let alike = if faults < MAX_SUGGESTIONS {
        scope.such_that(&is_alike)
    } else {
        Vec::new()
    };
    if let Some(renamed) = alike.iter().find(|it| was_renamed(it)) {
        let message = format!("{message}; an import renamed it to `{}`", renamed.name);
        return error(message)
            .replacing(bare(&renamed.name, language))
            .into();
    }
    let names = alike.iter().map(|object| &object.name).chain(variables);
    let is_operator = |name: &str| bare(name, language) != name;
    match nearest(
        name,
        names.map(SmolStr::as_str).filter(|it| !is_operator(it)),
    ) {
        Some(meant) if !is_operator(name) => {
            let message = format!("{message}; did you mean `{meant}`?");
            error(message).replacing(meant).into()
        }
        _ => error(message).into(),
    }
}

fn bare(name: &str, language: Language) -> &str {
    match language {
        Language::Psf => split_operator(name).1,
        _ => name,
    }
}
