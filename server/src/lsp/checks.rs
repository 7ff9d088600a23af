//! The checks that run the tools in the background: those of the equations in an open document, its
//! assertions when it has been saved, and the replay of each proof.

use std::collections::BTreeSet;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use procalg_analysis::{File, Flat};
use procalg_ide::{Assertion, EquationCheck};
use procalg_spec::Control;

use super::basis::Basis;
use super::commands::Target;
use super::editor::Editor;
use super::proof_files::ProofFile;
use super::worker::Worker;
use super::workspace::Workspace;
use super::{assertions, jobs, uris};
use crate::commands::{Count, assertion, memory};

/// For equations and assertions. A proof is replayed to its end.
const BUDGET: Duration = Duration::from_secs(2);

type Check = Box<dyn FnOnce(&Control) + Send>;

pub struct Checks {
    worker: Worker,
    /// The checks run one after the other, so that they take one processor at most.
    queue: Sender<(Control, Check)>,
    /// One for each check that was started since the last change.
    started: Vec<Control>,
    saved: BTreeSet<String>,
}

impl Checks {
    pub fn new(worker: Worker) -> Self {
        let (queue, checks) = mpsc::channel::<(Control, Check)>();
        let thread = std::thread::Builder::new().name("checks".to_owned());
        drop(thread.stack_size(memory::stack_bytes()).spawn(move || {
            jobs::give_way_to_editing();
            for (control, check) in checks.iter().filter(|check| !check.0.is_cancelled()) {
                // The panic is on standard error, and the next check must still run.
                drop(panic::catch_unwind(AssertUnwindSafe(|| check(&control))));
            }
        }));
        Self {
            worker,
            queue,
            started: Vec::new(),
            saved: BTreeSet::new(),
        }
    }

    pub fn note_saved(&mut self, path: &str) {
        self.saved.insert(path.to_owned());
    }

    pub fn cancel(&mut self) {
        self.started.drain(..).for_each(|control| control.cancel());
    }

    pub fn start(&mut self, workspace: &Workspace, path: &str) {
        let (db, settings) = (&workspace.db, &workspace.settings);
        self.check_proof(workspace, path);
        let Some(file) = db.file(path).filter(|_| !uris::is_library(path)) else {
            return;
        };
        if settings.equation_checks && workspace.findings.equation_warnings(db, path).is_none() {
            let check = procalg_ide::equation_check(db, file);
            self.check_equations(workspace, path.to_owned(), check);
        }
        if self.saved.contains(path) && settings.assertions_on_save {
            for assertion in assertions::all_of(db, file) {
                self.check_assertion(workspace, file, assertion);
            }
        }
        // Not before now: the work above may be interrupted, and is then planned again.
        self.saved.remove(path);
    }

    fn check_proof(&mut self, workspace: &Workspace, path: &str) -> Option<()> {
        let replay = ProofFile::at(workspace, path)?.replay(workspace)?;
        let (worker, path) = (self.worker.clone(), path.to_owned());
        self.enqueue(move |control| {
            if let Ok(replay) = replay(control) {
                worker.touch(move |workspace| workspace.record_replay(path, replay));
            }
        });
        Some(())
    }

    fn check_equations(&mut self, workspace: &Workspace, path: String, check: EquationCheck) {
        if check.specifications().next().is_none() {
            return;
        }
        let sources = check.specifications().flat_map(|spec| &spec.sources);
        let basis = Basis::of(&workspace.db, sources);
        let max_memory = workspace.settings.limits.memory(None);
        let worker = self.worker.clone();
        self.enqueue(move |control| {
            let run = || memory::within(max_memory, control, |control| check.run(control));
            if let Ok(warnings) = within_budget(control, run) {
                worker.record(path, |findings, path| {
                    findings.set_equation_warnings(path, basis, warnings);
                });
            }
        });
    }

    fn check_assertion(
        &mut self,
        workspace: &Workspace,
        file: File,
        assertion: Assertion,
    ) -> Option<()> {
        let db = &workspace.db;
        let last = workspace.findings.verdict(db.path(file), &assertion);
        if last.is_some_and(|verdict| verdict.basis.is_current(db)) {
            return None;
        }
        let flat: Flat = db
            .flatten_for(file, assertion.module.as_deref(), &[&assertion.text])
            .ok()?;

        let target = Target::new(workspace.uri(file)?, assertion.module);
        let editor = Editor::new(target, workspace.abilities.encoding);
        let mut request = assertion::Request {
            text: assertion.text,
            declared_values: assertion.values,
            ..Default::default()
        };
        request.bounds.limits.threads = Some(Count::ONE);
        workspace.settings.limits.fill(&mut request.bounds.limits);
        let task = assertions::Task::new(workspace, file, editor, flat, request);
        let worker = self.worker.clone();
        self.enqueue(move |control| {
            // The outcome is recorded, and nobody waits for it.
            drop(within_budget(control, || task.decide(&worker, control)));
        });
        Some(())
    }

    fn enqueue(&mut self, check: impl FnOnce(&Control) + Send + 'static) {
        let control = Control::default();
        self.started.push(control.clone());
        drop(self.queue.send((control, Box::new(check))));
    }
}

fn within_budget<T>(control: &Control, check: impl FnOnce() -> T) -> T {
    std::thread::scope(|scope| {
        let (_running, waiting) = mpsc::channel::<()>();
        let timer = std::thread::Builder::new().spawn_scoped(scope, move || {
            if waiting.recv_timeout(BUDGET) == Err(RecvTimeoutError::Timeout) {
                control.cancel();
            }
        });
        if timer.is_err() {
            control.cancel();
        }
        check()
    })
}
