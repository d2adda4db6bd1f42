//! Random numbers that depend only on a seed and on the number of a job.

use railkernel_core::petri::Chance;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// The random numbers of one job.
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64, job: u64) -> Self {
        let mut from_seed = SplitMix64::seed_from_u64(seed);
        let mut from_both = SplitMix64::seed_from_u64(from_seed.random::<u64>() ^ job);
        let mut state = [0; 32];
        for word in state.chunks_exact_mut(8) {
            let mixed = from_seed.random::<u64>() ^ from_both.random::<u64>();
            word.copy_from_slice(&mixed.to_le_bytes());
        }
        Self(Xoshiro256PlusPlus::from_seed(state))
    }
}

impl Chance for Random {
    #[inline]
    fn uniform(&mut self) -> f64 {
        self.0.random()
    }

    #[inline]
    fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }

    fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }
}
