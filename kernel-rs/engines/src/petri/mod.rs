//! State spaces, Markov chains and simulation of Petri nets.

pub mod bracket;
pub mod components;
pub mod elimination;
pub mod ensemble;
pub mod formula;
pub mod guide;
mod lifetime;
mod packing;
pub mod random;
pub mod simulation;
pub mod space;
mod store;

use railkernel_core::petri::Halt;

/// Why a search ended without its answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Stop {
    Halted(Halt),
    /// Firing these transitions again and again fills the place without end.
    Unbounded {
        place: usize,
        pump: Vec<usize>,
    },
    /// Immediate transitions, this one among them, keep firing while no time passes.
    Timeless(usize),
    Interrupted,
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Self {
        Self::Halted(halt)
    }
}

/// A callback that long work tells how much it has done. An error from it ends the work.
pub type Poll<'a> = &'a mut dyn FnMut(u64) -> Result<(), Stop>;

/// A sparse matrix by rows.
#[derive(Clone, Copy)]
pub struct Matrix<'a> {
    pub starts: &'a [i64],
    pub columns: &'a [u32],
    pub values: &'a [f64],
}

impl Matrix<'_> {
    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn row(&self, index: usize) -> impl Iterator<Item = (usize, f64)> {
        let range = self.starts[index] as usize..self.starts[index + 1] as usize;
        let columns = self.columns[range.clone()].iter().map(|&column| column as usize);
        columns.zip(self.values[range].iter().copied())
    }
}
