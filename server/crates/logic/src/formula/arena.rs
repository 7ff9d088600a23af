//! A parity game as plain arrays. Positions 0 and 1 are the victories of the two players.

use super::equations::Player;

/// The whole formula at the initial state.
pub(super) const START: u32 = 2;

/// A move, with a mark if it is a step of the system.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Edge(u32);

#[derive(Default)]
pub(super) struct Arena {
    pub positions: Vec<Position>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
pub(super) struct Position {
    /// Its range of the edges. That is empty for a victory, and where the moves are not known.
    pub start: u32,
    pub end: u32,
    pub priority: u32,
    pub mover: Player,
}

impl Position {
    pub(super) const UNEXPLORED: Self = Self {
        start: 0,
        end: 0,
        priority: 0,
        mover: Player::Verifier,
    };
}

impl Edge {
    const STEP: u32 = 1 << 31;
    /// It stands where a position had its edges before it got new ones.
    pub(super) const VOID: Self = Self(u32::MAX);

    #[inline(always)]
    pub(super) fn new(target: u32, is_step: bool) -> Self {
        Self(target | if is_step { Self::STEP } else { 0 })
    }

    #[inline(always)]
    pub(super) fn target(self) -> u32 {
        self.0 & !Self::STEP
    }

    #[inline(always)]
    pub(super) fn is_step(self) -> bool {
        self.0 & Self::STEP != 0
    }
}

impl Arena {
    pub(super) fn count(&self) -> usize {
        self.positions.len()
    }

    #[inline(always)]
    pub(super) fn edges(&self, position: u32) -> &[Edge] {
        let Position { start, end, .. } = self.positions[position as usize];
        &self.edges[start as usize..end as usize]
    }

    #[inline(always)]
    pub(super) fn targets(&self, position: u32) -> impl Iterator<Item = u32> + Clone {
        self.edges(position).iter().map(|it| it.target())
    }

    #[inline(always)]
    pub(super) fn mover(&self, position: u32) -> Player {
        self.positions[position as usize].mover
    }

    #[inline(always)]
    pub(super) fn priority(&self, position: u32) -> u32 {
        self.positions[position as usize].priority
    }
}
