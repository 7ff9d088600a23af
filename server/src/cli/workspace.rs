//! Loads files from disk into an analysis, each with the files that it may import from.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use annotate_snippets::Level;
use procalg_analysis::{Analysis, Diagnostic, File, Fix, Flat};
use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Stop;
use super::excerpt::{Excerpt, Report};
use crate::commands::Lines;
use crate::files::{self, Loader, Pick};

pub struct Workspace {
    /// Never dropped: the program ends soon after, and the system frees memory faster.
    pub analysis: ManuallyDrop<Analysis>,
    library: Vec<PathBuf>,
    loader: Loader,
    lines: RefCell<FxHashMap<File, Rc<Lines>>>,
}

/// The files that the paths on a command line stand for.
#[derive(Default)]
pub struct Selection {
    pub files: Vec<File>,
    /// Files that are too large, and files in folders that cannot be read.
    pub unread: Vec<(String, Failure)>,
}

impl Workspace {
    pub fn new(library: &[PathBuf]) -> Outcome<Self> {
        if let Some(missing) = library.iter().find(|folder| !files::is_folder(folder)) {
            let message = format!("the library folder {} does not exist", missing.display());
            return Err(Failure::new(Code::File, message));
        }
        let library = files::library_path(library);
        let mut analysis = Analysis::default();
        let mut loader = Loader::default();
        loader.set_library(&mut analysis, &library);
        Ok(Self {
            analysis: ManuallyDrop::new(analysis),
            library,
            loader,
            lines: RefCell::default(),
        })
    }

    /// A folder may hold many specifications, so its other files are read only if they are needed.
    pub fn open(&mut self, path: &Path) -> Outcome<File> {
        let file = self.loader.load(&mut self.analysis, path)?;
        if self.analysis.may_import_other_files(file) {
            self.load_neighbours(path);
        }
        Ok(file)
    }

    /// Some warnings depend on who imports a module, so a check reads the other files in any case.
    fn open_to_check(&mut self, path: &Path) -> Outcome<File> {
        let file = self.loader.load(&mut self.analysis, path)?;
        if self.analysis.language(file).abilities().has_modules {
            self.load_neighbours(path);
        }
        Ok(file)
    }

    fn load_neighbours(&mut self, path: &Path) {
        let own = path.parent().unwrap_or(Path::new(""));
        self.loader.load_modules(&mut self.analysis, own);
        for folder in std::mem::take(&mut self.library) {
            self.loader.load_modules(&mut self.analysis, &folder);
        }
    }

    /// Opens files, and the specifications below folders.
    pub fn select(&mut self, paths: &[PathBuf]) -> Outcome<Selection> {
        let is_formula = |it: &&PathBuf| files::is_formula(it) && !files::is_folder(it);
        if let Some(path) = paths.iter().find(is_formula) {
            let message = format!(
                "{} is a formula, but this command needs a specification",
                path.display()
            );
            return Err(Failure::new(Code::UnknownLanguage, message));
        }
        self.select_by(paths, files::specifications)
    }

    /// As [`Self::select`], with the formula files too. Those that are named are about the
    /// specification that is named with them, if there is just one.
    pub fn select_with_formulas(&mut self, paths: &[PathBuf]) -> Outcome<Selection> {
        let selection = self.select_by(paths, files::specifications_and_formulas)?;
        let mut formulas = selection.files.clone();
        formulas.retain(|&it| self.analysis.is_formula(it));
        let mut scanned = FxHashSet::default();
        for &formula in &formulas {
            self.load_for_ties(formula, &mut scanned);
        }
        files::tie_formulas(&self.loader, &mut self.analysis, &picks(paths));
        for formula in formulas {
            if let Some(tie) = self.analysis.ties(formula).first() {
                let path = self.analysis.path(tie.specification).clone();
                self.open_to_check(Path::new(&*path))?;
            }
        }
        Ok(selection)
    }

    fn load_for_ties(&mut self, formula: File, scanned: &mut FxHashSet<PathBuf>) {
        let path = self.analysis.path(formula).clone();
        let mut folders = Vec::from_iter(Path::new(&*path).parent().map(Path::to_owned));
        while let Some(folder) = folders.pop() {
            if scanned.insert(folder.clone()) {
                self.loader.scan(&mut self.analysis, &folder);
            }
            folders.extend(files::folders_for_ties(&self.loader, &self.analysis, &path));
            folders.retain(|it| !scanned.contains(it));
        }
    }

    fn select_by(
        &mut self,
        paths: &[PathBuf],
        below: fn(&Path) -> Outcome<Vec<PathBuf>>,
    ) -> Outcome<Selection> {
        let mut selection = Selection::default();
        let mut seen = FxHashSet::default();
        for given in paths {
            for path in below(given)? {
                match self.open_to_check(&path) {
                    Ok(file) => selection.files.extend(seen.insert(file).then_some(file)),
                    Err(failure) if path == *given && failure.code != Code::Limit => {
                        return Err(failure);
                    }
                    Err(failure) => selection.unread.push((path.display().to_string(), failure)),
                }
            }
        }
        Ok(selection)
    }

    pub fn flatten(&self, file: File, module: Option<&str>) -> Result<Flat, Stop> {
        self.flatten_for(file, module, &[])
    }

    /// The `texts` may name a process of any module of the file.
    pub fn flatten_for(
        &self,
        file: File,
        module: Option<&str>,
        texts: &[&str],
    ) -> Result<Flat, Stop> {
        self.analysis
            .flatten_for(file, module, texts)
            .map_err(|refusal| {
                let cause = refusal.place.and_then(|place| {
                    let mut all = self.analysis.diagnostics(place.file).iter();
                    let cause = all.find(|it| it.range == place.range && it.is_error())?;
                    Some((place.file, cause))
                });
                let Some((file, cause)) = cause else {
                    return refusal.failure.into();
                };
                Stop::new(refusal.failure, self.render(file, cause))
            })
    }

    /// A diagnostic with its source lines and styles.
    pub fn render(&self, file: File, diagnostic: &Diagnostic) -> String {
        let lines = self.lines(file);
        let others = diagnostic.related.iter();
        let other_lines: Vec<_> = others.map(|(place, _)| self.lines(place.file)).collect();
        let excerpt = |file, lines, range: procalg_syntax::TextRange| Excerpt {
            path: self.analysis.path(file),
            lines,
            range: range.into(),
        };
        let related = diagnostic.related.iter().zip(&other_lines);
        let related = related.map(|((place, message), lines)| {
            (excerpt(place.file, lines, place.range), message.as_str())
        });
        let report = Report {
            level: if diagnostic.is_error() {
                Level::ERROR
            } else {
                Level::WARNING
            },
            code: diagnostic.code,
            message: &diagnostic.message,
            place: Some(excerpt(file, &lines, diagnostic.range)),
            related: related.collect(),
            helps: helps(diagnostic),
        };
        report.render()
    }

    pub fn lines(&self, file: File) -> Rc<Lines> {
        let mut known = self.lines.borrow_mut();
        let lines = || Rc::new(Lines::new(self.analysis.text(file)));
        known.entry(file).or_insert_with(lines).clone()
    }
}

fn picks(paths: &[PathBuf]) -> Vec<Pick> {
    let named = paths.iter().filter(|it| !files::is_folder(it));
    let (formulas, others): (Vec<_>, Vec<_>) = named.partition(|it| files::is_formula(it));
    let [specification] = others[..] else {
        return Vec::new();
    };
    let pick = |formula: &PathBuf| Pick {
        formula: formula.to_string_lossy().into_owned(),
        specification: specification.to_string_lossy().into_owned(),
        module: None,
        process: None,
    };
    formulas.into_iter().map(pick).collect()
}

fn helps(diagnostic: &Diagnostic) -> Vec<String> {
    // A message that already names the replacement needs no help.
    let is_news = |fix: &&Fix| !diagnostic.message.contains(fix.replacement.trim());
    let fixes = diagnostic.fixes.iter().filter(is_news);
    fixes.map(|fix| fix.title.clone()).collect()
}
