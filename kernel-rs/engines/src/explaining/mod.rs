//! Says why a section may not be steered automatically, and why a plan is rejected.
//!
//! The decision is made before, and does not depend on this. Whatever is said more than once gets
//! one number, so that Python words it once.

mod assessments;
mod causes;
mod findings;
mod reasons;

use std::hash::Hash;

pub use assessments::{Assessment, Assessments};
pub use causes::Cause;
pub use findings::{Doubts, Explainer, Finding};
pub use reasons::{Reason, Rejection};

/// Distinct things, numbered in the order of their first use.
pub struct Numbered<T> {
    pub all: Vec<T>,
    numbers: foldhash::HashMap<T, u32>,
}

impl<T> Default for Numbered<T> {
    fn default() -> Self {
        Self { all: vec![], numbers: Default::default() }
    }
}

impl<T: Clone + Eq + Hash> Numbered<T> {
    pub fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.all.push(item.clone());
            self.all.len() as u32 - 1
        })
    }
}
