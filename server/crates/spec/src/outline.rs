//! The modular structure that a flat specification no longer has.

use std::ops::Range;
use std::sync::Arc;

use smol_str::SmolStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenModule {
    pub name: SmolStr,
    pub is_data: bool,
    /// The name under which the front end knows its file.
    pub path: Arc<str>,
    /// With the comments above it.
    pub text: String,
    /// Each with its bytes in the file.
    pub parameter_blocks: Vec<(SmolStr, Range<u32>)>,
    pub imports: Vec<ImportOutline>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ImportOutline {
    pub module: SmolStr,
    /// In the order written.
    pub modifiers: Vec<Modifier>,
}

/// A renaming or a binding.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Modifier {
    /// For a binding: the parameter block, and the module of the actuals.
    pub binds: Option<(SmolStr, SmolStr)>,
    pub pairs: Vec<[SmolStr; 2]>,
}
