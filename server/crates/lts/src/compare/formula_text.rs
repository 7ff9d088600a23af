//! A distinguishing formula as text, but for its labels. Whether a label needs quotes depends on the
//! specifications that must read it.

use super::joint::Joint;
use crate::LabelId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FormulaText {
    pieces: Vec<Piece<String>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece<Label> {
    Syntax(&'static str),
    Label(Label),
}

/// A formula that is being written.
#[derive(Clone, Default)]
pub(super) struct Draft {
    pieces: Vec<Piece<LabelId>>,
}

impl FormulaText {
    /// `spell` is given each label as a trace has it.
    pub fn with_labels(&self, mut spell: impl FnMut(&str) -> String) -> String {
        let (mut text, mut spelt) = (String::new(), rustc_hash::FxHashMap::default());
        for piece in &self.pieces {
            text.push_str(match piece {
                Piece::Syntax(syntax) => syntax,
                Piece::Label(label) => spelt.entry(label).or_insert_with(|| spell(label)),
            });
        }
        text
    }
}

impl Draft {
    pub fn syntax(&mut self, syntax: &'static str) -> &mut Self {
        self.pieces.push(Piece::Syntax(syntax));
        self
    }

    pub fn label(&mut self, label: LabelId) -> &mut Self {
        self.pieces.push(Piece::Label(label));
        self
    }

    /// Steps in a row. `None` is any number of silent steps.
    pub fn run(&mut self, steps: impl IntoIterator<Item = Option<LabelId>>) -> &mut Self {
        for (index, step) in steps.into_iter().enumerate() {
            if index > 0 {
                self.syntax(".");
            }
            match step {
                Some(label) => self.label(label),
                None => self.label(LabelId::TAU).syntax("*"),
            };
        }
        self
    }

    /// A diamond around what `runs` writes, or if it is negated, a box.
    pub fn modality(
        &mut self,
        is_negated: bool,
        runs: impl FnOnce(&mut Self) -> &mut Self,
    ) -> &mut Self {
        let [open, close] = if is_negated { ["[", "]"] } else { ["<", ">"] };
        runs(self.syntax(open)).syntax(close)
    }

    pub fn append(&mut self, other: Self) -> &mut Self {
        self.pieces.extend(other.pieces);
        self
    }

    /// `None` if it is too long to give.
    pub fn finish(&self, joint: &Joint) -> Option<FormulaText> {
        const MAX_BYTES: usize = 16 << 20;
        let mut bytes = 0;
        let pieces = self.pieces.iter().map(|piece| match *piece {
            Piece::Syntax(syntax) => Some(Piece::Syntax(syntax)),
            Piece::Label(label) => {
                let text = joint.uncut(label)?;
                bytes += text.len();
                (bytes <= MAX_BYTES).then_some(Piece::Label(text))
            }
        });
        let pieces = pieces.collect::<Option<_>>()?;
        Some(FormulaText { pieces })
    }
}
