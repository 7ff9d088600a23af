//! Labels that two languages are likely to mean alike, such as `'use("nut", 2)` and `use(nut, S(S(0)))`.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::read::{Sign, actions_in, signs_in};
use super::renaming::{Renaming, renamed};

/// For each left label that has one, the rank of the only right label that is like it.
pub(crate) fn likely_pairs(left: &[String], right: &[String]) -> Vec<[usize; 2]> {
    let mut by_gist = FxHashMap::default();
    for (rank, label) in right.iter().enumerate() {
        by_gist
            .entry(gist(label))
            .and_modify(|it| *it = None)
            .or_insert(Some(rank));
    }
    let pairs = left.iter().enumerate();
    pairs
        .filter_map(|(rank, label)| Some([rank, (*by_gist.get(&gist(label))?)?]))
        .collect()
}

/// Renamings that turn the first of each pair into the second, and change none of the `shared` labels.
/// They are of names and values if that will do, and else of whole labels.
pub(crate) fn renamings_for(pairs: &[[&str; 2]], shared: &[String]) -> Vec<Renaming> {
    /// Of the labels that are tried with each renaming.
    const SAMPLE: usize = 500;
    let mut parts: IndexMap<&str, &str> = IndexMap::new();
    for [old, new] in pairs.iter().map(|it| it.map(parts_of)) {
        parts.extend(
            old.into_iter()
                .zip(new)
                .filter(|(old, new)| signs_in(old).0 != signs_in(new).0),
        );
    }
    let by_parts = Vec::from_iter(parts.iter().map(|(old, new)| Renaming::new(old, new)));
    let mut is_used = vec![false; by_parts.len()];
    let kept = shared.iter().map(|it| [&**it; 2]).take(SAMPLE);
    let mut all = pairs.iter().copied().take(SAMPLE).chain(kept);
    match all.all(|[old, new]| {
        renamed(old, &by_parts, &mut is_used).is_ok_and(|it| signs_in(&it).0 == signs_in(new).0)
    }) {
        true => by_parts,
        false => pairs
            .iter()
            .map(|[old, new]| Renaming::new(old, new))
            .collect(),
    }
}

/// The name and the arguments of each action.
fn parts_of(label: &str) -> Vec<&str> {
    let mut parts = Vec::new();
    for action in actions_in(label) {
        let ((signs, places), mut depth, mut start) = (signs_in(action), 0, 0);
        for (sign, place) in signs.iter().zip(places) {
            let opens = sign.is_one_of(&["(", "[", "{"]);
            let closes = sign.is_one_of(&[")", "]", "}"]);
            if depth == 0 && opens || depth == 1 && (closes || sign.is_one_of(&[","])) {
                parts.push(action[start..place.start].trim());
                start = place.end;
            }
            depth += i32::from(opens) - i32::from(closes);
        }
        parts.push(action[start..].trim());
    }
    parts.retain(|it| !it.is_empty());
    parts
}

/// The signs without quotes, case and hyphens, and with one way to write numbers and truth values.
fn gist(label: &str) -> Vec<String> {
    let (signs, mut gist) = (signs_in(label).0, Vec::new());
    let word = |sign: &Sign| sign.text.replace(['\'', '_'], "").to_lowercase();
    let mut next = 0;
    while next < signs.len() {
        let is_successor = |it: &&[Sign]| {
            ["s", "suc", "succ"].contains(&&*word(&it[0])) && it[1].is_one_of(&["("])
        };
        let depth = if next == 0 {
            0
        } else {
            signs[next..]
                .chunks_exact(2)
                .take_while(is_successor)
                .count()
        };
        let rest = &signs[next + 2 * depth..];
        let closers = rest
            .iter()
            .skip(1)
            .take(depth)
            .filter(|it| it.is_one_of(&[")"]));
        if rest
            .first()
            .is_some_and(|it| ["0", "zero"].contains(&&*word(it)))
            && closers.count() == depth
        {
            gist.push(depth.to_string());
            next += 3 * depth + 1;
            continue;
        }
        for sign in &signs[next..next + (2 * depth).max(1)] {
            gist.push(match &*word(sign) {
                "t" if next > 0 => "true".to_owned(),
                "f" if next > 0 => "false".to_owned(),
                name if name.len() > 1 => name.replace('-', ""),
                sign => sign.to_owned(),
            });
        }
        next += (2 * depth).max(1);
    }
    gist
}
