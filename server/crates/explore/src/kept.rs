//! The steps of states, kept so that one tool after another can ask for them.

use procalg_lts::LabelId;

use crate::Handle;

pub(crate) struct KeptSteps {
    steps: Vec<(LabelId, Handle)>,
    /// By handle: where its steps start and end.
    rows: Vec<Option<(u32, u32)>>,
    /// The number of states whose steps are here.
    pub count: usize,
    max_bytes: usize,
}

impl KeptSteps {
    pub fn new(max_bytes: usize) -> Self {
        Self {
            steps: Vec::new(),
            rows: Vec::new(),
            count: 0,
            max_bytes: max_bytes.min(u32::MAX as usize),
        }
    }

    #[inline]
    pub fn of(&self, state: Handle) -> Option<&[(LabelId, Handle)]> {
        let (start, end) = (*self.rows.get(state.index())?)?;
        Some(&self.steps[start as usize..end as usize])
    }

    /// False if they have outgrown their room.
    pub fn add(&mut self, state: Handle, steps: impl Iterator<Item = (LabelId, Handle)>) -> bool {
        let start = self.steps.len() as u32;
        self.steps.extend(steps);
        if state.index() >= self.rows.len() {
            self.rows.resize(state.index() + 1, None);
        }
        self.rows[state.index()] = Some((start, self.steps.len() as u32));
        self.count += 1;
        self.bytes() <= self.max_bytes
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.steps[..]) + size_of_val(&self.rows[..])
    }
}
