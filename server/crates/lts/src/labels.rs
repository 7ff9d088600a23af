//! The labels of a transition system, as text.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

index_vec::define_index_type! {
    /// An index into a table of [`Labels`].
    pub struct LabelId = u32;
}

impl LabelId {
    /// The silent step. It sorts before every other label.
    pub const TAU: Self = Self::from_raw_unchecked(0);
    /// Successful termination.
    pub const TERMINATE: Self = Self::from_raw_unchecked(1);
}

/// Each text has one id. Every table holds `tau` and `Terminate`.
#[derive(Clone, Debug)]
pub struct Labels {
    texts: IndexVec<LabelId, Arc<str>>,
    ids: FxHashMap<Arc<str>, LabelId>,
}

impl Default for Labels {
    fn default() -> Self {
        let mut labels = Self {
            texts: IndexVec::new(),
            ids: FxHashMap::default(),
        };
        labels.intern("tau");
        labels.intern("Terminate");
        labels
    }
}

impl Labels {
    pub fn intern(&mut self, text: &str) -> LabelId {
        if let Some(&id) = self.ids.get(text) {
            return id;
        }
        let text: Arc<str> = text.into();
        let id = self.texts.push(text.clone());
        self.ids.insert(text, id);
        id
    }

    /// A second id with the text of `label`, which [`Labels::intern`] never gives.
    pub(crate) fn twin(&mut self, label: LabelId) -> LabelId {
        self.texts.push(self.texts[label].clone())
    }

    pub fn text(&self, label: LabelId) -> &str {
        &self.texts[label]
    }

    pub fn count(&self) -> usize {
        self.texts.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = (LabelId, &str)> {
        self.texts.iter_enumerated().map(|(id, text)| (id, &**text))
    }
}

/// A table in which the spellings of one label share an id. It keeps the first spelling.
#[derive(Clone, Debug, Default)]
pub(crate) struct Alphabet {
    pub labels: Labels,
    ids: FxHashMap<String, LabelId>,
}

impl Alphabet {
    pub(crate) fn intern(&mut self, text: &str) -> LabelId {
        let id = self.ids.entry(canonical(text));
        *id.or_insert_with(|| self.labels.intern(text))
    }
}

/// The spelling by which labels from different sources are compared. Tools differ in the spaces
/// around punctuation, and in the quotes around a constant.
pub(crate) fn canonical(label: &str) -> String {
    let mut result = String::with_capacity(label.len());
    let mut rest = label.trim();
    while let Some(next) = rest.chars().next() {
        if next.is_whitespace() {
            rest = rest.trim_start();
            if !result.ends_with(is_punctuation) && !rest.starts_with(is_punctuation) {
                result.push(' ');
            }
        } else if let Some(constant) = quoted_constant(&result, rest) {
            result.extend(["'", constant, "'"]);
            rest = &rest[constant.len() + 2..];
        } else {
            result.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    result
}

fn is_punctuation(character: char) -> bool {
    matches!(character, '(' | ')' | '[' | ']' | ',' | '|')
}

/// The inside of the quoted constant that `rest` starts with. A single quote is also a letter of
/// names, so it opens a constant only as a whole argument.
fn quoted_constant<'a>(before: &str, rest: &'a str) -> Option<&'a str> {
    if let Some(inside) = rest.strip_prefix('"') {
        return inside.split_once('"').map(|(constant, _)| constant);
    }
    let (constant, after) = rest.strip_prefix('\'')?.split_once('\'')?;
    let is_argument =
        before.ends_with(is_punctuation) && after.trim_start().starts_with(is_punctuation);
    is_argument.then_some(constant)
}

/// A label without its arguments.
pub(crate) fn action_name(label: &str) -> &str {
    let end = label.find(|next: char| next == '(' || next.is_whitespace());
    &label[..end.unwrap_or(label.len())]
}
