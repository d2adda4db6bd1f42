//! Which copies of a net may stand in for each other: those in the same cell.
//!
//! At the finest grain a cell is one marking with one class of age for each clock, so thinning
//! loses next to nothing. Only while that takes too many copies are the cells made coarser.

use super::markings::Node;
use crate::petri::guide::Ageing;

/// The steps with few copies after which a finer grain is tried again.
const PATIENCE: u32 = 64;
/// A shift that leaves nothing of a class of age.
const ALL: u32 = 10;

/// What tells markings apart.
#[derive(Clone, Copy)]
enum Detail {
    Marking,
    /// Nearness to the event, and distance from the start with this shift. The second keeps a cause
    /// alive whose nearness the guide underrates.
    Level(u32),
}

/// The grains from fine to coarse, with the shifts of contested and of other clocks' classes.
///
/// Ages go before the distance from the start, since `Ways` shows when a clock has been lost.
const GRAINS: [(Detail, u32, u32); 9] = [
    (Detail::Marking, 1, 2),
    (Detail::Marking, 1, 4),
    (Detail::Marking, 2, 6),
    (Detail::Level(0), 1, 4),
    (Detail::Level(1), 2, 6),
    (Detail::Level(1), 2, ALL),
    (Detail::Level(1), 4, ALL),
    (Detail::Level(1), ALL, ALL),
    (Detail::Level(3), ALL, ALL),
];

/// A hash that takes in one more number.
#[inline]
pub fn mix(hash: u64, number: u64) -> u64 {
    let product = (hash ^ number).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ product >> 29
}

/// The grain of the cells, which follows the number of copies.
pub struct Cells {
    max_copies: usize,
    grain: usize,
    quiet_steps: u32,
}

impl Cells {
    /// The finest cells, which get coarser whenever there are more copies than this.
    pub fn new(max_copies: usize) -> Self {
        Self { max_copies, grain: 0, quiet_steps: 0 }
    }

    /// The copies that a cell gets at its greatest weight.
    pub fn copies(&self) -> f64 {
        if self.merges_markings() { 6.0 } else { 2.0 }
    }

    /// Whether nothing has had to be merged.
    pub fn is_finest(&self) -> bool {
        self.grain == 0
    }

    /// Whether different markings can share a cell.
    pub fn merges_markings(&self) -> bool {
        matches!(GRAINS[self.grain].0, Detail::Level(_))
    }

    /// One clock's part in a cell. The parts add up, and a young clock has none.
    #[inline]
    pub fn of_clock(&self, transition: usize, ageing: Ageing, class: usize) -> u64 {
        let (_, contested, other) = GRAINS[self.grain];
        match class >> if ageing.is_contested { contested } else { other } {
            0 => 0,
            class => mix(mix(0, transition as u64), class as u64),
        }
    }

    /// The cell of a marking with these clocks, in one stretch of the time.
    #[inline]
    pub fn of(&self, node: &Node, clocks: u64, stretch: u8) -> u64 {
        let marking = match GRAINS[self.grain].0 {
            Detail::Marking => node.key,
            Detail::Level(shift) => mix(mix(0, node.level as u64), node.depth as u64 >> shift),
        };
        mix(mix(marking, clocks), (self.grain as u64) << 8 | u64::from(stretch))
    }

    /// Makes the cells coarser or finer after a step that left this many copies.
    pub fn adapt(&mut self, copies: usize) {
        self.quiet_steps = if copies < self.max_copies / 4 { self.quiet_steps + 1 } else { 0 };
        if copies > self.max_copies {
            self.grain = (self.grain + 1).min(GRAINS.len() - 1);
        } else if self.quiet_steps > PATIENCE {
            (self.grain, self.quiet_steps) = (self.grain.saturating_sub(1), 0);
        }
    }
}
