//! The `.proof` format, which docs/proofs.md defines. Its lines end in LF.

use std::ops::Range;

use procalg_spec::{Code, Failure, Outcome};

use crate::step::{LineLabel, Step, first_word};

pub const FORMAT_VERSION: u32 = 1;
pub const FORMAT_NAME: &str = "procalg-proof";

/// Which specification a proof is about. The command line is told that, so only editors need it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// A path from the folder of the proof.
    pub specification: Option<String>,
    pub module: Option<String>,
    /// With the offset of its line.
    pub claim: Option<(String, usize)>,
}

/// A line that starts in the first column, with the indented lines after it.
pub struct Entry<'a> {
    pub lines: Vec<&'a str>,
    pub range: Range<usize>,
}

pub enum Statement {
    Header,
    Claim(String),
    Start(LineLabel, String),
    Step(LineLabel, Step, Option<String>),
}

impl Header {
    pub fn of(text: &str) -> Header {
        let mut header = Header::default();
        for entry in entries(text) {
            match first_word(entry.lines[0]) {
                ("specification", path) => header.specification = Some(path.to_owned()),
                ("claim", claim) => {
                    let lines = [&[claim], &entry.lines[1..]].concat();
                    header.claim = Some((lines.join(" "), entry.range.start));
                }
                ("module", name) => header.module = Some(name.to_owned()),
                _ => {}
            }
        }
        header
    }
}

pub fn entries(text: &str) -> Vec<Entry<'_>> {
    let mut entries: Vec<Entry<'_>> = Vec::new();
    let mut offset = 0;
    for raw in text.split_inclusive('\n') {
        let (start, line) = (offset, raw.trim());
        offset += raw.len();
        let end = start + raw.trim_end().len();
        match entries.last_mut() {
            _ if line.is_empty() || line.starts_with('#') => {}
            Some(entry) if raw.starts_with(char::is_whitespace) => {
                entry.lines.push(line);
                entry.range.end = end;
            }
            _ => entries.push(Entry {
                lines: vec![line],
                range: end - line.len()..end,
            }),
        }
    }
    entries
}

impl Entry<'_> {
    /// Checks that this is the first line of a proof in a version that can be read.
    pub fn check_version(&self) -> Outcome<()> {
        let (name, version) = first_word(self.lines[0]);
        let message = match version.parse::<u32>() {
            Ok(1..=FORMAT_VERSION) if name == FORMAT_NAME && self.lines.len() == 1 => return Ok(()),
            Ok(version) if name == FORMAT_NAME && version > FORMAT_VERSION => format!(
                "this proof has format version {version}, and this procalg reads up to \
                 {FORMAT_VERSION}; install a later procalg"
            ),
            _ => format!("a proof starts with the line `{FORMAT_NAME} {FORMAT_VERSION}`"),
        };
        Err(Failure::new(Code::Syntax, message))
    }

    /// The label that the entry starts with.
    pub fn label(&self) -> Option<LineLabel> {
        let end = self.lines[0].find(|it: char| it.is_whitespace() || ":=".contains(it));
        LineLabel::parse(&self.lines[0][..end.unwrap_or(self.lines[0].len())])
    }

    /// Which line starts with the `by` of a step.
    pub fn reason(&self) -> Option<usize> {
        self.lines.iter().position(|line| {
            let (word, rule) = first_word(line);
            word == "by" && rule.starts_with(char::is_alphabetic)
        })
    }

    pub fn statement(&self) -> Outcome<Statement> {
        let whole = self.lines.join(" ");
        procalg_spec::require_decoded(&whole).map_err(|(_, failure)| failure)?;
        let Some(label) = self.label() else {
            return match first_word(&whole) {
                ("specification" | "module", _) if self.lines.len() == 1 => Ok(Statement::Header),
                ("claim", claim) => Ok(Statement::Claim(claim.to_owned())),
                (word, _) => Err(syntax(format!(
                    "expected `claim`, a sequence such as `A: System`, or a step such as `A1 = …`, \
                     found `{word}`"
                ))),
            };
        };
        let rest = whole[label.to_string().len()..].trim_start();
        if label.line == 0 {
            return match rest.strip_prefix(':') {
                Some(start) => Ok(Statement::Start(label, start.trim().to_owned())),
                None => Err(syntax(format!(
                    "expected `:` and an expression after `{label}`"
                ))),
            };
        }
        if let ("by", step) = first_word(rest) {
            return Ok(Statement::Step(label, step.parse()?, None));
        }
        let (true, Some(reason)) = (rest.starts_with('='), self.reason()) else {
            return Err(syntax(format!(
                "expected `{label} = EXPRESSION` with `by RULE` on an indented line after it, or \
                 `{label} by RULE`"
            )));
        };
        let (result, step) = (
            self.lines[..reason].join(" "),
            self.lines[reason..].join(" "),
        );
        let result = result
            .split_once('=')
            .map(|(_, result)| result.trim().to_owned());
        Ok(Statement::Step(label, first_word(&step).1.parse()?, result))
    }
}

fn syntax(message: String) -> Failure {
    Failure::new(Code::Syntax, message)
}
