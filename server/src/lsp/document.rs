//! An open document, and whether the server's copy can be trusted to be the editor's.

use std::sync::Arc;

use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Url};

use super::positions::{Encoding, Lines};
use super::proof_files::ProofFile;
use super::uris;
use crate::files::{Form, Text};

/// What brings a document that is out of step back.
pub const WAY_BACK: &str = "Save the document, or close it and open it again.";

pub struct Document {
    pub uri: Url,
    pub version: i32,
    pub language_id: String,
    /// Without a byte-order mark, and with LF for each line end.
    pub text: Arc<str>,
    pub lines: Lines,
    pub form: Form,
    pub proof: Option<ProofFile>,
    /// The text as the editor has it, to which its edits refer.
    sent: Lines,
    /// The gravest since the whole text last came.
    doubt: Option<Doubt>,
}

/// The protocol ends a line at each CR. Neovim and others do so only if the file has no other line
/// ends, and else take it for a character.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Doubt {
    /// The editor may count a column more at the end of a line.
    MixedLineEnds,
    /// It has done so in an edit, which may have landed on the wrong side of the CR.
    EditPastReturn,
    /// The editor may count the lines after this one differently.
    StrayReturn(usize),
    MissedEdit,
}

impl Document {
    pub fn new(item: TextDocumentItem, encoding: Encoding) -> Self {
        let sent = Lines::new(&item.text, encoding);
        let mut document = Self {
            uri: item.uri,
            version: item.version,
            language_id: item.language_id,
            text: Arc::default(),
            lines: sent.clone(),
            form: Form::default(),
            proof: None,
            sent,
            doubt: None,
        };
        document.normalise();
        document
    }

    /// An edit that does not fit is left out. The reason is returned if it is the first.
    pub fn edit(&mut self, changes: &[TextDocumentContentChangeEvent]) -> Result<(), String> {
        let mut outcome = Ok(());
        for change in changes {
            let mut ends = change.range.iter().flat_map(|it| [it.start, it.end]);
            if self.doubt.is_some() && ends.any(|end| self.sent.is_past_return(end)) {
                self.doubt = self.doubt.max(Some(Doubt::EditPastReturn));
            }
            match self.sent.edit(change) {
                Ok(()) => self.doubt = self.doubt.filter(|_| change.range.is_some()),
                Err(_) if self.doubt == Some(Doubt::MissedEdit) => {}
                refusal => (outcome, self.doubt) = (refusal, Some(Doubt::MissedEdit)),
            }
        }
        self.normalise();
        outcome
    }

    /// Says whether the text was taken. Without a doubt it is not: an editor that saves in the
    /// background may have sent later edits already.
    pub fn take_saved(&mut self, text: String) -> bool {
        let whole = TextDocumentContentChangeEvent {
            range: None,
            range_length: None,
            text,
        };
        self.doubt.is_some() && self.edit(&[whole]).is_ok()
    }

    /// Why an edit that is made for this copy might damage the editor's, and the way back.
    pub fn out_of_step(&self) -> Option<String> {
        let name = || uris::short_name(&self.uri);
        match self.doubt? {
            Doubt::MixedLineEnds => None,
            Doubt::StrayReturn(line) => Some(format!(
                "Line {line} of {} has a stray carriage return, so the editor may count lines \
                 differently. Remove it, and save the document.",
                name()
            )),
            Doubt::EditPastReturn | Doubt::MissedEdit => Some(format!(
                "The server has missed an edit of {}. {WAY_BACK}",
                name()
            )),
        }
    }

    fn normalise(&mut self) {
        let Text { text, form } = Text::normalise(self.sent.text());
        self.lines = self.sent.normalised(&text, &form);
        let doubt = form
            .lone_return
            .map_or(Doubt::MixedLineEnds, Doubt::StrayReturn);
        self.doubt = self.doubt.max(form.has_other_line_ends.then_some(doubt));
        (self.text, self.form) = (text.into(), form);
    }
}
