//! The front end of PSF and μCRL.
use crate::database::Db;
use crate::{Diagnostic, File, FileIndex, Flat, Refusal};
use procalg_spec::*;
use procalg_syntax::Language;
pub(crate) struct Modular;
fn pending() -> Failure {
    Failure::input("unsupported", "the checker is not written yet")
}
impl crate::front_end::FrontEnd for Modular {
    fn diagnostics(&self, _: &Db, _: File) -> Vec<Diagnostic> {
        Vec::new()
    }
    fn index(&self, _: &Db, _: File) -> FileIndex {
        FileIndex::default()
    }
    fn flatten(&self, _: &Db, _: File, _: Option<&str>) -> Result<Flat, Refusal> {
        Err(pending().into())
    }
}
pub(crate) struct TableReader;
impl TableReader {
    pub(crate) fn new(_: Language) -> Self {
        Self
    }
}
pub(crate) fn sort_named(_: &Specification, _: &str) -> Outcome<SortId> {
    Err(pending())
}
impl crate::flat::Reader for TableReader {
    fn terms(
        &self,
        _: &Specification,
        _: &str,
        _: Option<SortId>,
        _: &Variables,
    ) -> Outcome<Vec<Term>> {
        Err(pending())
    }
    fn label(&self, _: &Specification, _: &str, _: Option<&mut Variables>) -> Outcome<Label> {
        Err(pending())
    }
    fn behaviour(
        &self,
        _: &mut Specification,
        _: &str,
        _: &Variables,
    ) -> Outcome<(Variables, Behaviour)> {
        Err(pending())
    }
}
