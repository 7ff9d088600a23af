//! Spares a large μCRL file the check of the rules that an edit left alone.
//!
//! A group is a `rew` section with the `var` sections right before it, or a piece of a long one. It
//! is checked by a query of its own. If that finds nothing to say, the check of the whole file passes
//! the group over.

use std::sync::Arc;

use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, GreenNode, Language, SyntaxKind, SyntaxNode, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::body::{self, Used};
use super::focus::Focus;
use super::hidden_equations;
use super::left_sides::{self, LeftSide};
use super::subtree::Subtree;
use crate::check::{Checker, Setting, Variable};
use crate::database::{Db, parse};
use crate::object::{Module, Object, ObjectId};
use crate::{File, Symbol};

/// A group that has something to report is checked twice, so it must be a small part of its file.
const PARTS_OF_FILE: u32 = 8;

/// Each piece of a section declares all its variables again, so there are not too many.
const MAX_PIECES: usize = 32;

pub(super) struct Spared<'a> {
    /// The text that must still be checked.
    pub rest: Vec<TextRange>,
    /// What the groups that are passed over use.
    pub mentioned: Vec<&'a Arc<Object>>,
    /// The functions that they define.
    pub heads: Vec<ObjectId>,
    pub left_sides: Vec<(&'a LeftSide, TextRange)>,
    /// For each piece that is passed over: where its variables are declared, and those that it uses.
    variables: Vec<(TextRange, &'a FxHashSet<SmolStr>)>,
}

struct Group {
    range: TextRange,
    /// The `var` sections of a piece, which lie outside it.
    variables: Option<TextRange>,
    /// It holds only the variables and the rules.
    tree: GreenNode,
}

struct Summary {
    /// Apart from unused variables.
    is_quiet: bool,
    has_unused_variables: bool,
    used_variables: FxHashSet<SmolStr>,
    /// The functions that it defines, each once.
    heads: Vec<ObjectId>,
    /// The ranges count from the start of the group's tree.
    left_sides: Vec<(LeftSide, TextRange)>,
    mentioned: Vec<Arc<Object>>,
}

impl Spared<'_> {
    pub fn uses(&self, variable: &Variable) -> bool {
        let mut pieces = self.variables.iter();
        pieces.any(|(range, used)| {
            range.contains_range(variable.range) && used.contains(&variable.name)
        })
    }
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
    let (mut rest, mut mentioned, mut variables) = (Vec::new(), Vec::new(), Vec::new());
    let (mut heads, mut left_sides) = (Vec::new(), Vec::new());
    let (mut start, step) = (TextSize::new(0), TextSize::new(1));
    for (group, summary) in groups.iter().zip(summaries) {
        let range = group.range;
        if summary.is_quiet_as(group) && summary.heads.iter().all(|head| definers[head] == 1) {
            if start < range.start() {
                rest.push(TextRange::new(start, range.start() - step));
            }
            start = range.end() + step;
            mentioned.extend(&summary.mentioned);
            heads.extend(&summary.heads);
            // The tree ends as the group does, with its rules.
            let placed = |it: TextRange| it + range.end() - group.tree.text_len();
            let sides = summary.left_sides.iter();
            left_sides.extend(sides.map(|(side, range)| (side, placed(*range))));
            variables.extend(group.variables.map(|it| (it, &summary.used_variables)));
        }
    }
    rest.push(TextRange::new(start, TextSize::new(u32::MAX)));
    Spared {
        rest,
        mentioned,
        heads,
        left_sides,
        variables,
    }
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
        let number = groups.partition_point(|it| it.range.end() <= place.start());
        let Some(group) = groups
            .get(number)
            .filter(|it| it.range.contains(place.start()))
        else {
            return true;
        };
        *meant_in.entry(number).or_insert_with(|| {
            let summary = summary(db, file, number as u32);
            let variables = group.variables.unwrap_or(group.range);
            !summary.is_quiet_as(group)
                || summary.mentioned.iter().any(is_meant)
                || declared.iter().any(|name| variables.contains_range(*name))
                || text[group.range].contains('@')
        })
    };
    let names: FxHashSet<&str> = symbols.iter().map(|it| it.name.as_str()).collect();
    let starts = names.into_iter().flat_map(|name| text.match_indices(name));
    let places = starts.map(|(start, _)| TextRange::empty(TextSize::new(start as u32)));
    let mut places: Vec<_> = places.filter(&mut may_mean).collect();
    places.sort_unstable_by_key(|place| place.start());
    places
}

impl Summary {
    /// A variable that one piece leaves unused may serve another.
    fn is_quiet_as(&self, group: &Group) -> bool {
        self.is_quiet && (group.variables.is_some() || !self.has_unused_variables)
    }
}

/// In the order of the text.
#[salsa::tracked(returns(ref), no_eq)]
fn groups(db: &dyn salsa::Database, file: File) -> Vec<Group> {
    let syntax = parse(db, file).file();
    let sections: Vec<_> = syntax.sections().collect();
    let is_variables = |section: &ast::Section| section.kind() == SectionKind::Variables;
    let mut groups = Vec::new();
    for run in sections.split_inclusive(|it| it.kind() == SectionKind::Equations) {
        let [before @ .., rules] = run else { continue };
        let variables = &before[before.iter().position(is_variables).unwrap_or(before.len())..];
        if rules.kind() != SectionKind::Equations || !variables.iter().all(is_variables) {
            continue;
        }
        let range = variables
            .first()
            .unwrap_or(rules)
            .range()
            .cover(rules.range());
        let tree = |rules: GreenNode| {
            let trees = variables.iter().map(|it| it.syntax().green().into_owned());
            let trees = Vec::from_iter(trees.chain([rules]).map(Into::into));
            GreenNode::new(SyntaxKind::SOURCE_FILE.into(), trees)
        };
        if u32::from(range.len()) < u32::from(syntax.range().len()) / PARTS_OF_FILE {
            let (variables, tree) = (None, tree(rules.syntax().green().into_owned()));
            groups.push(Group {
                range,
                variables,
                tree,
            });
            continue;
        }
        let declarations = TextRange::new(range.start(), rules.range().start());
        let affordable =
            2 * usize::from(rules.range().len()) / usize::from(declarations.len()).max(1);
        if affordable >= PARTS_OF_FILE as usize {
            let pieces = pieces(rules, affordable.min(MAX_PIECES)).into_iter();
            groups.extend(pieces.map(|(range, rules)| Group {
                range,
                variables: Some(declarations),
                tree: tree(rules),
            }));
        }
    }
    groups
}

/// Cuts a section into at most `count` sections with about as many rules each. It cuts only between
/// lines, and between the rules of different functions.
fn pieces(section: &ast::Section, count: usize) -> Vec<(TextRange, GreenNode)> {
    let rules: Vec<SyntaxNode> = section.syntax().children().collect();
    let can_start = |position: usize| {
        let [earlier, rule] = [&rules[position - 1], &rules[position]];
        let name = |rule: &SyntaxNode| rule.first_token().map(|it| SmolStr::from(it.text()));
        let space = rule.prev_sibling_or_token().and_then(|it| it.into_token());
        space.is_some_and(|it| it.text().contains('\n')) && name(earlier) != name(rule)
    };
    let green = section.syntax().green();
    let elements: Vec<_> = green.children().collect();
    let (mut pieces, mut start) = (Vec::new(), 0);
    for end in 1..=rules.len() {
        let is_due = end * count >= (pieces.len() + 1) * rules.len();
        if end == rules.len() || is_due && can_start(end) {
            let (first, last) = (&rules[start], &rules[end - 1]);
            let (keyword, own) = (&elements[..1], &elements[first.index()..=last.index()]);
            let tree = Vec::from_iter(keyword.iter().chain(own).map(|it| (*it).to_owned()));
            pieces.push((
                first.text_range().cover(last.text_range()),
                GreenNode::new(green.kind(), tree),
            ));
            start = end;
        }
    }
    pieces
}

#[salsa::tracked(returns(ref))]
fn group(db: &dyn salsa::Database, file: File, number: u32) -> Option<Subtree> {
    Some(Subtree(groups(db, file).get(number as usize)?.tree.clone()))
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
    let bound = body.variables.iter().filter(|it| it.is_used.get());
    let used_variables: FxHashSet<_> = bound.map(|it| it.name.clone()).collect();
    Summary {
        is_quiet,
        has_unused_variables: used_variables.len() < body.variables.len(),
        used_variables,
        heads,
        left_sides: left_sides::of_equations(&body.equations, &used),
        mentioned: used.objects.into_values().collect(),
    }
}
