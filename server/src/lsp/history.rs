//! Earlier texts and names of files, by which the places of an answer follow edits and renames.

use std::cell::RefCell;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use procalg_analysis::{Analysis, File};
use procalg_syntax::TextRange;
use rustc_hash::FxHashMap;
use similar::{Algorithm, DiffTag};

/// Past this, the texts that were asked for longest ago are dropped.
const MAX_BYTES: usize = 64 << 20;
/// Past this, a comparison of two texts takes the rest for changed.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct History {
    /// By digest. The one that was used last is at the back.
    texts: RefCell<IndexMap<String, Arc<str>>>,
    /// The old path of a file or folder and the new one, in the order in which it happened.
    renames: Vec<(String, String)>,
    /// The files as they were last noted.
    files: FxHashMap<File, Arc<str>>,
}

impl History {
    pub fn keep(&self, digest: &str, text: &Arc<str>) {
        let mut texts = self.texts.borrow_mut();
        texts.shift_remove(digest);
        texts.insert(digest.to_owned(), text.clone());
        while texts.len() > 1 && texts.values().map(|it| it.len()).sum::<usize>() > MAX_BYTES {
            texts.shift_remove_index(0);
        }
    }

    pub fn text(&self, digest: &str) -> Option<Arc<str>> {
        self.texts.borrow().get(digest).cloned()
    }

    pub fn note_rename(&mut self, old: String, new: String) {
        self.renames.push((old, new));
    }

    /// Not every rename is reported, so a file that goes as one with its text comes counts as one.
    pub fn note_files(&mut self, db: &Analysis) {
        let present = db.files().into_iter().map(|it| (it, db.text(it).clone()));
        let mut gone = std::mem::replace(&mut self.files, present.collect());
        let new = self.files.iter().filter(|it| gone.remove(it.0).is_none());
        let new = Vec::from_iter(new);
        for (old, text) in gone {
            let twins = new.iter().filter(|it| *it.1 == text).map(|it| *it.0);
            if let Some(twin) = twins.max_by_key(|&it| db.file_name(it) == db.file_name(old)) {
                let [old, new] = [old, twin].map(|it| db.path(it).to_string());
                self.renames.push((old, new));
            }
        }
    }

    /// Where the renames so far have taken a path.
    pub fn renamed(&self, path: &str) -> String {
        let rename = |path: String, (old, new): &(String, String)| match Path::new(&path)
            .strip_prefix(old)
        {
            Ok(rest) if rest.as_os_str().is_empty() => new.clone(),
            Ok(rest) => Path::new(new).join(rest).to_string_lossy().into_owned(),
            Err(_) => path,
        };
        self.renames.iter().fold(path.to_owned(), rename)
    }
}

/// The part of the new text from the first to the last word of the range that is still there.
pub fn follow(range: TextRange, old: &str, new: &str) -> Option<TextRange> {
    if old == new {
        return Some(range);
    }
    let wanted = Range::<usize>::from(range);
    let deadline = Instant::now() + PATIENCE;
    let mut kept = Vec::new();
    for (tag, from, to) in differences([lines(old), lines(new)], [0, 0], deadline) {
        match tag {
            _ if from.end <= wanted.start || wanted.end <= from.start => {}
            DiffTag::Replace => {
                let starts = [from.start, to.start];
                kept.extend(differences(
                    [words(&old[from]), words(&new[to])],
                    starts,
                    deadline,
                ));
            }
            _ => kept.push((tag, from, to)),
        }
    }
    let mut parts = kept.into_iter().filter_map(|(tag, from, to)| {
        let part = from.start.max(wanted.start)..from.end.min(wanted.end);
        let is_kept = tag == DiffTag::Equal && !old.get(part.clone())?.trim().is_empty();
        is_kept.then(|| [part.start, part.end].map(|it| (it - from.start + to.start) as u32))
    });
    let first = parts.next()?;
    let last = parts.next_back().unwrap_or(first);
    Some(TextRange::new(first[0].into(), last[1].into()))
}

/// Compares two texts piece by piece. The ranges count bytes, from the `starts` of the texts on.
fn differences(
    pieces: [Vec<&str>; 2],
    starts: [usize; 2],
    deadline: Instant,
) -> Vec<(DiffTag, Range<usize>, Range<usize>)> {
    let [old, new] = [0, 1].map(|side| {
        let mut offsets = vec![starts[side]];
        for piece in &pieces[side] {
            offsets.push(offsets[offsets.len() - 1] + piece.len());
        }
        offsets
    });
    let [left, right] = &pieces;
    let operations =
        similar::capture_diff_slices_deadline(Algorithm::Patience, left, right, Some(deadline));
    let operations = operations.into_iter().map(|it| it.as_tag_tuple());
    operations
        .map(|(tag, from, to)| {
            (
                tag,
                old[from.start]..old[from.end],
                new[to.start]..new[to.end],
            )
        })
        .collect()
}

fn lines(text: &str) -> Vec<&str> {
    text.split_inclusive('\n').collect()
}

/// Each character that is no part of a word stands alone.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    let mut start = 0;
    for (index, separator) in text.match_indices(|it: char| !it.is_alphanumeric()) {
        words.extend([&text[start..index], separator]);
        start = index + separator.len();
    }
    words.push(&text[start..]);
    words.retain(|word| !word.is_empty());
    words
}
