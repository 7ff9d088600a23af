//! Which module imports which.

use std::fmt::Write;

use indexmap::IndexSet;
use procalg_analysis::{Analysis, File, Place};
use smol_str::SmolStr;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ImportGraph {
    pub modules: Vec<GraphModule>,
    /// The importer and the imported, as positions in `modules`. The module of a binding's actuals
    /// is imported too.
    pub imports: Vec<(usize, usize)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct GraphModule {
    pub name: SmolStr,
    /// The name in its header.
    pub place: Place,
}

/// The modules of the files, and all that they import.
pub fn import_graph(db: &Analysis, files: &[File]) -> ImportGraph {
    let headers = files.iter().flat_map(|&file| {
        let named = db
            .outline(file)
            .iter()
            .filter(|module| !module.name.is_empty());
        named.map(move |module| Place {
            file,
            range: module.name_range,
        })
    });
    graph_from(db, headers.collect())
}

/// The modules with these headers, and all that they import.
pub(crate) fn graph_from(db: &Analysis, mut headers: IndexSet<Place>) -> ImportGraph {
    let (mut modules, mut imports) = (Vec::new(), IndexSet::new());
    while let Some(&place) = headers.get_index(modules.len()) {
        let name = SmolStr::new(&db.text(place.file)[place.range]);
        for import in db
            .index(place.file)
            .imports
            .iter()
            .filter(|import| import.importer == name)
        {
            let actuals = import.bindings.iter().map(|binding| binding.actual_module);
            for imported in std::iter::once(import.module).chain(actuals).flatten() {
                imports.insert((modules.len(), headers.insert_full(imported).0));
            }
        }
        modules.push(GraphModule { name, place });
    }
    ImportGraph {
        modules,
        imports: imports.into_iter().collect(),
    }
}

impl ImportGraph {
    /// In the language of Graphviz.
    pub fn dot(&self) -> String {
        let mut dot = "digraph imports {\n  node [shape=box];\n".to_owned();
        for (index, module) in self.modules.iter().enumerate() {
            _ = writeln!(dot, "  {index} [label=\"{}\"];", module.name);
        }
        for (importer, imported) in &self.imports {
            _ = writeln!(dot, "  {importer} -> {imported};");
        }
        dot + "}\n"
    }
}
