//! Text for a person to read, as Markdown or as plain text.
//!
//! What a user wrote stands in Markdown only within a code span or a fence, whose back-ticks
//! outnumber its own. There no dialect of Markdown finds emphasis, HTML or a link in it.

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Prose(pub(crate) Vec<Block>);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    /// The name of a language for highlighting, and text in it.
    Code(&'static str, String),
    /// One sentence a line.
    Lines(Vec<Sentence>),
    List(Vec<Sentence>),
    Rule,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sentence {
    /// Our own words, with `{}` for each quotation.
    wording: String,
    quotations: Vec<String>,
}

#[derive(Clone, Copy)]
enum Form {
    Markdown,
    Plain,
}

impl Prose {
    pub(crate) fn comment(text: String) -> Self {
        Self(vec![Block::comment(text)])
    }

    pub(crate) fn sentence(wording: &str) -> Self {
        Self(vec![Block::sentence(wording, &[])])
    }

    pub fn markdown(&self) -> String {
        self.written(Form::Markdown)
    }

    pub fn plain(&self) -> String {
        self.written(Form::Plain)
    }

    fn written(&self, form: Form) -> String {
        let mut blocks = Vec::from_iter(self.0.iter().map(|block| block.written(form)));
        blocks.retain(|block| !block.is_empty());
        blocks.join("\n\n")
    }
}

impl Block {
    pub fn comment(text: String) -> Self {
        Self::Code("text", text)
    }

    pub fn sentence(wording: &str, quotations: &[&str]) -> Self {
        Self::Lines(vec![Sentence::new(wording, quotations)])
    }

    fn written(&self, form: Form) -> String {
        let joined = |sentences: &[Sentence], bullet, separator| {
            let lines = sentences.iter();
            Vec::from_iter(lines.map(|it| format!("{bullet}{}", it.written(form)))).join(separator)
        };
        match (self, form) {
            (Self::Code(language, text), Form::Markdown) => {
                let fence = ticks_around(text, 3);
                format!("{fence}{language}\n{text}\n{fence}")
            }
            (Self::Code(_, text), Form::Plain) => text.clone(),
            (Self::Lines(sentences), Form::Markdown) => joined(sentences, "", "  \n"),
            (Self::Lines(sentences), Form::Plain) => joined(sentences, "", "\n"),
            (Self::List(sentences), _) => joined(sentences, "- ", "\n"),
            (Self::Rule, _) => "---".to_owned(),
        }
    }
}

impl Sentence {
    pub fn new(wording: &str, quotations: &[&str]) -> Self {
        let on_one_line = |text: &&str| text.replace(char::is_control, " ");
        Self {
            wording: wording.to_owned(),
            quotations: quotations.iter().map(on_one_line).collect(),
        }
    }

    fn written(&self, form: Form) -> String {
        let quoted = |text: &String| match form {
            Form::Plain => format!("`{text}`"),
            Form::Markdown => {
                let ticks = ticks_around(text, 1);
                let gap = if ticks.len() > 1 { " " } else { "" };
                format!("{ticks}{gap}{text}{gap}{ticks}")
            }
        };
        let mut quotations = self.quotations.iter().map(quoted);
        let parts = self.wording.split("{}");
        let parts = parts.map(|part| part.to_owned() + &quotations.next().unwrap_or_default());
        parts.collect()
    }
}

fn ticks_around(text: &str, least: usize) -> String {
    let runs = text.split(|character| character != '`').map(str::len);
    "`".repeat(least.max(runs.max().unwrap_or(0) + 1))
}
