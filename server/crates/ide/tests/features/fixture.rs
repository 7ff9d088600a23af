//! Several files in one string. A line `//- name` starts a file, and `$0` marks the cursor. A
//! formula file is about the first.

use procalg_analysis::{Analysis, File, Language, Place, Tie};
use procalg_ide::Edit;
use procalg_syntax::{TextRange, TextSize};

pub struct Fixture {
    pub db: Analysis,
    /// The one with the cursor, or else the last.
    pub file: File,
    pub offset: TextSize,
}

impl Fixture {
    pub fn new(text: &str) -> Self {
        let (mut db, mut cursor, mut last) = (Analysis::default(), None, None);
        for part in text.split("//- ").skip(1) {
            let (path, text) = part.split_once('\n').expect("a file has a name");
            let content = text.replacen("$0", "", 1);
            let file = match Language::from_path(path) {
                Some(language) => db.set_file(path, content, language, Some(".")),
                None => {
                    let (file, first) =
                        (db.set_formula_file(path, content, Some(".")), db.files()[0]);
                    db.set_ties(file, vec![Tie::to_whole(first)]);
                    file
                }
            };
            cursor = cursor.or(text.find("$0").map(|offset| (file, offset)));
            last = Some((file, 0));
        }
        let (file, offset) = cursor.or(last).expect("there is a file");
        Self {
            db,
            file,
            offset: TextSize::new(offset as u32),
        }
    }

    /// The cursor goes in the place of the `$0` in `around`, which the text holds once.
    pub fn at(text: &str, around: &str) -> Self {
        Self::changed(text, &around.replace("$0", ""), around)
    }

    pub fn changed(text: &str, old: &str, new: &str) -> Self {
        assert_eq!(text.matches(old).count(), 1, "`{old}` must occur once");
        Self::new(&text.replace(old, new))
    }

    pub fn whole(&self) -> TextRange {
        TextRange::up_to(TextSize::of(&**self.db.text(self.file)))
    }

    pub fn text(&self, range: TextRange) -> &str {
        &self.db.text(self.file)[range]
    }

    /// One line for each place: its file, and its line of text with the place in `«»`.
    pub fn show(&self, places: impl IntoIterator<Item = Place>) -> String {
        let line = |Place { file, range }| {
            let text = self.db.text(file);
            let before = text[..range.start().into()]
                .rsplit('\n')
                .next()
                .unwrap_or_default();
            let after = text[range.end().into()..]
                .lines()
                .next()
                .unwrap_or_default();
            format!(
                "{}: {}«{}»{after}\n",
                self.db.path(file),
                before.trim_start(),
                &text[range]
            )
        };
        places.into_iter().map(line).collect()
    }

    /// Makes the edits, and returns the new lines, or those that are gone if there are none.
    pub fn apply(&mut self, edits: &[Edit]) -> String {
        let mut changes = String::new();
        for file in self.db.files() {
            let old = self.db.text(file).clone();
            let new = procalg_ide::edited(&old, file, edits);
            let (gone, come) = (lines_not_in(&old, &new), lines_not_in(&new, &old));
            let is_removal = come.is_empty();
            let (sign, lines) = if is_removal { ('-', gone) } else { ('+', come) };
            changes.extend(lines.iter().map(|line| format!("{sign}{line}\n")));
            self.set_text(file, &new);
        }
        changes
    }

    pub fn set_text(&mut self, file: File, text: &str) {
        self.db.set_text(file, text);
    }

    pub fn errors(&self) -> Vec<String> {
        let diagnostics = self
            .db
            .files()
            .into_iter()
            .flat_map(|file| self.db.diagnostics(file));
        diagnostics
            .filter(|it| it.is_error())
            .map(|it| it.message.clone())
            .collect()
    }
}

fn lines_not_in<'a>(text: &'a str, other: &str) -> Vec<&'a str> {
    let mut others: Vec<_> = other.lines().collect();
    let mut lines = Vec::new();
    for line in text.lines() {
        match others.iter().position(|other| *other == line) {
            Some(index) => _ = others.remove(index),
            None => lines.push(line),
        }
    }
    lines
}
