//! What stands in sections: declarations, equations, communications and definitions.

use smol_str::SmolStr;

use super::modules::grandchildren;
use super::*;

views! {
    /// Declares sorts, functions, atoms, processes or variables, as its section says.
    Declaration: DECLARATION,
    /// `<- Module.object` in XP.
    Origin: ORIGIN,
    Equation: EQUATION,
    Tag: TAG,
    Communication: COMMUNICATION,
    /// The definition of a process.
    Definition: DEFINITION,
}

/// What `->` and `-|` say in XP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Visibility {
    Exported,
    Hidden,
}

impl Declaration {
    pub fn names(&self) -> AstChildren<Name> {
        children(&self.0)
    }

    /// The sorts of the arguments.
    pub fn domain(&self) -> impl Iterator<Item = NameRef> + use<> {
        grandchildren(&self.0, DOMAIN)
    }

    /// The sort of a function's result, or of a variable.
    pub fn result(&self) -> Option<NameRef> {
        child(&self.0)
    }

    /// Whether braces make this declaration of XP a definition.
    pub fn has_body(&self) -> bool {
        self.0.children().any(|node| node.kind() == BODY)
    }

    pub fn binders(&self) -> impl Iterator<Item = Binder> + use<> {
        grandchildren(&self.0, BODY)
    }

    pub fn equations(&self) -> impl Iterator<Item = Equation> + use<> {
        grandchildren(&self.0, BODY)
    }

    pub fn communications(&self) -> impl Iterator<Item = Communication> + use<> {
        grandchildren(&self.0, BODY)
    }

    pub fn definitions(&self) -> impl Iterator<Item = Definition> + use<> {
        grandchildren(&self.0, BODY)
    }

    pub fn origin(&self) -> Option<Origin> {
        grandchildren(&self.0, BODY).next()
    }

    /// Only meaningful in XP.
    pub fn visibility(&self) -> Option<Visibility> {
        tokens(&self.0).find_map(|token| match token.kind() {
            ARROW => Some(Visibility::Exported),
            STOP_ARROW => Some(Visibility::Hidden),
            _ => None,
        })
    }
}

impl Origin {
    pub fn module(&self) -> Option<NameRef> {
        child_before(&self.0, DOT)
    }

    /// The object's name in that module, if it differs from the declared one.
    pub fn object(&self) -> Option<NameRef> {
        child_after(&self.0, DOT)
    }
}

impl Equation {
    pub fn tag(&self) -> Option<Tag> {
        child(&self.0)
    }

    pub fn conclusion(&self) -> Option<Equality> {
        child_after(&self.0, IMPLIES).or_else(|| child(&self.0))
    }

    /// In the order written, whichever side of the conclusion they stand on.
    pub fn conditions(&self) -> impl Iterator<Item = Equality> + use<> {
        let conclusion = self.conclusion();
        children(&self.0).filter(move |equality| Some(equality) != conclusion.as_ref())
    }
}

impl Tag {
    /// The text between the brackets.
    pub fn text(&self) -> SmolStr {
        let text = self.0.text().to_string();
        text.trim_start_matches('[')
            .trim_end_matches(']')
            .trim()
            .into()
    }
}

impl Communication {
    pub fn left(&self) -> Option<Application> {
        self.atom(0)
    }

    pub fn right(&self) -> Option<Application> {
        self.atom(1)
    }

    pub fn result(&self) -> Option<Application> {
        self.atom(2)
    }

    /// The placeholders after `for`.
    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }

    fn atom(&self, index: usize) -> Option<Application> {
        // XP writes the result first.
        let is_xp = self.0.parent().is_some_and(|parent| parent.kind() == BODY);
        match nth_child(&self.0, (index + usize::from(is_xp)) % 3)? {
            Term::Application(atom) => Some(atom),
            _ => None,
        }
    }
}

impl Definition {
    /// The name that a definition of μCRL declares.
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    /// The parameters in μCRL.
    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }

    /// The left-hand side in PSF, XP and ACS, whose arguments are patterns.
    pub fn head(&self) -> Option<Application> {
        Application::cast(self.0.first_child()?)
    }

    /// The left-hand side in ACS, which may also be an operator with its operands.
    pub fn call(&self) -> Option<Call> {
        Call::cast(self.0.first_child()?)
    }

    pub fn body(&self) -> Option<Process> {
        self.0.children().skip(1).find_map(Process::cast)
    }
}
