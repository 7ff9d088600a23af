//! The names that mCRL2 accepts.

use crate::names::Spelling;

pub(super) const PROCESS: &str = "Linear";

pub(super) const MCRL2: Spelling = Spelling {
    accepts,
    separator: '_',
    has_operators: false,
};

/// The keywords, and the sorts and functions that are built in.
const RESERVED: &str = "\
    act allow block comm cons delay delta dist div end eqn exists false forall glob hide if in inf \
    init lambda map mod mu nil nu pbes pres proc rename sort struct sum sup tau true val var whr yaled \
    condeq condsm eqinf eqninf Terminate Bag Bool FBag FSet Int List Nat Pos Real Set \
    Bag2Set Set2Bag Int2Nat Int2Pos Int2Real Nat2Int Nat2Pos Nat2Real Pos2Int Pos2Nat Pos2Real \
    Real2Int Real2Nat Real2Pos abs ceil count exp floor head max min pick pred rhead round rtail \
    sqrt succ tail";

fn accepts(name: &str) -> bool {
    let is_inner = |character: char| character.is_ascii_alphanumeric() || "_'".contains(character);
    name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.chars().all(is_inner)
        && !name.starts_with(super::values::PREFIX)
        && ![PROCESS, super::values::SORT].contains(&name)
        && !RESERVED.split(' ').any(|word| word == name)
}
