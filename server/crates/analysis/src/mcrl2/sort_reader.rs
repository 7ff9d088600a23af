//! Reads sort expressions.

use procalg_spec::Code;
use procalg_syntax::TextRange;
use procalg_syntax::ast::mcrl2 as ast;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::names::Variant;
use super::notes::Notes;
use super::sort::{Container, NamedId, Sort, predefined};
use super::tree::Signature;

/// The most parts of a sort whose aliases are written out. Each alias can double their number.
const MAX_SORT_SIZE: usize = 5000;

pub(super) struct SortReader<'a> {
    pub signature: &'a Signature,
    pub notes: &'a mut Notes,
    /// The structured sorts in aliases, by their place. They have ids before they are read, so they
    /// can be recursive.
    pub declared: Option<&'a FxHashMap<TextRange, NamedId>>,
}

impl SortReader<'_> {
    pub fn sort(&mut self, written: Option<ast::Sort>) -> Sort {
        let Some(written) = written else {
            return Sort::Error;
        };
        let sort = self.part(Some(written.clone()));
        if size_left(&sort, MAX_SORT_SIZE).is_some() {
            return sort;
        }
        let message = format!(
            "this sort has more than {MAX_SORT_SIZE} parts once its aliases are written out; \
             make one of them a `struct`"
        );
        self.notes.error(Code::Limit, written.range(), message);
        Sort::Error
    }

    pub fn variants(&mut self, written: &ast::StructuredSort) -> Vec<Variant> {
        let text = |name: Option<ast::Name>| name.map(|it| it.text());
        let variant = |constructor: ast::Constructor| {
            let arguments = constructor.projections();
            Variant {
                name: text(constructor.name()).unwrap_or_default(),
                arguments: (arguments.map(|it| (text(it.name()), self.sort(it.sort())))).collect(),
                recogniser: text(constructor.recogniser()),
            }
        };
        written.constructors().map(variant).collect()
    }

    fn part(&mut self, written: Option<ast::Sort>) -> Sort {
        match written {
            Some(ast::Sort::Named(named)) => named.name().map_or(Sort::Error, |it| self.named(&it)),
            Some(ast::Sort::Container(it)) => {
                Sort::container(container(it.container()), self.part(it.element()))
            }
            Some(ast::Sort::Function(it)) => {
                let domain = it.domain().into_iter().map(|it| self.part(Some(it)));
                Sort::function(domain.collect(), self.part(it.result()))
            }
            Some(ast::Sort::Product(product)) => {
                let message = "a product of sorts stands only before `->` or in the declaration \
                               of an action; for a tuple, declare a `struct`";
                self.notes.error(Code::Syntax, product.range(), message);
                product.operands().for_each(|it| _ = self.part(Some(it)));
                Sort::Error
            }
            Some(ast::Sort::Structured(it)) => self.structured(&it),
            Some(ast::Sort::Paren(it)) => self.part(it.sort()),
            Some(ast::Sort::Missing(_)) | None => Sort::Error,
        }
    }

    fn named(&mut self, name: &ast::NameRef) -> Sort {
        let (text, range) = (name.text(), name.range());
        if let Some(sort) = predefined(&text) {
            return sort;
        }
        let sorts = &self.signature.names.sorts;
        if let Some((sort, site)) = sorts.get(&text) {
            self.notes.uses(range, [*site]);
            return sort.clone();
        }
        let known = sorts.keys().map(SmolStr::as_str);
        let known = known.chain(["Bool", "Pos", "Nat", "Int", "Real"]);
        let kind = self.signature.kind_of(&text);
        self.notes.unresolved((&text, range), "sort", kind, known);
        Sort::Error
    }

    fn structured(&mut self, written: &ast::StructuredSort) -> Sort {
        if let Some(&id) = self.declared.and_then(|it| it.get(&written.range())) {
            return Sort::Named(id);
        }
        let variants = self.variants(written);
        if let Some(&id) = self.signature.names.structures.get(&variants) {
            return Sort::Named(id);
        }
        let message = "the specification has no such structured sort";
        (self.notes).error(Code::UnresolvedName, written.range(), message);
        Sort::Error
    }
}

fn container(written: ast::Container) -> Container {
    match written {
        ast::Container::List => Container::List,
        ast::Container::Set => Container::Set,
        ast::Container::Bag => Container::Bag,
        ast::Container::FiniteSet => Container::FSet,
        ast::Container::FiniteBag => Container::FBag,
    }
}

/// What is left of a number of parts after those of the sort.
fn size_left(sort: &Sort, parts: usize) -> Option<usize> {
    let left = parts.checked_sub(1)?;
    match sort {
        Sort::Container(_, element) => size_left(element, left),
        Sort::Function(arrow) => arrow.parts().try_fold(left, |left, it| size_left(it, left)),
        _ => Some(left),
    }
}
