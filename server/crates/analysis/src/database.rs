//! The files, and the questions that can be asked about them.

use std::borrow::Cow;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex};

use procalg_spec::{Failure, lock};
use procalg_syntax::{Assertion, Language, Parse, QuestionKind, TextRange, TextSize, ast};
use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};
use smol_str::SmolStr;

use crate::flat::names_module;
use crate::formula_file::{Tie, tie};
use crate::front_end::front_end;
use crate::{
    Diagnostic, FileIndex, Flat, Glimpse, ModuleOutline, Refusal, Symbol, diagnostic, library,
};

pub(crate) type Db = dyn salsa::Database;

/// A clone is a handle to the same database. A change waits until all other handles are dropped.
#[salsa::db]
#[derive(Clone)]
pub struct Analysis {
    storage: salsa::Storage<Self>,
    /// Also the files that were removed, so that one which comes back takes no new memory.
    known: Arc<FxHashMap<Arc<str>, File>>,
}

#[salsa::db]
impl salsa::Database for Analysis {}

#[salsa::input(debug)]
pub struct File {
    #[returns(ref)]
    pub(crate) path: Arc<str>,
    #[returns(ref)]
    pub(crate) text: Arc<str>,
    #[returns(copy)]
    pub(crate) language: Language,
    /// Files with the same folder can import from each other.
    #[returns(ref)]
    pub(crate) folder: Option<Arc<str>>,
    #[returns(copy)]
    is_present: bool,
    /// No other file can import from it.
    #[default]
    #[returns(copy)]
    pub(crate) is_private: bool,
    /// It is a `.mcf` file, whose data is in the language of its specification.
    #[default]
    #[returns(copy)]
    pub(crate) is_formula: bool,
    #[default]
    #[returns(ref)]
    pub(crate) ties: Vec<Tie>,
    /// Why there is no text.
    #[default]
    #[returns(ref)]
    pub(crate) unreadable: Option<Failure>,
    #[default]
    #[returns(ref)]
    last_parse: LastParse,
}

/// The text that was parsed last, and its tree. It only makes the next parse quicker.
#[derive(Debug, Default)]
pub struct LastParse(Mutex<Option<(Arc<str>, Parse)>>);

#[salsa::input(singleton)]
pub(crate) struct Workspace {
    /// Those of the built-in library too.
    #[returns(ref)]
    pub(crate) files: Vec<File>,
    #[returns(ref)]
    pub(crate) library_path: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: File,
    pub range: TextRange,
}

impl Default for Analysis {
    fn default() -> Self {
        Self::with_storage(salsa::Storage::default())
    }
}

impl Analysis {
    /// A database that tells what it does, such as each query that it runs.
    pub fn observed(observer: impl Fn(salsa::Event) + Send + Sync + 'static) -> Self {
        Self::with_storage(salsa::Storage::new(Some(Box::new(observer))))
    }

    fn with_storage(storage: salsa::Storage<Self>) -> Self {
        let mut analysis = Self {
            storage,
            known: Arc::default(),
        };
        let files = library::files().map(|(path, text)| {
            let folder = Some(library::FOLDER.into());
            let file = File::builder(path.into(), text.into(), Language::Psf, folder, true);
            file.durability(Durability::HIGH).new(&analysis)
        });
        let files: Vec<File> = files.collect();
        let paths = files.iter().map(|&it| (it.path(&analysis).clone(), it));
        analysis.known = Arc::new(paths.collect());
        Workspace::new(&analysis, files, Vec::new());
        analysis
    }

    /// Adds a file or changes it. Without a folder, it has no neighbours to import from. The text
    /// has no byte-order mark, and its lines end in LF.
    pub fn set_file(
        &mut self,
        path: &str,
        text: impl Into<Arc<str>>,
        language: Language,
        folder: Option<&str>,
    ) -> File {
        self.set_any_file(path, text.into(), language, folder, false)
    }

    pub fn set_text(&mut self, file: File, text: impl Into<Arc<str>>) {
        let text = text.into();
        if *file.text(self) != text {
            file.set_text(self).to(text);
        }
    }

    pub(crate) fn set_any_file(
        &mut self,
        path: &str,
        text: Arc<str>,
        language: Language,
        folder: Option<&str>,
        is_formula: bool,
    ) -> File {
        let folder = folder.map(Arc::from);
        let Some(&file) = self.known.get(path) else {
            let file = File::builder(path.into(), text, language, folder, true);
            let file = file.is_formula(is_formula).new(self);
            Arc::make_mut(&mut self.known).insert(path.into(), file);
            self.change_files(|files| files.push(file));
            return file;
        };
        self.set_text(file, text);
        if file.is_formula(self) != is_formula {
            file.set_is_formula(self).to(is_formula);
        }
        if file.language(self) != language {
            file.set_language(self).to(language);
        }
        if *file.folder(self) != folder {
            file.set_folder(self).to(folder);
        }
        if !file.is_present(self) {
            file.set_is_present(self).to(true);
            self.change_files(|files| files.push(file));
        }
        if file.unreadable(self).is_some() {
            file.set_unreadable(self).to(None);
        }
        file
    }

    /// A file that cannot be read stays known, so that no other module is taken for one that it may
    /// hold. Setting the file again undoes this.
    pub fn set_unreadable(&mut self, file: File, reason: Failure) {
        file.set_unreadable(self).to(Some(reason));
    }

    /// The file still imports from its folder, but offers its modules to no other.
    pub fn make_private(&mut self, file: File) {
        if !file.is_private(self) {
            file.set_is_private(self).to(true);
        }
    }

    pub fn remove_file(&mut self, path: &str) {
        if let Some(file) = self.file(path) {
            file.set_is_present(self).to(false);
            file.set_text(self).to(Arc::default());
            file.set_last_parse(self).to(LastParse::default());
            self.set_ties(file, Vec::new());
            self.change_files(|files| files.retain(|other| *other != file));
        }
    }

    /// The folders in which a module is looked for after the importer's own.
    pub fn set_library_path(&mut self, folders: Vec<String>) {
        Workspace::get(self).set_library_path(self).to(folders);
    }

    /// A database with the same files, which can be changed without any effect on this one.
    pub fn independent_copy(&self) -> Self {
        let mut copy = Self::default();
        copy.set_library_path(Workspace::get(self).library_path(self).clone());
        for file in self.files() {
            let (text, folder) = (file.text(self).clone(), file.folder(self).as_deref());
            let (language, is_formula) = (file.language(self), file.is_formula(self));
            let twin = copy.set_any_file(file.path(self), text, language, folder, is_formula);
            let reason = file.unreadable(self).clone();
            twin.set_unreadable(&mut copy).to(reason);
            twin.set_is_private(&mut copy).to(file.is_private(self));
        }
        for file in self.files() {
            let twin_of = |file| copy.file(self.path(file));
            let ties = self.ties(file).iter().filter_map(|it| {
                let specification = twin_of(it.specification)?;
                Some(Tie {
                    specification,
                    ..it.clone()
                })
            });
            if let (ties, Some(twin)) = (ties.collect(), twin_of(file)) {
                copy.set_ties(twin, ties);
            }
        }
        copy
    }

    /// Also finds the files of the built-in library.
    pub fn file(&self, path: &str) -> Option<File> {
        let file = self.known.get(path).copied();
        file.filter(|file| file.is_present(self))
    }

    /// The files that were set, without those of the built-in library.
    pub fn files(&self) -> Vec<File> {
        let all = Workspace::get(self).files(self).iter().copied();
        all.filter(|&file| !self.is_built_in(file)).collect()
    }

    pub fn is_built_in(&self, file: File) -> bool {
        file.folder(self).as_deref() == Some(library::FOLDER)
    }

    pub fn path(&self, file: File) -> &Arc<str> {
        file.path(self)
    }

    /// The last part of the path.
    pub fn file_name(&self, file: File) -> &str {
        file_name(self, file)
    }

    pub fn text(&self, file: File) -> &Arc<str> {
        file.text(self)
    }

    /// Why the file cannot be read, if that is so.
    pub fn unreadable(&self, file: File) -> Option<&Failure> {
        file.unreadable(self).as_ref()
    }

    /// That of a formula file is the language of its data.
    pub fn language(&self, file: File) -> Language {
        tie(self, file)
            .map_or(file, |it| it.specification)
            .language(self)
    }

    pub fn folder(&self, file: File) -> Option<&str> {
        file.folder(self).as_deref()
    }

    pub fn parse(&self, file: File) -> &Parse {
        parse(self, file)
    }

    /// In the order of the text, with the malformed ones.
    pub fn assertions(&self, file: File) -> Vec<Assertion> {
        assertions(self, file)
    }

    /// In the order of the text.
    pub fn diagnostics(&self, file: File) -> &[Diagnostic] {
        diagnostics(self, file)
    }

    #[expect(
        clippy::should_implement_trait,
        reason = "the index of a file is a noun"
    )]
    pub fn index(&self, file: File) -> &FileIndex {
        index(self, file)
    }

    /// The index of at least the entries that touch the range or the white space around it. After
    /// an edit in a large file, this is much quicker than the whole index.
    pub fn index_around(&self, file: File, range: TextRange) -> Cow<'_, FileIndex> {
        let text = file.text(self);
        let start = TextSize::of(text[..range.start().into()].trim_end());
        let end = TextSize::of(&**text) - TextSize::of(text[range.end().into()..].trim_start());
        let partial = front_end(self, file).partial_index(self, file, TextRange::new(start, end));
        self.partial_or_whole(file, partial)
    }

    /// The index of at least the entries that mention one of the symbols.
    pub fn index_about(&self, file: File, symbols: &[Arc<Symbol>]) -> Cow<'_, FileIndex> {
        let partial = front_end(self, file).index_about(self, file, symbols);
        self.partial_or_whole(file, partial)
    }

    fn partial_or_whole(&self, file: File, partial: Option<FileIndex>) -> Cow<'_, FileIndex> {
        partial.map_or_else(
            || Cow::Borrowed(self.index(file)),
            |index| Cow::Owned(completed(self, file, index)),
        )
    }

    /// The modules of a file, if its language has any.
    pub fn outline(&self, file: File) -> &[ModuleOutline] {
        outline(self, file)
    }

    /// The module that an offset stands in or follows, or else the first.
    pub fn module_at(&self, file: File, offset: TextSize) -> Option<SmolStr> {
        let modules = self.outline(file);
        let module = modules.get(ModuleOutline::position(modules, offset))?;
        Some(module.name.clone())
    }

    /// The modules and objects that a file declares, without variables. Cheaper than the index.
    pub fn declarations(&self, file: File) -> Vec<Arc<Symbol>> {
        front_end(self, file).declarations(self, file)
    }

    /// The wanted ones of the symbols that a name at the offset can mean. The nearest come first.
    pub fn visible(
        &self,
        file: File,
        offset: TextSize,
        is_wanted: &mut dyn FnMut(Glimpse) -> bool,
    ) -> Vec<Arc<Symbol>> {
        let index = self.index_around(file, TextRange::empty(offset));
        let locals = index.locals_at(offset);
        let mut symbols: Vec<_> = locals.into_iter().cloned().collect();
        symbols.retain(|symbol| is_wanted(symbol.glimpse()));
        symbols.extend(front_end(self, file).objects(self, file, offset, is_wanted));

        symbols
    }

    /// The communications that hold in the module at the offset: two partners and the result.
    pub fn communications(&self, file: File, offset: TextSize) -> Vec<[Arc<Symbol>; 3]> {
        front_end(self, file).communications(self, file, offset)
    }

    /// The modules that an import in the file can name, each name once.
    pub fn importable(&self, file: File) -> Vec<Arc<Symbol>> {
        front_end(self, file).importable(self, file)
    }

    /// What an import of `module` in the file brings: objects, unbound parameter blocks and formals.
    pub fn exported(&self, file: File, module: &str) -> Vec<Arc<Symbol>> {
        front_end(self, file).exported(self, file, module)
    }

    /// The other files that a file imports from directly.
    pub fn dependencies(&self, file: File) -> Vec<File> {
        front_end(self, file).dependencies(self, file)
    }

    /// A hash of the file's text, and of the files that its imports lead to.
    pub fn digest(&self, file: File) -> u64 {
        digest(self, file)
    }

    /// The other files that import from a file, directly or not.
    pub fn dependents(&self, file: File) -> Vec<File> {
        let importers = importers(self);
        let direct = |imported| importers.get(&imported).into_iter().flatten().copied();
        let found = crate::reachable([file], direct);
        found.into_iter().skip(1).collect()
    }

    /// The specification of a module, by default the last of the file. It is refused if the module,
    /// or one that it imports, has an error.
    pub fn flatten(&self, file: File, module: Option<&str>) -> Result<Flat, Refusal> {
        front_end(self, file).flatten(self, file, module)
    }

    /// As [`Self::flatten`], for a command whose texts may name a process of any module of the
    /// file, as in `Module.P`.
    pub fn flatten_for(
        &self,
        file: File,
        module: Option<&str>,
        texts: &[&str],
    ) -> Result<Flat, Refusal> {
        let names = self.outline(file).iter().map(|module| &module.name);
        let named = names.filter(|name| texts.iter().any(|text| names_module(text, name)));
        let neighbours = named.map(|name| {
            let flat = self.flatten(file, Some(name));
            (name.clone(), flat.map_err(|refusal| refusal.failure))
        });
        Ok(self
            .flatten(file, module)?
            .with_neighbours(neighbours.collect()))
    }

    /// A specification that is enough to rewrite one term. It takes far less time than the whole,
    /// and an error in what the term cannot reach may be no obstacle.
    pub fn flatten_for_term(&self, file: File, module: Option<&str>, term: &str) -> Option<Flat> {
        front_end(self, file).flatten_for_term(self, file, module, term)
    }

    fn change_files(&mut self, change: impl FnOnce(&mut Vec<File>)) {
        let workspace = Workspace::get(self);
        let mut files = workspace.set_files(self).to(Vec::new());
        change(&mut files);
        workspace.set_files(self).to(files);
    }
}

#[salsa::tracked(returns(ref), no_eq)]
pub(crate) fn parse(db: &dyn salsa::Database, file: File) -> Parse {
    let (language, text) = (file.language(db), file.text(db));
    if file.is_formula(db) {
        return procalg_syntax::parse_question(QuestionKind::Formula, text);
    }
    let mut last = lock(&file.last_parse(db).0);
    let parse = match last.take().filter(|(_, old)| old.language == language) {
        Some((old_text, old)) => procalg_syntax::reparse(&old, &old_text, text),
        None => procalg_syntax::parse(language, text),
    };
    *last = Some((text.clone(), parse.clone()));
    parse
}

pub(crate) fn assertions(db: &Db, file: File) -> Vec<Assertion> {
    if file.is_formula(db) {
        return Vec::new();
    }
    let is_imported = |offset, name: &str| {
        let mut is_it = |it: Glimpse| it.kind == crate::SymbolKind::Process && it.name == name;
        !outline(db, file).is_empty()
            && !(front_end(db, file).objects(db, file, offset, &mut is_it)).is_empty()
    };
    procalg_syntax::assertions_with_imports(parse(db, file), &is_imported)
}

#[salsa::tracked(returns(deref))]
pub(crate) fn diagnostics(db: &dyn salsa::Database, file: File) -> Vec<Diagnostic> {
    if let Some(reason) = file.unreadable(db) {
        let start = TextRange::default();
        return vec![Diagnostic::error(reason.code, start, &*reason.message)];
    }
    let assertions = assertions(db, file);
    let mut found = crate::value_names::warnings(db, file, &assertions);
    // The syntax of a formula's data depends on its tie, so its front end reports that too.
    if !file.is_formula(db) {
        found.extend(diagnostic::of_syntax(
            parse(db, file),
            file.text(db),
            assertions,
        ));
    }
    found.extend(front_end(db, file).diagnostics(db, file));
    found.sort_by_key(|diagnostic| diagnostic.range.start());
    found.dedup();
    found
}

#[salsa::tracked(returns(ref), no_eq, lru = 128)]
pub(crate) fn index(db: &dyn salsa::Database, file: File) -> FileIndex {
    completed(db, file, front_end(db, file).index(db, file))
}

/// With what is the same for all languages, and in the order of the text.
fn completed(db: &Db, file: File, mut index: FileIndex) -> FileIndex {
    crate::value_names::add_occurrences(db, file, &mut index);
    let occurrences = &mut index.occurrences;
    occurrences.sort_by_key(|occurrence| occurrence.range.start());
    index
}

#[salsa::tracked(returns(deref))]
pub(crate) fn outline(db: &dyn salsa::Database, file: File) -> Vec<ModuleOutline> {
    let outline = |module: ast::Module| {
        let (name, range) = (module.name(), module.range());
        ModuleOutline {
            name: name.as_ref().map(ast::Name::text).unwrap_or_default(),
            name_range: name.map_or(TextRange::empty(range.start()), |name| name.range()),
            range,
        }
    };
    parse(db, file).file().modules().map(outline).collect()
}

#[salsa::tracked(returns(copy))]
fn digest(db: &dyn salsa::Database, file: File) -> u64 {
    let imported = front_end(db, file).dependencies(db, file);
    let mut paths = Vec::from_iter(imported.iter().map(|it| it.path(db)));
    paths.sort();
    let mut hasher = DefaultHasher::new();
    (file.text(db), paths).hash(&mut hasher);
    hasher.finish()
}

#[salsa::tracked(returns(ref))]
fn importers(db: &dyn salsa::Database) -> FxHashMap<File, Vec<File>> {
    let mut importers: FxHashMap<File, Vec<File>> = FxHashMap::default();
    for &file in Workspace::get(db).files(db) {
        for imported in front_end(db, file).dependencies(db, file) {
            importers.entry(imported).or_default().push(file);
        }
    }
    importers
}

pub(crate) fn file_name(db: &Db, file: File) -> &str {
    file.path(db).rsplit(['/', '\\']).next().unwrap_or_default()
}
