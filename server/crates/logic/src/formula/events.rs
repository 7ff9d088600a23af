//! The labels and calls of a system in the terms of a formula, and the labels that it looks for in vain.

use index_vec::IndexVec;
use procalg_lts::{Action, Border, Call, Label, LabelId, Labels};
use procalg_rewrite::TermId;
use procalg_spec::{MentionId, MentionedLabel, Outcome, ProcessId, Term, Warning, stored_value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::data::{Data, Terms};
use super::ground::Ground;
use crate::mentions::{absent_label, is_undeclared, written_name};

/// What a modality can match: labels have the even numbers, and calls the odd ones.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct EventId(pub u32);

pub(super) struct Event {
    pub kind: Kind,
    /// A call has one, without a name. They have no arguments if the formula does not name them.
    pub actions: SmallVec<[(SmolStr, Terms); 1]>,
    /// As labels of the border.
    pub spellings: Option<[LabelId; 2]>,
    /// See [`Ground::candidates`].
    pub candidates: Option<Vec<MentionId>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Silent,
    Termination,
    Visible,
    Call(ProcessId),
}

/// A label of the formula.
pub(super) enum Pattern<'f> {
    /// Any event of the kind.
    Any(Kind),
    /// One of the kind that has just these actions.
    Actions(Kind, Vec<PatternAction<'f>>),
    /// A label of the border.
    Spelling(LabelId),
}

pub(super) struct PatternAction<'f> {
    pub name: SmolStr,
    pub arguments: &'f [Term],
    /// Those of the arguments that have no variable.
    pub values: Vec<Option<TermId>>,
}

pub(super) struct Events<'f> {
    pub patterns: IndexVec<MentionId, Pattern<'f>>,
    pub ground: Ground,
    known: Vec<Option<Event>>,
    /// Present if some pattern is a spelling.
    border: Option<Border>,
    /// The ground patterns that no label has fitted yet.
    unmet_ground: FxHashSet<MentionId>,
    /// For each name in a pattern, the other such patterns that start with it.
    unmet_names: FxHashMap<SmolStr, Vec<MentionId>>,
}

impl EventId {
    #[inline(always)]
    pub(super) fn of_label(label: LabelId) -> Self {
        Self(label.raw() << 1)
    }

    pub(super) fn of_call(number: usize) -> Self {
        Self((number as u32) << 1 | 1)
    }

    pub(super) fn is_call(self) -> bool {
        self.0 & 1 == 1
    }
}

impl<'f> Events<'f> {
    pub(super) fn new(data: &mut Data<'f>, labels: &Labels) -> Outcome<Self> {
        let mut events = Self {
            patterns: IndexVec::new(),
            known: Vec::new(),
            border: None,
            unmet_names: FxHashMap::default(),
            unmet_ground: FxHashSet::default(),
            ground: Ground::default(),
        };
        for mention in &data.formula.mentions {
            let pattern = events.pattern(&mention.label, data, labels);
            let pattern = pattern.map_err(|it| data.placed(it, Some(mention.excerpt.clone())))?;
            events.patterns.push(pattern);
        }
        events.ground = Ground::new(&events.patterns, data);
        // To ask for a built-in label that never occurs is no mistake.
        for (id, pattern) in events.patterns.iter_enumerated() {
            let is_ground = events.ground.contains(id);
            events.unmet_ground.extend(is_ground.then_some(id));
            if let Pattern::Actions(_, actions) = pattern {
                for (rank, action) in actions.iter().enumerate() {
                    let unmet = events.unmet_names.entry(action.name.clone()).or_default();
                    unmet.extend((rank == 0 && !is_ground).then_some(id));
                }
            }
        }
        Ok(events)
    }

    /// It must have been met.
    pub(super) fn get(&self, event: EventId) -> &Event {
        let known = self.known[event.0 as usize].as_ref();
        known.expect("an event is met before it is matched")
    }

    #[inline]
    pub(super) fn has_met(&self, event: EventId) -> bool {
        matches!(self.known.get(event.0 as usize), Some(Some(_)))
    }

    #[cold]
    pub(super) fn add_label(
        &mut self,
        id: LabelId,
        labels: &Labels,
        data: &mut Data<'f>,
    ) -> Outcome<()> {
        let label = labels.get(id);
        let mut event = Event {
            kind: match label {
                Label::Silent(_) => Kind::Silent,
                Label::Termination => Kind::Termination,
                Label::Visible(_) => Kind::Visible,
            },
            actions: SmallVec::new(),
            spellings: None,
            candidates: None,
        };
        for action in label.actions() {
            let arguments = match self.unmet_names.contains_key(&action.name) {
                true => arguments_of(action, labels, data)?,
                false => Terms::new(),
            };
            event.actions.push((action.name.clone(), arguments));
        }
        if let Some(border) = self.border.as_mut().filter(|_| event.kind == Kind::Visible) {
            event.spellings = Some(border.spellings(labels, id)?);
        }
        event.candidates = self.ground.candidates(&event, &data.rewriter);
        self.note_met(&event, data)?;
        self.add(EventId::of_label(id), event);
        Ok(())
    }

    #[cold]
    pub(super) fn add_call(
        &mut self,
        id: EventId,
        call: &Call,
        labels: &Labels,
        data: &mut Data<'f>,
    ) {
        let arguments = call.arguments.iter();
        let arguments = arguments.map(|&it| data.import(&labels.values, it));
        let event = Event {
            kind: Kind::Call(call.process),
            actions: [(SmolStr::default(), arguments.collect())].into(),
            spellings: None,
            candidates: Some(Vec::new()),
        };
        self.add(id, event);
    }

    pub(super) fn has_met_all(&self) -> bool {
        self.unmet_ground.is_empty() && self.unmet_names.values().all(Vec::is_empty)
    }

    /// A warning for each pattern that no label has fitted, or can fit.
    pub(super) fn absent(
        &self,
        has_seen_all: bool,
        labels: &Labels,
        data: &Data<'f>,
    ) -> Vec<Warning> {
        let unmet = self.unmet_names.values().flatten();
        let mut unmet = Vec::from_iter(unmet.chain(&self.unmet_ground).copied());
        unmet.sort_unstable();
        unmet.retain(|&it| match (&self.patterns[it], &self.border) {
            _ if has_seen_all => true,
            (Pattern::Spelling(label), Some(border)) => {
                is_undeclared(border.labels.get(*label), labels)
            }
            _ => false,
        });
        let mut told = FxHashSet::default();
        let warnings = unmet
            .iter()
            .map(|&it| absent_label(&data.formula.mentions[it]));
        warnings
            .filter(|it| told.insert(it.message.clone()))
            .collect()
    }

    fn add(&mut self, id: EventId, event: Event) {
        let index = id.0 as usize;
        self.known
            .resize_with(self.known.len().max(index + 1), || None);
        self.known[index] = Some(event);
    }

    fn note_met(&mut self, event: &Event, data: &mut Data<'f>) -> Outcome<()> {
        let all = || Vec::from_iter(self.unmet_ground.iter().copied());
        for mention in event.candidates.clone().unwrap_or_else(all) {
            if self.patterns[mention].may_match(event, data)? {
                self.unmet_ground.remove(&mention);
            }
        }
        for (name, _) in &event.actions {
            let Some(unmet) = self.unmet_names.get_mut(name) else {
                continue;
            };
            for rank in (0..unmet.len()).rev() {
                if self.patterns[unmet[rank]].may_match(event, data)? {
                    unmet.swap_remove(rank);
                }
            }
        }
        Ok(())
    }

    fn pattern(
        &mut self,
        label: &'f MentionedLabel,
        data: &mut Data<'f>,
        labels: &Labels,
    ) -> Outcome<Pattern<'f>> {
        use procalg_spec::Label::Silent;
        Ok(match label {
            MentionedLabel::Termination => Pattern::Any(Kind::Termination),
            MentionedLabel::Checked(Silent(None)) => Pattern::Any(Kind::Silent),
            MentionedLabel::Checked(Silent(Some(hidden))) => {
                Pattern::Actions(Kind::Silent, PatternAction::of_label(hidden, data)?)
            }
            MentionedLabel::Checked(label) => {
                Pattern::Actions(Kind::Visible, PatternAction::of_label(label, data)?)
            }
            MentionedLabel::Quoted(text) | MentionedLabel::Bare(text) => {
                let border = self.border.get_or_insert_with(|| Border::beside(labels));
                match border.labels.read(text) {
                    LabelId::TAU => Pattern::Any(Kind::Silent),
                    LabelId::TERMINATE => Pattern::Any(Kind::Termination),
                    label => Pattern::Spelling(label),
                }
            }
        })
    }
}

/// Those of a label that was read are untyped values.
fn arguments_of(action: &Action, labels: &Labels, data: &mut Data<'_>) -> Outcome<Terms> {
    if action.declaration.is_some() {
        let arguments = action.arguments.iter();
        return Ok(arguments
            .map(|&it| data.import(&labels.values, it))
            .collect());
    }
    let text = labels.spelling(action).unwrap_or_default();
    let list = text.strip_prefix(&*action.name).unwrap_or_default();
    let application = stored_value(&format!("a{}", list.trim_start()));
    let arguments = application.root().arguments().into_iter();
    arguments
        .map(|it| data.evaluate(&it.to_term(), &[]))
        .collect()
}

impl Pattern<'_> {
    /// False only if no values of the variables make it match.
    pub(super) fn may_match(&self, event: &Event, data: &mut Data<'_>) -> Outcome<bool> {
        let actions = match self {
            Self::Any(kind) => return Ok(*kind == event.kind),
            Self::Spelling(label) => {
                return Ok(event.spellings.is_some_and(|it| it.contains(label)));
            }
            Self::Actions(kind, actions) if *kind == event.kind => actions,
            Self::Actions(..) => return Ok(false),
        };
        let mut fitting = 0;
        for action in actions
            .iter()
            .filter(|_| actions.len() == event.actions.len())
        {
            for (name, values) in &event.actions {
                if action.may_match(name, values, data)? {
                    fitting += 1;
                    break;
                }
            }
        }
        Ok(fitting == actions.len())
    }
}

impl<'f> PatternAction<'f> {
    fn of_label(label: &'f procalg_spec::Label, data: &mut Data<'f>) -> Outcome<Vec<Self>> {
        use procalg_spec::Label::{Multi, Visible};
        let parts = match label {
            Multi(parts) => parts,
            _ => std::slice::from_ref(label),
        };
        let mut actions = Vec::new();
        for part in parts {
            if let Visible {
                name,
                polarity,
                arguments,
            } = part
            {
                actions.push(Self::new(written_name(name, *polarity), arguments, data)?);
            }
        }
        Ok(actions)
    }

    pub(super) fn new(name: SmolStr, arguments: &'f [Term], data: &mut Data<'f>) -> Outcome<Self> {
        let value = |it: &Term| {
            it.root()
                .is_closed()
                .then(|| data.evaluate(it, &[]))
                .transpose()
        };
        Ok(Self {
            values: arguments.iter().map(value).collect::<Outcome<_>>()?,
            name,
            arguments,
        })
    }

    /// Whether the name and the arguments without variables are the same.
    pub(super) fn may_match(
        &self,
        name: &str,
        values: &[TermId],
        data: &mut Data<'_>,
    ) -> Outcome<bool> {
        if self.name != name || self.values.len() != values.len() {
            return Ok(false);
        }
        let pairs = self.values.iter().zip(values);
        are_all_same(
            pairs.filter_map(|(own, &value)| Some(((*own)?, value))),
            data,
        )
    }
}

/// A difference counts even where another pair cannot be compared.
pub(super) fn are_all_same(
    pairs: impl Iterator<Item = (TermId, TermId)>,
    data: &mut Data<'_>,
) -> Outcome<bool> {
    let mut outcome = Ok(true);
    for (left, right) in pairs {
        match data.rewriter.are_same(left, right) {
            Ok(true) => {}
            Ok(false) => return Ok(false),
            Err(failure) => outcome = Err(failure.located(data.rewriter.spec())),
        }
    }
    outcome
}
