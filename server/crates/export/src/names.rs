//! Gives every object a name that its form accepts, and that no other object shares.

use std::cmp::Reverse;

use index_vec::IndexVec;
use procalg_spec::{
    Declaration, Module, ModuleId, Notation, SortId, Specification, Variables, Visibility,
};
use procalg_syntax::Language;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use crate::used::Used;

/// What a form takes for a name.
pub struct Spelling {
    pub accepts: fn(&str) -> bool,
    /// Parts the words of a name.
    pub separator: char,
    pub has_operators: bool,
}

pub const PSF: Spelling = Spelling {
    accepts: |name| {
        Language::Psf.is_name(name) && !["delta", "interrupt", "disrupt", "prio"].contains(&name)
    },
    separator: '-',
    has_operators: true,
};

pub const MCRL: Spelling = Spelling {
    accepts: |name| Language::Mcrl.is_name(name) && name != "encaps",
    separator: '-',
    has_operators: false,
};

const CHARACTER_WORDS: [(char, &str); 17] = [
    ('!', "bang"),
    ('@', "at"),
    ('$', "dollar"),
    ('%', "percent"),
    ('^', "caret"),
    ('&', "amp"),
    ('+', "plus"),
    ('*', "star"),
    (';', "semi"),
    ('?', "query"),
    ('~', "tilde"),
    ('/', "slash"),
    ('\\', "backslash"),
    ('|', "bar"),
    ('<', "less"),
    ('>', "greater"),
    ('=', "equal"),
];

impl Spelling {
    /// The name itself if it is accepted, and otherwise one that resembles it.
    pub fn escape(&self, name: &str) -> String {
        if (self.accepts)(name) {
            return name.to_owned();
        }
        let mut spaced = String::new();
        for (index, character) in name.char_indices() {
            let word = CHARACTER_WORDS.iter().find(|entry| entry.0 == character);
            match (character, word) {
                (_, Some((_, word))) => spaced += &format!(" {word} "),
                ('-', _) if index == 0 => spaced += "minus ",
                ('\'', _) if index == 0 && !(self.accepts)("'a") => spaced += "co ",
                _ if character.is_ascii_alphanumeric() || character == '\'' => {
                    spaced.push(character)
                }
                _ => spaced.push(' '),
            }
        }
        let words: Vec<_> = spaced.split_whitespace().collect();
        let joined = words.join(&self.separator.to_string());
        let attempts = [joined.clone(), format!("{joined}'"), format!("_{joined}")];
        let accepted = attempts
            .into_iter()
            .find(|it| !joined.is_empty() && (self.accepts)(it));
        accepted.unwrap_or_else(|| "x".to_owned())
    }

    /// `stem`, `stem-2`, `stem-3` and so on.
    fn numbered<'a>(&'a self, stem: &'a str) -> impl Iterator<Item = String> + 'a {
        let numbered = (2..).map(move |number| format!("{stem}{}{number}", self.separator));
        std::iter::once(stem.to_owned()).chain(numbered)
    }

    /// Renames the objects that are used. Those in `fixed` keep their name whatever else wants it.
    pub fn rename(
        &self,
        spec: &mut Specification,
        used: &Used,
        is_fixed: impl Fn(&Declaration) -> bool,
    ) {
        let Specification {
            modules,
            sorts,
            sets,
            functions,
            actions,
            processes,
            ..
        } = spec;
        let space = |objects| self.rename_space(objects, modules, &is_fixed);

        let sorts = sorts
            .iter_mut_enumerated()
            .filter(|(id, _)| used.sorts.contains(id));
        let sorts = sorts.map(|(_, sort)| Object::plain(&mut sort.declaration, &[]));
        space(
            sorts
                .chain(
                    sets.iter_mut()
                        .map(|set| Object::plain(&mut set.declaration, &[])),
                )
                .collect(),
        );

        let functions = functions
            .iter_mut_enumerated()
            .filter(|(id, _)| used.functions.contains(id));
        let functions = functions.map(|(_, function)| {
            if !self.has_operators || matches!(function.notation, Notation::Mixfix(_)) {
                function.notation = Notation::Call;
            }
            let is_operator = function.notation != Notation::Call;
            Object {
                declaration: &mut function.declaration,
                parameters: &function.parameters,
                is_operator,
            }
        });
        space(functions.collect());

        let actions = actions
            .iter_mut_enumerated()
            .filter(|(id, _)| used.actions.contains(id));
        let actions = actions.map(|(_, it)| {
            Object::plain(
                &mut it.declaration,
                it.parameters.as_deref().unwrap_or_default(),
            )
        });
        let processes = processes
            .iter_mut()
            .map(|it| Object::plain(&mut it.declaration, &it.parameters));
        space(actions.chain(processes).collect());
    }

    fn rename_space(
        &self,
        mut objects: Vec<Object>,
        modules: &IndexVec<ModuleId, Module>,
        is_fixed: impl Fn(&Declaration) -> bool,
    ) {
        // What a user of the target module can see has the best claim to its name.
        objects.sort_by_key(|object| {
            let declaration = &*object.declaration;
            let is = |visibility| declaration.visibility == visibility;
            let is_out_of_sight =
                is(Visibility::Hidden) && declaration.module != modules.last_idx();
            (
                !is_fixed(declaration),
                is(Visibility::Generated),
                is_out_of_sight,
                Reverse(declaration.module),
            )
        });
        let mut taken: FxHashSet<(String, &[SortId])> = FxHashSet::default();
        objects.retain(|object| {
            let name = &object.declaration.name;
            let is_accepted = object.is_operator || (self.accepts)(name);
            !(is_accepted && taken.insert((name.to_string(), object.parameters)))
        });
        for object in objects {
            let declaration = object.declaration;
            let mut stem = self.escape(&declaration.name);
            let is_clash = object.is_operator || taken.contains(&(stem.clone(), object.parameters));
            if is_clash && declaration.visibility != Visibility::Generated && modules.len() > 1 {
                let module = &modules[declaration.module].name;
                stem = self.escape(&format!("{module} {}", declaration.name));
            }
            let dots = if object.is_operator { "." } else { "" };
            let mut names = self
                .numbered(&stem)
                .map(|name| format!("{dots}{name}{dots}"));
            let name = names.find(|name| taken.insert((name.clone(), object.parameters)));
            declaration.name = name.unwrap_or_default().into();
        }
    }
}

struct Object<'a> {
    declaration: &'a mut Declaration,
    parameters: &'a [SortId],
    is_operator: bool,
}

impl<'a> Object<'a> {
    fn plain(declaration: &'a mut Declaration, parameters: &'a [SortId]) -> Self {
        Self {
            declaration,
            parameters,
            is_operator: false,
        }
    }
}

/// Names variables so that a name has one sort throughout, and hides no declared object.
pub struct VariableNames<'a> {
    spelling: &'a Spelling,
    declared: FxHashSet<SmolStr>,
    sorts: FxHashMap<SmolStr, SortId>,
}

impl<'a> VariableNames<'a> {
    /// The specification has its final names.
    pub fn new(spelling: &'a Spelling, spec: &Specification, used: &Used) -> Self {
        let functions = used
            .functions
            .iter()
            .map(|&id| &spec.functions[id].declaration);
        let actions = used.actions.iter().map(|&id| &spec.actions[id].declaration);
        let processes = spec.processes.iter().map(|process| &process.declaration);
        let declared = functions
            .chain(actions)
            .chain(processes)
            .map(|it| it.name.clone())
            .collect();
        Self {
            spelling,
            declared,
            sorts: FxHashMap::default(),
        }
    }

    /// Renames the variables of one scope.
    pub fn rename(&mut self, variables: &mut Variables) {
        let mut in_scope = FxHashSet::default();
        for variable in variables {
            let stem = self.spelling.escape(&variable.name);
            let name = self
                .spelling
                .numbered(&stem)
                .map(SmolStr::from)
                .find(|name| {
                    !self.declared.contains(name)
                        && !in_scope.contains(name)
                        && *self.sorts.entry(name.clone()).or_insert(variable.sort) == variable.sort
                });
            variable.name = name.unwrap_or_default();
            in_scope.insert(variable.name.clone());
        }
    }
}
