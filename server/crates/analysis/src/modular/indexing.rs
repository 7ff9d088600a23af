//! The index of a PSF or μCRL file, and the symbols that stand for objects in it.

use std::sync::Arc;

use procalg_spec::Visibility;
use procalg_syntax::{
    AstNode, FragmentKind, Language, QuestionKind, SyntaxKind, TextRange, TextSize, ast,
};
use rustc_hash::FxHashMap;

use super::assertions::{formula, fragments, recorded, reviewed};
use super::body::{self, Used};
use super::focus::Focus;
use super::interface::{self, Named};
use super::normal_form::Omissions;
use super::scope::WithHidden;
use crate::check::{Checker, Record, Scope, Setting};
use crate::database::{Db, outline, parse};
use crate::object::{Module, Object, Site};
use crate::{
    Binding, Diagnostic, File, FileIndex, Import, ModuleOutline, Occurrence, Place, Role, Symbol,
    SymbolKind,
};

/// Gives objects their positions.
pub(super) struct Symbols<'a> {
    db: &'a Db,
    modules: FxHashMap<Module, (&'a [TextRange], TextSize)>,
    /// By address: equal objects that came by different routes have different steps.
    known: FxHashMap<*const Object, Arc<Symbol>>,
}

struct Indexer<'a> {
    db: &'a Db,
    module: Module,
    /// The parts of the file that are asked for.
    focus: Focus<'a>,
    symbols: Symbols<'a>,
    index: FileIndex,
}

impl<'a> Symbols<'a> {
    pub fn new(db: &'a Db) -> Self {
        Self {
            db,
            modules: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    /// The object must be held by a normal form.
    pub fn of(&mut self, object: &Arc<Object>) -> Option<Arc<Symbol>> {
        if let Some(known) = self.known.get(&Arc::as_ptr(object)) {
            return Some(known.clone());
        }
        let symbol = Arc::new(object.symbol(|site| self.place(site))?);
        self.known.insert(Arc::as_ptr(object), symbol.clone());
        Some(symbol)
    }

    pub fn of_all<'o, All: FromIterator<Arc<Symbol>>>(
        &mut self,
        objects: impl IntoIterator<Item = &'o Arc<Object>>,
    ) -> All {
        objects.into_iter().filter_map(|it| self.of(it)).collect()
    }

    fn place(&mut self, Site { module, name }: Site) -> Place {
        let positions = || (module.ranges(self.db), module.offset(self.db));
        let (ranges, offset) = *self.modules.entry(module).or_insert_with(positions);
        Place {
            file: module.file,
            range: ranges[name as usize] + offset,
        }
    }
}

pub(crate) fn module_symbol(db: &Db, Module { file, index }: Module) -> Option<Arc<Symbol>> {
    let header = outline(db, file)
        .get(index as usize)
        .filter(|it| !it.name.is_empty())?;
    let range = header.name_range;
    Some(Arc::new(Symbol {
        visibility: Visibility::Exported,
        ..Symbol::new(
            SymbolKind::Module,
            header.name.clone(),
            Place { file, range },
        )
    }))
}

/// The module that an offset stands in or follows.
pub(crate) fn module_at(db: &Db, file: File, offset: TextSize) -> Module {
    let index = ModuleOutline::position(outline(db, file), offset) as u32;
    Module { file, index }
}

pub(super) fn file_index(db: &Db, file: File, focus: Focus) -> FileIndex {
    let Some(range) = focus.extent() else {
        return FileIndex::default();
    };
    let mut indexer = Indexer {
        db,
        module: Module { file, index: 0 },
        focus,
        symbols: Symbols::new(db),
        index: FileIndex::default(),
    };
    let [first, last] =
        [range.start(), range.end()].map(|offset| module_at(db, file, offset).index);
    for module in Module::all_in(db, file).filter(|it| (first..=last).contains(&it.index)) {
        indexer.module = module;
        indexer.declarations();
        indexer.entries();
        if let Some(syntax) = ast::Module::cast(module.syntax(db)) {
            indexer.headers(&syntax);
            indexer.imports(&syntax);
        }
    }
    let assertions = procalg_syntax::assertions(parse(db, file)).into_iter();
    for assertion in assertions.filter(|it| focus.touches(it.range)) {
        indexer.module = module_at(db, file, assertion.range.start());
        for (kind, text, offset) in fragments(&assertion) {
            indexer.fragment(kind, text, offset);
        }
        if let Some((kind, part)) = formula(&assertion) {
            let scope = WithHidden(indexer.module.normal_form(db).scope());
            let (_, record) = reviewed(file.language(db), kind, &part.text, &scope);
            indexer.add(Some(record), part.range.start());
        }
    }
    indexer.index
}

pub(super) fn review_formula(
    db: &Db,
    module: Module,
    home: File,
    text: &str,
) -> (Vec<Diagnostic>, FileIndex) {
    let scope = WithHidden(module.normal_form(db).scope());
    let mut symbols = Symbols::new(db);
    review_in_scope(module.language(db), &scope, home, text, |it| symbols.of(it))
}

/// The faults and the index of the formula file `home`. `symbol_of` knows the objects of the scope.
pub(crate) fn review_in_scope(
    language: Language,
    scope: &dyn Scope,
    home: File,
    text: &str,
    mut symbol_of: impl FnMut(&Arc<Object>) -> Option<Arc<Symbol>>,
) -> (Vec<Diagnostic>, FileIndex) {
    let (lowered, record) = reviewed(language, QuestionKind::Formula, text, scope);
    let mut index = FileIndex::default();
    record.add_to(&mut index, (home, TextSize::default()), None, |it| {
        symbol_of(it).or_else(|| lowered.own_symbol(it, home))
    });
    (lowered.faults, index)
}

impl Indexer<'_> {
    fn declarations(&mut self) {
        let (db, module) = (self.db, self.module);
        let is_mcrl = module.language(db) == Language::Mcrl;
        let slots = &module.normal_form(db).own().slots;
        // The names of one declaration share its sorts.
        let mut next_sort = 0;
        let (ranges, offset) = (module.ranges(db), module.offset(db));
        let range = |number: u32| ranges[number as usize] + offset;
        for (slot, declared) in slots.iter().zip(&module.interface(db).declarations) {
            self.note(
                range(declared.name.number),
                Role::Declaration,
                [&slot.object],
            );
            if is_mcrl && declared.kind == SymbolKind::Process {
                continue;
            }
            let names = declared.parameters.iter().chain(&declared.result);
            for (name, sort) in names.zip(slot.object.sorts()) {
                if name.number >= next_sort {
                    self.note(range(name.number), Role::Use, [sort]);
                    next_sort = name.number + 1;
                }
            }
        }
        for (name, role, objects) in &module.normal_form(db).notes.meanings {
            self.note(range(*name), *role, objects);
        }
    }

    fn entries(&mut self) {
        let (db, module) = (self.db, self.module);
        let (scope, mut used) = (module.normal_form(db).scope(), Used::default());
        let mut checker = Checker::new(Setting::alone(module.language(db)), &scope, &mut used);
        checker.record = Some(Record::default());
        let offset = module.offset(db);
        let ranges = self.focus.counted_from(offset);
        body::check(db, &mut checker, &module.syntax(db), Focus(&ranges));
        self.add(checker.record, offset);
    }

    fn headers(&mut self, syntax: &ast::Module) {
        let (own, offset) = (
            module_symbol(self.db, self.module),
            self.module.offset(self.db),
        );
        if let Some(name) = syntax.name() {
            self.occurrence(name.range() + offset, Role::Declaration, own.clone());
        }
        if let Some(end) = syntax.end_name() {
            self.occurrence(
                end.range() + offset,
                Role::End,
                own.filter(|it| it.name == end.text()),
            );
        }
        let slots = &self.module.normal_form(self.db).own().slots;
        let blocks = slots
            .iter()
            .filter(|slot| slot.object.kind == SymbolKind::ParameterBlock);
        let named = syntax
            .parameter_blocks()
            .filter(|block| block.name().is_some());
        for (slot, block) in blocks.zip(named) {
            if let Some(end) = block.end_name() {
                let symbol = self
                    .symbols
                    .of(&slot.object)
                    .filter(|it| it.name == end.text());
                self.occurrence(end.range() + offset, Role::End, symbol);
            }
        }
    }

    fn imports(&mut self, syntax: &ast::Module) {
        let interface = self.module.interface(self.db);
        for import in &interface.imports {
            let entry = Import {
                importer: interface.name.clone(),
                range: self.enclosing(syntax, &import.module, SyntaxKind::IMPORT),
                module: self.imported(&import.module),
                bindings: import
                    .bindings()
                    .map(|it| self.binding(syntax, it))
                    .collect(),
            };
            self.index.imports.push(entry);
        }
    }

    fn binding(&mut self, syntax: &ast::Module, binding: &interface::Binding) -> Binding {
        let notes = &self.module.normal_form(self.db).notes;
        let none = Omissions::default();
        let Omissions { implicit, missing } =
            notes.bindings.get(&binding.block.number).unwrap_or(&none);
        let symbols = &mut self.symbols;
        let implicit = implicit
            .iter()
            .filter_map(|it| Some([symbols.of(&it[0])?, symbols.of(&it[1])?]));
        let implicit = implicit.collect();
        let missing = missing
            .iter()
            .filter_map(|it| Some((symbols.of(&it.0)?, symbols.of_all(&it.1))));
        Binding {
            missing: missing.collect(),
            implicit,
            range: self.enclosing(syntax, &binding.block, SyntaxKind::BINDING),
            actual_module: binding.module.as_ref().and_then(|name| self.imported(name)),
        }
    }

    /// Notes the name of a module in an import, and returns where that module is.
    fn imported(&mut self, name: &Named) -> Option<Place> {
        let link = self.module.links(self.db).targets.get(&name.text);
        let symbol = link.and_then(|link| module_symbol(self.db, link.module));
        let range = self.symbols.place(self.module.site(name)).range;
        self.occurrence(range, Role::Use, symbol.clone());
        Some(symbol?.declaration)
    }

    fn enclosing(&self, syntax: &ast::Module, name: &Named, kind: SyntaxKind) -> TextRange {
        let range = self.module.ranges(self.db)[name.number as usize];
        let node = syntax
            .syntax()
            .covering_element(range)
            .ancestors()
            .find(|it| it.kind() == kind);
        node.map_or(range, |node| node.text_range()) + self.module.offset(self.db)
    }

    fn fragment(&mut self, kind: FragmentKind, text: &str, offset: TextSize) {
        let language = self.module.language(self.db);
        let scope = WithHidden(self.module.normal_form(self.db).scope());
        let fragment = crate::reader::parse(language, kind, text, &scope).fragment();
        self.add(Some(recorded(language, kind, &fragment, &scope)), offset);
        for qualifier in fragment
            .syntax()
            .descendants()
            .filter_map(|it| ast::Application::cast(it)?.qualifier())
        {
            let mut modules = scope
                .0
                .imported
                .iter()
                .map(|it| it.module)
                .chain([self.module]);
            let module = modules.find(|it| it.interface(self.db).name == qualifier.text());
            self.occurrence(
                qualifier.range() + offset,
                Role::Use,
                module.and_then(|it| module_symbol(self.db, it)),
            );
        }
    }

    fn add(&mut self, record: Option<Record>, offset: TextSize) {
        let name = Some(&self.module.interface(self.db).name).filter(|name| !name.is_empty());
        let symbol_of = |object: &Arc<Object>| self.symbols.of(object);
        record.unwrap_or_default().add_to(
            &mut self.index,
            (self.module.file, offset),
            name,
            symbol_of,
        );
    }

    fn note<'o>(
        &mut self,
        range: TextRange,
        role: Role,
        objects: impl IntoIterator<Item = &'o Arc<Object>>,
    ) {
        if self.focus.touches(range) {
            let symbols = self.symbols.of_all(objects);
            self.index.occurrences.push(Occurrence {
                range,
                role,
                symbols,
            });
        }
    }

    fn occurrence(&mut self, range: TextRange, role: Role, symbol: Option<Arc<Symbol>>) {
        let symbols = symbol.into_iter().collect();
        self.index.occurrences.push(Occurrence {
            range,
            role,
            symbols,
        });
    }
}
