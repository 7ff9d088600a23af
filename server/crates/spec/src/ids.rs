//! Typed indices into the tables of a [`Specification`](crate::Specification), a formula or a path.

macro_rules! index_types {
    ($($(#[$comment:meta])* $name:ident;)*) => {
        $(index_vec::define_index_type! {
            $(#[$comment])*
            pub struct $name = u32;
        })*
    };
}

index_types! {
    SourceId;
    ModuleId;
    SortId;
    FunctionId;
    EquationId;
    ActionId;
    ProcessId;
    SetId;
    FormulaId;
    PathId;
    MentionId;
    MixfixId;
    /// An index into the variables of the enclosing equation, definition, communication or set.
    VariableId;
}
