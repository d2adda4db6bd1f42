//! Chooses a few trains that are in each other's way.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Random;
use super::graph::NONE;
use super::moment::{self, after};
use super::schedule::Schedule;

/// The chance that the first train is drawn by its loss, and not evenly among those that have one.
const BY_LOSS: f64 = 0.3;
const DRAWS_FOR_A_LOSER: usize = 4;
/// The chances of the first two ways to find a further train.
const AWAITED: f64 = 0.25;
const HINDERING: f64 = 0.5;

#[derive(Default)]
pub struct Neighbourhood {
    pub trains: Vec<u32>,
    candidates: Vec<u32>,
    path: Vec<u32>,
}

/// How much more the train costs than it would alone.
pub fn excess(schedule: &Schedule, train: u32) -> i64 {
    let graph = schedule.graph;
    cost(schedule, train) - graph.op(graph.entry(train)).outlook.least_cost
}

pub fn cost(schedule: &Schedule, train: u32) -> i64 {
    let (mut total, mut op) = (0, schedule.graph.entry(train));
    while op != NONE && schedule.node(op).goal != NONE {
        let goal = schedule.node(op).goal;
        total += schedule.graph.sum(goal, schedule.time(goal));
        op = schedule.node(goal).next;
    }
    total
}

impl Neighbourhood {
    pub fn choose(&mut self, schedule: &Schedule, size: usize, random: &mut Random) {
        let count = schedule.graph.trains.len() as u32;
        let mut seed = random.random_range(0..count);
        if random.random_bool(BY_LOSS) {
            let mut total = 0.0;
            for train in 0..count {
                let weight = (excess(schedule, train).max(0) as f64).powf(0.7);
                total += weight;
                if weight > 0.0 && random.random::<f64>() * total < weight {
                    seed = train;
                }
            }
        }
        for _ in 0..DRAWS_FOR_A_LOSER {
            if excess(schedule, seed) == 0 {
                seed = random.random_range(0..count);
            }
        }
        self.trains.clear();
        self.trains.push(seed);
        let mut focus = None;
        for _ in 0..3 * size {
            if self.trains.len() >= size {
                break;
            }
            let from = self.trains[random.random_range(0..self.trains.len())];
            self.candidates.clear();
            if random.random_bool(AWAITED) {
                self.awaited(schedule, from, random);
            } else if random.random_bool(HINDERING) {
                self.hindering(schedule, from);
            }
            if self.candidates.is_empty() {
                self.passing(schedule, from, focus, random);
            }
            if let Some(&op) = self.candidates.choose(random) {
                self.trains.push(schedule.graph.op(op).train);
                focus = focus.or(Some(schedule.time(op)));
            }
        }
    }

    /// An event that this train waits for, the likelier the longer it waits.
    fn awaited(&mut self, schedule: &Schedule, train: u32, random: &mut Random) {
        let (graph, mut total, mut chosen) = (schedule.graph, 0, None);
        let mut ready = 0;
        for op in schedule.path(train) {
            let wait = schedule.time(op) - graph.op(op).earliest.max(ready);
            ready = schedule.time(op) + graph.op(op).duration;
            if wait > 0 {
                schedule.leaders(op, |from, gap| {
                    let is_tight = schedule.time(from) + gap == schedule.time(op);
                    if is_tight && !self.trains.contains(&graph.op(from).train) {
                        total += wait;
                        if random.random_range(0..total) < wait {
                            chosen = Some(from);
                        }
                    }
                });
            }
        }
        self.candidates.extend(chosen);
    }

    /// Events of other trains that this one waits for, or that wait for it.
    fn hindering(&mut self, schedule: &Schedule, train: u32) {
        let is_tight = |from: u32, to: u32, gap| {
            schedule.has(to)
                && moment::time(after(schedule.node(from).moment, gap)) == schedule.time(to)
        };
        for op in schedule.path(train) {
            let mut note = |other: u32, is_tight: bool| {
                if is_tight && !self.trains.contains(&schedule.graph.op(other).train) {
                    self.candidates.push(other);
                }
            };
            schedule.leaders(op, |from, gap| note(from, is_tight(from, op, gap)));
            schedule.followers(op, |to, gap| note(to, is_tight(op, to, gap)));
        }
    }

    /// The event of another train that comes closest, around one place on this train's way.
    fn passing(
        &mut self,
        schedule: &Schedule,
        train: u32,
        focus: Option<i64>,
        random: &mut Random,
    ) {
        let graph = schedule.graph;
        self.path.clear();
        self.path.extend(schedule.path(train));
        let centre = match focus {
            Some(time) => self.path.partition_point(|&it| schedule.time(it) < time),
            None => random.random_range(0..self.path.len()),
        };
        let mut closest = (f64::INFINITY, NONE);
        for &op in self.path.iter().skip(centre.saturating_sub(4)).take(9) {
            let beside = graph.uses_of(op).flat_map(|id| schedule.beside[id as usize]);
            for other in beside.filter(|&it| it != NONE).map(|it| graph.used(it)) {
                let distance = (schedule.time(other.op) - schedule.time(op)).abs() + 1;
                let drawn = distance as f64 * random.random_range(0.2..1.0);
                if drawn < closest.0 && !self.trains.contains(&other.train) {
                    closest = (drawn, other.op);
                }
            }
        }
        self.candidates.extend(Some(closest.1).filter(|&it| it != NONE));
    }
}
