//! The modules that a module needs, as they are written.

use indexmap::IndexMap;
use procalg_spec::{ImportOutline, Modifier, WrittenModule};
use procalg_syntax::{AstNode, SyntaxKind, TextRange, ast};
use rustc_hash::FxHashSet;

use crate::{Analysis, File, Language, Place};

impl Analysis {
    /// A module, by default the last of the file, and all that it imports, each with its file.
    /// Imported modules come before their importers. A file without modules is one module.
    pub fn import_order(&self, file: File, module: Option<&str>) -> Vec<(File, WrittenModule)> {
        let outline = self.outline(file);
        let Some(target) = outline
            .iter()
            .rfind(|it| module.is_none_or(|name| it.name == name))
        else {
            return vec![(file, self.whole_file(file))];
        };
        let mut order = IndexMap::new();
        self.add_with_imports(
            Place {
                file,
                range: target.name_range,
            },
            &mut order,
        );
        order
            .into_iter()
            .filter_map(|(place, module)| Some((place.file, module?)))
            .collect()
    }

    /// Whether the file may import a module that it does not hold itself.
    pub fn may_import_other_files(&self, file: File) -> bool {
        if self.language(file) != Language::Psf {
            return self.language(file).abilities().has_modules;
        }
        let own: FxHashSet<_> = self.outline(file).iter().map(|it| &it.name).collect();
        let modules = self.parse(file).file().modules();
        modules.flat_map(|module| module.imports()).any(|import| {
            let actuals = import.modifiers().filter_map(|it| modifier(it).binds);
            let names = import.module().map(|name| name.text());
            (names.into_iter().chain(actuals.map(|it| it.1))).any(|name| !own.contains(&name))
        })
    }

    fn whole_file(&self, file: File) -> WrittenModule {
        let path = self.path(file).clone();
        let stem = std::path::Path::new(&*path)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        let text = self.text(file).to_string();
        WrittenModule {
            name: stem,
            is_data: false,
            path,
            text,
            parameter_blocks: Vec::new(),
            imports: Vec::new(),
        }
    }

    /// A module whose imports are still being visited has no value yet.
    fn add_with_imports(&self, name: Place, order: &mut IndexMap<Place, Option<WrittenModule>>) {
        let mut modules = self.parse(name.file).file().modules();
        let Some(module) = modules.find(|it| it.range().contains_range(name.range)) else {
            return;
        };
        if order.contains_key(&name) {
            return;
        }
        order.insert(name, None);
        let imports = self
            .index(name.file)
            .imports
            .iter()
            .filter(|it| module.range().contains_range(it.range));
        let imports: Vec<_> = imports.cloned().collect();
        for import in &imports {
            let actuals = import.bindings.iter().map(|binding| binding.actual_module);
            actuals
                .chain([import.module])
                .flatten()
                .for_each(|imported| self.add_with_imports(imported, order));
        }
        let outlines = imports.iter().filter_map(|import| {
            let Place { file, range } = import.module?;
            let written = module.imports().find(|it| it.range() == import.range);
            let modifiers = written
                .iter()
                .flat_map(ast::Import::modifiers)
                .map(modifier)
                .collect();
            Some(ImportOutline {
                module: self.text(file)[range].into(),
                modifiers,
            })
        });
        let blocks = module.parameter_blocks().filter_map(|block| {
            Some((
                block.name()?.text(),
                block.range().start().into()..block.range().end().into(),
            ))
        });
        let written = WrittenModule {
            name: self.text(name.file)[name.range].into(),
            is_data: module.kind() == ast::ModuleKind::Data,
            path: self.path(name.file).clone(),
            text: self.text(name.file)[with_comments(&module)].to_owned(),
            parameter_blocks: blocks.collect(),
            imports: outlines.collect(),
        };
        order.shift_remove(&name);
        order.insert(name, Some(written));
    }
}

fn modifier(written: ast::Modifier) -> Modifier {
    let (binds, pairs) = match written {
        ast::Modifier::Renaming(renaming) => (None, renaming.pairs()),
        ast::Modifier::Binding(binding) => {
            let names = binding.parameter().zip(binding.module());
            (
                names.map(|(block, module)| (block.text(), module.text())),
                binding.pairs(),
            )
        }
    };
    let pairs = pairs.filter_map(|pair| Some([pair.from()?.text(), pair.to()?.text()]));
    Modifier {
        binds,
        pairs: pairs.collect(),
    }
}

/// An assertion that follows a module belongs to it, so the comments after it are taken along, and
/// those before it only at the top of the file.
fn with_comments(module: &ast::Module) -> TextRange {
    let is_module = |node: &procalg_syntax::SyntaxNode| node.kind() == SyntaxKind::MODULE;
    let (node, whole) = (
        module.syntax(),
        module
            .syntax()
            .parent()
            .map_or(module.range(), |it| it.text_range()),
    );
    let start = if node.prev_sibling().is_some_and(|it| is_module(&it)) {
        module.range().start()
    } else {
        whole.start()
    };
    TextRange::new(
        start,
        node.next_sibling()
            .map_or(whole.end(), |next| next.text_range().start()),
    )
}
