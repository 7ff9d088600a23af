//! The forms that only ACS has.

use smol_str::SmolStr;

use super::*;

views! {
    /// `infix left 850 THEN.`
    OperatorDeclaration: OPERATOR_DECLARATION,
    /// `strace(P).`, `ssim(P, path).` or `wsim(P, path).`
    Command: COMMAND,
    /// A path expression. The tools read its text; its tree serves to check and to format it.
    Path: PATH,
    /// `'a(1)`
    Output: OUTPUT,
    /// `$X`
    AgentRef: AGENT_REF,
    /// A declared operator with its operands.
    OperatorCall: OPERATOR_CALL,
    /// `A(x, P)` or `x THEN P`, as a call or as the head of a definition.
    Call: APPLICATION | OPERATOR_CALL,
    /// `$X : P`
    Recursion: RECURSION,
    /// `P\{a, b}`
    Restriction: RESTRICTION,
    /// `P#[new/old]`
    Relabelling: RELABELLING,
    /// `{a, b}`
    LabelSet: LABEL_SET,
    /// `[new/old, ...]`
    LabelMap: LABEL_MAP,
    LabelPair: LABEL_PAIR,
    /// `P where f = [b/a] and L = {b}`
    Where: WHERE,
    WhereBinding: WHERE_BINDING,
}

alternatives! {
    Statement {
        Definition(Definition),
        Operator(OperatorDeclaration),
        Command(Command),
    }
}

alternatives! {
    AcsProcess {
        Output(Output),
        Variable(AgentRef),
        Operator(OperatorCall),
        Recursion(Recursion),
        Restriction(Restriction),
        Relabelling(Relabelling),
        Where(Where),
    }
}

alternatives! {
    /// What follows `\` or `#`, or the `=` of a `where`.
    Labels {
        Set(LabelSet),
        Map(LabelMap),
        Name(NameRef),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CommandKind {
    Trace,
    StrongSimulation,
    WeakSimulation,
}

impl OperatorDeclaration {
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    pub fn fixity(&self) -> Fixity {
        match first_token_kind(&self.0) {
            PREFIX_KW => Fixity::Prefix,
            POSTFIX_KW => Fixity::Postfix,
            _ => Fixity::Infix,
        }
    }

    /// The keyword `left`, `right`, `non` or `assoc`.
    pub fn grouping(&self) -> Option<SyntaxKind> {
        let mut kinds = tokens(&self.0).map(|token| token.kind());
        kinds.find(|kind| matches!(kind, LEFT_KW | RIGHT_KW | NON_KW | ASSOC_KW))
    }

    pub fn priority(&self) -> Option<u32> {
        token(&self.0, INTEGER)?.text().parse().ok()
    }
}

impl Command {
    pub fn kind(&self) -> CommandKind {
        match first_token_kind(&self.0) {
            SSIM_KW => CommandKind::StrongSimulation,
            WSIM_KW => CommandKind::WeakSimulation,
            _ => CommandKind::Trace,
        }
    }

    pub fn keyword(&self) -> Option<SyntaxToken> {
        tokens(&self.0).next()
    }

    pub fn process(&self) -> Option<Process> {
        child(&self.0)
    }

    pub fn path(&self) -> Option<Path> {
        child(&self.0)
    }
}

impl Output {
    pub fn action(&self) -> Option<Application> {
        child(&self.0)
    }
}

impl AgentRef {
    /// With its dollar sign.
    pub fn text(&self) -> SmolStr {
        self.0.text().to_string().into()
    }
}

impl Call {
    pub fn name(&self) -> Option<NameRef> {
        child(&self.0)
    }

    /// Each reads as a [`Process`], as a [`Term`], or as both.
    pub fn arguments(&self) -> impl Iterator<Item = SyntaxNode> + use<> {
        let is_argument = |kind| Process::can_cast(kind) || Term::can_cast(kind);
        self.0
            .children()
            .filter(move |node| is_argument(node.kind()))
    }
}

impl OperatorCall {
    pub fn call(&self) -> Call {
        Call(self.0.clone())
    }
}

impl Recursion {
    pub fn variable(&self) -> Option<Name> {
        child(&self.0)
    }

    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl Restriction {
    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }

    pub fn labels(&self) -> Option<Labels> {
        child(&self.0)
    }
}

impl Relabelling {
    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }

    pub fn labels(&self) -> Option<Labels> {
        child(&self.0)
    }
}

impl LabelSet {
    pub fn labels(&self) -> AstChildren<Label> {
        children(&self.0)
    }
}

impl LabelMap {
    pub fn pairs(&self) -> AstChildren<LabelPair> {
        children(&self.0)
    }
}

impl LabelPair {
    pub fn new_label(&self) -> Option<Label> {
        nth_child(&self.0, 0)
    }

    pub fn old_label(&self) -> Option<Label> {
        nth_child(&self.0, 1)
    }
}

impl Where {
    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }

    pub fn bindings(&self) -> AstChildren<WhereBinding> {
        children(&self.0)
    }
}

impl WhereBinding {
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    pub fn value(&self) -> Option<Labels> {
        child(&self.0)
    }
}
