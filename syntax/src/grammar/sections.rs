//! Sections: a keyword and the entries under it.
//!
//! When a keyword is misspelt or left out, every entry under it would be an error. So an entry that
//! fails is tried as an entry of the other sections, and if it fits one, that section starts there.

use crate::SyntaxError;
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

pub(crate) struct SectionRule {
    pub keyword: SyntaxKind,
    pub entry: fn(&mut Parser),
    /// What one entry is called, as in "this looks like an equation". `None` if too many mistakes
    /// look like such an entry to conclude anything.
    pub noun: Option<&'static str>,
}

/// How a section starts.
#[derive(Clone, Copy)]
pub(crate) enum Heading {
    Written,
    Misspelt,
    Absent,
}

/// The section that starts at the cursor, be it with a faulty keyword or none.
pub(crate) fn next_section<'r>(
    p: &mut Parser,
    rules: &'r [SectionRule],
) -> Option<(&'r SectionRule, Heading)> {
    if p.at_outer_fence() {
        let rule = rules.iter().find(|rule| p.at(rule.keyword))?;
        return Some((rule, Heading::Written));
    }
    misspelt(p, rules).or_else(|| absent(p, rules))
}

/// Parses a section up to the next keyword, or up to an entry that belongs in another section.
pub(crate) fn section(p: &mut Parser, rules: &[SectionRule], rule: &SectionRule, heading: Heading) {
    p.node(SECTION, |p| {
        keyword(p, rule, heading);
        let first = p.position();
        while !p.at_outer_fence() {
            let (checkpoint, failures) = (p.checkpoint(), p.failures());
            let start = p.position();
            (rule.entry)(p);
            // A misspelt keyword can pass for a sort or an atom.
            let is_lone_word = p.position() == start + 1 && p.word(start).starts_line;
            let is_suspect =
                is_lone_word && !p.at_outer_fence() && p.speculate(rule.entry).is_none();
            if p.failures() == failures && !is_suspect {
                continue;
            }
            p.rewind(checkpoint);
            let may_leave = start > first || matches!(heading, Heading::Written);
            let other = match is_suspect {
                true => misspelt(p, rules),
                false => next_section(p, rules),
            };
            if may_leave && other.is_some() {
                return;
            }
            (rule.entry)(p);
        }
    });
}

/// Sections up to the end of the text. `what` is as in "expected a section".
pub(crate) fn loose_sections(p: &mut Parser, rules: &[SectionRule], what: &str) {
    while !p.at(EOF) {
        match next_section(p, rules) {
            Some((rule, heading)) => section(p, rules, rule, heading),
            None => p.skip_unexpected(what, |p| p.at_outer_fence()),
        }
    }
}

fn keyword(p: &mut Parser, rule: &SectionRule, heading: Heading) {
    let spelling = rule.keyword.spelling();
    match heading {
        Heading::Written => p.bump(),
        Heading::Misspelt => {
            let message = format!("`{}` is not a keyword; write `{spelling}`", p.text());
            p.mistaken_for(rule.keyword, message);
        }
        // The keyword was probably lost in the entry that has just been reported.
        Heading::Absent if p.follows_failure() => p.glue(rule.keyword, 0),
        Heading::Absent => {
            let noun = rule.noun.unwrap_or_default();
            let message = format!("this looks like {noun}, which belongs under `{spelling}`");
            let place = rowan::TextRange::empty(p.range().start());
            let error = SyntaxError::new(p.range(), message);
            p.report(error.with_edit(place, &format!("{spelling} ")));
            p.glue(rule.keyword, 0);
        }
    }
}

fn misspelt<'r>(p: &mut Parser, rules: &'r [SectionRule]) -> Option<(&'r SectionRule, Heading)> {
    if !p.at(IDENT) || !p.at_line_start() {
        return None;
    }
    let word = p.text();
    let mut alike: Vec<_> = rules
        .iter()
        .filter_map(|rule| Some((likeness(word, rule.keyword)?, rule)))
        .collect();
    alike.sort_by_key(|&(distance, _)| distance);
    let (_, rule) = alike.into_iter().find(|(_, rule)| {
        let reach = p.speculate(|p| {
            p.bump();
            if !p.at_outer_fence() {
                (rule.entry)(p);
            }
        });
        reach.is_some()
    })?;
    Some((rule, Heading::Misspelt))
}

/// How far `word` is from a keyword, if it is near enough to be a slip for it.
pub(crate) fn likeness(word: &str, keyword: SyntaxKind) -> Option<usize> {
    const LONGEST: usize = 16;
    if !(2..=LONGEST).contains(&word.len()) {
        return None;
    }
    let (word, keyword) = (word.to_ascii_lowercase(), keyword.spelling());
    let distance = strsim::osa_distance(&word, keyword);
    let is_near = distance <= if keyword.len() > 5 { 2 } else { 1 };
    (is_near || word.starts_with(keyword) || keyword.starts_with(&word)).then_some(distance)
}

/// The section in which the next two entries are right. One entry proves little, unless it is the
/// last before a keyword.
fn absent<'r>(p: &mut Parser, rules: &'r [SectionRule]) -> Option<(&'r SectionRule, Heading)> {
    if !p.at_line_start() {
        return None;
    }
    let rule = rules
        .iter()
        .filter(|rule| rule.noun.is_some())
        .find(|rule| {
            let reach = p.speculate(|p| {
                for _ in 0..2 {
                    if !p.at_outer_fence() {
                        (rule.entry)(p);
                    }
                }
            });
            reach.is_some()
        })?;
    Some((rule, Heading::Absent))
}
