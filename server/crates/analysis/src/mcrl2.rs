//! The front end of mCRL2.

use procalg_spec::{Code, Failure};

use crate::database::Db;
use crate::front_end::FrontEnd;
use crate::{Diagnostic, File, FileIndex, Flat, Refusal};

pub(crate) struct Mcrl2;

impl FrontEnd for Mcrl2 {
    fn diagnostics(&self, _db: &Db, _file: File) -> Vec<Diagnostic> {
        Vec::new()
    }

    fn index(&self, _db: &Db, _file: File) -> FileIndex {
        FileIndex::default()
    }

    fn flatten(&self, _db: &Db, _file: File, _module: Option<&str>) -> Result<Flat, Refusal> {
        Err(Refusal {
            failure: Failure::new(Code::Inexpressible, "mCRL2 is only parsed"),
            place: None,
        })
    }
}
