//! Finds and runs the cases of `procalg test`: assertions, properties, proofs, and files with errors.

use std::path::{Path, PathBuf};
use std::time::Instant;

use procalg_analysis::{File, Flat};
use procalg_ide::Assertion;
use procalg_spec::{Code, Outcome};
use rustc_hash::FxHashSet;

use super::cases::{Case, Selection, Verdict};
use super::outside::AssertionFile;
use crate::cli::options::Modules;
use crate::cli::progress;
use crate::cli::terminal::Terminal;
use crate::cli::workspace::Workspace;
use crate::commands::assertion::{self, Batch, attachment};
use crate::commands::proof::{self, Header};
use crate::commands::{Bounds, Lines, Shell, Unfinished, check};
use crate::files::{self, Project};

pub struct Runner<'a> {
    workspace: Workspace,
    selection: Selection<'a>,
    bounds: &'a Bounds,
    define: &'a [String],
}

/// The module of an assertion, and the other modules that it names. They decide its specification.
type Setting = (Option<String>, Vec<String>);

type Report<'a> = &'a mut dyn FnMut(Case);

impl<'a> Runner<'a> {
    pub fn new(
        modules: &'a Modules,
        selection: Selection<'a>,
        bounds: &'a Bounds,
    ) -> Outcome<Self> {
        Ok(Self {
            workspace: Workspace::new(&modules.library)?,
            selection,
            bounds,
            define: &modules.define,
        })
    }

    /// Hands over each case when it has run. A file that cannot be read stops all before they start.
    pub fn run(&mut self, paths: &[PathBuf], report: Report) -> Outcome<()> {
        let found = paths.iter().map(|path| files::tests(path));
        let mut found = found.collect::<Outcome<Vec<_>>>()?.concat();
        let mut seen = FxHashSet::default();
        found.retain(|path| seen.insert(files::real_path(path)));
        let proofs = Vec::from_iter(found.extract_if(.., |it| files::is_proof(it)));
        let projects = Vec::from_iter(found.extract_if(.., |it| files::is_project(it)));
        let specifications = self.open_all(&found)?;
        let texts = proofs.iter().map(|path| Ok(files::read(path)?.text));
        let texts = texts.collect::<Outcome<Vec<_>>>()?;
        let projects = projects.iter().map(|path| match Project::read(path) {
            Err(failure) if failure.code == Code::File => Err(failure),
            project => Ok((path, project)),
        });
        let projects = projects.collect::<Outcome<Vec<_>>>()?;
        let named = projects.iter().flat_map(|it| &it.1);
        let named = named.map(|it| it.specification.clone());
        let proved = (proofs.iter().zip(&texts))
            .filter_map(|(path, text)| proof::specification_of(path, &Header::of(text)));
        self.require_constants(&specifications, named.chain(proved))?;
        for file in specifications {
            self.specification(file, report);
        }
        for (path, project) in projects {
            self.project(path, project, report);
        }
        for (path, text) in proofs.iter().zip(texts) {
            let start = Instant::now();
            let case = self.proof(path, &text).map(|it| timed(it, start));
            case.into_iter().for_each(&mut *report);
        }
        Ok(())
    }

    /// Runs the assertions of `outside` on each specification, and nothing else.
    pub fn run_outside(
        &mut self,
        paths: &[PathBuf],
        outside: &AssertionFile,
        report: Report,
    ) -> Outcome<()> {
        let specifications = self.open_all(paths)?;
        self.require_constants(&specifications, [])?;
        for file in specifications {
            let mut all = outside.assertions(self.workspace.analysis.language(file));
            for (_, found) in &mut all {
                found.module = self.selection.module.map(str::to_owned);
            }
            self.assertions(file, all, Some(&outside.path), report);
        }
        Ok(())
    }

    fn open_all(&mut self, paths: &[PathBuf]) -> Outcome<Vec<File>> {
        let selection = self.workspace.select(paths)?;
        match selection.unread.into_iter().next() {
            Some((_, failure)) => Err(failure),
            None => Ok(selection.files),
        }
    }

    /// Each specification takes the definitions that it has a constant for. One that none takes is
    /// a mistake, unless a specification with an error might have taken it.
    fn require_constants(
        &mut self,
        files: &[File],
        others: impl IntoIterator<Item = PathBuf>,
    ) -> Outcome<()> {
        if self.define.is_empty() {
            return Ok(());
        }
        let others = others.into_iter();
        let others = Vec::from_iter(others.filter_map(|it| self.workspace.open(&it).ok()));
        let (db, mut unused, mut last) = (&self.workspace.analysis, self.define.to_vec(), None);
        for &file in files.iter().chain(&others) {
            let modules = db.outline(file).iter().map(|it| Some(it.name.as_str()));
            for module in modules.chain([None]) {
                match db.flatten(file, module) {
                    Ok(flat) if !unused.is_empty() => {
                        unused.retain(|entry| !flat.has_constant_of(entry));
                        last = Some(flat);
                    }
                    _ => return Ok(()),
                }
            }
        }
        last.map_or(Ok(()), |flat| flat.defining(&unused).map(drop))
    }

    fn specification(&mut self, file: File, report: Report) {
        let lines = self.workspace.lines(file);
        let all = procalg_ide::assertions(&self.workspace.analysis, file).into_iter();
        let all = all.map(|it| (lines.line(it.range.start().into()), it));
        let is_sound = self.assertions(file, all.collect(), None, report);
        if self.selection.is_everything() && is_sound {
            self.first_error(file).into_iter().for_each(report);
        }
    }

    fn project(&mut self, path: &Path, project: Outcome<Project>, report: Report) {
        let opened = project.and_then(|it| Ok((self.workspace.open(&it.specification)?, it)));
        match opened {
            Ok((file, project)) => {
                let all = project.properties.iter();
                let all = all.map(|it| (it.line, assertion::of_property(it, Default::default())));
                self.assertions(file, all.collect(), Some(path), report);
            }
            // It may hold a property that is asked for.
            Err(failure) if self.selection.module.is_none() => {
                let case = Case {
                    file: path.to_string_lossy().into_owned(),
                    line: 1,
                    text: "the project can be read".to_owned(),
                    ..Case::default()
                };
                report(case.stopped(&failure));
            }
            Err(_) => {}
        }
    }

    /// Each stands at a line of `holder`, or else of the file. False if an error in the specification
    /// kept one from running.
    fn assertions(
        &self,
        file: File,
        mut all: Vec<(usize, Assertion)>,
        holder: Option<&Path>,
        report: Report,
    ) -> bool {
        all.retain(|(_, it)| self.selection.has(&it.text, it.module.as_deref()));
        let own: &str = self.workspace.analysis.path(file);
        let path = holder.unwrap_or(own.as_ref());
        let planned = all
            .iter()
            .map(|(_, it)| (self.setting(file, it), self.request(file, it, path)));
        let planned = Vec::from_iter(planned);
        let (mut last, mut is_sound): (Option<(&Setting, Outcome<Batch>)>, _) = (None, true);
        for ((line, found), (setting, request)) in all.into_iter().zip(&planned) {
            let start = Instant::now();
            last.take_if(|it| it.0 != setting);
            let (_, batch) = last.get_or_insert_with(|| {
                let requests = planned
                    .iter()
                    .filter(|it| it.0 == *setting)
                    .flat_map(|it| &it.1);
                (
                    setting,
                    self.flatten(file, setting)
                        .map(|it| Batch::new(it, requests)),
                )
            });
            is_sound &= batch.is_ok();
            let case = Case {
                file: path.to_string_lossy().into_owned(),
                line,
                specification: holder.map(|_| own.to_owned()),
                attachment: self.attachment(file, &found, path),
                name: found.name,
                text: found.text,
                module: found.module,
                ..Case::default()
            };
            let case = match (&*batch, request) {
                (Ok(batch), Ok(request)) => decided(case, batch, request.clone()),
                (Err(failure), _) | (_, Err(failure)) => case.stopped(failure),
            };
            report(timed(case, start));
        }
        is_sound
    }

    fn request(&self, file: File, found: &Assertion, holder: &Path) -> Outcome<assertion::Request> {
        let path = self.attachment(file, found, holder);
        Ok(assertion::Request {
            text: found.text.clone(),
            declared_values: found.values.clone(),
            attachment: path.as_deref().map(attachment::read).transpose()?,
            bounds: self.bounds.clone(),
        })
    }

    fn attachment(&self, file: File, found: &Assertion, holder: &Path) -> Option<PathBuf> {
        attachment::path_in(self.workspace.analysis.language(file), &found.text, holder)
    }

    fn setting(&self, file: File, assertion: &Assertion) -> Setting {
        let modules = self.workspace.analysis.outline(file).iter();
        let prefixes = modules.map(|it| format!("{}.", it.name));
        let named = prefixes.filter(|it| assertion.text.contains(it));
        (assertion.module.clone(), named.collect())
    }

    fn flatten(&self, file: File, (module, named): &Setting) -> Outcome<Flat> {
        let named = Vec::from_iter(named.iter().map(String::as_str));
        let flat = self
            .workspace
            .analysis
            .flatten_for(file, module.as_deref(), &named);
        flat.map_err(|it| it.failure)?.defining_own(self.define)
    }

    /// A file with an error fails even if no assertion needs the part that has it.
    fn first_error(&self, file: File) -> Option<Case> {
        let analysis = &self.workspace.analysis;
        let findings = check::findings(analysis, &[file]);
        let (holder, error) = findings
            .iter()
            .find_map(|it| Some((it.file, it.diagnostics.iter().find(|it| it.is_error())?)))?;
        let place = self
            .workspace
            .lines(holder)
            .place(analysis.path(holder), error.range.into());
        Some(Case {
            file: analysis.path(file).to_string(),
            line: if holder == file { place.line } else { 1 },
            text: "the file has no errors".to_owned(),
            message: format!("{place}: {}", error.message),
            ..Case::default()
        })
    }

    /// `None` if it is not asked for.
    fn proof(&mut self, path: &Path, text: &str) -> Option<Case> {
        let (header, lines) = (Header::of(text), Lines::new(&text.into()));
        let (claim, offset) = header.claim.clone().unwrap_or_default();
        let case = Case {
            file: path.to_string_lossy().into_owned(),
            line: lines.line(offset),
            text: format!("claim {claim}").trim_end().to_owned(),
            ..Case::default()
        };
        if !self.selection.has(&case.text, header.module.as_deref()) {
            return None;
        }
        let flat = match self.specification_of(path, &header) {
            Ok(flat) => flat,
            Err(failure) => return Some(case.stopped(&failure)),
        };
        let Err(flaw) = proof::check(
            &flat,
            text,
            self.bounds.limits.max_memory,
            &progress::control(),
        ) else {
            return Some(Case {
                outcome: Verdict::Passed,
                message: format!("{claim} is proved"),
                ..case
            });
        };
        let failure = match flaw.label {
            Some(label) => flaw.failure.in_context(label.to_string()),
            None => flaw.failure,
        };
        let case = Case {
            line: lines.line(flaw.range.start),
            ..case
        };
        Some(match proof::is_refutation(&failure) {
            true => Case {
                outcome: Verdict::Failed,
                message: Terminal::advised(&failure),
                ..case
            },
            false => case.stopped(&failure.located(flat.spec())),
        })
    }

    fn specification_of(&mut self, proof: &Path, header: &Header) -> Outcome<Flat> {
        let path = proof::specification_of(proof, header).ok_or_else(proof::no_specification)?;
        let file = self.workspace.open(&path)?;
        let flat = self
            .workspace
            .analysis
            .flatten(file, header.module.as_deref());
        flat.map_err(|it| it.failure)?.defining_own(self.define)
    }
}

fn decided(case: Case, batch: &Batch, request: assertion::Request) -> Case {
    let flat = batch.flat();
    match batch.run(request, &Terminal::default(), &progress::control()) {
        Err(Unfinished { failure, found }) => Case {
            replay: found.map(|it| it.replay.replay),
            flat: Some(flat.clone()),
            ..case.stopped(&failure.located(flat.spec()))
        },
        Ok(answer) => Case {
            outcome: match answer.holds {
                true => Verdict::Passed,
                false => Verdict::Failed,
            },
            message: answer.message,
            caveats: answer.caveats,
            replay: answer.replay.filter(|_| !answer.holds).map(|it| it.replay),
            flat: (!answer.holds).then(|| flat.clone()),
            ..case
        },
    }
}

fn timed(case: Case, start: Instant) -> Case {
    let time = start.elapsed();
    Case { time, ..case }
}
