//! Makes the flat specification of a module: all instances of its normal form, in import order.

use std::sync::Arc;

use procalg_spec::{
    Action, Booleans, BuiltinSort, Code, Communication, Declaration, Dialect, Domain, Failure,
    Function, FunctionId, ModuleId, Notation, NumberSort, Polarity, Process, ProcessId, Set,
    SetExpression, SetId, SetKind, Sort, SortId, Source, SourceId, Span, Specification, Strategy,
    Symbol, Variables, Visibility,
};
use procalg_syntax::{Language, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{self, Body};
use super::declarations::booleans;
use super::focus::Focus;
use super::instance::{Instance, Substitution};
use super::slice::Slice;
use super::target::{refusal, target};
use crate::check::{Checker, Scope, Setting, Tables};
use crate::database::{Db, file_name, outline};
use crate::flat::process_for;
use crate::object::{Module, Native, Object, ObjectId, split_operator};
use crate::{File, Flat, Refusal, SymbolKind};

/// The most text that all instances together may have, in bytes.
const MAX_FLAT_TEXT: usize = 64 << 20;

struct Flattener<'a> {
    db: &'a Db,
    language: Language,
    /// All is flattened if there is none.
    slice: Option<&'a Slice>,
    /// A declaration or an equation of the slice has a fault.
    has_fault: bool,
    spec: Specification,
    sources: FxHashMap<File, SourceId>,
    settings: FxHashMap<Module, Setting>,
    positions: FxHashMap<ObjectId, usize>,
    /// Those that lead to the instance that is being added.
    substitutions: Vec<&'a Substitution>,
    /// The entries so far by their text. Instances share the entries in which they do not differ.
    entries: FxHashMap<Span, Vec<usize>>,
    direct: FxHashSet<[Option<procalg_spec::ActionId>; 3]>,
}

pub(super) fn flatten(db: &Db, file: File, name: Option<&str>) -> Result<Flat, Refusal> {
    let target = target(db, file, name)?;
    if let Some(refusal) = refusal(db, target) {
        return Err(refusal);
    }
    let instances = target.normal_form(db).in_import_order();
    let lengths = instances
        .iter()
        .map(|it| usize::from(it.module.syntax(db).text_range().len()));
    if lengths.sum::<usize>() > MAX_FLAT_TEXT {
        let limit = MAX_FLAT_TEXT >> 20;
        let message =
            format!("the instances of all modules have more than the limit of {limit} MiB of text");
        return Err(Failure::new(Code::Limit, message).into());
    }
    let flattener = flattened(db, target, &instances, None);
    Ok(Flat::new(flattener.spec, flattener.language))
}

/// `None` if the term can reach something that has a fault.
pub(super) fn for_term(db: &Db, target: Module, term: &str) -> Option<Flat> {
    let form = target.normal_form(db);
    if form.faults.lacks_names || form.faults.has_wrong_sorts || form.faults.is_over_limit {
        return None;
    }
    let instances = form.in_import_order();
    let slice = Slice::of(db, target, &instances, term);
    let flattener = flattened(db, target, &instances, Some(&slice));
    (!flattener.has_fault).then(|| Flat::new(flattener.spec, flattener.language))
}

fn flattened<'a>(
    db: &'a Db,
    target: Module,
    instances: &[&'a Instance],
    slice: Option<&'a Slice>,
) -> Flattener<'a> {
    let language = target.language(db);
    let mut flattener = Flattener {
        db,
        language,
        slice,
        has_fault: false,
        spec: Specification::default(),
        sources: FxHashMap::default(),
        settings: FxHashMap::default(),
        positions: FxHashMap::default(),
        substitutions: Vec::new(),
        entries: FxHashMap::default(),
        direct: FxHashSet::default(),
    };
    instances
        .iter()
        .for_each(|instance| flattener.declare(instance));
    if flattener.has_fault {
        return flattener;
    }
    instances
        .iter()
        .for_each(|instance| flattener.define(instance));
    match language {
        Language::Mcrl => flattener.finish_mcrl(target.normal_form(db).own()),
        _ => flattener.spec.infer_constructors(),
    }
    flattener
}

impl<'a> Flattener<'a> {
    fn setting(&mut self, module: Module) -> Setting {
        if let Some(setting) = self.settings.get(&module) {
            return *setting;
        }
        let (db, file) = (self.db, module.file);
        let source = *self.sources.entry(file).or_insert_with(|| {
            self.spec.sources.push(Source {
                path: Some(file.path(db).clone()),
                text: file.text(db).clone(),
            })
        });
        let whole_file = Setting {
            source,
            module: self.spec.modules.next_idx(),
            ..Setting::alone(self.language)
        };
        let (name, range) = match outline(db, file).get(module.index as usize) {
            Some(header) => (header.name.clone(), header.name_range),
            None => {
                let name = file_name(db, file);
                (
                    name.rsplit_once('.').map_or(name, |it| it.0).into(),
                    TextRange::default(),
                )
            }
        };
        let span = whole_file.span(range);
        self.spec.modules.push(procalg_spec::Module { name, span });
        let setting = Setting {
            offset: module.offset(db),
            ..whole_file
        };
        self.settings.insert(module, setting);
        setting
    }

    fn declare(&mut self, instance: &Instance) {
        let (setting, ranges) = (
            self.setting(instance.module),
            instance.module.ranges(self.db),
        );
        let slots = match self.slice {
            Some(slice) => slice.slots_of(instance),
            None => instance.slots.iter().collect(),
        };
        self.has_fault |=
            self.slice.is_some() && slots.iter().any(|it| !it.object.is_well_formed());
        if self.has_fault {
            return;
        }
        let objects = slots
            .into_iter()
            .filter(|it| !it.is_bound)
            .map(|it| &it.object);
        let (sorts, others): (Vec<_>, Vec<_>) = objects.partition(|it| it.kind == SymbolKind::Sort);
        for object in sorts.into_iter().chain(others) {
            let Some(site) = object
                .declaration
                .filter(|_| !self.positions.contains_key(&object.id))
            else {
                continue;
            };
            let span = setting.span(ranges[site.name as usize]);
            if let Some(position) = self.add_object(object, setting.module, span) {
                self.positions.insert(object.id, position);
            }
        }
    }

    fn add_object(&mut self, object: &Object, module: ModuleId, span: Span) -> Option<usize> {
        let (notation, name) = match self.language {
            Language::Psf => split_operator(&object.name),
            _ => (Notation::Call, object.name.as_str()),
        };
        let declaration = Declaration {
            name: name.into(),
            module,
            // A μCRL file has no modules to hide anything from.
            visibility: if self.language == Language::Mcrl {
                Visibility::Exported
            } else {
                object.visibility
            },
            span,
        };
        let sort = |sort: &Arc<Object>| SortId::new(self.positions[&sort.id]);
        let parameters: Vec<_> = object.parameters.iter().map(sort).collect();
        let (result, spec) = (object.result.as_ref().map(sort), &mut self.spec);
        Some(match object.kind {
            SymbolKind::Sort => {
                let constructors = Vec::new();
                spec.sorts
                    .push(Sort {
                        declaration,
                        constructors,
                        builtin: object
                            .is_numbers()
                            .then_some(BuiltinSort::Numbers(NumberSort::Integer)),
                    })
                    .index()
            }
            SymbolKind::Function => {
                let result = result?;
                spec.functions
                    .push(Function {
                        declaration,
                        parameters,
                        result,
                        notation,
                        primitive: object.primitive(),
                    })
                    .index()
            }
            SymbolKind::Atom => {
                let (parameters, polarity) = (Some(parameters), Polarity::Plain);
                spec.actions
                    .push(Action {
                        declaration,
                        parameters,
                        polarity,
                    })
                    .index()
            }
            SymbolKind::Process => {
                let definitions = Vec::new();
                spec.processes
                    .push(Process {
                        declaration,
                        parameters,
                        definitions,
                    })
                    .index()
            }
            SymbolKind::Set => {
                let kind = result.map_or(SetKind::Actions, SetKind::Data);
                let (variables, expression) = (Variables::new(), SetExpression::Unbound);
                spec.sets
                    .push(Set {
                        declaration,
                        kind,
                        variables,
                        expression,
                    })
                    .index()
            }
            _ => return None,
        })
    }

    /// Names are resolved in the module as it is written, and then follow the substitutions. So a
    /// renaming or a binding never changes which overload an entry means.
    fn define(&mut self, instance: &'a Instance) {
        let (module, db) = (instance.module, self.db);
        self.substitutions = instance.substitutions();
        if instance.numbers().is_some() {
            self.define_truths(&module.normal_form(db).scope());
        }
        let focus = self
            .slice
            .map_or(Focus::ALL, |slice| Focus(slice.equations_of(module)));
        if focus.0.is_empty() {
            return;
        }
        let (setting, scope) = (self.setting(module), module.normal_form(db).scope());
        let body = body::check(
            db,
            &mut Checker::new(setting, &scope, self),
            &module.syntax(db),
            focus,
        );
        self.has_fault |= self.slice.is_some() && body.equations.len() < focus.0.len();
        let Body {
            equations,
            definitions,
            communications,
            sets,
            initial,
            ..
        } = body;
        for equation in equations {
            // The equations of a formal say nothing about an actual that is built in.
            if !matches!(equation.left.root().symbol(), &Symbol::Function(it) if self.spec.functions[it].primitive.is_none())
            {
                continue;
            }
            add_once(
                &mut self.entries,
                &mut self.spec.equations.raw,
                equation.span,
                equation,
            );
        }
        for (process, definition) in definitions {
            let known = &mut self.spec.processes[process].definitions;
            add_once(&mut self.entries, known, definition.span, definition);
        }
        communications
            .into_iter()
            .for_each(|it| self.add_communication(it));
        for (set, variables, expression) in sets {
            self.define_set(set, variables, expression);
        }
        if let Some((variables, body)) = initial {
            self.spec.initial = Some(process_for(&mut self.spec, "init", variables, body));
        }
    }

    /// Makes comparisons give what has become of the `true` and `false` that `Numbers` sees.
    fn define_truths(&mut self, scope: &dyn Scope) {
        let constant = |name| Some(FunctionId::new(self.position(scope.named(name).first()?)));
        if let [Some(falsehood), Some(truth)] = ["false", "true"].map(constant) {
            let sort = &mut self.spec.sorts[self.spec.functions[truth].result];
            sort.builtin
                .get_or_insert(BuiltinSort::Booleans { falsehood, truth });
        }
    }

    /// What an object of the module has become in the instance that is being added.
    fn substituted<'o>(&'o self, object: &'o Arc<Object>) -> &'o Arc<Object> {
        let substitutions = self.substitutions.iter();
        substitutions.fold(object, |it, substitution| {
            substitution.get(&it.id).unwrap_or(it)
        })
    }

    fn add_communication(&mut self, communication: Communication) {
        if let Communication::Direct {
            partners: [left, right],
            result,
            ..
        } = communication
            && !self
                .direct
                .insert([Some(left.min(right)), Some(left.max(right)), result])
        {
            return;
        }
        add_once(
            &mut self.entries,
            &mut self.spec.communications,
            communication.span(),
            communication,
        );
    }

    /// A set that two instances share has the elements that either gives it.
    fn define_set(&mut self, id: SetId, variables: Variables, expression: SetExpression) {
        let mut set = Set {
            variables,
            expression,
            ..self.spec.sets[id].clone()
        };
        if self.spec.sets[id].expression == SetExpression::Unbound {
            self.spec.sets[id] = set;
        } else if self.spec.sets[id] != set {
            set.declaration.visibility = Visibility::Generated;
            let more = SetExpression::Domain(Domain::Set(self.add_set(set)));
            match &mut self.spec.sets[id].expression {
                SetExpression::Union(operands) => operands.push(more),
                first => *first = SetExpression::Union(vec![first.clone(), more]),
            }
        }
    }

    fn finish_mcrl(&mut self, own: &Instance) {
        let function = |object: &Arc<Object>| FunctionId::new(self.positions[&object.id]);
        let declarations = own
            .slots
            .iter()
            .zip(&own.module.interface(self.db).declarations);
        let maps = declarations.filter(|(slot, declared)| {
            declared.is_map && self.positions.contains_key(&slot.object.id)
        });
        let mut defined: FxHashSet<_> = maps
            .map(|(slot, _)| Symbol::Function(function(&slot.object)))
            .collect();
        if defined.is_empty() {
            defined.extend(
                self.spec
                    .equations
                    .iter()
                    .map(|it| it.left.root().symbol().clone()),
            );
        }
        let spec = &mut self.spec;
        spec.set_constructors(|function| !defined.contains(&Symbol::Function(function)));
        if let Some(constants) = booleans(own) {
            let mut constants = constants.map(function);
            constants.sort_unstable();
            let sort = spec.functions[constants[0]].result;
            spec.sorts[sort].constructors = constants.to_vec();
        }
        spec.semantics.dialect = Dialect::Mcrl;
        spec.semantics.strategy = Strategy::JustInTime;
        spec.semantics.booleans = booleans(own).map(|[truth, falsehood]| Booleans {
            truth: Symbol::Function(function(truth)),
            falsehood: Symbol::Function(function(falsehood)),
        });
        let is_top = |it: &Process| it.declaration.name == "Top" && it.parameters.is_empty();
        let top: Option<ProcessId> = spec.processes.position(is_top);
        spec.initial = spec.initial.or(top);
    }
}

impl Tables for Flattener<'_> {
    fn position(&mut self, object: &Arc<Object>) -> usize {
        self.positions[&self.substituted(object).id]
    }

    fn function(&mut self, object: &Arc<Object>) -> Symbol {
        match &self.substituted(object).native {
            Some(Native::Literal(number)) => Symbol::Number(number.clone()),
            _ => Symbol::Function(FunctionId::new(self.position(object))),
        }
    }

    fn add_set(&mut self, set: Set) -> SetId {
        let span = set.declaration.span;
        SetId::new(add_once(
            &mut self.entries,
            &mut self.spec.sets.raw,
            span,
            set,
        ))
    }
}

/// Adds an entry to its table, unless the same text has already given an equal one. Returns its position.
fn add_once<T: PartialEq>(
    entries: &mut FxHashMap<Span, Vec<usize>>,
    table: &mut Vec<T>,
    span: Span,
    entry: T,
) -> usize {
    let positions = entries.entry(span).or_default();
    if let Some(&known) = positions
        .iter()
        .find(|&&position| table.get(position) == Some(&entry))
    {
        return known;
    }
    positions.push(table.len());
    table.push(entry);
    table.len() - 1
}
