//! Declared things as the type checker sees them. They hold no positions, so they outlive edits.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use procalg_spec::{Notation, Number, Primitive, Visibility};
use smol_str::{SmolStr, format_smolstr};

use crate::{File, Place, Step, StepKind, Symbol, SymbolKind};

/// A sort, set, function, atom, process or parameter block.
#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub id: ObjectId,
    pub kind: SymbolKind,
    /// An operator has underscores for its operands, as in `_&_`.
    pub name: SmolStr,
    pub parameters: Vec<Arc<Object>>,
    /// The sort of a function's result, or of the elements of a set of data.
    pub result: Option<Arc<Object>>,
    /// Its declaration has a syntax error, so it accepts any arguments.
    pub is_broken: bool,
    pub visibility: Visibility,
    pub block: Option<SmolStr>,
    /// The name of the module of origin. Empty in μCRL.
    pub module: SmolStr,
    pub declaration: Option<Site>,
    pub changes: Vec<Change>,
    pub native: Option<Native>,
}

/// What needs no constructors or equations. It comes with the declaration, so renamings keep it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Native {
    /// A sort whose elements are written as literals.
    Numbers,
    Primitive(Primitive),
    /// The actual of a formal constant.
    Literal(Number),
}

/// Two objects are one if their ids are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObjectId(pub u64);

/// A digest of the sorts of some arguments, by which an overload is looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DomainKey(u64);

/// A module by its position in its file. A μCRL file is one module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Module {
    pub file: File,
    pub index: u32,
}

/// A name in the declarations or imports of a module, by its number there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub module: Module,
    pub name: u32,
}

/// What an import did to an object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Change {
    pub kind: StepKind,
    pub from: SmolStr,
    pub to: SmolStr,
    pub site: Site,
}

const UNKNOWN_SORT: ObjectId = ObjectId(u64::MAX);

impl Object {
    /// A hidden object with no signature and no origin.
    pub fn new(id: ObjectId, kind: SymbolKind, name: SmolStr) -> Self {
        Self {
            id,
            kind,
            name,
            parameters: Vec::new(),
            result: None,
            is_broken: false,
            visibility: Visibility::Hidden,
            block: None,
            module: SmolStr::default(),
            declaration: None,
            changes: Vec::new(),
            native: None,
        }
    }

    /// Stands for a sort whose name is not resolved. It agrees with every sort, so that one mistake
    /// gives one error.
    pub fn unknown_sort(name: &str) -> Arc<Self> {
        Arc::new(Self::new(UNKNOWN_SORT, SymbolKind::Sort, name.into()))
    }

    /// The constant that a name stands for, if it is a literal of this sort.
    pub fn literal(name: &SmolStr, sort: &Arc<Self>) -> Option<Arc<Self>> {
        let number = Number::parse(name).filter(|_| sort.is_numbers())?;
        let id = ObjectId::of_literal(&number);
        Some(Arc::new(Self {
            result: Some(sort.clone()),
            visibility: Visibility::Exported,
            native: Some(Native::Literal(number)),
            ..Self::new(id, SymbolKind::Function, name.clone())
        }))
    }

    pub fn is_numbers(&self) -> bool {
        self.native == Some(Native::Numbers)
    }

    pub fn primitive(&self) -> Option<Primitive> {
        match self.native {
            Some(Native::Primitive(primitive)) => Some(primitive),
            _ => None,
        }
    }

    pub fn is_unknown(&self) -> bool {
        self.id == UNKNOWN_SORT
    }

    pub fn agrees_with(&self, sort: &Object) -> bool {
        self.id == sort.id || self.is_unknown() || sort.is_unknown()
    }

    /// The sorts in its signature.
    pub fn sorts(&self) -> impl Iterator<Item = &Arc<Object>> {
        self.parameters.iter().chain(&self.result)
    }

    pub fn domain(&self) -> DomainKey {
        self.parameters.iter().map(|sort| sort.id).collect()
    }

    pub fn is_well_formed(&self) -> bool {
        !self.is_broken && !self.sorts().any(|sort| sort.is_unknown())
    }

    /// Equal for two objects that no use can tell apart by name space, name and argument sorts.
    pub fn overload_key(&self) -> u64 {
        let space = match self.kind {
            SymbolKind::Set => SymbolKind::Sort,
            SymbolKind::Process => SymbolKind::Atom,
            kind => kind,
        };
        let mut hasher = DefaultHasher::new();
        (space, &self.name).hash(&mut hasher);
        for sort in &self.parameters {
            sort.id.hash(&mut hasher);
        }
        hasher.finish()
    }

    /// `place` gives the sites their positions. An object that a user's text sees has no symbol.
    pub fn symbol(&self, mut place: impl FnMut(Site) -> Place) -> Option<Symbol> {
        let declaration = place(self.declaration?);
        let steps = self.changes.iter().map(|change| Step {
            kind: change.kind,
            from: change.from.clone(),
            to: change.to.clone(),
            place: place(change.site),
        });
        Some(Symbol {
            kind: self.kind,
            name: self.name.clone(),
            parameters: self
                .parameters
                .iter()
                .map(|sort| sort.name.clone())
                .collect(),
            result: self.result.as_ref().map(|sort| sort.name.clone()),
            module: Some(self.module.clone()).filter(|name| !name.is_empty()),
            visibility: self.visibility,
            block: self
                .block
                .clone()
                .filter(|_| self.kind != SymbolKind::ParameterBlock),
            declaration,
            steps: steps.collect(),
        })
    }

    /// As it would be declared: `f : S # T -> U`.
    pub fn signature(&self) -> String {
        let sorts: Vec<&str> = self.parameters.iter().map(|sort| &*sort.name).collect();
        let (name, domain) = (&self.name, sorts.join(" # "));
        match (&self.result, self.kind) {
            (Some(sort), SymbolKind::Set) => format!("{name} of {}", sort.name),
            (Some(sort), _) if sorts.is_empty() => format!("{name} : -> {}", sort.name),
            (Some(sort), _) => format!("{name} : {domain} -> {}", sort.name),
            (None, _) if sorts.is_empty() => name.to_string(),
            (None, _) => format!("{name} : {domain}"),
        }
    }
}

impl ObjectId {
    pub fn of_literal(number: &Number) -> Self {
        Self(fingerprint(number))
    }
}

impl FromIterator<ObjectId> for DomainKey {
    fn from_iter<Sorts: IntoIterator<Item = ObjectId>>(sorts: Sorts) -> Self {
        let mut hasher = rustc_hash::FxHasher::default();
        sorts.into_iter().for_each(|sort| sort.hash(&mut hasher));
        Self(hasher.finish())
    }
}

/// A 64-bit digest that stands for the value. It needs no table, so identities cost no lasting memory.
pub(crate) fn fingerprint(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The notation that a PSF name asks for, and the name without its underscores.
pub(crate) fn split_operator(name: &str) -> (Notation, &str) {
    let Some(rest) = name.strip_suffix('_') else {
        return (Notation::Call, name);
    };
    match rest.strip_prefix('_') {
        Some(bare) => (Notation::Infix, bare),
        None => (Notation::Prefix, rest),
    }
}

/// The inverse of [`split_operator`].
pub(crate) fn operator_name(notation: Notation, bare: &SmolStr) -> SmolStr {
    match notation {
        Notation::Call | Notation::Mixfix(_) => bare.clone(),
        Notation::Prefix => format_smolstr!("{bare}_"),
        Notation::Infix => format_smolstr!("_{bare}_"),
    }
}

impl Change {
    pub fn is_renaming_of(&self, name: &str) -> bool {
        self.kind == StepKind::Renamed && self.from == name
    }
}

/// Whether a name is a run of digits.
pub(crate) fn is_numeral(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|it| it.is_ascii_digit())
}
