//! Takes a few trains out and puts them back, and now and then accepts a worse result.

use rand::RngExt;
use rand::seq::{IteratorRandom, SliceRandom};

use super::Random;
use super::exchange::Exchange;
use super::graph::NONE;
use super::insertion::{Manner, Router};
use super::neighbourhood::{Neighbourhood, cost, excess};
use super::schedule::{Schedule, Score};

const MAX_TRAINS: usize = 8;
/// The chances of taking out one more train, of shuffling them, of barring the first one's present
/// route, of closing the gaps before they return, and of letting one push others aside.
const ONE_MORE: f64 = 0.68;
const SHUFFLE: f64 = 0.7;
const BAR: f64 = 0.1;
const CLOSE_GAPS: f64 = 0.3;
const PUSH: f64 = 0.8;
/// A push is at most this many paces long, and now and then ten times that.
const PUSH_PACES: f64 = 4.0;
const LONG_PUSH: f64 = 0.15;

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
    pub exchange: Option<Exchange>,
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
            exchange: None,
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
            while let Some(improvement) = self.exchange.as_ref().and_then(Exchange::heard) {
                let is_whole = improvement.apply(&mut self.current);
                self.judge(is_whole, 0.0);
            }
            self.steps += 1;
            let allowance = -temperature * (1.0 - self.random.random::<f64>()).ln();
            let (is_whole, best) = (self.rebuild(allowance), self.best_score.0);
            self.judge(is_whole, allowance);
            if let Some(exchange) = self.exchange.as_mut().filter(|_| self.best_score.0 < best) {
                exchange.tell(&self.current, &self.neighbourhood.trains);
            }
        }
        if std::mem::take(&mut self.is_ahead) {
            self.best.clone_from(&self.current);
        }
    }

    /// Keeps the last change if it costs no more than the allowance, or else takes it back.
    fn judge(&mut self, is_whole: bool, allowance: f64) {
        let score = self.current.score();
        if !is_whole || energy(score) > energy(self.score) + allowance {
            return self.current.roll_back();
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

    fn rebuild(&mut self, allowance: f64) -> bool {
        let Self { current, router, neighbourhood, random, .. } = self;
        let graph = current.graph;
        let mut size = 1;
        while size < MAX_TRAINS && random.random_bool(ONE_MORE) {
            size += 1;
        }
        neighbourhood.choose(current, size, random);
        let trains = &mut neighbourhood.trains;
        if random.random_bool(SHUFFLE) {
            trains.shuffle(random);
        }
        let mut avoid = NONE;
        if random.random_bool(BAR) {
            let forks = current.path(trains[0]).filter(|&op| graph.successors(op).len() > 1);
            avoid = forks.choose(random).map_or(NONE, |op| current.node(op).next);
        }
        let mut spare: i64 = trains.iter().map(|&it| excess(current, it)).sum();
        trains.iter().for_each(|&it| current.remove(it));
        if random.random_bool(CLOSE_GAPS) {
            let before = current.sum;
            if !current.settle() {
                return false;
            }
            spare += before - current.sum;
        }
        let spare = spare as f64 * 2.0 + allowance + self.pace;
        let mut spent = 0;
        for (index, &train) in trains.iter().enumerate() {
            let least = graph.op(graph.entry(train)).outlook.least_cost;
            let pushes = !graph.has_rigid && random.random_bool(PUSH);
            let manner = Manner {
                longest_push: if pushes {
                    let reach = PUSH_PACES * if random.random_bool(LONG_PUSH) { 10.0 } else { 1.0 };
                    (self.pace * reach * random.random::<f64>()) as i64
                } else {
                    0
                },
                regard: (0.7 * random.random_range(-1.0..1.0_f64)).exp() as f32,
                knock_on: (0.3 * random.random::<f64>().powi(2)) as f32 + 0.001,
                bold: random.random_bool(0.5),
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
        current.settle()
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
                && schedule.insert(&router.way)
                && schedule.settle();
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
