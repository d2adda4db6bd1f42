//! Rare events by a weighted ensemble: importance sampling and splitting in one.
//!
//! Many weighted copies of the net run side by side. At each step every copy takes every branch,
//! with its weight times the branch's chance, so a firing with a chance of 1e-13 is never missed.
//! The branches are then thinned to a few for each level and stretch of time, by a draw that keeps
//! the expected weight of each. Levels near the event thus get as many copies as the common ones,
//! and what the copies add up is unbiased.

mod branching;
mod markings;

use hashbrown::HashMap;
use railkernel_core::petri::{Chance, Clocks, Delay, Net};

use self::branching::{Branch, Branching};
use self::markings::Markings;
use super::guide::Guide;
use super::random::Random;
use super::simulation::{Measure, window};
use super::{Poll, Stop};

const COPIES_PER_BIN: f64 = 8.0;
const STRETCHES: f64 = 8.0;
/// A bin that has fallen to this part of its greatest weight survives only by chance.
const FADED: f64 = 1e-4;
const MAX_TIMELESS_STEPS: u64 = 100_000;

#[derive(Default)]
struct Walker {
    node: usize,
    clocks: Clocks,
    now: f64,
    weight: f64,
}

struct Child {
    parent: usize,
    branch: Branch,
    node: usize,
    weight: f64,
    starts_anew: bool,
}

/// Level and stretch of time.
type Bin = (i32, u8);

pub struct Ensemble<'a> {
    net: &'a Net,
    measure: &'a Measure,
    markings: Markings<'a>,
    branching: Branching,
    random: Random,
    poll: Poll<'a>,
    most_events: u64,
    children: Vec<Child>,
    /// Bin, order within it, and child.
    ranking: Vec<(Bin, u32, u32)>,
    peaks: HashMap<Bin, f64>,
    unused: Vec<Walker>,
    pub events: u64,
}

impl<'a> Ensemble<'a> {
    pub fn new(
        net: &'a Net,
        measure: &'a Measure,
        guide: &'a Guide,
        random: Random,
        most_events: u64,
        poll: Poll<'a>,
    ) -> Self {
        Self {
            markings: Markings::new(net, measure, guide),
            branching: Branching::default(),
            children: Vec::new(),
            ranking: Vec::new(),
            peaks: HashMap::new(),
            unused: Vec::new(),
            events: 0,
            net,
            measure,
            random,
            poll,
            most_events,
        }
    }

    /// The chance of a passage within the time. `None` if the events run out.
    pub fn reach(&mut self, within: f64) -> Result<Option<f64>, Stop> {
        Ok(self.run([0.0, f64::INFINITY, within], false)?.map(|[all, _]| all))
    }

    /// The measure per unit of time in each half of the window. After a passage the net starts
    /// anew, so their rate is one over the mean time to the first.
    pub fn long_run(&mut self, horizon: f64) -> Result<Option<[f64; 2]>, Stop> {
        let window = window(horizon, &mut self.random);
        Ok(self.run(window, true)?.map(|sums| sums.map(|sum| sum / (horizon / 2.0))))
    }

    fn run(&mut self, window: [f64; 3], repeats: bool) -> Result<Option<[f64; 2]>, Stop> {
        let node = self.markings.number(self.net.initial());
        if self.is_passage(node) {
            return Ok(Some([if repeats { f64::INFINITY } else { 1.0 }; 2]));
        }
        let mut first = Walker { node, weight: 1.0, ..Walker::default() };
        self.wind(&mut first)?;
        let (mut walkers, mut next, mut sums) = (vec![first], Vec::new(), [0.0; 2]);
        let (mut polled, mut timeless) = (self.events, 0);
        self.peaks.clear();
        while !walkers.is_empty() {
            if self.events >= self.most_events {
                return Ok(None);
            }
            if self.events > polled + (1 << 19) {
                polled = self.events;
                (self.poll)(polled)?;
            }
            self.markings.tidy(walkers.iter_mut().map(|walker| &mut walker.node));
            self.children.clear();
            self.ranking.clear();
            for (parent, walker) in walkers.iter().enumerate() {
                self.branch(parent, walker, window, repeats, &mut sums)?;
            }
            let has_waited = self.children.iter().any(|child| child.branch.waited > 0.0);
            timeless = if has_waited { 0 } else { timeless + 1 };
            if timeless > MAX_TIMELESS_STEPS {
                let fired = self.children.iter().find_map(|child| child.branch.fired);
                return Err(Stop::Timeless(fired.unwrap_or(0)));
            }
            self.thin(&walkers, &mut next)?;
            self.unused.append(&mut walkers);
            std::mem::swap(&mut walkers, &mut next);
        }
        Ok(Some(sums))
    }

    fn is_passage(&self, node: usize) -> bool {
        matches!(self.measure, Measure::Passage(_)) && self.markings.nodes[node].value != 0.0
    }

    /// Adds the walker's children, and what they measure.
    fn branch(
        &mut self,
        parent: usize,
        walker: &Walker,
        [start, middle, end]: [f64; 3],
        repeats: bool,
        sums: &mut [f64; 2],
    ) -> Result<(), Stop> {
        let here = &self.markings.nodes[walker.node];
        let (value, left) = (here.value, (end - walker.now).max(0.0));
        self.branching.fill(self.net, here, &walker.clocks, left, &mut self.random);
        self.events += self.branching.branches.len() as u64;
        for &branch in &self.branching.branches {
            let (weight, then) = (walker.weight * branch.chance, walker.now + branch.waited);
            if value != 0.0 {
                for (sum, (from, to)) in sums.iter_mut().zip([(start, middle), (middle, end)]) {
                    *sum += weight * value * (then.min(to) - walker.now.max(from)).max(0.0);
                }
            }
            let Some(fired) = branch.fired.filter(|_| weight.is_normal()) else { continue };
            let mut node = self.markings.after(walker.node, fired)?;
            let starts_anew = self.is_passage(node);
            let is_counted = matches!(self.measure, Measure::Firings(it) if it[fired]);
            if (starts_anew || is_counted) && then >= start {
                sums[usize::from(then >= middle)] += weight;
            }
            if starts_anew && !repeats {
                continue;
            } else if starts_anew {
                node = self.markings.number(self.net.initial());
            }
            let there = &self.markings.nodes[node];
            let bin = (there.level, (then / end * STRETCHES) as u8);
            self.ranking.push((bin, there.order, self.children.len() as u32));
            self.children.push(Child { parent, branch, node, weight, starts_anew });
        }
        Ok(())
    }

    /// Draws the next walkers from each bin's children, at even steps through their weights.
    fn thin(&mut self, parents: &[Walker], next: &mut Vec<Walker>) -> Result<(), Stop> {
        self.ranking.sort_unstable();
        for bin in self.ranking.chunk_by(|a, b| a.0 == b.0) {
            let children = || bin.iter().map(|it| &self.children[it.2 as usize]);
            let total: f64 = children().map(|child| child.weight).sum();
            let peak = self.peaks.entry(bin[0].0).or_insert(0.0);
            *peak = peak.max(total);
            // Short of fading, a bin keeps its weight exactly. Otherwise the ensemble's total would
            // wander, further with every step.
            let weight = (total / (COPIES_PER_BIN * total / *peak).ceil()).max(FADED * *peak);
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

    /// A random clock gets no end: `Branching` goes by its age.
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
