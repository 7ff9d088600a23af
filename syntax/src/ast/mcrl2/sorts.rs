//! Sort expressions.

use super::*;

views! {
    /// A declared sort, or `Bool`, `Pos`, `Nat`, `Int` or `Real`. Those five cannot be declared.
    NamedSort: NAMED_SORT,
    /// `List(S)`, `Set(S)`, `Bag(S)`, `FSet(S)` or `FBag(S)`.
    ContainerSort: CONTAINER_SORT,
    /// `A # B -> C`
    FunctionSort: FUNCTION_SORT,
    /// `A # B # C`. The parser accepts it wherever a sort stands.
    ProductSort: PRODUCT_SORT,
    /// `struct c(p: S)?is_c | d`
    StructuredSort: STRUCTURED_SORT,
    Constructor: CONSTRUCTOR,
    /// An argument of a constructor, with or without a name.
    Projection: PROJECTION,
}

alternatives! {
    Sort {
        Named(NamedSort),
        Container(ContainerSort),
        Function(FunctionSort),
        Product(ProductSort),
        Structured(StructuredSort),
        Paren(Paren),
        Missing(Missing),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Container {
    List,
    Set,
    Bag,
    FiniteSet,
    FiniteBag,
}

impl Sort {
    /// The operands of a product, also of those in parentheses within it. Any other sort is its own
    /// only factor.
    pub fn factors(&self) -> Vec<Sort> {
        let mut inner = self.clone();
        while let Self::Paren(paren) = &inner
            && let Some(content) = paren.sort()
        {
            inner = content;
        }
        match inner {
            Self::Product(product) => product.operands().flat_map(|it| it.factors()).collect(),
            _ => vec![self.clone()],
        }
    }
}

impl NamedSort {
    pub fn name(&self) -> Option<NameRef> {
        child(&self.0)
    }
}

impl ContainerSort {
    pub fn container(&self) -> Container {
        match first_token_kind(&self.0) {
            LIST_KW => Container::List,
            SET_KW => Container::Set,
            BAG_KW => Container::Bag,
            FSET_KW => Container::FiniteSet,
            _ => Container::FiniteBag,
        }
    }

    pub fn element(&self) -> Option<Sort> {
        child(&self.0)
    }
}

impl FunctionSort {
    /// The sorts of the arguments.
    pub fn domain(&self) -> Vec<Sort> {
        child::<Sort>(&self.0).map_or_else(Vec::new, |sort| sort.factors())
    }

    pub fn result(&self) -> Option<Sort> {
        nth_child(&self.0, 1)
    }
}

impl ProductSort {
    pub fn operands(&self) -> AstChildren<Sort> {
        children(&self.0)
    }
}

impl StructuredSort {
    pub fn constructors(&self) -> AstChildren<Constructor> {
        children(&self.0)
    }
}

impl Constructor {
    pub fn name(&self) -> Option<Name> {
        child_before(&self.0, QUESTION)
    }

    pub fn projections(&self) -> AstChildren<Projection> {
        children(&self.0)
    }

    /// The name after `?`.
    pub fn recogniser(&self) -> Option<Name> {
        child_after(&self.0, QUESTION)
    }
}

impl Projection {
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    pub fn sort(&self) -> Option<Sort> {
        child(&self.0)
    }
}
