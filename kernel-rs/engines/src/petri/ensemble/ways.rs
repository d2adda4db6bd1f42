//! How well the runs have sampled each way into the event.
//!
//! A way is a clock that can bring the event nearer, or any transition that can bring it about.

use std::collections::BTreeMap;

/// The position of the weight with which a way was taken.
pub const FIRED: usize = 0;
/// The position of the weight that could have taken it. For a clock, the weight that reached each
/// class of age from 1 up follows.
pub const WAITED: usize = 1;

/// For each transition and position, the sum over the runs of the weight, and that of its square.
///
/// Weights can be too small to square, so the second is kept as its root.
pub type Tallies = BTreeMap<usize, Vec<(f64, f64)>>;

/// The weights that passed each transition's clocks.
pub struct Ways {
    in_run: Vec<Vec<f64>>,
    pub tallies: Tallies,
}

impl Ways {
    pub fn new(transitions: usize) -> Self {
        Self { in_run: vec![Vec::new(); transitions], tallies: Tallies::new() }
    }

    /// Adds a weight at these positions of a transition.
    #[inline]
    pub fn add(&mut self, transition: usize, first: usize, last: usize, weight: f64) {
        let weights = &mut self.in_run[transition];
        if weights.len() <= last {
            weights.resize(last + 1, 0.0);
        }
        weights[first..=last].iter_mut().for_each(|sum| *sum += weight);
    }

    /// Moves the weights of a finished run into the tallies.
    pub fn end_run(&mut self) {
        for (transition, weights) in
            self.in_run.iter_mut().enumerate().filter(|it| !it.1.is_empty())
        {
            let tally = self.tallies.entry(transition).or_default();
            tally.resize(tally.len().max(weights.len()), (0.0, 0.0));
            for ((sum, norm), weight) in tally.iter_mut().zip(weights.drain(..)) {
                (*sum, *norm) = (*sum + weight, norm.hypot(weight));
            }
        }
    }
}
