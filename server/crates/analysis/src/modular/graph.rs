//! Which module each import means, and which imports must not be followed.
//!
//! One query looks at all imports of the workspace, so that cycles are found before anything recurses.
//! Each module depends only on its own part of the answer.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use procalg_syntax::{AstNode, ErrorKind, Language, ast};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::SmolStr;

use crate::database::{Db, Workspace, file_name, parse};
use crate::object::Module;
use crate::{File, cycles, library};

/// The longest chain of imports.
pub(crate) const MAX_IMPORT_DEPTH: usize = 5000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Links {
    /// By the name that the import uses. A module that is not found has no entry.
    pub targets: FxHashMap<SmolStr, Link>,
    pub is_imported: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub module: Module,
    pub obstacle: Option<Obstacle>,
    /// Another file in the same folder that has a module of this name, with an equal claim.
    pub rival: Option<File>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    Cycle,
    /// The chain of imports is too long from here on.
    TooDeep,
    /// It is too long from some module below, which reports it.
    TooDeepBelow,
}

#[derive(Debug, PartialEq, Eq)]
struct Header {
    name: SmolStr,
    imports: Vec<SmolStr>,
}

/// What a folder or a file offers to an import.
#[derive(Default)]
struct Shelf {
    /// By name, with the rival of each.
    modules: IndexMap<SmolStr, (Module, Option<File>), FxBuildHasher>,
    unreadable: Vec<File>,
}

#[derive(Default)]
struct Directory {
    files: FxHashMap<File, Shelf>,
    /// A module imports only from those of its own language.
    folders: FxHashMap<(Language, Arc<str>), Shelf>,
}

impl Module {
    pub(crate) fn links(self, db: &Db) -> &Links {
        links(db, self.file, self.index)
    }
}

/// The modules that an import in the file can name, each name once.
pub(crate) fn importable(db: &Db, file: File) -> Vec<(SmolStr, Module)> {
    let shelves = shelves(db, file);
    let names = shelves.iter().flat_map(|shelf| shelf.modules.keys());
    let names: IndexSet<_, FxBuildHasher> = names.collect();
    let module = |name: &SmolStr| Some((name.clone(), look_up(db, &shelves, name)?.0));
    names.into_iter().filter_map(module).collect()
}

pub(crate) fn find(db: &Db, file: File, name: &str) -> Option<Module> {
    Some(look_up(db, &shelves(db, file), name)?.0)
}

/// The files that an import in `file` would look in, if they could be read.
pub(crate) fn unreadable(db: &Db, file: File) -> Vec<File> {
    let shelves = shelves(db, file).into_iter();
    shelves.flat_map(|it| &it.unreadable).copied().collect()
}

/// The search ends at an unreadable file that is named after the module.
fn look_up(db: &Db, shelves: &[&Shelf], name: &str) -> Option<(Module, Option<File>)> {
    let is_meant = |file: &File| is_named_after(db, *file, name);
    let mut open = (shelves.iter()).take_while(|shelf| !shelf.unreadable.iter().any(is_meant));
    open.find_map(|shelf| shelf.modules.get(name).copied())
}

pub(crate) fn is_named_after(db: &Db, file: File, module: &str) -> bool {
    let stem = file_name(db, file).rsplit_once('.');
    stem.is_some_and(|(stem, _)| stem.eq_ignore_ascii_case(module))
}

/// Where an import in the file looks, in order.
fn shelves(db: &Db, file: File) -> Vec<&Shelf> {
    let directory = directory(db);
    let own = file.folder(db).as_deref();
    let path = Workspace::get(db)
        .library_path(db)
        .iter()
        .map(String::as_str);
    let folders = own.into_iter().chain(path).chain([library::FOLDER]);
    let folders =
        folders.filter_map(|folder| directory.folders.get(&(file.language(db), folder.into())));
    directory
        .files
        .get(&file)
        .into_iter()
        .chain(folders)
        .collect()
}

#[salsa::tracked(returns(ref))]
fn headers(db: &dyn salsa::Database, file: File) -> Vec<Header> {
    let header = |module: ast::Module| {
        let name = module.name().map(|name| name.text()).unwrap_or_default();
        // Also those that stand in a block by mistake.
        let blocks = module
            .parameter_blocks()
            .flat_map(|block| block.syntax().descendants());
        let mut imports = IndexSet::<_, FxBuildHasher>::default();
        for import in module.imports().chain(blocks.filter_map(ast::Import::cast)) {
            let actuals = import.modifiers().filter_map(|modifier| match modifier {
                ast::Modifier::Binding(binding) => binding.module(),
                ast::Modifier::Renaming(_) => None,
            });
            imports.extend(
                import
                    .module()
                    .into_iter()
                    .chain(actuals)
                    .map(|it| it.text()),
            );
        }
        let declarations = module.sections().flat_map(|section| section.declarations());
        imports.extend(declarations.filter_map(|it| Some(it.origin()?.module()?.text())));
        let imports = imports.into_iter().collect();
        Header { name, imports }
    };
    match file.language(db).abilities().has_modules {
        true => parse(db, file).file().modules().map(header).collect(),
        false => Vec::new(),
    }
}

/// The system may refuse a file, or bytes that are no text may hide all its modules.
#[salsa::tracked(returns(ref))]
pub(crate) fn why_unreadable(db: &dyn salsa::Database, file: File) -> Option<String> {
    if let Some(failure) = file.unreadable(db) {
        return Some(failure.message.to_string());
    }
    let has_module = headers(db, file).iter().any(|it| !it.name.is_empty());
    if has_module || !file.language(db).abilities().has_modules {
        return None;
    }
    let mut errors = parse(db, file).errors.iter();
    let is_garbled = errors.any(|error| error.kind == ErrorKind::Encoding);
    is_garbled.then(|| format!("{} is not UTF-8; save it as UTF-8", file_name(db, file)))
}

#[salsa::tracked(returns(ref), no_eq)]
fn directory(db: &dyn salsa::Database) -> Directory {
    let mut files = Workspace::get(db).files(db).clone();
    files.sort_by_cached_key(|file| file_name(db, *file));
    let mut directory = Directory::default();
    for file in files {
        let mut own = Shelf::default();
        for (index, header) in (0..).zip(headers(db, file)) {
            let entry = own.modules.entry(header.name.clone());
            entry.or_insert((Module { file, index }, None));
        }
        own.modules.shift_remove("");
        if let Some(folder) = file.folder(db)
            && !file.is_private(db)
        {
            let shelf = directory
                .folders
                .entry((file.language(db), folder.clone()))
                .or_default();
            for (name, &(module, _)) in &own.modules {
                shelve(db, shelf, name, module);
            }
            if why_unreadable(db, file).is_some() {
                shelf.unreadable.push(file);
            }
        }
        directory.files.insert(file, own);
    }
    directory
}

/// Of several modules with one name, that in the file of the same name wins, and else the first.
fn shelve(db: &Db, shelf: &mut Shelf, name: &SmolStr, module: Module) {
    let is_at_home = |module: Module| is_named_after(db, module.file, name);
    match shelf.modules.get_mut(name) {
        Some((first, _)) if is_at_home(*first) => {}
        Some((_, rival)) if !is_at_home(module) => _ = rival.get_or_insert(module.file),
        _ => _ = shelf.modules.insert(name.clone(), (module, None)),
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn graph(db: &dyn salsa::Database) -> IndexMap<Module, Links, FxBuildHasher> {
    let mut graph = IndexMap::<_, Links, _>::default();
    for &file in Workspace::get(db).files(db) {
        let shelves = shelves(db, file);
        for (index, header) in (0..).zip(headers(db, file)) {
            let link = |name: &SmolStr| {
                let (module, rival) = look_up(db, &shelves, name)?;
                let link = Link {
                    module,
                    obstacle: None,
                    rival,
                };
                Some((name.clone(), link))
            };
            let links = Links {
                targets: header.imports.iter().filter_map(link).collect(),
                is_imported: false,
            };
            graph.insert(Module { file, index }, links);
        }
    }
    mark_obstacles(&mut graph);
    graph
}

fn mark_obstacles(graph: &mut IndexMap<Module, Links, FxBuildHasher>) {
    let mut edges = Vec::new();
    for (importer, links) in graph.values().enumerate() {
        for (name, link) in &links.targets {
            let imported = graph.get_index_of(&link.module);
            edges.extend(imported.map(|imported| (importer, imported, name.clone())));
        }
    }
    let component = cycles::components(graph.len(), edges.iter().map(|edge| (edge.0, edge.1)));
    edges.sort_by_key(|edge| component[edge.0]);
    let mut depth = vec![1; graph.len()];
    for (importer, imported, name) in edges {
        let is_cyclic = component[importer] == component[imported];
        let obstacle = match depth[imported] {
            _ if is_cyclic => Some(Obstacle::Cycle),
            ..MAX_IMPORT_DEPTH => None,
            MAX_IMPORT_DEPTH => Some(Obstacle::TooDeep),
            _ => Some(Obstacle::TooDeepBelow),
        };
        if !is_cyclic {
            depth[importer] = depth[importer].max(depth[imported] + 1);
        }
        graph[imported].is_imported = true;
        if let Some(link) = graph[importer].targets.get_mut(&name) {
            link.obstacle = obstacle;
        }
    }
}

#[salsa::tracked(returns(ref))]
fn links(db: &dyn salsa::Database, file: File, index: u32) -> Links {
    // Reading the built-in library takes longer than all else that a small command does.
    let is_alone = !is_built_in(db, file) && !has_any_import(db);
    if is_alone || !file.language(db).abilities().has_modules {
        return Links::default();
    }
    let links = graph(db).get(&Module { file, index });
    links.cloned().unwrap_or_default()
}

/// Whether a module outside the built-in library imports anything.
#[salsa::tracked(returns(copy))]
fn has_any_import(db: &dyn salsa::Database) -> bool {
    let files = Workspace::get(db).files(db).iter();
    let mut headers = files
        .filter(|&&it| !is_built_in(db, it))
        .flat_map(|&it| headers(db, it));
    headers.any(|header| !header.imports.is_empty())
}

pub(crate) fn is_built_in(db: &Db, file: File) -> bool {
    file.folder(db).as_deref() == Some(library::FOLDER)
}
