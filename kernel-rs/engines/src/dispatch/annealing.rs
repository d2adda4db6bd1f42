//! Takes a few trains out and puts them back, and now and then accepts a worse result.

use rand::RngExt;
use rand::seq::{IteratorRandom, SliceRandom};

use super::Random;
use super::graph::NONE;
use super::insertion::{Manner, Router};
use super::neighbourhood::{Neighbourhood, cost, excess};
use super::schedule::{Schedule, Score};

pub fn knob(index: usize, default: f64) -> f64 {
    static K: std::sync::OnceLock<Vec<Option<f64>>> = std::sync::OnceLock::new();
    K.get_or_init(|| {
        (0..40).map(|i| std::env::var(format!("K{i}")).ok().map(|v| v.parse().unwrap())).collect()
    })[index]
        .unwrap_or(default)
}

pub struct Annealer<'a> {
    pub current: Schedule<'a>,
    pub best: Schedule<'a>,
    pub best_score: Score,
    score: Score,
    /// Whether `best` has yet to be copied from `current`, which is done only before leaving it.
    is_ahead: bool,
    router: Router,
    neighbourhood: Neighbourhood,
    random: Random,
    /// The mean duration of an operation, with its release time.
    pace: f64,
    pub steps: u64,
}

fn energy((objective, sum, _): Score) -> f64 {
    0.9 * objective as f64 + 0.1 * sum as f64
}

impl<'a> Annealer<'a> {
    pub fn new(schedule: Schedule<'a>, random: Random) -> Self {
        let graph = schedule.graph;
        let spans = graph.uses.iter().map(|it| graph.op(it.op).duration + it.release);
        let (total, count) = spans.filter(|&it| it > 0).fold((1, 1), |a, it| (a.0 + it, a.1 + 1));
        Self {
            best: schedule.clone(),
            best_score: schedule.score(),
            score: schedule.score(),
            is_ahead: false,
            current: schedule,
            router: Router::new(graph),
            neighbourhood: Neighbourhood::default(),
            random,
            pace: total as f64 / f64::from(count),
            steps: 0,
        }
    }

    /// What a hindered train typically loses in the best schedule: the scale of temperatures.
    pub fn typical_loss(&self) -> f64 {
        let trains = 0..self.best.graph.trains.len() as u32;
        let mut losses: Vec<i64> = trains.map(|it| excess(&self.best, it)).collect();
        losses.retain(|&it| it > 0);
        losses.sort_unstable();
        losses.get(losses.len() / 2).map_or(1.0, |&it| it as f64)
    }

    pub fn resume(&mut self, schedule: &Schedule<'a>) {
        self.current.clone_from(schedule);
        self.score = schedule.score();
        if self.score < self.best_score {
            self.best.clone_from(schedule);
            self.best_score = self.score;
        }
    }

    pub fn run(&mut self, steps: usize, temperature: f64) {
        for _ in 0..steps {
            self.steps += 1;
            let allowance = -temperature * (1.0 - self.random.random::<f64>()).ln();
            let is_whole = self.rebuild(allowance);
            let score = self.current.score();
            if !is_whole || energy(score) > energy(self.score) + allowance {
                self.current.roll_back();
                continue;
            }
            if self.is_ahead && score.0 > self.best_score.0 {
                self.best.clone_from(&self.current);
                self.best.roll_back();
                self.is_ahead = false;
            }
            self.current.commit();
            self.score = score;
            self.is_ahead |= score < self.best_score;
            if self.is_ahead {
                self.best_score = score;
            }
        }
        if std::mem::take(&mut self.is_ahead) {
            self.best.clone_from(&self.current);
        }
    }

    fn rebuild(&mut self, allowance: f64) -> bool {
        let Self { current, router, neighbourhood, random, .. } = self;
        let graph = current.graph;
        let mut size = 1;
        while size < knob(2, 8.0) as usize && random.random_bool(knob(3, 0.68)) {
            size += 1;
        }
        neighbourhood.choose(current, size, random);
        let trains = &mut neighbourhood.trains;
        if random.random_bool(knob(4, 0.7)) {
            trains.shuffle(random);
        }
        let mut avoid = NONE;
        if random.random_bool(knob(5, 0.1)) {
            let forks = current.path(trains[0]).filter(|&op| graph.successors(op).len() > 1);
            avoid = forks.choose(random).map_or(NONE, |op| current.node(op).next);
        }
        let mut spare: i64 = trains.iter().map(|&it| excess(current, it)).sum();
        trains.iter().for_each(|&it| current.remove(it));
        if random.random_bool(knob(6, 0.3)) {
            let before = current.sum;
            current.settle();
            spare += before - current.sum;
        }
        let spare = spare as f64 * knob(7, 2.0) + allowance + knob(13, 1.0) * self.pace;
        let mut spent = 0;
        for (index, &train) in trains.iter().enumerate() {
            let least = graph.op(graph.entry(train)).outlook.least_cost;
            let pushes = !graph.has_rigid && random.random_bool(knob(8, 0.8));
            let manner = Manner {
                longest_push: if pushes {
                    let reach = if random.random_bool(knob(18, 0.15)) {
                        knob(19, 40.0)
                    } else {
                        knob(9, 4.0)
                    };
                    (self.pace * reach * random.random::<f64>()) as i64
                } else {
                    0
                },
                regard: (knob(10, 1.0) * (knob(14, 0.7) * random.random_range(-1.0..1.0)).exp())
                    as f32,
                knock_on: (knob(11, 0.3) * random.random::<f64>().powi(2)) as f32 + 0.001,
                bold: random.random_bool(knob(12, 0.5)),
                tidy: false,
                avoid,
                budget: if graph.greatest {
                    f32::INFINITY
                } else {
                    (spare + (least - spent) as f64) as f32
                },
            };
            if !(router.find(current, (train, &trains[index + 1..]), manner, random)
                && current.insert(&router.way))
            {
                return false;
            }
            spent += cost(current, train) - least;
        }
        current.settle();
        true
    }
}

/// Gives trains their planned routes back, and an earlier way, wherever that costs nothing.
pub fn tidy(schedule: &mut Schedule, random: &mut Random, is_over: &dyn Fn() -> bool) {
    let mut router = Router::new(schedule.graph);
    let mut score = schedule.score();
    for _ in 0..4 {
        let before = score;
        for train in (0..schedule.graph.trains.len() as u32).take_while(|_| !is_over()) {
            schedule.remove(train);
            let fits = router.find(schedule, (train, &[]), Manner::YIELDING, random)
                && schedule.insert(&router.way);
            if fits {
                schedule.settle();
            }
            if fits && schedule.score() <= score {
                schedule.commit();
                score = schedule.score();
            } else {
                schedule.roll_back();
            }
        }
        if score == before {
            break;
        }
    }
}
