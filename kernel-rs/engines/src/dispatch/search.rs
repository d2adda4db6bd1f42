//! Runs a method to its end or to the time limit.
//!
//! The opening runs on one thread and counts work, not time. So a problem that it settles has the
//! same answer on every machine.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use railkernel_core::occupation::{Event, Problem};
use rand::{RngExt, SeedableRng};

use super::Random;
use super::annealing::{Annealer, tidy};
use super::bound::{Bounder, prove_all};
use super::construction::{Builder, adopt, arrival};
use super::exchange::Exchange;
use super::graph::{Graph, Restart};
use super::insertion::{Manner, Router};
use super::schedule::Schedule;
use super::tree::{Progress, Rule, Tree};

const OPENING_STEPS: usize = 20;
/// The work of the opening: for the tree, then for the bound, then for the tree again.
const OPENING_WORK: [u64; 3] = [300_000, 6_000_000, 10_000_000];
/// The least and the most work of `Method::Proof`.
const PROOF_WORK: [u64; 2] = [1_500_000, 15_000_000];
/// With more operations the tree seldom finishes, and the threads had better start at once.
const MAX_OPS_FOR_OPENING: usize = 2500;
/// With this many trains, threads share their improvements during the first cooling.
const MIN_TRAINS_FOR_EXCHANGE: usize = 60;
/// In the last cooling, threads take up the best schedule of all at these shares of its time.
const MEETINGS_FROM: f64 = 0.6;
const MEETINGS_EVERY: f64 = 0.05;
/// Temperatures, in typical losses of a train.
const HOT: f64 = 0.7;
const COLD: f64 = 0.03;
const FIRST_STEPS_PER_TRAIN: f64 = 100.0;
const SLOWING: f64 = 1.5;
const BACK_TO_BEST: f64 = 0.3;
const TREE_WORK_PER_STEP: f64 = 500.0;
const LOOKS_PER_PAUSE: u64 = 16;
const RULE_WORK: u64 = 60_000_000;
const STEPS_PER_LOOK: usize = 16;
/// The share of the time in which a search with restarts does without them.
const PLAIN_SHARE: f64 = 0.5;
/// If that part ends early, the other gets three times as long, or this.
const BRIEFLY: Duration = Duration::from_millis(300);
/// After this share of the time, the schedule is good enough to guide the work on the bound.
const BOUND_FROM: f64 = 0.05;
/// The share of all threads' time that goes to the bound, in a small problem and in a large one.
const BOUND_SHARES: [f64; 2] = [0.25, 0.04];

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    Search,
    /// Only the opening of the search.
    Opening,
    /// Only the last step of the search, for a schedule that was found otherwise.
    Tidy,
    /// No schedule, but only a bound.
    Bound,
    /// The bound of a small problem, and a schedule that keeps all rules but links and orders.
    Proof,
    FirstCome,
    OnTimeFirst,
}

pub struct Options {
    pub method: Method,
    pub limit: Duration,
    pub threads: usize,
    pub seed: u64,
    /// An earlier schedule, whose routes and orders are kept as far as they still work.
    pub start: Vec<Event>,
    /// By (train, operation). The later part of a search leaves room for them.
    pub restarts: Vec<((usize, usize), Restart)>,
    /// For `Bound` and `Proof`: lateness is charged in whole multiples of this time.
    pub grain: i64,
}

/// What another thread may do to a running search.
pub struct Control {
    pub stop: AtomicBool,
    /// The best objective so far, or -1.
    pub objective: AtomicI64,
}

impl Default for Control {
    fn default() -> Self {
        Self { stop: AtomicBool::new(false), objective: AtomicI64::new(-1) }
    }
}

pub struct Outcome {
    pub events: Option<Vec<Event>>,
    /// No schedule costs less. `None` if there is no schedule at all.
    pub bound: Option<i64>,
    pub first_after: Duration,
}

struct Search<'a> {
    graph: &'a Graph,
    options: &'a Options,
    control: &'a Control,
    start: &'a [Event],
    began: Instant,
    limit: Duration,
    /// Whether `limit` ends only the improving, and a first schedule may take all the time.
    is_hurried: bool,
    is_proved: AtomicBool,
    /// The best bound that groups of trains have given.
    bound: AtomicI64,
}

pub fn solve(problem: &Problem, options: &Options, control: &Control) -> Outcome {
    let (began, mut plain) = (Instant::now(), Graph::new(problem));
    if matches!(options.method, Method::Bound | Method::Proof) {
        plain.grain = options.grain;
    }
    let search = Search::new(&plain, options, control, began);
    if options.restarts.is_empty() {
        return run(search);
    }
    let graph = &plain.clone().with_restarts(&options.restarts);
    if options.method != Method::Search {
        return run(Search { graph, ..search });
    }
    // Without restarts the search is quicker to find good orders, and can prove a bound.
    let share = Search { is_hurried: true, limit: options.limit.mul_f64(PLAIN_SHARE), ..search };
    let first = run(share);
    let (Some(start), Some(bound)) = (&first.events, first.bound) else { return first };
    let left = options.limit.saturating_sub(began.elapsed());
    let (limit, bound) = (left.min(BRIEFLY.max(3 * began.elapsed())), AtomicI64::new(bound));
    let second =
        run(Search { start, limit, bound, ..Search::new(graph, options, control, Instant::now()) });
    Outcome { events: second.events.or(first.events), ..first }
}

fn run(search: Search) -> Outcome {
    let Search { graph, options, control, began, limit, .. } = search;
    if matches!(options.method, Method::Bound | Method::Proof) {
        let (bound, events) = match options.method {
            Method::Bound => (search.raise_bound(None, 1.0), None),
            _ => prove_all(graph, PROOF_WORK, i64::MAX, &|| search.is_over()),
        };
        let bound = Some(bound).filter(|&it| it < i64::MAX);
        return Outcome { events, bound, first_after: began.elapsed() };
    }
    let is_punctual = options.method == Method::OnTimeFirst;
    let mut tree = Tree::new(graph, if is_punctual { Rule::OnTimeFirst } else { Rule::FirstCome });
    let mut random = Random::seed_from_u64(options.seed);
    let Some(mut schedule) = search.first(&mut tree, &mut random) else {
        let bound = Some(tree.bound()).filter(|&it| it < i64::MAX);
        return Outcome { events: None, bound, first_after: began.elapsed() };
    };
    let first_after = began.elapsed();
    if !search.is_baseline() && !graph.trains.is_empty() {
        if options.method != Method::Tidy {
            schedule = search.improve(schedule, &mut tree);
        }
        let is_late = &|| control.stop.load(Relaxed) || began.elapsed() >= limit;
        if graph.greatest {
            // The greatest cost leaves the others free, but they should be no higher than need be.
            let mut annealer = Annealer::new(schedule, Random::seed_from_u64(options.seed));
            (0..10).for_each(|_| search.descend(&mut annealer, -1, is_late));
            schedule = annealer.best;
        }
        tidy(&mut schedule, &mut random, is_late);
    }
    let bound = Some(tree.bound().max(search.bound.into_inner()).min(schedule.score().0));
    Outcome { events: Some(schedule.events()), bound, first_after }
}

impl<'a> Search<'a> {
    fn new(graph: &'a Graph, options: &'a Options, control: &'a Control, began: Instant) -> Self {
        let (is_proved, bound) = (AtomicBool::new(false), AtomicI64::new(0));
        let (start, limit) = (&options.start, options.limit);
        Self { graph, options, control, start, began, limit, is_hurried: false, is_proved, bound }
    }

    fn is_baseline(&self) -> bool {
        matches!(self.options.method, Method::FirstCome | Method::OnTimeFirst)
    }

    /// The share of the time that is used, of which the last hundredth is kept for tidying.
    fn used(&self) -> f64 {
        self.began.elapsed().as_secs_f64() / (0.99 * self.limit.as_secs_f64())
    }

    fn is_over(&self) -> bool {
        self.control.stop.load(Relaxed) || self.is_proved.load(Relaxed) || self.used() >= 1.0
    }

    /// Inserts trains and explores the tree by turns, since each finds what the other misses.
    fn first(&self, tree: &mut Tree, random: &mut Random) -> Option<Schedule<'a>> {
        let may_go_on = || self.is_hurried && self.began.elapsed() < self.options.limit;
        let is_over = &|| self.control.stop.load(Relaxed) || (self.is_over() && !may_go_on());
        let (graph, (mut base, mut order)) = (self.graph, adopt(self.graph, self.start));
        let (mut work, mut attempts) = (if self.is_baseline() { RULE_WORK } else { 0 }, 20);
        let mut router = Router::new(graph);
        loop {
            match tree.explore(i64::MAX, &mut work, is_over) {
                Progress::Found(events) => return Some(adopt(graph, &events).0),
                Progress::Finished => return None,
                Progress::Paused => {}
            }
            order.sort_by_cached_key(|&train| {
                let entry = graph.op(graph.entry(train));
                let is_punctual = self.options.method == Method::OnTimeFirst;
                let lateness = if is_punctual { entry.outlook.least_cost } else { 0 };
                (!graph.is_inside(train), lateness, arrival(graph, train))
            });
            let (router, manner) = (&mut router, Manner::YIELDING);
            let built = Builder { router, random, manner, is_over, base: &base }
                .build(&mut order, attempts);
            if built.is_some() || is_over() || graph.has_restarts {
                return built;
            }
            (base, order) = adopt(graph, &[]);
            attempts = (2 * attempts).min(10_000);
            work = 5000 * attempts as u64;
        }
    }

    fn improve(&self, schedule: Schedule<'a>, tree: &mut Tree) -> Schedule<'a> {
        let mut annealer = Annealer::new(schedule, Random::seed_from_u64(self.options.seed));
        if self.graph.ops.len() <= MAX_OPS_FOR_OPENING || self.options.method == Method::Opening {
            self.open(&mut annealer, tree);
        }
        let is_settled =
            self.is_over() || annealer.best_score.0 <= tree.bound().max(self.bound.load(Relaxed));
        if is_settled || self.options.method == Method::Opening {
            return annealer.best;
        }
        let (best, bound) = (Mutex::new(annealer.best), tree.bound());
        let is_large = self.graph.trains.len() >= MIN_TRAINS_FOR_EXCHANGE;
        let mut exchanges = Exchange::among(if is_large { self.options.threads } else { 0 });
        std::thread::scope(|scope| {
            for thread in 1..self.options.threads as u64 {
                let (best, exchange) = (&best, exchanges.pop());
                scope.spawn(move || self.anneal((thread, exchange), best, bound, None));
            }
            self.anneal((0, exchanges.pop()), &best, bound, Some(tree));
        });
        best.into_inner().expect("a thread that panics ends the scope")
    }

    fn open(&self, annealer: &mut Annealer<'a>, tree: &mut Tree) {
        let is_over = &|| self.is_over();
        self.descend(annealer, tree.bound(), is_over);
        self.prove(annealer, tree, OPENING_WORK[0]);
        if is_over() || self.graph.has_restarts {
            return;
        }
        let (work, ceiling) = ([0, OPENING_WORK[1]], annealer.best_score.0);
        let (bound, events) = prove_all(self.graph, work, ceiling, is_over);
        self.bound.fetch_max(bound, Relaxed);
        if let Some((schedule, missing)) = events.map(|it| adopt(self.graph, &it))
            && missing.is_empty()
        {
            annealer.resume(&schedule);
        }
        if annealer.best_score.0 > bound {
            self.prove(annealer, tree, OPENING_WORK[2]);
        }
    }

    fn descend(&self, annealer: &mut Annealer, bound: i64, is_over: &dyn Fn() -> bool) {
        for _ in 0..(OPENING_STEPS * self.graph.trains.len()).div_ceil(STEPS_PER_LOOK) {
            if !is_over() && annealer.best_score.0 > bound {
                annealer.run(STEPS_PER_LOOK, 0.0);
            }
        }
    }

    fn prove(&self, annealer: &mut Annealer<'a>, tree: &mut Tree, mut work: u64) {
        // The tree knows of no restarts, so it would find schedules that have no room for them.
        if self.graph.has_restarts {
            return;
        }
        loop {
            match tree.explore(annealer.best_score.0, &mut work, &|| self.is_over()) {
                Progress::Found(events) => annealer.resume(&adopt(self.graph, &events).0),
                Progress::Finished => return self.is_proved.store(true, Relaxed),
                Progress::Paused => return,
            }
        }
    }

    /// Works on the bound for a share of the time, or until it can rise no further.
    fn raise_bound(&self, best: Option<&Mutex<Schedule<'a>>>, share: f64) -> i64 {
        let until = self.used() + share;
        let is_over = &|| self.is_over() || self.used() >= until;
        let mut bounder = Bounder::new(self.graph, is_over);
        loop {
            if let Some(schedule) = best.and_then(|it| it.lock().ok()) {
                bounder.learn(&schedule);
            }
            let may_rise = bounder.round();
            self.bound.fetch_max(bounder.bound, Relaxed);
            if !may_rise {
                return bounder.bound;
            }
        }
    }

    /// Cools again and again, each time more slowly, until a cooling takes all the time left.
    fn anneal(
        &self,
        (thread, exchange): (u64, Option<Exchange>),
        best: &Mutex<Schedule<'a>>,
        bound: i64,
        mut tree: Option<&mut Tree>,
    ) {
        let shared = || best.lock().expect("no thread panics while it holds the lock");
        let mut random = Random::seed_from_u64(self.options.seed.wrapping_add(thread + 1));
        let mut annealer = Annealer::new(shared().clone(), Random::from_rng(&mut random));
        annealer.exchange = exchange;
        let mut length = FIRST_STEPS_PER_TRAIN * self.graph.trains.len() as f64;
        let mut owes_bound = tree.is_some() && !self.graph.has_restarts;
        while !self.is_over() {
            let (since, first_step) = (self.used(), annealer.steps);
            let (hot, cold) = (HOT * 2f64.powf(random.random_range(-1.0..1.0)), COLD);
            let (mut scale, mut next_meeting) = (annealer.typical_loss(), MEETINGS_FROM);
            for look in 1.. {
                let by_time = (self.used() - since) / (1.0 - since);
                let progress = by_time.max((annealer.steps - first_step) as f64 / length);
                if progress >= 1.0 || self.is_over() {
                    break;
                }
                if owes_bound && self.used() > BOUND_FROM {
                    owes_bound = false;
                    self.publish(&annealer, &mut shared());
                    let share =
                        BOUND_SHARES[usize::from(self.graph.ops.len() > MAX_OPS_FOR_OPENING)];
                    self.raise_bound(Some(best), (share * self.options.threads as f64).min(0.6));
                }
                annealer.run(STEPS_PER_LOOK, scale * hot * (cold / hot).powf(progress));
                if annealer.best_score.0 <= bound.max(self.bound.load(Relaxed)) {
                    self.is_proved.store(true, Relaxed);
                }
                if look % LOOKS_PER_PAUSE == 0 {
                    scale = annealer.typical_loss();
                    self.publish(&annealer, &mut shared());
                }
                if by_time > next_meeting {
                    next_meeting += MEETINGS_EVERY;
                    self.publish(&annealer, &mut shared());
                    annealer.resume(&shared());
                }
            }
            self.publish(&annealer, &mut shared());
            annealer.exchange = None;
            if random.random_bool(BACK_TO_BEST) {
                annealer.resume(&shared());
            }
            if let Some(tree) = tree.as_deref_mut() {
                self.prove(&mut annealer, tree, (TREE_WORK_PER_STEP * length) as u64);
            }
            length *= SLOWING;
        }
        self.publish(&annealer, &mut shared());
    }

    fn publish(&self, annealer: &Annealer<'a>, best: &mut Schedule<'a>) {
        if annealer.best_score < best.score() {
            best.clone_from(&annealer.best);
        }
        self.control.objective.store(best.score().0, Relaxed);
    }
}
