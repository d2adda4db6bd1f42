//! The clocks of transitions whose delay has a memory: one for each busy server.

use super::{Halt, Transition};

pub const MAX_CLOCKS: u32 = 100_000;
/// The part of their delay within which clocks run out together, whatever rounding did.
const SIMULTANEOUS: f64 = 1e-12;

/// The delay of one busy server, and how much of it has passed.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    pub transition: usize,
    pub delay: f64,
    pub age: f64,
    pub is_running: bool,
}

impl Clock {
    /// The time until it runs out, which is infinite while it is stopped.
    #[inline]
    pub fn left(&self) -> f64 {
        if self.is_running { (self.delay - self.age).max(0.0) } else { f64::INFINITY }
    }

    #[inline]
    pub fn is_due(&self, within: f64) -> bool {
        self.left().is_finite() && self.left() <= within + SIMULTANEOUS * self.delay
    }
}

/// All clocks of a run, in the order in which they were started.
#[derive(Debug, Clone, Default)]
pub struct Clocks(pub Vec<Clock>);

impl Clocks {
    /// Lets a transition's oldest `degree` clocks run, and stops or throws away the others.
    pub fn wind(
        &mut self,
        index: usize,
        transition: &Transition,
        degree: u32,
        mut draw: impl FnMut() -> f64,
    ) -> Result<(), Halt> {
        if degree > MAX_CLOCKS {
            return Err(Halt::Clocks(index));
        }
        let mut idle = degree;
        self.0.retain_mut(|clock| {
            if clock.transition != index {
                return true;
            }
            clock.is_running = idle > 0;
            idle = idle.saturating_sub(1);
            clock.is_running || transition.keeps_age
        });
        let start = |_| Clock { transition: index, delay: draw(), age: 0.0, is_running: true };
        self.0.extend((0..idle).map(start));
        Ok(())
    }

    #[inline]
    pub fn soonest(&self) -> f64 {
        self.0.iter().map(Clock::left).fold(f64::INFINITY, f64::min)
    }

    #[inline]
    pub fn pass(&mut self, time: f64) {
        for clock in self.0.iter_mut().filter(|clock| clock.is_running) {
            clock.age += time;
        }
    }

    /// Takes a clock away, and tells whose it was.
    pub fn expire(&mut self, position: usize) -> Option<usize> {
        (position < self.0.len()).then(|| self.0.remove(position).transition)
    }
}
