//! Rare events by a weighted ensemble: importance sampling and splitting in one.
//!
//! Many weighted copies of the net run side by side. At each step every copy takes every branch,
//! with its weight times the branch's chance, so a firing with a chance of 1e-13 is never missed.
//! The branches are then thinned to a few for each cell, by a draw that keeps the expected weight of
//! each. Rare markings and old clocks thus get as many copies as common ones, and what the copies
//! add up is unbiased.

mod branching;
mod cells;
mod markings;
mod ways;

use hashbrown::HashMap;
use railkernel_core::petri::{Chance, Clocks, Delay, Net};

use self::branching::{Branch, Branching};
use self::cells::Cells;
use self::markings::Markings;
pub use self::ways::Tallies;
use self::ways::{FIRED, WAITED, Ways};
use super::guide::Guide;
use super::random::Random;
use super::simulation::{Measure, window};
use super::{Poll, Stop};

/// The stretches into which the time is cut. A value at an instant needs finer ones.
const STRETCHES: f64 = 8.0;
const STRETCHES_TO_AN_INSTANT: f64 = 32.0;
/// The part of its greatest weight below which a cell survives only by chance.
const FADED: f64 = 1e-3;
/// The part of the result that a copy must be able to add, at best, or it survives only by chance.
const NEGLIGIBLE: f64 = 1e-4;
/// How many paths like its likeliest one a way is taken to have in each step.
const LIKE_PATHS: f64 = 100.0;
const MAX_TIMELESS_STEPS: u64 = 100_000;

/// One weighted copy of the net.
#[derive(Default)]
struct Walker {
    node: usize,
    clocks: Clocks,
    now: f64,
    weight: f64,
}

/// A branch of a copy, which may be drawn to become a copy itself.
struct Child {
    parent: usize,
    branch: Branch,
    node: usize,
    weight: f64,
    starts_anew: bool,
}

/// One run: its window, and what it has measured so far.
struct Account {
    window: [f64; 3],
    repeats: bool,
    sums: [f64; 2],
    /// The sum of the sizes of all that was measured, also before the window.
    size: f64,
}

/// Runs of a weighted ensemble for one measure.
pub struct Ensemble<'a> {
    net: &'a Net,
    measure: &'a Measure,
    guide: &'a Guide,
    markings: Markings<'a>,
    branching: Branching,
    cells: Cells,
    ways: Ways,
    random: Random,
    poll: Poll<'a>,
    most_events: u64,
    children: Vec<Child>,
    /// Cell, order within it, and child.
    ranking: Vec<(u64, u32, u32)>,
    peaks: HashMap<u64, f64>,
    unused: Vec<Walker>,
    /// The least `Account::size` of the runs so far, and the most steps.
    least_size: Option<f64>,
    most_steps: u64,
    /// The most that one step can add to a run by a firing.
    greatest_amount: f64,
    pub events: u64,
}

impl<'a> Ensemble<'a> {
    pub fn new(
        net: &'a Net,
        measure: &'a Measure,
        guide: &'a Guide,
        random: Random,
        most_events: u64,
        max_copies: usize,
        poll: Poll<'a>,
    ) -> Self {
        let transitions = net.transitions().len();
        Self {
            markings: Markings::new(net, measure, guide),
            branching: Branching::default(),
            cells: Cells::new(max_copies),
            ways: Ways::new(transitions),
            children: Vec::new(),
            ranking: Vec::new(),
            peaks: HashMap::new(),
            unused: Vec::new(),
            least_size: None,
            most_steps: 0,
            greatest_amount: (0..transitions)
                .map(|it| measure.amount(it).abs())
                .fold(0.0, f64::max),
            events: 0,
            net,
            measure,
            guide,
            random,
            poll,
            most_events,
        }
    }

    /// The chance of a passage within a time, the value at its end, or the reward per unit of it.
    /// `None` if the events run out.
    pub fn period(&mut self, within: f64) -> Result<Option<f64>, Stop> {
        let length = if matches!(self.measure, Measure::Reward(..)) { within } else { 1.0 };
        Ok(self.run([0.0, within, within], false)?.map(|[first, last]| (first + last) / length))
    }

    /// The measure per unit of time in each half of the window. After a passage the net starts
    /// anew, so their rate is one over the mean time to the first.
    pub fn long_run(&mut self, horizon: f64) -> Result<Option<[f64; 2]>, Stop> {
        let window = window(horizon, &mut self.random);
        Ok(self.run(window, true)?.map(|sums| sums.map(|sum| sum / (horizon / 2.0))))
    }

    /// The weights that passed each transition's clocks, in all runs so far.
    pub fn tallies(&self) -> &Tallies {
        &self.ways.tallies
    }

    /// The most that a copy of weight 1 can add to the sums of a run of this length.
    pub fn ceiling(&self, length: f64, repeats: bool) -> f64 {
        let (value, steps) = (self.guide.greatest_value.max(1.0), self.most_steps as f64);
        match self.measure {
            Measure::Passage(_) if repeats => steps,
            Measure::Passage(_) | Measure::Instant(_) => value,
            Measure::Reward(None, _) => steps * self.greatest_amount,
            Measure::Reward(..) => value * length + steps * self.greatest_amount,
        }
    }

    fn run(&mut self, window: [f64; 3], repeats: bool) -> Result<Option<[f64; 2]>, Stop> {
        let node = self.markings.number(self.net.initial())?;
        if self.is_passage(node) {
            return Ok(Some(if repeats { [f64::INFINITY; 2] } else { [1.0, 0.0] }));
        }
        let mut first = Walker { node, weight: 1.0, ..Walker::default() };
        self.wind(&mut first)?;
        let mut account = Account { window, repeats, sums: [0.0; 2], size: 0.0 };
        let (mut walkers, mut next) = (vec![first], Vec::new());
        let (mut polled, mut timeless, mut steps) = (self.events, 0, 0);
        let mut has_merged = false;
        self.peaks.clear();
        while !walkers.is_empty() {
            if self.events >= self.most_events {
                return Ok(None);
            }
            if self.events > polled + (1 << 19) {
                polled = self.events;
                (self.poll)(polled)?;
            }
            self.markings.tidy(walkers.iter_mut().map(|walker| &mut walker.node))?;
            self.children.clear();
            self.ranking.clear();
            for (parent, walker) in walkers.iter().enumerate() {
                self.branch(parent, walker, &mut account)?;
            }
            let has_waited = self.children.iter().any(|child| child.branch.waited > 0.0);
            timeless = if has_waited { 0 } else { timeless + 1 };
            if timeless > MAX_TIMELESS_STEPS {
                let fired = self.children.iter().find_map(|child| child.branch.fired);
                return Err(Stop::Timeless(fired.unwrap_or(0)));
            }
            steps += 1;
            self.most_steps = self.most_steps.max(steps);
            let size = account.size.max(self.least_size.unwrap_or(0.0));
            let floor = NEGLIGIBLE * size / self.ceiling(window[2], repeats);
            self.thin(&walkers, &mut next, floor.min(NEGLIGIBLE))?;
            has_merged |= self.cells.merges_markings();
            self.cells.adapt(next.len());
            self.unused.append(&mut walkers);
            std::mem::swap(&mut walkers, &mut next);
        }
        self.least_size = Some(account.size.min(self.least_size.unwrap_or(f64::INFINITY)));
        // A way without a clock can get lost only where markings share a cell.
        for (index, chance) in self.guide.last_steps.iter().enumerate() {
            if has_merged && *chance > 0.0 && !self.net.transitions()[index].delay.has_clock() {
                self.ways.add(index, WAITED, WAITED, LIKE_PATHS * steps as f64 * chance);
            }
        }
        self.ways.end_run();
        Ok(Some(account.sums))
    }

    fn is_passage(&self, node: usize) -> bool {
        matches!(self.measure, Measure::Passage(_)) && self.markings.nodes[node].value != 0.0
    }

    /// Adds the walker's children, and what they measure.
    fn branch(
        &mut self,
        parent: usize,
        walker: &Walker,
        account: &mut Account,
    ) -> Result<(), Stop> {
        let (here, [start, middle, end]) = (&self.markings.nodes[walker.node], account.window);
        let (value, left) = (here.value, (end - walker.now).max(0.0));
        let is_instant = matches!(self.measure, Measure::Instant(_));
        let stretches = if is_instant { STRETCHES_TO_AN_INSTANT } else { STRETCHES };
        here.ways.iter().for_each(|&way| self.ways.add(way, WAITED, WAITED, walker.weight));
        self.branching.fill(self.net, here, &walker.clocks, left, &mut self.random);
        self.events += self.branching.branches.len() as u64;
        for at in 0..self.branching.branches.len() {
            let branch = self.branching.branches[at];
            let (weight, then) = (walker.weight * branch.chance, walker.now + branch.waited);
            if value != 0.0 && !is_instant {
                for (sum, (from, to)) in
                    account.sums.iter_mut().zip([(start, middle), (middle, end)])
                {
                    *sum += weight * value * (then.min(to) - walker.now.max(from)).max(0.0);
                }
                account.size += weight * value.abs() * branch.waited;
            } else if branch.is_last {
                account.sums[0] += weight * value;
                account.size += weight * value.abs();
            }
            if branch.is_last || !weight.is_normal() {
                continue;
            }
            let (mut node, mut starts_anew) = (walker.node, false);
            if let Some(fired) = branch.fired {
                node = self.markings.after(node, fired)?;
                let is_way = match branch.clock {
                    Some(_) => self.markings.nodes[walker.node].ways.contains(&fired),
                    None => {
                        self.measure.amount(fired) != 0.0
                            || (value == 0.0 && self.markings.nodes[node].value != 0.0)
                    }
                };
                if is_way {
                    self.ways.add(fired, FIRED, FIRED, weight);
                }
                starts_anew = self.is_passage(node);
                let gain = weight * if starts_anew { 1.0 } else { self.measure.amount(fired) };
                account.size += gain.abs();
                if then >= start {
                    account.sums[usize::from(then >= middle)] += gain;
                }
            }
            let mut clocks = self.age(walker, branch, node, weight);
            if starts_anew && !account.repeats {
                continue;
            } else if starts_anew {
                (node, clocks) = (self.markings.number(self.net.initial())?, 0);
            }
            let there = &self.markings.nodes[node];
            // In the long run, copies that differ only in their time have the same future, so they
            // are the first to be merged. Those of the start stay apart, as their weights will fade.
            let stretch = match account.repeats && !self.cells.is_finest() {
                true => u8::from(then > start / 2.0),
                false => (then / end * stretches) as u8,
            };
            let cell = self.cells.of(there, clocks, stretch);
            self.ranking.push((cell, there.key as u32, self.children.len() as u32));
            self.children.push(Child { parent, branch, node, weight, starts_anew });
        }
        Ok(())
    }

    /// The part that a walker's clocks have in its cell after a branch. It tallies their ageing.
    #[inline]
    fn age(&mut self, walker: &Walker, branch: Branch, node: usize, weight: f64) -> u64 {
        let (degrees, mut part) = (&self.markings.nodes[node].degrees, 0_u64);
        for (at, clock) in walker.clocks.0.iter().enumerate() {
            let (index, ageing) = (clock.transition, self.guide.ageing[clock.transition]);
            let before = ageing.class(clock.age);
            let after =
                if clock.is_running { ageing.class(clock.age + branch.waited) } else { before };
            if after > before {
                self.ways.add(index, WAITED + before + 1, WAITED + after, weight);
            }
            let runs_on = || {
                degrees.binary_search_by_key(&index, |it| it.0).is_ok_and(|it| degrees[it].1 > 0)
            };
            if after > 0
                && branch.clock != Some(at)
                && (self.net.transitions()[index].keeps_age || runs_on())
            {
                part = part.wrapping_add(self.cells.of_clock(index, ageing, after));
            }
        }
        part
    }

    /// Draws the next walkers from each cell's children, at even steps through their weights.
    fn thin(&mut self, parents: &[Walker], next: &mut Vec<Walker>, floor: f64) -> Result<(), Stop> {
        self.ranking.sort_unstable();
        for cell in self.ranking.chunk_by(|a, b| a.0 == b.0) {
            let children = || cell.iter().map(|it| &self.children[it.2 as usize]);
            let total: f64 = children().map(|child| child.weight).sum();
            let peak = self.peaks.entry(cell[0].0).or_insert(0.0);
            *peak = peak.max(total);
            // Short of fading, a cell keeps its weight exactly. Otherwise the ensemble's total would
            // wander, further with every step.
            let copies = (self.cells.copies() * total / *peak).ceil();
            let weight = (total / copies).max(FADED * *peak).max(floor);
            let mut ahead = weight * self.random.uniform();
            for child in children() {
                ahead -= child.weight;
                while ahead < 0.0 {
                    ahead += weight;
                    let (parent, mut walker) =
                        (&parents[child.parent], self.unused.pop().unwrap_or_default());
                    (walker.node, walker.weight) = (child.node, weight);
                    walker.now = parent.now + child.branch.waited;
                    walker.clocks.0.clear();
                    if !child.starts_anew {
                        walker.clocks.0.extend_from_slice(&parent.clocks.0);
                        walker.clocks.pass(child.branch.waited);
                        child.branch.clock.and_then(|at| walker.clocks.expire(at));
                    }
                    self.wind(&mut walker)?;
                    next.push(walker);
                }
            }
        }
        Ok(())
    }

    /// Starts and stops a walker's clocks. A random one gets no end: `Branching` goes by its age.
    fn wind(&self, walker: &mut Walker) -> Result<(), Stop> {
        for &(index, degree) in &self.markings.nodes[walker.node].degrees {
            let transition = &self.net.transitions()[index];
            walker.clocks.wind(index, transition, degree, || match transition.delay {
                Delay::Deterministic { time } => time,
                _ => f64::INFINITY,
            })?;
        }
        Ok(())
    }
}
