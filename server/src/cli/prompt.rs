//! Reads the lines of an interactive session, with editing, history and completion on a terminal.

use std::io::{self, IsTerminal};

use procalg_spec::{Code, Failure, Outcome, is_unshowable, visible_line};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::{CompletionType, Config, Context, Editor};

pub struct Prompt(Editor<Words, DefaultHistory>);

pub enum Input {
    Line(String),
    /// Ctrl-C.
    Abandoned,
    /// Ctrl-D, or the end of a script.
    End,
}

/// What the Tab key offers for the word before the cursor.
struct Words {
    anywhere: Vec<String>,
    arguments: Vec<String>,
}

pub fn is_interactive() -> bool {
    io::stdin().is_terminal()
}

impl Prompt {
    pub fn new() -> Outcome<Self> {
        let config = Config::builder().auto_add_history(true);
        let config = config.completion_type(CompletionType::List).build();
        Ok(Self(Editor::with_config(config).map_err(unreadable)?))
    }

    pub fn offer(&mut self, words: Vec<String>) {
        self.offer_with_arguments(words, Vec::new());
    }

    /// The arguments are offered only after the first word of a line.
    pub fn offer_with_arguments(&mut self, anywhere: Vec<String>, arguments: Vec<String>) {
        self.0.set_helper(Some(Words {
            anywhere,
            arguments,
        }));
    }

    pub fn read(&mut self, prompt: &str) -> Outcome<Input> {
        let line = match is_interactive() {
            true => self.0.readline(visible_line(prompt).as_ref()),
            false => script_line(),
        };
        match line {
            Ok(line) => Ok(Input::Line(
                line.trim_start_matches('\u{FEFF}').trim().to_owned(),
            )),
            Err(ReadlineError::Interrupted) => Ok(Input::Abandoned),
            Err(ReadlineError::Eof) => Ok(Input::End),
            Err(error) => Err(unreadable(error)),
        }
    }
}

fn script_line() -> Result<String, ReadlineError> {
    let mut line = String::new();
    match io::stdin().read_line(&mut line)? {
        0 => Err(ReadlineError::Eof),
        _ => Ok(line),
    }
}

fn unreadable(error: ReadlineError) -> Failure {
    Failure::new(Code::File, format!("cannot read standard input: {error}"))
}

impl Completer for Words {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let start = line[..cursor].rfind(' ').map_or(0, |space| space + 1);
        // The editor of the line would send a control character to the terminal as it is.
        let typed = &line[start..cursor];
        let fits = |word: &&String| word.starts_with(typed) && !word.contains(is_unshowable);
        let arguments = self.arguments.iter().filter(|_| start > 0);
        let words = self.anywhere.iter().chain(arguments);
        let mut words: Vec<_> = words.filter(fits).cloned().collect();
        words.sort();
        words.dedup();
        Ok((start, words))
    }
}

impl rustyline::hint::Hinter for Words {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Words {}
impl rustyline::validate::Validator for Words {}
impl rustyline::Helper for Words {}
