//! What the fuzz targets share. Any input may be refused; none may panic, or outlast a cancel.

use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use procalg_analysis::{Analysis, Flat};
use procalg_lts::Budget;
use procalg_process::{Bounds, Explorer};
use procalg_simulate::{Reader, Simulation, TraceFile, Weighting};
use procalg_spec::{Control, Label, Outcome, ProcessId, SortId, Term};
use procalg_syntax::Language;

const PATIENCE: Duration = Duration::from_millis(100);

/// Does the work on a stack as large as the product's, and cancels it if it takes long.
pub fn bounded(work: impl FnOnce(&Control) + Send) {
    let control = &Control::default();
    let (done, finished) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(256 << 20);
        let spawned = worker.spawn_scoped(scope, move || {
            work(control);
            drop(done);
        });
        spawned.expect("a thread can be started");
        let _ = finished.recv_timeout(PATIENCE);
        control.cancel();
    });
}

pub fn budget(control: &Control) -> Budget {
    Budget {
        max_states: 200,
        max_bytes: 256 << 20,
        control: control.clone(),
    }
}

/// Parses, formats and checks a text, and runs its last few processes.
pub fn specification(language: Language, text: &str) {
    bounded(|control| {
        let parse = procalg_syntax::parse(language, text);
        assert_eq!(parse.syntax().text(), text, "the tree holds every byte");
        procalg_syntax::assertions(&parse);
        if let Some(formatted) = procalg_syntax::format(&parse) {
            let again = procalg_syntax::format(&procalg_syntax::parse(language, &formatted));
            assert_eq!(again, Some(formatted), "formatting twice changes nothing");
        }
        if let Some(flat) = flatten(language, text) {
            run(&flat, control);
        }
    });
}

pub fn flatten(language: Language, text: &str) -> Option<Flat> {
    let mut analysis = Analysis::default();
    let file = analysis.set_file("input", text.to_owned(), language, None);
    for diagnostic in analysis.diagnostics(file) {
        let range = std::ops::Range::<usize>::from(diagnostic.range);
        assert!(text.get(range).is_some(), "{diagnostic:?} lies in the text");
    }
    analysis.index(file);
    analysis.flatten(file, None).ok()
}

pub fn run(flat: &Flat, control: &Control) {
    let processes = flat.spec().processes.iter_enumerated().rev();
    let closed = processes.filter(|(_, process)| process.parameters.is_empty());
    for (process, _) in closed.take(4) {
        let _ = simulate(flat, process, control);
        let explorer = Explorer::new(flat.spec().clone(), process, budget(control));
        let _ = explorer.count();
    }
}

fn simulate(flat: &Flat, process: ProcessId, control: &Control) -> Outcome<()> {
    let mut simulation =
        Simulation::new(flat.spec().clone(), process, &Bounds::default(), control)?;
    let walk = simulation.walk(12, 0, Weighting::Weighted);
    simulation.take_walk(walk);
    simulation.entries()?;
    simulation.inspect()?;
    simulation.state_text();
    let file = TraceFile {
        module: None,
        process: None,
        route: simulation.route(&Text(flat))?,
    };
    let read = TraceFile::parse(&file.to_string(), "trace").map(|it| it.route.waypoints);
    assert_eq!(read.as_ref(), Ok(&file.route.waypoints));
    simulation.jump(0)?;
    let followed = simulation.follow(&file.route, &Text(flat), 1000)?;
    let is_whole = followed.waypoints == file.route.waypoints.len();
    assert!(
        is_whole || followed.doubt.is_some(),
        "a saved run replays:\n{file}"
    );
    Ok(())
}

pub struct Text<'a>(pub &'a Flat);

impl Reader for Text<'_> {
    fn label(&self, text: &str) -> Outcome<Label> {
        self.0.label(text)
    }

    fn value(&self, text: &str, sort: SortId) -> Outcome<Term> {
        self.0.term(text, Some(sort))
    }
}
