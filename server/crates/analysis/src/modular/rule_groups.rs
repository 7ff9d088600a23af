//! Spares a large μCRL file the check of the rules that an edit left alone.
//!
//! A group is a `rew` section with the `var` sections right before it. It is checked by a query of
//! its own. If that finds nothing to say, the check of the whole file passes the group over.

use std::sync::Arc;

use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, GreenNode, Language, SyntaxKind, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{self, Used};
use super::focus::Focus;
use super::hidden_equations;
use super::subtree::Subtree;
use crate::check::{Checker, Setting};
use crate::database::{Db, parse};
use crate::object::{Module, Object, ObjectId};
use crate::{File, Symbol};

/// A group that has something to report is checked twice, so it must be a small part of its file.
const PARTS_OF_FILE: u32 = 8;

pub(super) struct Spared<'a> {
    /// The text that must still be checked.
    pub rest: Vec<TextRange>,
    /// What the groups that are passed over use.
    pub mentioned: Vec<&'a Arc<Object>>,
}

struct Summary {
    is_quiet: bool,
    /// The functions that it defines, each once.
    heads: Vec<ObjectId>,
    mentioned: Vec<Arc<Object>>,
}

pub(super) fn spared(db: &Db, file: File) -> Spared<'_> {
    let groups = match file.language(db) {
        Language::Mcrl => groups(db, file).as_slice(),
        _ => &[],
    };
    let summaries: Vec<_> = (0..groups.len() as u32)
        .map(|it| summary(db, file, it))
        .collect();
    // One group's rule may hide another's, which only the check of the whole file sees.
    let mut definers: FxHashMap<ObjectId, usize> = FxHashMap::default();
    for head in summaries.iter().flat_map(|summary| &summary.heads) {
        *definers.entry(*head).or_default() += 1;
    }
    let (mut rest, mut mentioned) = (Vec::new(), Vec::new());
    let (mut start, step) = (TextSize::new(0), TextSize::new(1));
    for ((range, _), summary) in groups.iter().zip(summaries) {
        if summary.is_quiet && summary.heads.iter().all(|head| definers[head] == 1) {
            if start < range.start() {
                rest.push(TextRange::new(start, range.start() - step));
            }
            start = range.end() + step;
            mentioned.extend(&summary.mentioned);
        }
    }
    rest.push(TextRange::new(start, TextSize::new(u32::MAX)));
    Spared { rest, mentioned }
}

/// The places that spell the name of one of the symbols, apart from those in groups that are known
/// to mean another by it.
pub(super) fn possible_mentions(db: &Db, file: File, symbols: &[Arc<Symbol>]) -> Vec<TextRange> {
    let (text, groups) = (file.text(db), groups(db, file));
    let declared: FxHashSet<_> = symbols.iter().map(|it| it.declaration.range).collect();
    let ranges = Module { file, index: 0 }.ranges(db);
    let is_meant = |object: &Arc<Object>| {
        let site = object.declaration;
        site.is_some_and(|site| declared.contains(&ranges[site.name as usize]))
    };
    let mut meant_in = FxHashMap::default();
    let mut may_mean = |place: &TextRange| {
        let number = groups.partition_point(|(group, _)| group.end() <= place.start());
        let Some((group, _)) = groups.get(number).filter(|it| it.0.contains(place.start())) else {
            return true;
        };
        *meant_in.entry(number).or_insert_with(|| {
            let summary = summary(db, file, number as u32);
            !summary.is_quiet
                || summary.mentioned.iter().any(is_meant)
                || declared.iter().any(|name| group.contains_range(*name))
                || text[*group].contains('@')
        })
    };
    let names: FxHashSet<&str> = symbols.iter().map(|it| it.name.as_str()).collect();
    let starts = names.into_iter().flat_map(|name| text.match_indices(name));
    let places = starts.map(|(start, _)| TextRange::empty(TextSize::new(start as u32)));
    let mut places: Vec<_> = places.filter(&mut may_mean).collect();
    places.sort_unstable_by_key(|place| place.start());
    places
}

/// The range of each group, and a tree that holds only its sections.
#[salsa::tracked(returns(ref), no_eq)]
fn groups(db: &dyn salsa::Database, file: File) -> Vec<(TextRange, GreenNode)> {
    let syntax = parse(db, file).file();
    let sections: Vec<_> = syntax.sections().collect();
    let is_variables = |section: &ast::Section| section.kind() == SectionKind::Variables;
    let group = |run: &[ast::Section]| {
        let (rules, before) = run.split_last()?;
        let first = before.iter().position(is_variables).unwrap_or(before.len());
        let range = run[first].range().cover(rules.range());
        let is_group = rules.kind() == SectionKind::Equations
            && before[first..].iter().all(is_variables)
            && u32::from(range.len()) < u32::from(syntax.range().len()) / PARTS_OF_FILE;
        let trees = run[first..]
            .iter()
            .map(|it| it.syntax().green().into_owned().into());
        is_group.then(|| (range, GreenNode::new(SyntaxKind::SOURCE_FILE.into(), trees)))
    };
    let runs = sections.split_inclusive(|it| it.kind() == SectionKind::Equations);
    runs.filter_map(group).collect()
}

#[salsa::tracked(returns(ref))]
fn group(db: &dyn salsa::Database, file: File, number: u32) -> Option<Subtree> {
    Some(Subtree(groups(db, file).get(number as usize)?.1.clone()))
}

#[salsa::tracked(returns(ref), no_eq)]
fn summary(db: &dyn salsa::Database, file: File, number: u32) -> Summary {
    let scope = Module { file, index: 0 }.normal_form(db).scope();
    let mut used = Used::default();
    let mut checker = Checker::new(Setting::alone(Language::Mcrl), &scope, &mut used);
    let tree = group(db, file, number).as_ref().map(Subtree::syntax);
    let body = tree
        .map(|tree| body::check(db, &mut checker, &tree, Focus::ALL))
        .unwrap_or_default();
    let is_quiet = checker.is_sound()
        && checker.findings.is_empty()
        && body.variables.iter().all(|variable| variable.is_used.get())
        && hidden_equations(file, &body.equations).is_empty();
    let heads = body
        .equations
        .iter()
        .filter_map(|rule| match rule.left.root().symbol() {
            procalg_spec::Symbol::Function(function) => Some(used.object(*function).id),
            _ => None,
        });
    let mut heads: Vec<_> = heads.collect();
    heads.sort_unstable();
    heads.dedup();
    Summary {
        is_quiet,
        heads,
        mentioned: used.objects.into_values().collect(),
    }
}
