//! Reads the Aldebaran format as mCRL2, CADP and LTSmin write it: with spaces anywhere, quoted or bare
//! labels, and any line ending.
//!
//! `tau` is the silent step. So is `i`, as in CADP, unless the file also has `tau`.

use std::io::{ErrorKind, Read};

use procalg_spec::{Code, Failure, Outcome, Progress};
use rustc_hash::FxHashMap;

use crate::budget::MAX_COUNT;
use crate::labels::Label;
use crate::{Budget, LabelId, Labels, Lts, LtsBuilder, StateId};

const CHUNK: usize = 1 << 17;
const MAX_LINE: usize = 1 << 26;
const PROBABILISTIC: &str = "this is a distribution, and probabilistic systems are not supported";

/// `input` is UTF-8 without a byte-order mark. `name` stands before the line number in messages.
/// `internal` is a silent label that the user names; with one, `i` is not silent of itself.
pub fn read_aut(
    mut input: impl Read,
    name: &str,
    internal: Option<&str>,
    budget: &Budget,
) -> Outcome<Lts> {
    let mut reader = Reader::new(name, budget);
    reader.labels.internal = internal.map(|it| it.trim().into());
    let mut buffer = vec![0; CHUNK];
    let mut filled = 0;
    loop {
        if filled == buffer.len() {
            if filled >= MAX_LINE {
                let message = format!("the line is longer than {} MiB", MAX_LINE >> 20);
                return Err(reader.limit(reader.line + 1, &message));
            }
            buffer.resize(2 * filled, 0);
        }
        let count = match input.read(&mut buffer[filled..]) {
            Ok(count) => count,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => {
                return Err(Failure::new(
                    Code::Io,
                    format!("cannot read {name}: {error}"),
                ));
            }
        };
        filled += count;
        let used = reader.lines(&buffer[..filled])?;
        if count == 0 {
            reader.line(&buffer[used..filled])?;
            return reader.finish();
        }
        buffer.copy_within(used..filled, 0);
        filled -= used;
        reader.report()?;
    }
}

#[derive(Clone, Copy)]
struct Header {
    line: usize,
    initial: usize,
    transitions: usize,
    states: usize,
}

struct Reader<'a> {
    name: &'a str,
    budget: &'a Budget,
    /// The number of the line that was read last.
    line: usize,
    header: Option<Header>,
    transitions: usize,
    builder: LtsBuilder,
    labels: Labels,
    has_tau: bool,
    /// Some step has the silent label that the user has named.
    has_internal: bool,
    /// The label of a bare `i`, until it is known what that means.
    undecided: Option<LabelId>,
    /// Labels by their bytes between the commas.
    spellings: FxHashMap<Box<[u8]>, LabelId>,
}

impl<'a> Reader<'a> {
    fn new(name: &'a str, budget: &'a Budget) -> Self {
        Self {
            name,
            budget,
            line: 0,
            header: None,
            transitions: 0,
            builder: LtsBuilder::default(),
            labels: Labels::default(),
            has_tau: false,
            has_internal: false,
            undecided: None,
            spellings: FxHashMap::default(),
        }
    }

    /// Reads the whole lines of `text`, and gives their length.
    fn lines(&mut self, text: &[u8]) -> Outcome<usize> {
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', text) {
            // A carriage return ends a line only if no line feed follows.
            if text[end] == b'\n' || text.get(end + 1).is_some_and(|&next| next != b'\n') {
                self.line(&text[start..end])?;
                start = end + 1;
            }
        }
        Ok(start)
    }

    #[inline]
    fn line(&mut self, line: &[u8]) -> Outcome<()> {
        self.line += 1;
        self.entry(line)
            .or_else(|failure| match with_plain_spaces(line) {
                Some(plain) => self.entry(plain.as_bytes()),
                None => Err(failure),
            })
    }

    #[inline(always)]
    fn entry(&mut self, line: &[u8]) -> Outcome<()> {
        let line = line.trim_ascii();
        if line.is_empty() {
            return Ok(());
        }
        let Some(header) = self.header else {
            return self.start(line);
        };
        let Some((source, label, target)) = split_transition(line) else {
            if line
                .rsplit(|&byte| byte == b',')
                .next()
                .is_some_and(|it| it.contains(&b'/'))
            {
                return Err(self.error(self.line, PROBABILISTIC));
            }
            return Err(self.unexpected("a transition such as `(0,\"a\",1)`", line));
        };
        if source.max(target) >= header.states || self.transitions == header.transitions {
            return Err(self.disagreement(header, source.max(target)));
        }
        let label = match self.spellings.get(label) {
            Some(&label) => label,
            None => self.new_label(label)?,
        };
        self.transitions += 1;
        self.builder.add(
            StateId::from_usize(source),
            label,
            StateId::from_usize(target),
        );
        Ok(())
    }

    #[cold]
    fn start(&mut self, line: &[u8]) -> Outcome<()> {
        let Some([initial, transitions, states]) = split_header(line.trim_ascii()) else {
            if line.trim_ascii().starts_with(b"des") && line.contains(&b'/') {
                return Err(self.error(self.line, PROBABILISTIC));
            }
            return Err(self.unexpected("the header `des (initial,transitions,states)`", line));
        };
        if initial >= states {
            let message = format!("the initial state is {initial}, but {}", announced(states));
            return Err(self.error(self.line, &message));
        }
        if states.max(transitions) > MAX_COUNT {
            let message = format!("the header announces more than {MAX_COUNT}, which is the most");
            return Err(self.limit(self.line, &message));
        }
        self.header = Some(Header {
            line: self.line,
            initial,
            transitions,
            states,
        });
        self.report()
    }

    #[cold]
    fn new_label(&mut self, spelling: &[u8]) -> Outcome<LabelId> {
        let text = self.text(spelling)?;
        let text = match text.trim().strip_prefix('"') {
            Some(rest) => rest
                .strip_suffix('"')
                .ok_or("the label lacks its closing quote"),

            None if text.trim().starts_with(['“', '”', '„']) => {
                Err("the label stands in curly quotes; write `\"`")
            }
            None => Ok(text),
        };
        let text = text
            .map_err(|message| self.error(self.line, message))?
            .trim();
        if text.is_empty() {
            return Err(self.error(self.line, "the transition has no label"));
        }
        if holds_transition(text) {
            return Err(self.error(
                self.line,
                "the line has two transitions; give each a line of its own",
            ));
        }
        self.has_tau |= text == "tau";
        self.has_internal |= self.labels.internal() == Some(text);
        let mut label = self.labels.read(text);
        if text == "i" && self.labels.internal.is_none() {
            let action = self.labels.get(label).actions().first().cloned();
            label = *self
                .undecided
                .insert(self.labels.intern(Label::Silent(action)));
        }
        self.spellings.insert(spelling.into(), label);
        Ok(label)
    }

    /// Bytes that are no text are refused, as two labels may differ in nothing else.
    fn text<'t>(&self, bytes: &'t [u8]) -> Outcome<&'t str> {
        let text = std::str::from_utf8(bytes).ok();
        let text = text.filter(|text| !text.contains(['\0', char::REPLACEMENT_CHARACTER]));
        text.ok_or_else(|| {
            let failure = self.error(self.line, "this is not UTF-8; save the file as UTF-8");
            Failure::new(Code::Encoding, failure.message)
        })
    }

    fn report(&self) -> Outcome<()> {
        let Some(header) = self.header else {
            return self.budget.control.check();
        };
        let bytes = 4 * header.states + 12 * self.transitions;
        self.budget.spend("reading", header.states, bytes)?;
        self.budget.control.report(Progress {
            phase: "reading",
            done: self.transitions as u64,
            total: Some(header.transitions as u64),
            unit: "transitions",
        })
    }

    fn finish(mut self) -> Outcome<Lts> {
        let Some(header) = self.header else {
            let message =
                "the file is empty; it should start with `des (initial,transitions,states)`";
            return Err(self.error(1, message));
        };
        if self.transitions < header.transitions {
            let (announced, found) = (header.transitions, self.transitions);
            let message =
                format!("the header announces {announced} transitions, but the file has {found}");
            return Err(self.error(header.line, &message));
        }
        self.labels.internal.take_if(|_| !self.has_internal);
        if let Some(undecided) = self.undecided {
            self.labels.internal = (!self.has_tau).then(|| "i".into());
            self.builder.relabel(undecided, self.labels.read("i"));
        }
        let initial = StateId::from_usize(header.initial);
        Ok(self.builder.finish(initial, header.states, self.labels))
    }

    #[cold]
    fn disagreement(&self, header: Header, state: usize) -> Failure {
        let message = if state >= header.states {
            format!("there is no state {state}: {}", announced(header.states))
        } else {
            let count = header.transitions;
            format!("this transition is one more than the {count} that the header announces")
        };
        self.error(self.line, &message)
    }

    #[cold]
    fn unexpected(&self, expected: &str, line: &[u8]) -> Failure {
        const SHOWN: usize = 60;
        let line = match self.text(line) {
            Ok(line) => line,
            Err(failure) => return failure,
        };
        let found = line[..line.floor_char_boundary(SHOWN)].replace(char::is_control, " ");
        let more = if line.len() > SHOWN { "…" } else { "" };
        self.error(
            self.line,
            &format!("expected {expected}, found `{found}{more}`"),
        )
    }

    fn limit(&self, line: usize, message: &str) -> Failure {
        Failure::new(Code::Limit, self.error(line, message).message)
    }

    fn error(&self, line: usize, message: &str) -> Failure {
        Failure::new(
            Code::BadAut,
            format!("{}, line {line}: {message}", self.name),
        )
    }
}

/// The line with a space for each no-break space, if it has any.
#[cold]
fn with_plain_spaces(line: &[u8]) -> Option<String> {
    let text = std::str::from_utf8(line).ok()?;
    text.contains('\u{a0}').then(|| text.replace('\u{a0}', " "))
}

/// Whether a label closes one transition and opens the next, as `a,1) (1,b` does.
fn holds_transition(label: &str) -> bool {
    let mut depth = 0_usize;
    label.match_indices(['(', ')']).any(|(offset, bracket)| {
        let is_unopened = bracket == ")" && depth == 0;
        depth = if bracket == "(" {
            depth + 1
        } else {
            depth.saturating_sub(1)
        };
        let is_filler = |it: char| it.is_whitespace() || it == ',' || it == ';';
        let next = label[offset + 1..]
            .trim_start_matches(is_filler)
            .strip_prefix('(');
        is_unopened
            && label[..offset]
                .trim_end()
                .ends_with(|it: char| it.is_ascii_digit())
            && next.is_some_and(|it| it.trim_start().starts_with(|it: char| it.is_ascii_digit()))
    })
}

fn announced(states: usize) -> String {
    match states {
        0 => "the header announces no states".to_owned(),
        _ => format!("the header announces only the states 0 to {}", states - 1),
    }
}

fn split_header(line: &[u8]) -> Option<[usize; 3]> {
    let (keyword, rest) = line.split_at_checked(3)?;
    let (initial, transitions, states) = split_transition(rest.trim_ascii())?;
    let (transitions, rest) = leading_number(transitions.trim_ascii())?;
    let is_header = keyword.eq_ignore_ascii_case(b"des") && rest.is_empty();
    is_header.then_some([initial, transitions, states])
}

/// Works inwards from both ends, as a label may hold commas, quotes and brackets.
#[inline]
fn split_transition(line: &[u8]) -> Option<(usize, &[u8], usize)> {
    let inside = line.strip_prefix(b"(")?.strip_suffix(b")")?.trim_ascii();
    let (source, rest) = leading_number(inside)?;
    let digits = rest.iter().rposition(|byte| !byte.is_ascii_digit())? + 1;
    let (target, _) = leading_number(&rest[digits..])?;
    let label = rest[..digits]
        .trim_ascii()
        .strip_prefix(b",")?
        .strip_suffix(b",")?;
    Some((source, label, target))
}

#[inline]
fn leading_number(text: &[u8]) -> Option<(usize, &[u8])> {
    let (mut value, mut length) = (0usize, 0);
    while let Some(digit) = text.get(length).filter(|byte| byte.is_ascii_digit()) {
        value = value
            .wrapping_mul(10)
            .wrapping_add(usize::from(digit - b'0'));
        length += 1;
    }
    let fits = (1..=usize::MAX.ilog10() as usize).contains(&length);
    fits.then(|| (value, &text[length..]))
}
