//! A lower bound for problems that are too large to be solved exactly.
//!
//! Taking trains away makes no schedule worse. So if the trains are parted into groups, the bounds
//! of the groups add up. `proof` finds the bound of a group; this module looks for good groups.
//! Links and fixed orders are left out, which can only lower the bound.

mod estimate;
mod flaws;
mod group;
mod proof;
mod times;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use estimate::Estimator;
use group::Group;
use proof::Proof;
use railkernel_core::occupation::Event;

use super::graph::Graph;
use super::schedule::Schedule;

/// The work for one group in the first round, and the factor from round to round.
const FIRST_WORK: u64 = 4000;
const GROWTH: u64 = 4;
const MAX_NODES: usize = 400_000;

/// The bound of all trains as one group, with the schedule that reaches it if that is found.
///
/// It does the first amount of work however late it is, and no more than the second.
pub fn prove_all(
    graph: &Graph,
    [least, most]: [u64; 2],
    ceiling: i64,
    is_over: &dyn Fn() -> bool,
) -> (i64, Option<Vec<Event>>) {
    let all: Vec<u32> = (0..graph.trains.len() as u32).collect();
    let (group, mut estimator) = (Group::new(graph, &all), Estimator::default());
    let mut proof = Proof::default();
    proof.deepen(&group, &mut estimator, (least, ceiling), &|| false);
    proof.deepen(&group, &mut estimator, (most, ceiling), is_over);
    (proof.bound(), proof.schedule(&group, &mut estimator))
}

pub struct Bounder<'a, 'b> {
    graph: &'a Graph,
    is_over: &'b dyn Fn() -> bool,
    proofs: HashMap<Vec<u32>, Proof>,
    estimator: Estimator,
    /// For each two trains that meet, a measure of what that costs.
    meetings: BTreeMap<(u32, u32), i64>,
    /// What each train costs in a known schedule. No group's bound is above the sum of its own.
    ceilings: Option<Vec<i64>>,
    allowance: u64,
    spent: u64,
    nodes: usize,
    pub bound: i64,
}

impl<'a, 'b> Bounder<'a, 'b> {
    pub fn new(graph: &'a Graph, is_over: &'b dyn Fn() -> bool) -> Self {
        let all: Vec<u32> = (0..graph.trains.len() as u32).collect();
        let (group, mut estimator) = (Group::new(graph, &all), Estimator::default());
        let bound = estimator.estimate(&group, &[]).unwrap_or(i64::MAX);
        let mut meetings = BTreeMap::new();
        for conflict in &estimator.conflicts {
            let [a, b] = conflict.sides.map(|it| group.holds[it.hold as usize].train as u32);
            let weight = meetings.entry((a.min(b), a.max(b))).or_insert(0);
            *weight = conflict.certain_loss().max(conflict.likely_loss() / 4).max(*weight);
        }
        let (proofs, ceilings, allowance) = (HashMap::new(), None, FIRST_WORK);
        let (spent, nodes) = (0, 0);
        Self {
            graph,
            is_over,
            proofs,
            estimator,
            meetings,
            ceilings,
            allowance,
            spent,
            nodes,
            bound,
        }
    }

    /// Takes from a schedule which trains wait for each other, and what they cost.
    pub fn learn(&mut self, schedule: &Schedule) {
        let graph = self.graph;
        let mut costs = vec![];
        for train in 0..graph.trains.len() as u32 {
            let mut cost = 0;
            for op in schedule.path(train) {
                cost = graph.join(cost, graph.cost(op, schedule.time(op)));
                schedule.leaders(op, |from, gap| {
                    let other = graph.op(from).train;
                    if schedule.time(from) + gap == schedule.time(op) {
                        self.meetings.entry((train.min(other), train.max(other))).or_insert(0);
                    }
                });
            }
            costs.push(cost);
        }
        self.ceilings = Some(costs);
    }

    /// Forms groups anew, with more work for each. Says whether another round could do better.
    pub fn round(&mut self) -> bool {
        let all: Vec<u32> = (0..self.graph.trains.len() as u32).collect();
        let (mut groups, spent) = (all.iter().map(|&it| vec![it]).collect::<Vec<_>>(), self.spent);
        let mut meetings: Vec<_> = self.meetings.iter().map(|(&pair, &it)| (it, pair)).collect();
        meetings.sort_by_key(|it| Reverse(it.0));
        for may_move in [false, true] {
            for &(_, pair) in &meetings {
                if !self.has_ended() {
                    self.regroup(&mut groups, pair, may_move);
                }
            }
        }
        groups.retain(|it| !it.is_empty());
        let work = (self.spent - spent).max(self.allowance);
        let open = groups.iter().filter(|it| self.is_open(it)).count().max(1) as u64;
        let mut total = 0;
        for group in &groups {
            let bound = self.prove(group, self.allowance + work / open);
            total = self.join(total, bound);
        }
        self.bound = self.bound.max(total).max(self.prove(&all, work / 2));
        self.allowance = self.allowance.saturating_mul(GROWTH).min(1 << 50);
        !self.has_ended() && self.is_open(&all) && self.bound < self.ceiling(&all)
    }

    fn has_ended(&self) -> bool {
        self.nodes > MAX_NODES || (self.is_over)()
    }

    fn join(&self, a: i64, b: i64) -> i64 {
        if self.graph.greatest { a.max(b) } else { a.saturating_add(b) }
    }

    fn ceiling(&self, trains: &[u32]) -> i64 {
        self.ceilings.as_ref().map_or(i64::MAX, |costs| {
            trains.iter().fold(0, |so_far, &it| self.join(so_far, costs[it as usize]))
        })
    }

    fn is_open(&self, trains: &[u32]) -> bool {
        self.proofs.get(trains).is_none_or(|it| it.is_open(self.ceiling(trains)))
    }

    /// Joins the groups of two trains, or moves either to the other's, if that raises the bound.
    fn regroup(&mut self, groups: &mut [Vec<u32>], (a, b): (u32, u32), may_move: bool) {
        let [Some(one), Some(other)] =
            [a, b].map(|train| groups.iter().position(|it| it.contains(&train)))
        else {
            return;
        };
        if one == other {
            return;
        }
        let (first, second) = (groups[one].clone(), groups[other].clone());
        let mut best = self.bound_of(&first, &second);
        let mut changes = vec![(united(&first, &second), vec![])];
        if may_move {
            changes.push((without(&first, a), united(&second, &[a])));
            changes.push((united(&first, &[b]), without(&second, b)));
        }
        for (first, second) in changes {
            if self.join(self.ceiling(&first), self.ceiling(&second)) > best {
                let bound = self.bound_of(&first, &second);
                if bound > best {
                    (best, groups[one], groups[other]) = (bound, first, second);
                }
            }
        }
    }

    fn bound_of(&mut self, first: &[u32], second: &[u32]) -> i64 {
        let [a, b] = [first, second].map(|it| self.prove(it, self.allowance));
        self.join(a, b)
    }

    /// The bound of these trains, after this much work on them in all.
    fn prove(&mut self, trains: &[u32], work: u64) -> i64 {
        let (ceiling, is_over) = (self.ceiling(trains), self.is_over);
        let may_deepen = !self.has_ended();
        let proof = self.proofs.entry(trains.to_vec()).or_default();
        if proof.work == 0 || (may_deepen && proof.work < work && proof.is_open(ceiling)) {
            let (group, spent, size) = (Group::new(self.graph, trains), proof.work, proof.size());
            proof.deepen(&group, &mut self.estimator, (work, ceiling), is_over);
            self.spent += proof.work - spent;
            self.nodes += proof.size() - size;
        }
        proof.bound()
    }
}

fn united(first: &[u32], second: &[u32]) -> Vec<u32> {
    let mut trains = [first, second].concat();
    trains.sort_unstable();
    trains
}

fn without(trains: &[u32], train: u32) -> Vec<u32> {
    trains.iter().copied().filter(|&it| it != train).collect()
}
