//! Sorts markings into levels by how near they are to a rare event.
//!
//! The levels only steer the effort. Poor ones widen the interval, and never bias the estimate.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use railkernel_core::petri::Net;

use super::formula::Formula;
use super::lifetime::Lifetime;
use super::simulation::Measure;
use super::space::{Graph, Search, Space};
use super::{Poll, Stop};

const MAX_STATES: usize = 200_000;

pub enum Guide {
    /// By the user's own formula.
    Given(Formula),
    /// By the improbability of the likeliest path to the event, among the nearest markings. Where
    /// there is no such path, by how many tokens are amiss.
    Paths { space: Box<Space>, costs: Vec<f64>, condition: Option<Formula> },
}

impl Guide {
    /// `within` is the time in which the event has to happen.
    pub fn by_paths(net: &Net, measure: &Measure, within: f64, poll: Poll) -> Result<Self, Stop> {
        let goal = if let Measure::Passage(goal) = measure { Some(goal) } else { None };
        let search =
            Search { most_states: MAX_STATES, goal, may_be_unbounded: true, ends_at_goal: false };
        let space = Box::new(Space::explore(net, &search, poll)?);
        let graph = space.graph(poll)?;
        let steps = step_costs(net, &graph, within);
        let (mut costs, mut condition) = (vec![f64::INFINITY; space.states()], None);
        match measure {
            Measure::Passage(formula) | Measure::Average(formula) => {
                let holding = costs.iter_mut().zip(space.values(formula)).filter(|it| it.1 != 0.0);
                holding.for_each(|(cost, _)| *cost = 0.0);
                condition = Some(formula.clone());
            }
            Measure::Firings(is_counted) => {
                for (source, edge) in edges(&graph) {
                    if is_counted[graph.transitions[edge] as usize] {
                        costs[source] = costs[source].min(steps[edge]);
                    }
                }
            }
        }
        spread(&graph, &steps, &mut costs);
        Ok(Self::Paths { space, costs, condition })
    }

    pub fn level(&self, marking: &[u32], net: &Net) -> i32 {
        match self {
            Self::Given(formula) => formula.distance(marking, net).floor() as i32,
            Self::Paths { space, costs, condition } => match space.find(marking) {
                Some(state) if costs[state].is_finite() => costs[state] as i32,
                _ => {
                    let distance = condition.as_ref().map_or(0.0, |it| it.distance(marking, net));
                    (-1.0 - distance.abs()) as i32
                }
            },
        }
    }
}

fn edges(graph: &Graph) -> impl Iterator<Item = (usize, usize)> {
    let ranges = graph.starts.windows(2).map(|it| it[0] as usize..it[1] as usize);
    ranges.enumerate().flat_map(|(source, range)| range.map(move |edge| (source, edge)))
}

/// Minus the logarithm of each edge's probability, as if every delay were exponential.
fn step_costs(net: &Net, graph: &Graph, within: f64) -> Vec<f64> {
    use railkernel_core::petri::Delay::Deterministic;
    let typical = |delay| match delay {
        Deterministic { time } => time,
        delay => Lifetime { delay, age: 0.0 }.median(),
    };
    let paces: Vec<f64> = net.transitions().iter().map(|it| 1.0 / typical(it.delay)).collect();
    let share = |edge: usize| match graph.shares[edge] {
        0.0 => paces[graph.transitions[edge] as usize],
        share => share,
    };
    let mut totals = vec![0.0; graph.starts.len()];
    edges(graph).for_each(|(source, edge)| totals[source] += share(edge));
    let cost = |(source, edge): (usize, usize)| {
        let is_timed = net.transitions()[graph.transitions[edge] as usize].priority == 0;
        let total: f64 = totals[source] + if is_timed { 1.0 / within } else { 0.0 };
        (total / share(edge)).ln().max(0.0)
    };
    edges(graph).map(cost).collect()
}

/// Dijkstra's algorithm, against the edges. Floats that are not negative sort like their bits.
fn spread(graph: &Graph, steps: &[f64], costs: &mut [f64]) {
    let mut arrivals = vec![Vec::new(); costs.len()];
    for (source, edge) in edges(graph) {
        arrivals[graph.targets[edge] as usize].push((source, steps[edge]));
    }
    let known = costs.iter().enumerate().filter(|it| it.1.is_finite());
    let mut queue: BinaryHeap<_> = known.map(|(it, cost)| Reverse((cost.to_bits(), it))).collect();
    while let Some(Reverse((bits, state))) = queue.pop() {
        if bits != costs[state].to_bits() {
            continue;
        }
        for &(source, step) in &arrivals[state] {
            if costs[state] + step < costs[source] {
                costs[source] = costs[state] + step;
                queue.push(Reverse((costs[source].to_bits(), source)));
            }
        }
    }
}
