//! What the scenario and the network say for all trips alike.

use super::clock::Clock;

#[derive(Clone, Copy, PartialEq)]
pub enum Holding {
    Anywhere,
    Signals,
    Outside,
}

#[derive(Clone, Copy, Default)]
pub struct Circuit {
    /// It has no switch, so no other train crosses or joins there.
    pub is_plain: bool,
    /// Two trains may hold it at once.
    pub is_unrivalled: bool,
    /// The period of the closure that it stands for.
    pub closed_ms: Option<(i64, i64)>,
}

pub struct Rules {
    pub formation_s: i64,
    pub sight_s: i64,
    pub release_s: i64,
    pub overlap_s: i64,
    pub holding: Holding,
    pub reroute_cost: i64,
    pub is_greatest: bool,
    pub circuits: Vec<Circuit>,
}

impl Rules {
    pub fn circuit(&self, number: usize) -> Circuit {
        self.circuits.get(number).copied().unwrap_or_default()
    }

    /// The time from the tail of one train to the claim of the next.
    pub fn margin(&self, clock: Clock) -> i64 {
        (self.formation_s + self.release_s) * clock.per_s() + clock.spacing()
    }
}
