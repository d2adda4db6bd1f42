//! Why each section of the drafted plans is marked as it is.

use std::sync::Arc;

use railkernel_core::Error;
use railkernel_core::criteria::Truth;

use super::{Doubts, Explainer, Numbered};
use crate::drafting::{Draft, Plans};

/// What sections on one route share, if the same is to be said of them.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Assessment {
    pub route: u32,
    /// The number of the `Truth` of all criteria together.
    pub verdict: u8,
    pub is_automatic: bool,
    pub findings: Vec<u32>,
    /// The first draft that has the same facts.
    pub draft: usize,
}

#[derive(Default)]
pub struct Assessments {
    pub explainer: Explainer,
    pub distinct: Numbered<Assessment>,
    /// For each of those, how many sections share it.
    pub uses: Vec<usize>,
    /// For each draft, that of each section.
    pub of_drafts: Vec<Vec<u32>>,
    first_drafts: foldhash::HashMap<usize, usize>,
}

impl Draft {
    pub fn doubts(&self) -> Result<Doubts, Error> {
        let routes: Vec<_> =
            self.sections.iter().map(|section| Some(self.route(section))).collect();
        Doubts::find(&self.railway, self.run(), &routes, |it| {
            self.sections[it].verdict != Truth::True
        })
    }
}

impl Assessments {
    /// Frees what it takes to add more.
    pub fn finish(&mut self) {
        self.distinct.numbers = Default::default();
        self.explainer.finish();
    }

    /// Adds the next draft.
    pub fn add(&mut self, plans: &Plans, doubts: &Doubts) {
        let number = self.of_drafts.len();
        let draft = &plans.drafts[number];
        let first = *self.first_drafts.entry(Arc::as_ptr(&draft.railway).addr()).or_insert(number);
        let (mut found, mut numbers) = (self.explainer.explain(&draft.railway, doubts), vec![]);
        for (index, section) in draft.sections.iter().enumerate() {
            let assessment = self.distinct.number(Assessment {
                route: section.route,
                verdict: section.verdict as u8,
                is_automatic: plans.is_automatic(draft, section),
                findings: found.remove(&index).unwrap_or_default(),
                draft: first,
            });
            self.uses.resize(self.distinct.all.len(), 0);
            self.uses[assessment as usize] += 1;
            numbers.push(assessment);
        }
        numbers.shrink_to_fit();
        self.of_drafts.push(numbers);
    }
}
