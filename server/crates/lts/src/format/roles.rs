//! The states that a picture marks by their colour.

use crate::{LabelId, Lts};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Ordinary,
    Initial,
    Deadlock,
    Terminated,
}

impl Role {
    pub(super) fn colour(self) -> &'static str {
        match self {
            Self::Ordinary => "#ffffff",
            Self::Initial => "#b7e4c7",
            Self::Deadlock => "#f4a6a6",
            Self::Terminated => "#d9d9d9",
        }
    }
}

pub(super) fn roles(lts: &Lts) -> Vec<Role> {
    let mut roles = vec![Role::Ordinary; lts.state_count()];
    for step in &lts.steps {
        let role = &mut roles[step.target.index()];
        if lts.steps(step.target).is_empty() && *role != Role::Deadlock {
            *role = match step.label {
                LabelId::TERMINATE => Role::Terminated,
                _ => Role::Deadlock,
            };
        }
    }
    for (role, &has_deadlock) in roles.iter_mut().zip(lts.has_deadlock.iter().flatten()) {
        if has_deadlock {
            *role = Role::Deadlock;
        } else if *role == Role::Deadlock {
            *role = Role::Ordinary;
        }
    }
    roles[lts.initial.index()] = Role::Initial;
    roles
}
