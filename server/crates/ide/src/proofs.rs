//! What the names in a saved proof mean. They are looked up in its flat specification, as its
//! replay does, so hidden names count and a specification with errors gives no answer.

use std::sync::Arc;

use procalg_analysis::{Analysis, File, Language, Meaning, Place, Role, Vocabulary, reachable};
use procalg_proof::{Header, Passages};
use procalg_spec::{Outcome, Specification};
use procalg_syntax::{TextRange, TextSize};
use smol_str::SmolStr;

use crate::kind::{is_variable, spelling};
use crate::search;
use crate::text::line_breaks;

/// A `.proof` file. It is not in the database.
#[derive(Clone, Debug)]
pub struct SavedProof {
    pub path: String,
    pub text: Arc<str>,
    pub specification: File,
}

pub struct ProofIndex {
    /// The language of the expressions.
    pub language: Language,
    /// The proof with spaces for all that is not read.
    pub text: String,
    pub expressions: Vec<TextRange>,
    /// In the order of the text.
    pub names: Vec<Name>,
    /// Where a syntax error may hide names.
    pub unread: Vec<TextRange>,
}

pub struct Name {
    pub range: TextRange,
    /// None for a process that the proof defines, and several for an ambiguous name.
    pub referents: Vec<Referent>,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Referent {
    Variable,
    /// With the name that it has after all renamings.
    Declared(SmolStr, Place),
}

/// The uses of the symbol at an offset of a specification, by proof.
pub fn references_in_proofs<'a>(
    db: &Analysis,
    file: File,
    offset: TextSize,
    proofs: &'a [SavedProof],
) -> Vec<(&'a SavedProof, Vec<TextRange>)> {
    let mut symbols = search::symbols_at(db, file, offset);
    symbols.retain(|symbol| !is_variable(symbol));
    let files = search::reach(db, &symbols);
    let is_meant = |referent: &Referent| match referent {
        Referent::Variable => false,
        Referent::Declared(_, place) => symbols.iter().any(|it| it.declaration == *place),
    };
    let uses = |proof: &'a SavedProof| {
        let names = ProofIndex::of(db, proof).ok()?.names.into_iter();
        let uses = names.filter(|name| name.referents.iter().any(is_meant));
        Some((proof, uses.map(|name| name.range).collect()))
    };
    let near = proofs.iter().filter(|it| files.contains(&it.specification));
    near.filter_map(uses).collect()
}

/// The name at an offset of a proof, and the place that gives that name in the specification.
pub fn naming_in_proof(
    db: &Analysis,
    proof: &SavedProof,
    offset: TextSize,
) -> Option<(TextRange, Place)> {
    let mut names = ProofIndex::of(db, proof).ok()?.names.into_iter();
    let Name { range, referents } = names.rfind(|it| it.range.contains_inclusive(offset))?;
    let Referent::Declared(name, declaration) = referents.first()? else {
        return None;
    };
    let symbols = search::symbols_at(db, declaration.file, declaration.range.start());
    if spelling(&symbols.first()?.name) == name {
        return Some((range, *declaration));
    }
    let files = reachable([proof.specification], |file| db.dependencies(file));
    let mut found = search::occurrences(db, &symbols).into_iter();
    let (renaming, _) = found.find(|(place, occurrence)| {
        occurrence.role == Role::RenamedTo
            && files.contains(&place.file)
            && spelling(&occurrence.symbols[0].name) == name
    })?;
    Some((range, renaming))
}

impl SavedProof {
    /// The last part of the path.
    pub(crate) fn name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// A place as a message gives it: `Name.proof:12`.
    pub(crate) fn position(&self, offset: TextSize) -> String {
        let line = line_breaks(&self.text[..offset.into()]) + 1;
        format!("{}:{line}", self.name())
    }
}

impl ProofIndex {
    pub fn of(db: &Analysis, proof: &SavedProof) -> Outcome<Self> {
        let module = Header::of(&proof.text).module;
        let flat = db.flatten(proof.specification, module.as_deref());
        let flat = flat.map_err(|refusal| refusal.failure)?;
        let mut passages = Passages::of(&proof.text);
        if flat.language().descriptor().calls.has_empty_brackets {
            // `Bell[]` is `Bell`, and `Bell'` is its bare definition.
            passages.text = passages.text.replace("[]", "  ").replace('\'', " ");
        }
        Ok(Self::read(db, flat.spec(), passages))
    }

    fn read(db: &Analysis, spec: &Specification, passages: Passages) -> Self {
        let (vocabulary, text) = (Vocabulary::new(spec), &passages.text);
        let mut unread = Vec::from_iter(passages.unread.iter().map(text_range));
        let mut found = Vec::new();
        if let Some(module) = passages.module.as_ref().map(text_range) {
            found.push((module, vocabulary.modules(&text[module])));
        }
        let variables = passages.variables.iter();
        let variables = Vec::from_iter(variables.map(|it| it.each_ref().map(text_range)));
        for &[variable, sort] in &variables {
            let rivals = vocabulary.constants(&text[variable]);
            found.push((variable, [&[Meaning::Variable], &rivals[..]].concat()));
            let (module, name) = text[sort].split_once('.').unwrap_or(("", &text[sort]));
            let name = TextRange::new(sort.end() - TextSize::of(name), sort.end());
            found.push((name, vocabulary.sorts(&text[sort])));
            if !module.is_empty() {
                let range = TextRange::at(sort.start(), TextSize::of(module));
                found.push((range, vocabulary.modules(module)));
            }
        }
        let mut expressions = Vec::new();
        for passage in &passages.expressions {
            let range = text_range(&passage.range);
            let scope = variables[passage.scope.clone()].iter();
            let scope = Vec::from_iter(scope.map(|&[name, sort]| (&text[name], &text[sort])));
            let mentions = vocabulary.in_behaviour(&text[range], &scope);
            let names = mentions.names.into_iter();
            found.extend(names.map(|(name, meanings)| (name + range.start(), meanings)));
            unread.extend(mentions.has_syntax_error.then_some(range));
            expressions.push(range);
        }
        found.sort_by_key(|(range, _)| range.start());
        found.dedup_by_key(|(range, _)| *range);
        let name = |(range, meanings): (_, Vec<_>)| Name {
            range,
            referents: Vec::from_iter(meanings.iter().filter_map(|it| referent(db, spec, it))),
        };
        Self {
            language: vocabulary.language(),
            names: found.into_iter().map(name).collect(),
            text: passages.text,
            expressions,
            unread,
        }
    }
}

fn referent(db: &Analysis, spec: &Specification, meaning: &Meaning) -> Option<Referent> {
    let (name, span) = match meaning {
        Meaning::Variable => return Some(Referent::Variable),
        Meaning::Module(module) => (&module.name, module.span),
        Meaning::Declared(declaration) => (&declaration.name, declaration.span),
    };
    let place = Place {
        file: db.file(spec.sources[span.source].path.as_deref()?)?,
        range: TextRange::new(span.start.into(), span.end.into()),
    };
    Some(Referent::Declared(name.clone(), place))
}

fn text_range(bytes: &std::ops::Range<usize>) -> TextRange {
    TextRange::new((bytes.start as u32).into(), (bytes.end as u32).into())
}
