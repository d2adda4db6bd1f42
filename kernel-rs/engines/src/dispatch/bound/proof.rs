//! Raises the bound of one group, by always branching where the bound is lowest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use railkernel_core::occupation::Event;

use super::estimate::Estimator;
use super::group::Group;
use super::times::{Branch, Choice};

struct Node {
    parent: u32,
    choices: Branch,
    /// `None` for a schedule.
    branches: Option<Vec<Branch>>,
}

/// A search tree, which can be left and taken up again with the same group.
#[derive(Default)]
pub struct Proof {
    nodes: Vec<Node>,
    /// Of equal bounds the newest comes first, which is the nearest to a schedule.
    open: BinaryHeap<(Reverse<i64>, u32)>,
    /// The least bound of the branches that were given up, since they reach the ceiling.
    cut: Option<i64>,
    /// The steps that it has timed.
    pub work: u64,
}

impl Proof {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The group costs no less. `i64::MAX` if it has no schedule.
    pub fn bound(&self) -> i64 {
        let open = self.open.peek().map(|it| it.0.0);
        open.into_iter().chain(self.cut).min().unwrap_or(if self.work == 0 { 0 } else { i64::MAX })
    }

    /// Whether more work could raise the bound.
    pub fn is_open(&self, ceiling: i64) -> bool {
        let lowest = self.open.peek().filter(|it| it.0.0 < ceiling);
        self.work == 0 || lowest.is_some_and(|it| self.nodes[it.1 as usize].branches.is_some())
    }

    /// Goes on until it has done this much work in all, or the bound has reached `ceiling`.
    pub fn deepen(
        &mut self,
        group: &Group,
        estimator: &mut Estimator,
        (work, ceiling): (u64, i64),
        is_over: &dyn Fn() -> bool,
    ) {
        if self.work == 0 {
            self.add(group, estimator, (u32::MAX, [None; 3]), (0, ceiling));
        }
        while self.work < work && self.is_open(ceiling) && !is_over() {
            let Some((Reverse(bound), parent)) = self.open.pop() else { break };
            for choices in self.nodes[parent as usize].branches.take().unwrap_or_default() {
                self.add(group, estimator, (parent, choices), (bound, ceiling));
            }
        }
    }

    /// The cheapest schedule, if the search has come to it. It may break links and fixed orders.
    pub fn schedule(&self, group: &Group, estimator: &mut Estimator) -> Option<Vec<Event>> {
        let lowest = self.open.peek().filter(|it| self.nodes[it.1 as usize].branches.is_none())?;
        estimator.estimate(group, &self.choices(lowest.1).collect::<Vec<_>>())?;
        Some(estimator.events(group))
    }

    fn choices(&self, node: u32) -> impl Iterator<Item = Choice> {
        let above = |it: &&Node| self.nodes.get(it.parent as usize);
        let line = std::iter::successors(self.nodes.get(node as usize), above);
        line.flat_map(|it| it.choices).flatten()
    }

    fn add(
        &mut self,
        group: &Group,
        estimator: &mut Estimator,
        (parent, choices): (u32, Branch),
        (floor, ceiling): (i64, i64),
    ) {
        let all: Vec<Choice> = self.choices(parent).chain(choices.into_iter().flatten()).collect();
        self.work += (group.steps.len() + group.holds.len() + all.len()) as u64 + 1;
        let Some(bound) = estimator.estimate(group, &all) else { return };
        let bound = bound.max(floor);
        if bound >= ceiling {
            self.cut = Some(self.cut.map_or(bound, |it| it.min(bound)));
        } else {
            self.open.push((Reverse(bound), self.nodes.len() as u32));
            self.nodes.push(Node { parent, choices, branches: estimator.branches(group) });
        }
    }
}
