//! All that can happen next to one copy of the net, each with its chance. The chances add up to 1.
//!
//! A random clock is known here by its age alone, so what is left of it can be drawn afresh.

use railkernel_core::petri::{Chance, Clocks, Delay, Net};

use super::markings::Node;
use crate::petri::lifetime::Lifetime;
use crate::petri::random::Random;

/// The hazard of the quickest rival after which a copy pauses, so that long waits get copies too.
const PAUSE_HAZARD: f64 = 2.0;

/// One thing that can happen next.
#[derive(Clone, Copy)]
pub struct Branch {
    pub chance: f64,
    pub waited: f64,
    /// The transition; none in a pause, or if the time is up first.
    pub fired: Option<usize>,
    pub is_last: bool,
    /// The position of the clock that ran out.
    pub clock: Option<usize>,
}

/// A random clock with its position, or all exponential transitions together.
#[derive(Clone, Copy)]
struct Rival {
    lifetime: Lifetime,
    clock: Option<usize>,
    /// The time in which it builds up `PAUSE_HAZARD`.
    pause: f64,
}

/// The branches of one copy, and room to work them out.
#[derive(Default)]
pub struct Branching {
    rivals: Vec<Rival>,
    /// Chance, time and winner; with no winner, the deadline comes first.
    outcomes: Vec<(f64, f64, Option<Rival>)>,
    pub branches: Vec<Branch>,
}

impl Branching {
    pub fn fill(
        &mut self,
        net: &Net,
        node: &Node,
        clocks: &Clocks,
        left: f64,
        random: &mut Random,
    ) {
        self.branches.clear();
        let race = |chance: f64, waited| {
            node.race.iter().map(move |&(it, part)| Branch {
                chance: chance * part,
                waited,
                fired: Some(it),
                is_last: false,
                clock: None,
            })
        };
        if node.is_vanishing {
            return self.branches.extend(race(1.0, 0.0));
        }
        self.line_up(net, node, clocks);
        let soonest = clocks.soonest();
        let pause = self.rivals.last().map_or(f64::INFINITY, |it| it.pause);
        let pauses = pause > 0.0 && pause < soonest.min(left);
        self.compete(if pauses { pause } else { soonest.min(left) }, random);
        for &(chance, waited, winner) in self.outcomes.iter().filter(|it| it.0 > 0.0) {
            let ends = |chance, at: usize| Branch {
                chance,
                waited,
                fired: Some(clocks.0[at].transition),
                is_last: false,
                clock: Some(at),
            };
            match winner.map(|rival| rival.clock) {
                Some(None) => self.branches.extend(race(chance, waited)),
                Some(Some(at)) => self.branches.push(ends(chance, at)),
                None if pauses || soonest > left => {
                    self.branches.push(Branch {
                        chance,
                        waited,
                        fired: None,
                        is_last: !pauses,
                        clock: None,
                    });
                }
                None => {
                    let due = || (0..clocks.0.len()).filter(|&at| clocks.0[at].is_due(soonest));
                    let weight = |at: usize| net.transitions()[clocks.0[at].transition].weight;
                    let total: f64 = due().map(weight).sum();
                    self.branches.extend(due().map(|at| ends(chance * weight(at) / total, at)));
                }
            }
        }
    }

    /// Lists the rivals, the slowest first.
    fn line_up(&mut self, net: &Net, node: &Node, clocks: &Clocks) {
        self.rivals.clear();
        let mut add = |delay, age, clock| {
            let lifetime = Lifetime { delay, age };
            self.rivals.push(Rival { lifetime, clock, pause: lifetime.time(PAUSE_HAZARD) });
        };
        if node.total > 0.0 {
            add(Delay::Exponential { rate: node.total }, 0.0, None);
        }
        for (at, clock) in clocks.0.iter().enumerate() {
            if clock.is_running && clock.delay.is_infinite() {
                add(net.transitions()[clock.transition].delay, clock.age, Some(at));
            }
        }
        self.rivals.sort_by(|a, b| b.pause.total_cmp(&a.pause));
    }

    /// Lists the outcomes of the rivals' race against a deadline.
    ///
    /// The quickest rival ends before the deadline or does not. Either way it sets a time, and
    /// each slower one is made to beat that time in one outcome, however unlikely that is.
    fn compete(&mut self, deadline: f64, random: &mut Random) {
        self.outcomes.clear();
        let Some((&leader, slower)) = self.rivals.split_last() else {
            return self.outcomes.push((1.0, deadline, None));
        };
        let hazard = leader.lifetime.hazard(deadline);
        let early = -(-hazard).exp_m1();
        let end = leader.lifetime.quantile(early * random.uniform()).min(deadline);
        for (mut chance, time, winner) in
            [(early, end, Some(leader)), ((-hazard).exp(), deadline, None)]
        {
            for (at, &rival) in slower.iter().enumerate() {
                let beats = if chance > 0.0 { rival.lifetime.ends_within(time) } else { 0.0 };
                if beats == 0.0 {
                    continue;
                }
                let mut first =
                    (rival.lifetime.quantile(beats * random.uniform()).min(time), rival);
                for &other in &slower[at + 1..] {
                    let end = other.lifetime.time(random.exponential());
                    if end < first.0 {
                        first = (end, other);
                    }
                }
                self.outcomes.push((chance * beats, first.0, Some(first.1)));
                chance *= (-rival.lifetime.hazard(time)).exp();
            }
            self.outcomes.push((chance, time, winner));
        }
    }
}
