//! What the structure of a net tells about the ways to a rare event.
//!
//! It steers the effort, and says which clocks have to be seen to run out. Poor guidance never
//! biases the estimate.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use railkernel_core::petri::{Delay, MAX_TOKENS, Net};

use super::formula::Formula;
use super::lifetime::Lifetime;
use super::simulation::Measure;
use super::space::{Graph, Search, Space};
use super::{Poll, Stop};

const MAX_STATES: usize = 200_000;
/// The cost from which on markings without a known path to the event are ranked.
const UNKNOWN_COST: f64 = 1e6;
/// How many classes of age a clock passes through in the usual delay of a rival clock.
const CLASSES_PER_DELAY: f64 = 4.0;

/// How the age of a transition's clocks is sorted into classes.
#[derive(Clone, Copy, Default)]
pub struct Ageing {
    /// How often something else can happen while it runs, per unit of time.
    pace: f64,
    /// Whether another transition can disable it, as a reply does a time-out.
    pub is_contested: bool,
}

impl Ageing {
    /// The class of an age: one for each of the first 16 rival events, then 16 for each doubling.
    #[inline]
    pub fn class(&self, age: f64) -> usize {
        (((age * self.pace + 16.0).to_bits() >> 48) - (16_f64.to_bits() >> 48)).min(1023) as usize
    }
}

/// The nearest markings of a net, each with its distance from the start and to the event.
///
/// A distance, or cost, is minus the logarithm of the probability of the likeliest path.
pub struct Guide {
    space: Space,
    costs: Vec<f64>,
    depths: Vec<f64>,
    condition: Option<Formula>,
    importance: Option<Formula>,
    /// For each transition, how its clocks age.
    pub ageing: Vec<Ageing>,
    /// The greatest size of the measured value in these markings.
    pub greatest_value: f64,
    /// For each transition, the chance of the likeliest path on which it brings about the event.
    pub last_steps: Vec<f64>,
}

impl Guide {
    /// The guide for a measure. `within` is the time in which the event has to happen.
    pub fn new(
        net: &Net,
        measure: &Measure,
        within: f64,
        importance: Option<Formula>,
        poll: Poll,
    ) -> Result<Self, Stop> {
        let goal = if let Measure::Passage(goal) = measure { Some(goal) } else { None };
        let search =
            Search { most_states: MAX_STATES, goal, may_be_unbounded: true, ends_at_goal: false };
        let space = Space::explore(net, &search, poll)?;
        let graph = space.graph(poll)?;
        let paces: Vec<f64> = net.transitions().iter().map(|it| 1.0 / usual(it.delay)).collect();
        let steps = step_costs(net, &graph, &paces, within);
        let (mut costs, mut greatest_value) = (vec![f64::INFINITY; space.states()], 0.0_f64);
        let mut depths = costs.clone();
        let values = measure.formula().map(|formula| space.values(formula)).unwrap_or_default();
        for (cost, value) in costs.iter_mut().zip(&values).filter(|it| *it.1 != 0.0) {
            (*cost, greatest_value) = (0.0, greatest_value.max(value.abs()));
        }
        for (source, edge) in edges(&graph) {
            if measure.amount(graph.transitions[edge] as usize) != 0.0 {
                costs[source] = costs[source].min(steps[edge]);
            }
        }
        let forwards =
            || edges(&graph).map(|(from, edge)| (from, graph.targets[edge] as usize, steps[edge]));
        depths[0] = 0.0;
        spread(forwards(), &mut depths);
        spread(forwards().map(|(from, to, step)| (to, from, step)), &mut costs);
        let mut last_steps = vec![0.0_f64; paces.len()];
        let holds = |state: usize| values.get(state).is_some_and(|&value| value != 0.0);
        for (source, edge) in edges(&graph) {
            let (index, target) = (graph.transitions[edge] as usize, graph.targets[edge] as usize);
            if measure.amount(index) != 0.0 || (holds(target) && !holds(source)) {
                last_steps[index] = last_steps[index].max((-depths[source] - steps[edge]).exp());
            }
        }
        let (condition, ageing) = (measure.formula().cloned(), ageing(net, &graph, &paces));
        Ok(Self { space, costs, depths, condition, importance, ageing, greatest_value, last_steps })
    }

    /// A marking's cost to the event. Without a known path, it grows with the tokens that are amiss.
    pub fn cost(&self, marking: &[u32], net: &Net) -> f64 {
        let amiss = || self.condition.as_ref().map_or(0.0, |it| it.distance(marking, net).abs());
        match self.space.find(marking) {
            Some(state) if self.costs[state].is_finite() => self.costs[state],
            _ if self.space.is_complete() => f64::INFINITY,
            _ => UNKNOWN_COST + amiss(),
        }
    }

    /// A marking's level of nearness to the event: the user's importance, or else its cost.
    pub fn level(&self, marking: &[u32], net: &Net) -> i32 {
        match &self.importance {
            Some(formula) => formula.distance(marking, net).floor() as i32,
            None => self.cost(marking, net) as i32,
        }
    }

    /// A marking's cost from the start, or -1 if it is not known.
    pub fn depth(&self, marking: &[u32]) -> i32 {
        self.space.find(marking).map_or(-1, |state| self.depths[state] as i32)
    }
}

/// The usual length of a delay: its median.
fn usual(delay: Delay) -> f64 {
    match delay {
        Delay::Deterministic { time } => time,
        delay => Lifetime { delay, age: 0.0 }.median(),
    }
}

/// How the clocks of each transition age, from the quickest rivals that they meet.
fn ageing(net: &Net, graph: &Graph, paces: &[f64]) -> Vec<Ageing> {
    let all = net.transitions();
    let owner = |edge: usize| graph.transitions[edge] as usize;
    let pace = |edge: usize| match graph.shares[edge] {
        0.0 => CLASSES_PER_DELAY * paces[owner(edge)],
        share => share,
    };
    let mut totals = vec![0.0; graph.starts.len()];
    edges(graph).for_each(|(source, edge)| totals[source] += pace(edge));
    let mut found = vec![Ageing::default(); all.len()];
    for (source, edge) in edges(graph).filter(|it| graph.shares[it.1] == 0.0) {
        let is_fixed = matches!(all[owner(edge)].delay, Delay::Deterministic { .. });
        let own = &mut found[owner(edge)].pace;
        *own = own.max(totals[source] - if is_fixed { pace(edge) } else { 0.0 });
    }
    // How many transitions can take from each place, and how many can add to it.
    let (mut takers, mut givers) = (vec![0; net.initial().len()], vec![0; net.initial().len()]);
    for transition in all {
        let varies = transition.dependence.as_ref().is_some_and(|it| !it.arcs.is_empty());
        for arc in &transition.arcs {
            takers[arc.place] += usize::from(arc.takes > arc.gives || varies);
            givers[arc.place] += usize::from(arc.gives > arc.takes || varies);
        }
    }
    for (index, (own, transition)) in found.iter_mut().zip(all).enumerate() {
        own.is_contested = transition.dependence.is_some()
            || transition.arcs.iter().any(|arc| {
                (arc.takes.max(arc.tests) > 0
                    && takers[arc.place] > usize::from(arc.takes > arc.gives))
                    || (arc.below <= MAX_TOKENS
                        && givers[arc.place] > usize::from(arc.gives > arc.takes))
            });
        if own.is_contested {
            own.pace = own.pace.max(CLASSES_PER_DELAY * paces[index]);
        }
    }
    found
}

fn edges(graph: &Graph) -> impl Iterator<Item = (usize, usize)> {
    let ranges = graph.starts.windows(2).map(|it| it[0] as usize..it[1] as usize);
    ranges.enumerate().flat_map(|(source, range)| range.map(move |edge| (source, edge)))
}

/// Minus the logarithm of each edge's probability, as if every delay were exponential.
fn step_costs(net: &Net, graph: &Graph, paces: &[f64], within: f64) -> Vec<f64> {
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

/// Lowers the costs along the links by Dijkstra's algorithm. Such floats sort like their bits.
fn spread(links: impl Iterator<Item = (usize, usize, f64)>, costs: &mut [f64]) {
    let mut onward = vec![Vec::new(); costs.len()];
    links.for_each(|(from, to, step)| onward[from].push((to, step)));
    let known = costs.iter().enumerate().filter(|it| it.1.is_finite());
    let mut queue: BinaryHeap<_> = known.map(|(it, cost)| Reverse((cost.to_bits(), it))).collect();
    while let Some(Reverse((bits, state))) = queue.pop() {
        if bits != costs[state].to_bits() {
            continue;
        }
        for &(next, step) in &onward[state] {
            if costs[state] + step < costs[next] {
                costs[next] = costs[state] + step;
                queue.push(Reverse((costs[next].to_bits(), next)));
            }
        }
    }
}
