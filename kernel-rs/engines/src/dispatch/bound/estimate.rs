//! What a group costs at least under some choices, and the conflict that is best to branch on.

use railkernel_core::occupation::Event;

use super::flaws::{self, Passed};
use super::group::Group;
use super::times::{Branch, Choice, Times, reset};
use crate::dispatch::moment::{self, Moment, NEVER, after};

/// More than any loss, and safe to add to.
const RUINOUS: i64 = i64::MAX / 2;

/// One of two holds that overlap.
#[derive(Clone, Copy)]
pub struct Side {
    pub hold: u32,
    /// Whether every remaining route of its train has it.
    pub is_certain: bool,
}

#[derive(Clone, Copy)]
pub struct Conflict {
    pub sides: [Side; 2],
    /// For each side, how much more its train costs if it keeps to the hold and goes second.
    losses: [i64; 2],
    begin: Moment,
}

impl Conflict {
    /// What one of the two trains must lose, whatever they do.
    pub fn certain_loss(&self) -> i64 {
        if self.sides.iter().all(|it| it.is_certain) { self.likely_loss() } else { 0 }
    }

    pub fn likely_loss(&self) -> i64 {
        self.losses[0].min(self.losses[1])
    }

    fn rank(&self) -> (i64, usize, i64, i64, Moment) {
        let certain = self.sides.iter().filter(|it| it.is_certain).count();
        let greater = self.losses[0].max(self.losses[1]);
        (self.certain_loss(), certain, self.likely_loss(), greater, -self.begin)
    }
}

#[derive(Default)]
pub struct Estimator {
    times: Times,
    /// For each step: the least cost of the steps before it, and whether that way comes too late.
    /// With them, the step before it and the edge from there.
    before: Vec<((i64, bool), (usize, usize))>,
    routes: Vec<Passed>,
    costs: Vec<i64>,
    /// For each step of one train, the holds that all its ways on have, as bits.
    ahead: Vec<u64>,
    is_certain: Vec<bool>,
    /// Each hold on a cheapest route: its resource, begin, end and number.
    stays: Vec<(u32, Moment, Moment, usize)>,
    pub conflicts: Vec<Conflict>,
}

impl Estimator {
    /// The bound. `None` if nothing can work.
    pub fn estimate(&mut self, group: &Group, choices: &[Choice]) -> Option<i64> {
        self.conflicts.clear();
        if !self.times.settle(group, choices) {
            return None;
        }
        self.choose_routes(group);
        self.find_certain(group, choices);
        self.find_conflicts(group);
        self.conflicts.sort_unstable_by_key(|it| std::cmp::Reverse(it.rank()));
        Some(self.bound(group))
    }

    /// The branches under the last estimate. `None` if its routes are a schedule.
    pub fn branches(&self, group: &Group) -> Option<Vec<Branch>> {
        let conflict = self.conflicts.first().map(|it| orders(group, it.sides));
        conflict.or_else(|| flaws::mend(group, &self.times, &self.routes))
    }

    /// The routes of the last estimate, with their times.
    pub fn events(&self, group: &Group) -> Vec<Event> {
        let mut steps: Vec<_> =
            self.routes.iter().map(|it| (self.times.moments[it.0], it.0)).collect();
        steps.sort_unstable();
        let event =
            |(at, step): (_, usize)| group.graph.event(group.steps[step].op, moment::time(at));
        steps.into_iter().map(event).collect()
    }

    /// Each conflict claims a part of either train's loss that no other conflict has claimed.
    fn bound(&self, group: &Group) -> i64 {
        let graph = group.graph;
        let mut total = self.costs.iter().fold(0, |so_far, &it| graph.join(so_far, it));
        let mut claimed = vec![0; group.members.len()];
        for conflict in self.conflicts.iter().take_while(|it| it.certain_loss() > 0) {
            let [a, b] = conflict.sides.map(|it| group.holds[it.hold as usize].train);
            let [for_a, for_b] = conflict.losses;
            if graph.greatest {
                total = total.max((self.costs[a] + for_a).min(self.costs[b] + for_b));
            } else {
                let share = (for_a - claimed[a]).min(for_b - claimed[b]).max(0);
                claimed[a] += share;
                claimed[b] += share;
                total = total.saturating_add(share);
            }
        }
        total
    }

    fn choose_routes(&mut self, group: &Group) {
        let (graph, times) = (group.graph, &self.times);
        reset(&mut self.before, group.steps.len(), ((i64::MAX, true), (0, 0)));
        self.routes.clear();
        self.costs.clear();
        self.stays.clear();
        for member in &group.members {
            self.before[member.steps.start].0 = (0, false);
            let mut cost = 0;
            for step in member.steps.clone().filter(|&it| times.moments[it] != NEVER) {
                let (it, start) = (&group.steps[step], times.moments[step]);
                cost = graph.join(self.before[step].0.0, graph.cost(it.op, moment::time(start)));
                for edge in it.edges.clone().filter(|&it| times.is_open[it]) {
                    let to = group.targets[edge];
                    let offer = (cost, after(start, it.duration) > times.moments[to]);
                    self.before[to] = self.before[to].min((offer, (step, edge)));
                }
            }
            self.costs.push(cost);
            let back = |&(step, _): &Passed| {
                let (from, edge) = self.before[step].1;
                (step != member.steps.start).then_some((from, Some(edge)))
            };
            for passed @ (step, _) in
                std::iter::successors(Some((member.steps.end - 1, None)), back)
            {
                self.routes.push(passed);
                let holds = group.steps[step].holds.iter();
                let earlier = back(&passed).map_or(&[][..], |it| &group.steps[it.0].holds);
                for &hold in holds.filter(|it| !earlier.contains(it)) {
                    let (begin, end) = (times.moments[step], times.freed(group, hold));
                    if begin < end {
                        self.stays.push((group.holds[hold].resource, begin, end, hold));
                    }
                }
            }
        }
    }

    fn find_certain(&mut self, group: &Group, choices: &[Choice]) {
        let times = &self.times;
        self.is_certain.clear();
        for member in &group.members {
            let (first, words) = (member.steps.start, member.holds.len().div_ceil(64));
            reset(&mut self.ahead, words * member.steps.len(), u64::MAX);
            for step in member.steps.clone().rev().filter(|&it| times.moments[it] != NEVER) {
                let it = &group.steps[step];
                let (own, later) = self.ahead[(step - first) * words..].split_at_mut(words);
                if it.edges.is_empty() {
                    own.fill(0);
                }
                for edge in it.edges.clone().filter(|&it| times.is_open[it]) {
                    let onward = &later[(group.targets[edge] - step - 1) * words..];
                    own.iter_mut().zip(onward).for_each(|(word, other)| *word &= other);
                }
                for bit in it.holds.iter().map(|hold| hold - member.holds.start) {
                    own[bit / 64] |= 1 << (bit % 64);
                }
            }
            let bits = 0..member.holds.len();
            self.is_certain.extend(bits.map(|bit| self.ahead[bit / 64] >> (bit % 64) & 1 == 1));
        }
        for choice in choices {
            if let &Choice::Use(hold) = choice {
                self.is_certain[hold as usize] = true;
            }
        }
    }

    fn find_conflicts(&mut self, group: &Group) {
        self.stays.sort_unstable();
        for (index, &(resource, _, a_end, a)) in self.stays.iter().enumerate() {
            let later = self.stays[index + 1..].iter();
            for &(_, begin, b_end, b) in later.take_while(|it| it.0 == resource && it.1 < a_end) {
                let waiting = &self.times.waiting;
                if a == b || waiting[a].contains(&b) || waiting[b].contains(&a) {
                    continue;
                }
                let side = |it: usize| Side { hold: it as u32, is_certain: self.is_certain[it] };
                let losses = [self.loss(group, a, b_end), self.loss(group, b, a_end)];
                self.conflicts.push(Conflict { sides: [side(a), side(b)], losses, begin });
            }
        }
    }

    /// How much more a train costs at least, if it takes a hold and does so no sooner than `floor`.
    fn loss(&self, group: &Group, hold: usize, floor: Moment) -> i64 {
        let (graph, hold) = (group.graph, &group.holds[hold]);
        let costs = hold.entries.iter().filter_map(|&step| {
            let (it, start) = (&group.steps[step], self.times.moments[step].max(floor));
            let time = moment::time(start);
            (time <= it.latest)
                .then(|| graph.join(self.before[step].0.0, graph.op(it.op).outlook.cost(time)))
        });
        costs.min().map_or(RUINOUS, |it| (it - self.costs[hold.train]).clamp(0, RUINOUS))
    }
}

/// Every schedule falls under one of these: a train keeps off the resource, or one goes first.
fn orders(group: &Group, [a, b]: [Side; 2]) -> Vec<Branch> {
    let (a, b) = if b.is_certain { (b, a) } else { (a, b) };
    let [with_a, with_b] = [a, b].map(|it| (!it.is_certain).then_some(Choice::Use(it.hold)));
    let mut found = vec![[with_a, with_b, Some(Choice::Before(b.hold, a.hold))]];
    if !a.is_certain {
        found.push([Some(Choice::Avoid(a.hold)), None, None]);
    }
    // Left undecided, a train would have the time of one route at the price of another.
    let is_split = !b.is_certain && group.members[group.holds[b.hold as usize].train].has_tolls;
    if is_split {
        found.push([with_a, Some(Choice::Avoid(b.hold)), None]);
    }
    found.push([with_a, with_b.filter(|_| is_split), Some(Choice::Before(a.hold, b.hold))]);
    found
}
