//! A day's trips as the trains of a problem, with what leads back from operations to stages.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use railkernel_core::occupation::{Operation, Problem, Use};

use super::clock::{Clock, FOREVER_MS};
use super::graph::Graph;
use super::operations::{Part, Resources, Start, Tokens, Train, operation};
use super::passage::{Margins, Platforms, Role, Roles};
use super::rules::Rules;
use super::stage::Stage;
use super::trip::Dependency;

/// Why some trips make no problem.
pub enum Unworkable {
    /// The turns lead round in a circle.
    Circle,
    /// The trains of a turn can share no track.
    NoPlatform,
}

/// The trips of a turn's hosts are one train of the problem, and each closure is one more.
pub struct Translation {
    pub graphs: Vec<Arc<Graph>>,
    pub dependencies: Vec<Dependency>,
    pub rules: Arc<Rules>,
    pub clock: Clock,
    pub problem: Arc<Problem>,
    /// The name of each resource.
    pub names: Vec<String>,
    /// For some resources, by their names, the order in which trains must use them.
    pub orders: Vec<(String, Vec<usize>)>,
    /// For each trip, the problem's time at which its clock shows 0.
    pub(super) zeros: Vec<i64>,
    pub(super) train_of: Vec<usize>,
    pub(super) starts: Vec<Vec<Start>>,
}

impl Translation {
    /// No trip may use the track of one of `stands` while that train may be standing on it.
    ///
    /// A stand is a trip, and whether it is at its destination. The graphs must keep `clock`.
    pub fn new(
        graphs: Vec<Arc<Graph>>,
        dependencies: Vec<Dependency>,
        stands: &[(usize, bool)],
        (rules, clock): (Arc<Rules>, Clock),
        now_ms: Option<i64>,
    ) -> Result<Self, Unworkable> {
        let zeros = graphs.iter().map(|it| clock.of_ms(it.trip.zero_ms));
        let first =
            |(graph, zero): (&Arc<Graph>, i64)| graph.stages.iter().map(|it| zero + it.claim).min();
        let epoch = graphs.iter().zip(zeros.clone()).filter_map(first).min().unwrap_or(0) - 1;
        let chains = vehicles(graphs.len(), &dependencies)?;
        let mut train_of = vec![0; graphs.len()];
        for (train, chain) in chains.iter().enumerate() {
            chain.iter().for_each(|&(trip, _)| train_of[trip] = train);
        }
        let mut this = Self {
            zeros: zeros.map(|it| it - epoch).collect(),
            starts: vec![vec![]; graphs.len()],
            problem: Arc::new(Problem {
                trains: vec![],
                costs: vec![],
                links: vec![],
                greatest: false,
            }),
            names: vec![],
            orders: vec![],
            rules: rules.clone(),
            graphs,
            dependencies,
            clock,
            train_of,
        };
        let mut resources = Resources::new(&rules);
        let mut trains =
            this.trains(&chains, &mut resources, now_ms.map(|it| clock.of_ms(it) - epoch))?;
        let since_ms = (epoch * 1000 / clock.per_s()).max(now_ms.unwrap_or(0));
        for (&circuit, users) in &resources.closures {
            let is_open = |it: &(i64, i64)| it.1 + 1000 * rules.formation_s > since_ms;
            if let Some(period_ms) = rules.circuit(circuit).closed_ms.filter(is_open) {
                trains.push(this.closure(period_ms, users, epoch));
            }
        }
        this.names = renumbered(&mut trains, &resources);
        let (costs, links) = (this.costs(), this.links(stands));
        this.problem = Arc::new(Problem { trains, costs, links, greatest: rules.is_greatest });
        Ok(this)
    }

    /// Each start of a stage of a trip, as (train, operation), with the stage.
    pub(super) fn places(
        &self,
        trip: usize,
    ) -> impl Iterator<Item = ((usize, usize), &Start, &Stage)> {
        let (train, stages) = (self.train_of[trip], &self.graphs[trip].stages);
        self.starts[trip].iter().map(move |it| ((train, it.operation), it, &stages[it.stage]))
    }

    fn trains(
        &mut self,
        chains: &[Vec<(usize, i64)>],
        resources: &mut Resources,
        now: Option<i64>,
    ) -> Result<Vec<Vec<Operation>>, Unworkable> {
        let (per_s, tokens) = (self.clock.per_s(), self.planned_orders(resources));
        let margins = Margins {
            between: self.rules.margin(self.clock),
            overlap: self.rules.overlap_s * per_s,
        };
        let turns: Vec<&Dependency> = self.dependencies.iter().filter(|it| it.is_turn).collect();
        let platforms: Vec<Platforms> = turns.iter().map(|it| self.platforms(it)).collect();
        let mut roles = vec![Roles::default(); self.graphs.len()];
        for (turn, platforms) in turns.iter().zip(&platforms) {
            let role = |is_host| Some(Role { platforms, is_host });
            turn.arrivals.iter().for_each(|it| roles[it.0].arriving = role(it.0 == turn.first()));
            turn.departures.iter().for_each(|it| roles[it.0].leaving = role(it.0 == turn.last()));
        }
        let mut trains = vec![];
        for (number, chain) in chains.iter().enumerate() {
            let mut train = Train::new(number, resources, margins, now);
            for &(trip, minimum_s) in chain {
                let (graph, zero) = (&*self.graphs[trip], self.zeros[trip]);
                let part = Part { graph, zero, roles: roles[trip], tokens: &tokens[trip] };
                self.starts[trip] = train.add(&part);
                train.hand_over(minimum_s * per_s);
            }
            let mut operations = train.finished();
            let numbers = prune(&mut operations).ok_or(Unworkable::NoPlatform)?;
            for &(trip, _) in chain {
                let moved = |it: &Start| Some(Start { operation: numbers[it.operation]?, ..*it });
                self.starts[trip] = self.starts[trip].iter().filter_map(moved).collect();
            }
            trains.push(operations);
        }
        Ok(trains)
    }

    fn platforms(&self, turn: &Dependency) -> Platforms {
        let mut found = Platforms::new();
        for (trip, call) in turn.calls() {
            for stage in self.graphs[trip].stages.iter().filter(|it| it.call == Some(call)) {
                found.entry(stage.platform()).or_default().extend(&stage.under);
            }
        }
        found
    }

    /// Without reordering, trains take each circuit in the timetable's order.
    ///
    /// An order names a train once, so a new one begins where a train comes back.
    fn planned_orders(&mut self, resources: &mut Resources) -> Vec<Tokens> {
        let mut users = BTreeMap::<usize, Vec<(i64, usize)>>::new();
        for (trip, graph) in self.graphs.iter().enumerate() {
            for &(circuit, begin_ms) in &graph.trip.planned_claims_ms {
                let known = users.entry(circuit).or_default();
                if known.last().is_none_or(|it| it.1 != trip) {
                    known.push((begin_ms, trip));
                }
            }
        }
        let (mut tokens, train_of) = (vec![Tokens::new(); self.graphs.len()], &self.train_of);
        for (circuit, mut users) in users {
            users.sort_unstable();
            let (mut runs, mut run) = (vec![], Vec::<usize>::new());
            for (_, user) in users {
                if run.iter().any(|&it| train_of[it] == train_of[user]) {
                    let last = run.last().copied().filter(|&it| train_of[it] != train_of[user]);
                    runs.push(std::mem::replace(&mut run, last.into_iter().collect()));
                }
                run.push(user);
            }
            runs.push(run);
            for (index, run) in runs.iter().filter(|it| it.len() > 1).enumerate() {
                let name = format!("order {circuit}.{index}");
                let resource = resources.add(name.clone());
                for (turn, &user) in run.iter().enumerate() {
                    let token = Use { resource, release: 0, turn: Some(turn) };
                    tokens[user].entry(circuit).or_default().push(token);
                }
                self.orders.push((name, run.iter().map(|&it| train_of[it]).collect()));
            }
        }
        tokens
    }

    /// A closure as a train that holds its resources for just its period.
    fn closure(
        &self,
        (begin_ms, end_ms): (i64, i64),
        users: &BTreeMap<usize, usize>,
        epoch: i64,
    ) -> Vec<Operation> {
        let (clock, shift) = (self.clock, self.rules.formation_s * self.clock.per_s() - epoch);
        let begin = (clock.of_ms(begin_ms) + shift).max(0);
        let uses = users.values().map(|&resource| Use { resource, release: 0, turn: None });
        let entry = Operation { successors: vec![1], ..operation(0, vec![]) };
        let closed =
            Operation { earliest: begin, latest: Some(begin), ..operation(0, uses.collect()) };
        if end_ms == FOREVER_MS {
            return vec![entry, closed];
        }
        let duration = (-clock.of_ms(-end_ms) + shift + clock.spacing() - begin).max(0);
        vec![entry, Operation { duration, successors: vec![2], ..closed }, operation(0, vec![])]
    }
}

/// The trips that each set of vehicles runs, each with the least time before the next.
fn vehicles(
    count: usize,
    dependencies: &[Dependency],
) -> Result<Vec<Vec<(usize, i64)>>, Unworkable> {
    let turns = dependencies.iter().filter(|it| it.is_turn);
    let onward: HashMap<usize, &Dependency> = turns.clone().map(|it| (it.first(), it)).collect();
    let mut is_head = vec![true; count];
    turns.for_each(|it| is_head[it.last()] = false);
    let chain = |head: usize| {
        let trips = std::iter::successors(Some(head), |trip| onward.get(trip).map(|it| it.last()));
        let timed = |trip| (trip, onward.get(&trip).map_or(0, |it| it.minimum_s));
        trips.take(count + 1).map(timed).collect::<Vec<_>>()
    };
    let chains: Vec<_> = (0..count).filter(|&it| is_head[it]).map(chain).collect();
    if chains.iter().map(Vec::len).sum::<usize>() == count {
        Ok(chains)
    } else {
        Err(Unworkable::Circle)
    }
}

/// Keeps the operations on some path from the first to the last, and returns their new numbers.
fn prune(operations: &mut Vec<Operation>) -> Option<Vec<Option<usize>>> {
    let count = operations.len();
    let mut leads_on = vec![true; count];
    for index in (0..count - 1).rev() {
        leads_on[index] = operations[index].successors.iter().any(|&it| leads_on[it]);
    }
    let (mut is_reached, mut numbers, mut next) = (vec![false; count], vec![None; count], 0..);
    is_reached[0] = true;
    for index in 0..count {
        if is_reached[index] && leads_on[index] {
            numbers[index] = next.next();
            operations[index].successors.iter().for_each(|&it| is_reached[it] = true);
        }
    }
    numbers[0]?;
    let mut kept = numbers.iter();
    operations.retain(|_| kept.next().is_some_and(Option::is_some));
    for operation in operations {
        operation.successors.retain_mut(|it| numbers[*it].map(|new| *it = new).is_some());
    }
    Some(numbers)
}

/// Numbers the resources in the order in which they first occur, and returns their names.
fn renumbered(trains: &mut [Vec<Operation>], resources: &Resources) -> Vec<String> {
    let (mut numbers, mut names) = (vec![None; resources.count()], vec![]);
    for used in trains.iter_mut().flatten().flat_map(|it| &mut it.uses) {
        used.resource = *numbers[used.resource].get_or_insert_with(|| {
            names.push(resources.name(used.resource));
            names.len() - 1
        });
    }
    names
}
