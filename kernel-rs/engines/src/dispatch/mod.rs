//! Proposes schedules for a dispatching problem. The core's `occupation::faults` decides on them.
//!
//! `insertion` finds one train a way through the others, `schedule` keeps routes and orders with
//! their earliest times, `annealing` takes a few trains out and puts them back, and `tree` branches
//! on conflicts to prove what it can. `bound` proves less, but of larger problems. `search` puts
//! these together.

mod annealing;
mod bound;
mod construction;
mod exchange;
mod graph;
mod insertion;
mod moment;
mod neighbourhood;
mod relaxation;
mod schedule;
mod search;
mod tree;

pub use graph::Restart;
pub use search::{Control, Method, Options, Outcome, solve};

type Random = rand_xoshiro::Xoshiro256PlusPlus;
