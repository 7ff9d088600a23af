//! Declares constructors and maps, and the functions that come with a structured sort.

use procalg_spec::Code;
use procalg_syntax::ast::mcrl2 as ast;

use super::{Declarer, are_written_alike};
use crate::mcrl2::builtins;
use crate::mcrl2::names::Variant;
use crate::mcrl2::sort::{NamedId, Sort};
use crate::mcrl2::tree::{Function, FunctionId, FunctionKind};

/// Whether a name can be used. mCRL2 declares nothing for a `struct` that is in no alias.
#[derive(Clone, Copy, PartialEq)]
enum Naming {
    Declared,
    Nameless,
}

impl Declarer {
    pub(super) fn functions(&mut self, declaration: &ast::Declaration, are_constructors: bool) {
        let written = declaration.sort();
        let sort = self.sort_in(declaration, written.clone());
        let result = sort.arrow().map_or(&sort, |arrow| &arrow.result);
        if let Some(written) = &written
            && are_constructors
            && !matches!(result, Sort::Named(_) | Sort::Error)
        {
            let result = self.signature.sort_text(result);
            let message = format!(
                "the built-in sort `{result}` takes no new constructors; declare this under `map`"
            );
            (self.notes).error(Code::TypeMismatch, written.range(), message);
        }
        for name in declaration.names() {
            let kind = match are_constructors {
                true => FunctionKind::Constructor,
                false => FunctionKind::Map,
            };
            if let Some(first) = self.twin(&name, &sort)
                && self.signature.functions[first].kind == kind
                && (self.signature.functions[first].site < self.inherited
                    || self
                        .spellings
                        .get(&first)
                        .is_some_and(|it| are_written_alike(it.as_ref(), written.as_ref())))
            {
                self.repeated(&name, self.signature.functions[first].site);
                continue;
            }
            let id = self.function(&name, sort.clone(), kind, Naming::Declared);
            self.spellings.insert(id, written.clone());
            if let (true, Sort::Named(owner)) = (are_constructors, result) {
                self.signature.sorts[*owner].constructors.push(id);
            }
        }
    }

    pub(super) fn declared_structure(
        &mut self,
        id: NamedId,
        written: &ast::StructuredSort,
        is_broken: bool,
    ) {
        let known = self.notes.diagnostics.len();
        let variants = self.reader().variants(written);
        let name = &self.signature.sorts[id].name;
        let is_faulty = matches!(self.signature.names.sorts.get(name), Some((Sort::Error, _)));
        let first = *(self.signature.names.structures.entry(variants.clone())).or_insert(id);
        let sort = match is_broken || is_faulty {
            true => Sort::Error,
            false => Sort::Named(first),
        };
        self.members(id, &sort, written, &variants, Naming::Declared);
        if is_broken {
            self.notes.diagnostics.truncate(known);
        }
    }

    pub(super) fn nameless_structure(&mut self, written: &ast::StructuredSort) {
        let variants = self.quietly(|reader| reader.variants(written));
        if !self.signature.names.structures.contains_key(&variants) {
            let id = self.structure(written, None);
            self.members(id, &Sort::Named(id), written, &variants, Naming::Nameless);
            self.signature.names.structures.insert(variants, id);
        }
    }

    fn members(
        &mut self,
        id: NamedId,
        sort: &Sort,
        written: &ast::StructuredSort,
        variants: &[Variant],
        naming: Naming,
    ) {
        for (written, variant) in written.constructors().zip(variants) {
            let Some(name) = written.name() else {
                continue;
            };
            let domain = variant.arguments.iter().map(|it| it.1.clone()).collect();
            let own = Sort::function(domain, sort.clone());
            let constructor = self.function(&name, own, FunctionKind::Constructor, naming);
            self.signature.sorts[id].constructors.push(constructor);
            if naming == Naming::Nameless {
                continue;
            }
            for (position, projection) in written.projections().enumerate() {
                if let Some(name) = projection.name() {
                    let result = variant.arguments[position].1.clone();
                    let own = Sort::function(vec![sort.clone()], result);
                    self.projection(&name, own, (constructor, position));
                }
            }
            if let Some(name) = written.recogniser() {
                let own = Sort::function(vec![sort.clone()], Sort::Bool);
                self.function(
                    &name,
                    own,
                    FunctionKind::Recogniser(vec![constructor]),
                    naming,
                );
            }
        }
    }

    /// Several constructors can share one.
    fn projection(&mut self, name: &ast::Name, sort: Sort, argument: (FunctionId, usize)) {
        if let Some(first) = self.twin(name, &sort)
            && let Function {
                kind: FunctionKind::Projection(arguments),
                site,
                ..
            } = &mut self.signature.functions[first]
        {
            arguments.push(argument);
            let site = *site;
            return self.declares(name, site);
        }
        let kind = FunctionKind::Projection(vec![argument]);
        self.function(name, sort, kind, Naming::Declared);
    }

    /// One that is refused has no sort, so that its uses pass.
    fn function(
        &mut self,
        name: &ast::Name,
        mut sort: Sort,
        kind: FunctionKind,
        naming: Naming,
    ) -> FunctionId {
        if naming == Naming::Declared && self.is_refused(name, &sort) {
            sort = Sort::Error;
        }
        let site = match naming {
            Naming::Declared => self.site(name),
            Naming::Nameless => self.sites.push(name.range()),
        };
        let id = self.signature.functions.push(Function {
            name: name.text(),
            sort,
            kind,
            site,
        });
        if naming == Naming::Declared {
            let functions = &mut self.signature.names.functions;
            functions.entry(name.text()).or_default().push(id);
        }
        id
    }

    fn is_refused(&mut self, name: &ast::Name, sort: &Sort) -> bool {
        let (text, signature) = (name.text(), &self.signature);
        if !builtins::overloads(&text).is_empty() {
            let message =
                format!("`{text}` is built in, and takes no new overloads; choose another name");
            (self.notes).error(Code::DuplicateDeclaration, name.range(), message);
            return true;
        }
        let is_constant = |sort: &Sort| !matches!(sort, Sort::Function(_) | Sort::Error);
        let namesakes = signature.functions_named(&text).iter();
        let mut namesakes = namesakes.map(|&id| &signature.functions[id]);
        let clashes = |other: &Sort| {
            is_constant(sort) && is_constant(other) || other == sort && *sort != Sort::Error
        };
        let Some(first) = namesakes.find(|it| clashes(&it.sort)) else {
            return false;
        };
        let mut message = format!(
            "`{text}` is already declared as `{text}: {}`",
            signature.sort_text(&first.sort)
        );
        if first.sort != *sort {
            message += "; constants cannot be overloaded";
        }
        let error = crate::Diagnostic::error(Code::DuplicateDeclaration, name.range(), message);
        self.report_with(error, first.site);
        true
    }

    /// The function that has this name and this sort.
    fn twin(&self, name: &ast::Name, sort: &Sort) -> Option<FunctionId> {
        let mut namesakes = self.signature.functions_named(&name.text()).iter().copied();
        namesakes.find(|&id| self.signature.functions[id].sort == *sort && *sort != Sort::Error)
    }
}
