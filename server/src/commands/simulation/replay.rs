//! Takes a run along: to a file and back, and to a new version of the text.

use std::path::Path;

use procalg_analysis::Flat;
use procalg_simulate::{Mark, Route, TraceFile};
use procalg_spec::{Code, Control, Failure, FailureKind, Outcome};

use super::{Configuration, Report, Session};
use crate::commands::{Named, Shell, counted, memory, output};
use crate::files;

const MAX_TRACE_BYTES: u64 = 512 << 20;

impl<S: Shell> Session<S> {
    /// Starts again on a new version of the text, and replays the run as far as it goes.
    pub fn restart(&mut self, flat: Flat, control: &Control) -> Outcome<()> {
        memory::within(self.max_memory(), control, |control| {
            self.move_to(flat, control)
        })
    }

    fn move_to(&mut self, flat: Flat, control: &Control) -> Outcome<()> {
        let routes = self.routes(control)?;
        let mut session = self.replayed(flat, self.process.clone(), &routes[0], control)?;
        session.take_up_undone(routes)?;
        *self = session;
        Ok(())
    }

    /// Those of the steps taken and of the steps undone.
    pub(super) fn routes(&mut self, control: &Control) -> Outcome<[Route; 2]> {
        self.simulation.set_control(control);
        match &self.interrupted {
            Some(routes) => Ok(routes.clone()),
            None => self.simulation.landmarked_routes(&self.text),
        }
    }

    /// For a session that has followed the first route. Both are kept if either falls short.
    pub(super) fn take_up_undone(&mut self, routes: [Route; 2]) -> Outcome<()> {
        if self.fell_short() || !self.restore_undone(&routes[1])? {
            self.interrupted = Some(routes);
        }
        Ok(())
    }

    /// Whether all of them can be redone.
    fn restore_undone(&mut self, route: &Route) -> Outcome<bool> {
        let position = self.simulation.past().len();
        let report: Report = std::mem::take(&mut self.report);
        let is_whole = match self.follow(route) {
            Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            outcome => outcome.is_ok() && !self.fell_short(),
        };
        self.report = report;
        self.simulation.jump(position)?;
        Ok(is_whole)
    }

    pub(super) fn save(&mut self, path: &Path) -> Outcome<()> {
        let route = self.simulation.route(&self.text)?;
        let steps = counted(route.waypoints.len(), "step");
        write_trace(self.flat(), self.process.clone(), route, path)?;
        self.note(format!("saved {steps} to {}", path.display()))
    }

    pub(super) fn load(&mut self, path: &Path, control: &Control) -> Outcome<()> {
        let file = read_trace(path)?;
        let own = self
            .process
            .clone()
            .filter(|_| self.spec().initial.is_none());
        let process = file.process.clone().or(own);
        let loaded = self.replayed(self.flat().clone(), process, &file.route, control)?;
        if let Some(reason) = loaded.shortfall()
            && !self.simulation.past().is_empty()
        {
            let message = format!(
                "the trace does not fit, so the run is kept: {reason}. After `reset`, the part \
                 that fits can be loaded"
            );
            return Err(Failure::new(Code::BadTrace, message));
        }
        *self = loaded;
        self.note_other_module(&file);
        Ok(())
    }

    pub(super) fn note_other_module(&mut self, file: &TraceFile) {
        if let (Some(saved), Some(own)) = (&file.module, module(self.flat()))
            && saved != own
        {
            let note = format!("the trace was saved in module `{saved}`, and runs here in `{own}`");
            self.report.notes.insert(0, note);
        }
    }

    /// A new session with the same bounds, breakpoints and tracing, at the end of a route.
    fn replayed(
        &self,
        flat: Flat,
        process: Option<String>,
        route: &Route,
        control: &Control,
    ) -> Outcome<Self> {
        let mut session = Self::new(
            flat,
            process,
            self.bounds.clone(),
            self.shell.clone(),
            control,
        )?;
        let followed = session.follow(route);
        followed.map_err(|failure| failure.located(session.spec()))?;
        if !session.fell_short() && !route.waypoints.is_empty() {
            let steps = counted(route.waypoints.len(), "step");
            session.note(format!("replayed the whole run of {steps}"))?;
        }
        let watch = &self.simulation.watch;
        session.simulation.watch.mode = watch.mode;
        session.inherit(&Configuration {
            breakpoints: Some(watch.breakpoints()),
            traced: Some(watch.traced()),
            mode: None,
        })?;
        Ok(session)
    }

    /// Watches what another session did, as far as this text has it.
    pub(super) fn inherit(&mut self, watch: &Configuration) -> Outcome<()> {
        if let Some(Named(mode)) = watch.mode {
            self.simulation.watch.mode = mode;
        }
        self.simulation.watch.breakpoints = self.surviving(watch.breakpoints.as_deref())?;
        self.simulation.watch.traced = self.surviving(watch.traced.as_deref())?;
        Ok(())
    }

    fn surviving(&mut self, names: Option<&[String]>) -> Outcome<Vec<Mark>> {
        let mut marks = Vec::new();
        for name in names.unwrap_or_default() {
            match self.simulation.mark(name, &self.text) {
                Ok(mark) => marks.push(mark),
                Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
                Err(failure) => {
                    (self.report.notes).push(format!("`{name}` is no longer watched: {failure}"))
                }
            }
        }
        Ok(marks)
    }
}

pub(super) fn read_trace(path: &Path) -> Outcome<TraceFile> {
    let text = files::read_at_most(path, MAX_TRACE_BYTES)?.text;
    TraceFile::parse(&text, &path.to_string_lossy())
}

pub(super) fn write_trace(
    flat: &Flat,
    process: Option<String>,
    route: Route,
    path: &Path,
) -> Outcome<()> {
    let module = module(flat).map(str::to_owned);
    let text = TraceFile {
        module,
        process,
        route,
    }
    .to_string();
    if text.len() as u64 > MAX_TRACE_BYTES {
        let most = MAX_TRACE_BYTES >> 20;
        let message = format!("the trace is longer than the {most} MiB that can be loaded again");
        return Err(Failure::new(Code::TraceLimit, message));
    }
    output::save(flat, "trace", path, &text)
}

/// The target module, which comes after those that it imports.
fn module(flat: &Flat) -> Option<&str> {
    let has_modules = flat.language().abilities().has_modules;
    let last = flat.spec().modules.last().filter(|_| has_modules);
    last.map(|module| module.name.as_str())
}
