//! M-TIL, which holds one module as it is written, and I-TIL, which holds its normal form.

use indexmap::{IndexMap, IndexSet};
use procalg_spec::{
    Control, Declaration, ImportOutline, Modifier, ModuleId, Outcome, Specification, Visibility,
    WrittenModule,
};
use smol_str::SmolStr;

use super::keys::{Layout, Object, module_number};
use super::tuples::{Tuple, Tuples};
use super::{escaped, prepared, with_result_counts};

/// The entries of each table, in the order of the file.
type Tables = IndexMap<char, Vec<String>>;

/// `spec` is the normal form of `module`.
pub fn modular_text(
    spec: Specification,
    module: &WrittenModule,
    control: &Control,
) -> Outcome<String> {
    let (spec, _) = prepared(spec, control)?;
    let mut writer = Tuples::new(&spec, Layout::Modular);
    let tuples = writer.all()?;
    let mut tables: Tables = "MPURBI".chars().map(|table| (table, Vec::new())).collect();
    let own = tuples
        .iter()
        .filter(|tuple| !writer.is_foreign(tuple.module));
    for ((_, block), keys) in blocks(&spec, own, std::slice::from_ref(module)) {
        add(&mut tables, 'P', &format!("_ {}", listed(&keys)), &block);
    }
    let mut imports = Imports {
        tables,
        modules: IndexMap::new(),
        unknowns: IndexMap::new(),
    };
    module.imports.iter().for_each(|import| imports.add(import));
    Ok(text(module, imports.tables, &tuples, &writer))
}

/// `spec` is the normal form of the last of `modules`, and the others are those that it imports.
pub fn intermediate_text(
    spec: Specification,
    modules: &[WrittenModule],
    control: &Control,
) -> Outcome<String> {
    let (spec, _) = prepared(spec, control)?;
    let mut writer = Tuples::new(&spec, Layout::Intermediate);
    let tuples = writer.all()?;
    let origins = (1..).zip(spec.modules.iter().rev());
    let origins =
        origins.map(|(number, it)| format!("[{number}.M.{number}] {{ {} }}", escaped(&it.name)));
    let parameters = (1..).zip(blocks(&spec, tuples.iter(), modules)).map(
        |(number, ((module, block), keys))| {
            format!(
                "[{}.P.{number}] _ {} {{ {} }}",
                module_number(&spec, module),
                listed(&keys),
                escaped(&block)
            )
        },
    );
    let tables = Tables::from([('M', origins.collect()), ('P', parameters.collect())]);
    Ok(modules
        .last()
        .map(|module| text(module, tables, &tuples, &writer))
        .unwrap_or_default())
}

fn text(module: &WrittenModule, mut tables: Tables, tuples: &[Tuple], writer: &Tuples) -> String {
    for tuple in tuples {
        let visibility = tuple.declaration.map(|declaration| declaration.visibility);
        let tag = match (&tuple.object, visibility) {
            _ if writer.is_foreign(tuple.module) => "?",
            (
                Object::Variable {
                    is_placeholder: true,
                    ..
                },
                _,
            ) => "#",
            (_, Some(Visibility::Exported)) => "!",
            (_, Some(Visibility::Formal)) => "@",
            (Object::Variable { .. } | Object::Renaming(_), _) | (_, Some(_)) => "_",
            _ => "",
        };
        let table = char::from(b'0' + tuple.object.table() as u8);
        let name = tuple.name.as_deref().map(escaped).unwrap_or_default();
        tables.entry(table).or_default().push(spaced(&[
            &tuple.key,
            tag,
            &tuple.definition,
            "{",
            &name,
            "}",
        ]));
    }
    let mut out = format!(
        "module {} {{ {} }}\n",
        module.name,
        if module.is_data { 'd' } else { 'p' }
    );
    for (table, entries) in tables.iter().filter(|(_, entries)| !entries.is_empty()) {
        out += &format!(
            "\ntable {table}\n# {}\n{}\nend\n",
            entries.len(),
            entries.join("\n")
        );
    }
    with_result_counts(&out) + "\nend\n"
}

fn spaced(parts: &[&str]) -> String {
    parts
        .iter()
        .copied()
        .filter(|part| !part.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

/// The number of keys, and the keys.
fn listed(keys: &[String]) -> String {
    spaced(&[&keys.len().to_string(), &keys.join(" ")])
}

/// Adds an entry, and returns its key.
fn add(tables: &mut Tables, table: char, definition: &str, name: &str) -> String {
    let entries = tables.entry(table).or_default();
    let key = format!("[{table}.{}]", entries.len() + 1);
    entries.push(spaced(&[&key, definition, "{", &escaped(name), "}"]));
    key
}

/// The keys of the formals in each parameter block.
fn blocks<'a>(
    spec: &Specification,
    tuples: impl Iterator<Item = &'a Tuple<'a>>,
    modules: &[WrittenModule],
) -> IndexMap<(ModuleId, SmolStr), Vec<String>> {
    let block_of = |Declaration { module, span, .. }: &Declaration| {
        let written = modules
            .iter()
            .find(|it| it.name == spec.modules[*module].name)?;
        let block = written
            .parameter_blocks
            .iter()
            .find(|(_, range)| range.contains(&span.start))?;
        Some((*module, block.0.clone()))
    };
    let mut blocks: IndexMap<_, Vec<_>> = IndexMap::new();
    for tuple in tuples {
        if let Some(block) = tuple
            .declaration
            .filter(|it| it.visibility == Visibility::Formal)
            .and_then(block_of)
        {
            blocks.entry(block).or_default().push(tuple.key.clone());
        }
    }
    blocks
}

/// Fills the tables of modules, unknown names, renamings, bindings and imports.
struct Imports {
    tables: Tables,
    modules: IndexMap<SmolStr, String>,
    unknowns: IndexMap<SmolStr, String>,
}

impl Imports {
    fn add(&mut self, import: &ImportOutline) {
        let module = self.module(&import.module);
        let (mut bindings, mut renamings, mut order) = (Vec::new(), Vec::new(), IndexSet::new());
        for Modifier { binds, pairs } in &import.modifiers {
            let pairs: Vec<_> = pairs.iter().map(|pair| self.pair(pair)).collect();
            order.insert(if binds.is_some() { 'B' } else { 'R' });
            let Some((block, actual)) = binds else {
                renamings.extend(pairs);
                continue;
            };
            let definition = [
                add(&mut self.tables, 'P', "? 0", block),
                self.module(actual),
                listed(&pairs),
            ];
            bindings.push(add(&mut self.tables, 'B', &definition.join(" "), ""));
        }
        let first = order.first().filter(|_| order.len() > 1).unwrap_or(&'*');
        add(
            &mut self.tables,
            'I',
            &format!(
                "{module} {first} {} {}",
                listed(&bindings),
                listed(&renamings)
            ),
            "",
        );
    }

    fn module(&mut self, name: &SmolStr) -> String {
        self.modules
            .entry(name.clone())
            .or_insert_with(|| add(&mut self.tables, 'M', "", name))
            .clone()
    }

    fn pair(&mut self, names: &[SmolStr; 2]) -> String {
        let keys = names.each_ref().map(|name| {
            self.unknowns
                .entry(name.clone())
                .or_insert_with(|| add(&mut self.tables, 'U', "", name))
                .clone()
        });
        add(&mut self.tables, 'R', &keys.join(" "), "")
    }
}
