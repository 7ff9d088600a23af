//! The kinds of tokens and nodes. All languages share them wherever the concept is the same.

macro_rules! syntax_kinds {
    (
        tokens { $($token:ident,)* }
        punctuation { $($mark:ident = $mark_text:literal,)* }
        keywords { $($keyword:ident = $keyword_text:literal,)* }
        nodes { $($node:ident,)* }
    ) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u16)]
        pub enum SyntaxKind {
            $($token,)* $($mark,)* $($keyword,)* $($node,)*
        }

        impl SyntaxKind {
            const ALL: &[SyntaxKind] =
                &[$(Self::$token,)* $(Self::$mark,)* $(Self::$keyword,)* $(Self::$node,)*];

            /// The usual text of a keyword or a punctuation mark, and `""` for other kinds.
            pub const fn spelling(self) -> &'static str {
                match self {
                    $(Self::$mark => $mark_text,)*
                    $(Self::$keyword => $keyword_text,)*
                    _ => "",
                }
            }

            pub const fn is_keyword(self) -> bool {
                matches!(self, $(Self::$keyword)|*)
            }
        }
    };
}

syntax_kinds! {
    tokens {
        EOF, WHITESPACE, COMMENT, UNKNOWN, IDENT, OPERATOR, INTEGER, STRING, AGENT_VARIABLE, ARGUMENTS,
        DATA,
    }
    punctuation {
        L_PAREN = "(", R_PAREN = ")", L_BRACKET = "[", R_BRACKET = "]", L_BRACE = "{", R_BRACE = "}",
        COMMA = ",", COLON = ":", SEMICOLON = ";", UNDERSCORE = "_", QUOTE = "'",
        DOT = ".", EQ = "=", COLON_EQ = ":=", IMPLIES = "==>", ARROW = "->", BACK_ARROW = "<-",
        STOP_ARROW = "-|", HASH = "#", PLUS = "+", MINUS = "-", STAR = "*", SLASH = "/",
        BACKSLASH = "\\", PIPE = "|", PIPE2 = "||", LEFT_MERGE = "||_", L_TRIANGLE = "<|",
        R_TRIANGLE = "|>", AT_SIGN = "@", L_ANGLE2 = "<<", L_ANGLE = "<", R_ANGLE = ">",
        NOT_EQ = "<>", LESS_EQ = "=<", GREATER_EQ = ">=", PLUS2 = "++", MINUS2 = "--", CARET = "^",
        AMPERSAND2 = "&&", DOUBLE_ARROW = "=>", EQ2 = "==", BANG_EQ = "!=", AT_MOST = "<=",
        QUESTION = "?", ARROW_WITH_ELSE = "->", BANG = "!", LEADS_TO = "~>",
    }
    keywords {
        ACT_KW = "act", ALT_KW = "alt", AND_KW = "and", ASSOC_KW = "assoc", ATOM_KW = "atom",
        ATOMS_KW = "atoms", BEGIN_KW = "begin", BOUND_KW = "bound", BY_KW = "by", COMM_KW = "comm",
        COMMUNICATIONS_KW = "communications", DATA_KW = "data", DEFINITIONS_KW = "definitions",
        DELTA_KW = "delta", EMPTY_KW = "SKIP", ENCAP_KW = "encap", ENCAPS_KW = "encaps",
        END_KW = "end", EQUATIONS_KW = "equations", EXPORTS_KW = "exports", FALSE_KW = "false",
        FOR_KW = "for", FUNC_KW = "func", FUNCTIONS_KW = "functions", HIDE_KW = "hide", IF_KW = "if",
        IMPORTS_KW = "imports", IN_KW = "in", INFIX_KW = "infix", INIT_KW = "init",
        ISIN_KW = "isin", LEFT_KW = "left", MAP_KW = "map", MERGE_KW = "merge", MOD_KW = "mod",
        MODULE_KW = "module", NON_KW = "non", NOT_KW = "not", OF_KW = "of", OR_KW = "or",
        PAR_KW = "par", PARAMETERS_KW = "parameters", POSTFIX_KW = "postfix", PREFIX_KW = "prefix",
        PROC_KW = "proc", PROCESS_KW = "process", PROCESSES_KW = "processes", RENAME_KW = "rename",
        RENAMED_KW = "renamed", REW_KW = "rew", RIGHT_KW = "right", SEQ_KW = "seq", SETS_KW = "sets",
        SKIP_KW = "skip", SORT_KW = "sort", SORTS_KW = "sorts", SSIM_KW = "ssim", STOP_KW = "STOP",
        STRACE_KW = "strace", SUM_KW = "sum", TAU_KW = "tau", TO_KW = "to", TRUE_KW = "true",
        VAR_KW = "var", VARIABLES_KW = "variables", WHEN_KW = "when", WHERE_KW = "where",
        WSIM_KW = "wsim",
        // mCRL2.
        ALLOW_KW = "allow", BAG_KW = "Bag", BLOCK_KW = "block", BOOL_KW = "Bool", CONS_KW = "cons",
        DIST_KW = "dist", DIV_KW = "div", EQN_KW = "eqn", EXISTS_KW = "exists", FBAG_KW = "FBag",
        FORALL_KW = "forall", FSET_KW = "FSet", GLOB_KW = "glob", INT_KW = "Int",
        LAMBDA_KW = "lambda", LIST_KW = "List", NAT_KW = "Nat", POS_KW = "Pos", REAL_KW = "Real",
        RESERVED_KW = "", SET_KW = "Set", STRUCT_KW = "struct", WHR_KW = "whr",
    }
    nodes {
        SOURCE_FILE, FRAGMENT, LABEL, ERROR, MISSING, NAME, NAME_REF,
        // Modules and sections.
        MODULE, EXPORTS, PARAMETERS, PARAMETER_BLOCK, IMPORTS, IMPORT, RENAMING, BINDING, NAME_PAIR,
        SECTION, DECLARATION, DOMAIN, ORIGIN, BODY, BINDER, EQUATION, TAG, EQUALITY, COMMUNICATION,
        DEFINITION,
        // Sets.
        SET_GROUP, SET_DEFINITION, SET_ENUMERATION, SET_CHAIN, ALL_ATOMS,
        // Terms.
        APPLICATION, QUALIFIER, PAREN, PREFIX, INFIX, LITERAL, LIST, WILDCARD,
        // Processes.
        CONSTANT, SEQUENCE, CHOICE, MERGE, BINARY, GUARDED, CONDITIONAL, QUANTIFIED, ENCAPSULATION,
        HIDING, RENAME, PRIORITY, AT,
        // ACS.
        OPERATOR_DECLARATION, COMMAND, OUTPUT, AGENT_REF, OPERATOR_CALL, RECURSION, RESTRICTION,
        RELABELLING, LABEL_SET, LABEL_MAP, LABEL_PAIR, WHERE, WHERE_BINDING,
        // mCRL2.
        NAMED_SORT, CONTAINER_SORT, FUNCTION_SORT, PRODUCT_SORT, STRUCTURED_SORT, CONSTRUCTOR,
        PROJECTION, CALL, UPDATE, BAG_ENUMERATION, BAG_ELEMENT, COMPREHENSION, ABSTRACTION,
        ASSIGNMENT, SYNCHRONISATION, IF_THEN, BRANCH, DISTRIBUTION, ALLOW, COMM, ACTION_SET,
        ACTION_RULE,
        // Paths and formulas.
        PATH, PATH_REPEAT, PATH_EXCEPT, MODALITY, FIXPOINT, REPETITION, FIXPOINT_CALL, VALUE, SORT,
        INITIAL, DECLARATIONS,
    }
}

use SyntaxKind::*;

impl SyntaxKind {
    pub const fn is_trivia(self) -> bool {
        matches!(self, WHITESPACE | COMMENT)
    }

    /// Whether this is a token that stands between or before operands.
    pub fn is_operator(self) -> bool {
        self == OPERATOR || (DOT..=BANG).contains(&self)
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> Self {
        Self(kind as u16)
    }
}

/// Ties [`SyntaxKind`] to rowan's trees.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Tree {}

impl rowan::Language for Tree {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        SyntaxKind::ALL[usize::from(raw.0)]
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Tree>;
pub type SyntaxToken = rowan::SyntaxToken<Tree>;
pub type SyntaxElement = rowan::SyntaxElement<Tree>;
pub type SyntaxNodePtr = rowan::ast::SyntaxNodePtr<Tree>;
