//! Plain Monte Carlo: independent runs of the kernel's firing rule, and what they measure.

use railkernel_core::petri::{Chance, Run, Step, Wiring};

use super::formula::Formula;
use super::random::Random;
use super::{Poll, Stop};

pub const MAX_TIMELESS_FIRINGS: u64 = 10_000_000;
const BETWEEN_POLLS: u64 = 1 << 20;

/// What a run adds up.
#[derive(Clone)]
pub enum Measure {
    /// Whether, or when, a condition first holds.
    Passage(Formula),
    /// A value at the end of the time.
    Instant(Formula),
    /// A value over time, if one is given, and an amount for each firing of each transition.
    Reward(Option<Formula>, Vec<f64>),
}

impl Measure {
    /// The formula that is watched, if there is one.
    pub fn formula(&self) -> Option<&Formula> {
        match self {
            Self::Passage(formula) | Self::Instant(formula) => Some(formula),
            Self::Reward(formula, _) => formula.as_ref(),
        }
    }

    /// What one firing of a transition adds.
    #[inline]
    pub fn amount(&self, transition: usize) -> f64 {
        if let Self::Reward(_, amounts) = self { amounts[transition] } else { 0.0 }
    }
}

/// The window over which a long run is measured, in two halves that should agree.
///
/// It starts at a random time after the warm-up, so that it is in step with no period of the net.
pub fn window(horizon: f64, random: &mut Random) -> [f64; 3] {
    let start = horizon * (1.0 + random.uniform()) / 4.0;
    [start, start + horizon / 2.0, start + horizon]
}

/// The outcome of runs that each went on until a condition held.
#[derive(Default)]
pub struct Passages {
    pub hits: u64,
    /// Runs that can no longer hit: their time is up, or the net is dead.
    pub misses: u64,
    /// Of the times at which runs ended or were cut off: the sum, and those of squares and cubes.
    pub sums: [f64; 3],
}

/// Plain runs of one net for one measure.
pub struct Simulation<'a> {
    run: Run<'a>,
    random: Random,
    measure: &'a Measure,
    formula: Option<&'a Formula>,
    is_watched: Vec<bool>,
    stack: Vec<f64>,
    poll: Poll<'a>,
    most_events: u64,
    last_timed: u64,
    pub events: u64,
}

impl<'a> Simulation<'a> {
    pub fn new(
        wiring: &'a Wiring,
        measure: &'a Measure,
        mut random: Random,
        most_events: u64,
        poll: Poll<'a>,
    ) -> Result<Self, Stop> {
        let (net, formula) = (wiring.net(), measure.formula());
        let is_changed = formula.map(|it| it.changed_by(net));
        let is_watched = (0..net.transitions().len())
            .map(|at| measure.amount(at) != 0.0 || is_changed.as_ref().is_some_and(|it| it[at]))
            .collect();
        Ok(Self {
            run: Run::new(wiring, &mut random)?,
            stack: Vec::new(),
            events: 0,
            last_timed: 0,
            random,
            measure,
            formula,
            is_watched,
            poll,
            most_events,
        })
    }

    #[inline(always)]
    fn step(&mut self, within: f64) -> Result<Step, Stop> {
        let step = self.run.step(within, &mut self.random)?;
        self.events += 1;
        if step.waited > 0.0 {
            self.last_timed = self.events;
        }
        if self.events.is_multiple_of(BETWEEN_POLLS) {
            (self.poll)(self.events)?;
            if self.events - self.last_timed > MAX_TIMELESS_FIRINGS.min(self.most_events / 2) {
                return Err(Stop::Timeless(step.fired.unwrap_or(0)));
            }
        }
        Ok(step)
    }

    fn restart(&mut self) -> Result<(), Stop> {
        self.last_timed = self.events;
        Ok(self.run.restart(&mut self.random)?)
    }

    #[inline]
    fn value(&mut self) -> f64 {
        let Some(formula) = self.formula else { return 0.0 };
        formula.value(|place| self.run.marking()[place], || self.run.is_dead(), &mut self.stack)
    }

    /// The time that this many timed firings take, or less if the net dies before.
    pub fn pace(&mut self, firings: u64) -> Result<f64, Stop> {
        let (mut now, mut left) = (0.0, firings);
        while left > 0 {
            let Step { waited, fired: Some(_) } = self.step(f64::INFINITY)? else { break };
            now += waited;
            left -= u64::from(waited > 0.0);
        }
        Ok(now)
    }

    /// Runs until the condition holds. Those neither hits nor misses ran out of events.
    pub fn passages(&mut self, runs: u64, within: f64) -> Result<Passages, Stop> {
        let mut passages = Passages::default();
        for _ in 0..runs {
            self.restart()?;
            let (mut now, mut holds) = (0.0, self.value() != 0.0);
            while !holds && self.events < self.most_events {
                let Step { waited, fired: Some(fired) } = self.step(within - now)? else {
                    passages.misses += 1;
                    break;
                };
                now = within.min(now + waited);
                holds = self.is_watched[fired] && self.value() != 0.0;
            }
            passages.hits += u64::from(holds);
            for (sum, power) in passages.sums.iter_mut().zip([now, now * now, now * now * now]) {
                *sum += power;
            }
        }
        Ok(passages)
    }

    /// The measure per unit of time in each half of the window. `None` if the events run out.
    pub fn long_run(&mut self, horizon: f64) -> Result<Option<[f64; 2]>, Stop> {
        self.restart()?;
        let [start, ..] = window(horizon, &mut self.random);
        let [Some(_), Some(first), Some(second)] =
            [self.stretch(start)?, self.stretch(horizon / 2.0)?, self.stretch(horizon / 2.0)?]
        else {
            return Ok(None);
        };
        Ok(Some([first, second]))
    }

    /// The marking in which the last run ended.
    pub fn marking(&self) -> &[u32] {
        self.run.marking()
    }

    /// The value at the end of a time from the start, or the reward per unit of that time.
    pub fn period(&mut self, within: f64) -> Result<Option<f64>, Stop> {
        self.restart()?;
        let mean = self.stretch(within)?;
        Ok(if matches!(self.measure, Measure::Instant(_)) {
            mean.map(|_| self.value())
        } else {
            mean
        })
    }

    fn stretch(&mut self, length: f64) -> Result<Option<f64>, Stop> {
        let (mut now, mut area, mut value) = (0.0, 0.0, self.value());
        while self.events < self.most_events {
            let Step { waited, fired } = self.step((length - now).max(0.0))?;
            now += waited;
            area += value * waited;
            match fired {
                Some(fired) if self.is_watched[fired] => {
                    area += self.measure.amount(fired);
                    value = self.value();
                }
                Some(_) => {}
                None => return Ok(Some(area / now)),
            }
        }
        Ok(None)
    }
}
