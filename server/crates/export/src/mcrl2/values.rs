//! Untyped values as one mCRL2 sort. An operation that fails gives a value of its own, which no
//! guard accepts.

use procalg_spec::{Builtin, Specification, Symbol};

use super::application;
use crate::declare::VALUE_SORT;

pub(super) const SORT: &str = "Untyped";
pub(super) const PREFIX: &str = "v_";
pub(super) const IS_CELL: &str = "v_is_cons";
pub(super) const CELL_PARTS: [&str; 2] = ["v_head", "v_tail"];
pub(super) const CONSTRUCTORS: [&str; 5] = [
    "v_int(v_number: Int)?v_is_int",
    "v_bool(v_truth: Bool)?v_is_bool",
    "v_nil",
    "v_cons(v_head: Untyped, v_tail: Untyped)?v_is_cons",
    "v_failure",
];

const INTEGERS: &str = "v_is_int(v_x) && v_is_int(v_y)";
const BOOLEANS: &str = "v_is_bool(v_x) && v_is_bool(v_y)";
const ANY: &str = "v_ok(v_x) && v_ok(v_y)";
const LISTS: &str = "v_list(v_x) && v_list(v_y)";

/// Each operation with its name, the operands that it takes, and its result.
const OPERATIONS: [(Builtin, &str, &str, &str); 17] = [
    (
        Builtin::Not,
        "v_not",
        "v_is_bool(v_x)",
        "v_bool(!v_truth(v_x))",
    ),
    (
        Builtin::Negate,
        "v_negate",
        "v_is_int(v_x)",
        "v_int(-v_number(v_x))",
    ),
    (
        Builtin::Or,
        "v_or",
        BOOLEANS,
        "v_bool(v_truth(v_x) || v_truth(v_y))",
    ),
    (
        Builtin::And,
        "v_and",
        BOOLEANS,
        "v_bool(v_truth(v_x) && v_truth(v_y))",
    ),
    (Builtin::Equal, "v_equal", ANY, "v_bool(v_x == v_y)"),
    (Builtin::NotEqual, "v_unequal", ANY, "v_bool(v_x != v_y)"),
    (
        Builtin::Less,
        "v_less",
        INTEGERS,
        "v_bool(v_number(v_x) < v_number(v_y))",
    ),
    (
        Builtin::Greater,
        "v_greater",
        INTEGERS,
        "v_bool(v_number(v_x) > v_number(v_y))",
    ),
    (
        Builtin::AtMost,
        "v_at_most",
        INTEGERS,
        "v_bool(v_number(v_x) <= v_number(v_y))",
    ),
    (
        Builtin::AtLeast,
        "v_at_least",
        INTEGERS,
        "v_bool(v_number(v_x) >= v_number(v_y))",
    ),
    (
        Builtin::Add,
        "v_add",
        INTEGERS,
        "v_int(v_number(v_x) + v_number(v_y))",
    ),
    (
        Builtin::Subtract,
        "v_subtract",
        INTEGERS,
        "v_int(v_number(v_x) - v_number(v_y))",
    ),
    (
        Builtin::Multiply,
        "v_multiply",
        INTEGERS,
        "v_int(v_number(v_x) * v_number(v_y))",
    ),
    (
        Builtin::Modulo,
        "v_mod",
        "v_is_int(v_x) && v_is_int(v_y) && v_y != v_int(0)",
        "v_int(v_remainder(v_number(v_x), v_number(v_y)))",
    ),
    (
        Builtin::IsIn,
        "v_isin",
        "v_ok(v_x) && v_list(v_y)",
        "v_bool(v_member(v_x, v_y))",
    ),
    (Builtin::Append, "v_append", LISTS, "v_joined(v_x, v_y)"),
    (Builtin::Remove, "v_remove", LISTS, "v_without(v_x, v_y)"),
];

const SUPPORT: &str = "\
map
  v_ok, v_list: Untyped -> Bool;
  v_member: Untyped # Untyped -> Bool;
  v_joined, v_without: Untyped # Untyped -> Untyped;
  v_remainder: Int # Int -> Int;
var
  v_x, v_y, v_z: Untyped;
  v_m, v_n: Int;
  v_b: Bool;
eqn
  v_ok(v_int(v_n)) = true;
  v_ok(v_bool(v_b)) = true;
  v_ok(v_nil) = true;
  v_ok(v_cons(v_x, v_y)) = v_ok(v_x) && v_list(v_y);
  v_ok(v_failure) = false;
  v_list(v_x) = (v_x == v_nil || v_is_cons(v_x)) && v_ok(v_x);
  v_member(v_x, v_nil) = false;
  v_member(v_x, v_cons(v_y, v_z)) = v_x == v_y || v_member(v_x, v_z);
  v_joined(v_nil, v_z) = v_z;
  v_joined(v_cons(v_x, v_y), v_z) = v_cons(v_x, v_joined(v_y, v_z));
  v_without(v_nil, v_z) = v_nil;
  v_without(v_cons(v_x, v_y), v_z) =
    if(v_member(v_x, v_z), v_without(v_y, v_z), v_cons(v_x, v_without(v_y, v_z)));
  v_remainder(v_m, v_n) = if(v_n > 0, v_m mod Int2Pos(v_n), -((-v_m) mod Int2Pos(-v_n)));
";

/// The declarations and equations of the operations.
pub(super) fn operations(spec: &Specification) -> String {
    let mut text = SUPPORT.to_owned();
    for (builtin, name, domain, result) in OPERATIONS {
        let operands = if let Builtin::Not | Builtin::Negate = builtin {
            &["v_x"][..]
        } else {
            &["v_x", "v_y"]
        };
        let (sorts, operands) = (vec![SORT; operands.len()].join(" # "), operands.join(", "));
        text += &format!("map {name}: {sorts} -> {SORT};\nvar {operands}: {SORT};\n");
        text += &format!("eqn {name}({operands}) = if({domain}, {result}, v_failure);\n");
    }
    for &id in &spec.sorts[VALUE_SORT].constructors {
        let constructor = &spec.functions[id];
        let parts: Vec<_> = (1..=constructor.parameters.len())
            .map(|number| format!("v_x{number}"))
            .collect();
        let checks = parts
            .iter()
            .map(|part| format!("v_ok({part})"))
            .reduce(|all, next| all + " && " + &next);
        if !parts.is_empty() {
            text += &format!("var {}: {SORT};\n", parts.join(", "));
        }
        let value = application(&constructor.declaration.name, parts);
        text += &format!(
            "eqn v_ok({value}) = {};\n",
            checks.unwrap_or("true".to_owned())
        );
    }
    text
}

pub(super) fn text(symbol: &Symbol, arguments: Vec<String>) -> String {
    let operation = OPERATIONS
        .iter()
        .find(|entry| *symbol == Symbol::Builtin(entry.0));
    match (symbol, operation) {
        (_, Some((_, name, ..))) => application(name, arguments),
        (Symbol::Number(value), _) => format!("v_int({value})"),
        (Symbol::Boolean(value), _) => format!("v_bool({value})"),
        (Symbol::Builtin(Builtin::Cons), _) => application("v_cons", arguments),
        _ => "v_nil".to_owned(),
    }
}
