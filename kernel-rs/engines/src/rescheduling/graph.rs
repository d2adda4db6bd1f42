//! All the stages that one trip may run, from when on, and which follows which.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::clock::{Clock, FOREVER_MS};
use super::halts;
use super::planned::Timer;
use super::profile::Profile;
use super::rules::Rules;
use super::stage::{Kind, Stage, stages};
use super::trip::Trip;

/// Without a halt, a train takes at most this many times as long as its timetable's slowest pace.
const SLOWEST_PACE: f64 = 2.0;

/// How a train loses time before a signal.
#[derive(Clone, Copy, PartialEq)]
pub enum Halting {
    /// It comes later, and passes at speed.
    Never,
    /// The same, and it needs the signal clear only as it passes. No real train does better.
    Unwarned,
    /// It has the better of passing and of a halt.
    Ideal,
    /// It halts, or else passes after no more than easing off can lose.
    Exact,
}

/// How finely a problem describes the way in which trains are driven.
#[derive(Clone, Copy)]
pub struct Driving {
    pub clock: Clock,
    pub halting: Halting,
    /// Whether a train may be ahead of times that are only interpolated.
    pub may_hurry: bool,
    /// Whether an overlap on plain track is held until the train goes on, however long it waits.
    pub is_coarse: bool,
}

/// The stages of a detour, timed on the few kilometres around it for all trains of a kind.
pub struct Leg {
    profile: Arc<Profile>,
    whole: Vec<Stage>,
    sections: Range<usize>,
    /// What it costs on the planned routes before it, and on those after it.
    losses_s: (f64, f64),
    /// The place at which its first route starts, and those at which a route may follow its last.
    start: usize,
    onward: Vec<usize>,
}

impl Leg {
    /// The leg over some `sections` of a profile, in place of those `replaced` of the `planned`.
    ///
    /// `None` if one of its routes has no stage.
    pub fn new(
        (profile, sections): (Arc<Profile>, Range<usize>),
        (planned, replaced): (&Profile, Range<usize>),
        (start, onward): (usize, Vec<usize>),
        rules: &Rules,
    ) -> Option<Self> {
        let mut whole = stages(&profile, rules, Clock::Whole);
        whole.retain(|it| sections.contains(&it.section));
        sections
            .clone()
            .all(|section| whole.iter().any(|it| it.section == section))
            .then_some(())?;
        let (new_s, old_s) = (profile.beside_s(&sections), planned.beside_s(&replaced));
        let losses_s = (new_s.0 - old_s.0, new_s.1 - old_s.1);
        let running = whole.iter_mut().rfind(|it| it.length_mm() > 0 && !it.is_short);
        if let Some(last) = running.and_then(|it| it.offsets.last_mut()) {
            *last += (losses_s.0 + losses_s.1).round().max(0.0) as i64;
        }
        Some(Self { profile, whole, sections, losses_s, start, onward })
    }

    /// In whole seconds, the stages bear what the detour costs before and after them.
    fn stages(&self, rules: &Rules, clock: Clock) -> Vec<Stage> {
        if clock == Clock::Whole {
            return self.whole.clone();
        }
        let mut found = stages(&self.profile, rules, clock);
        found.retain(|it| self.sections.contains(&it.section));
        found
    }
}

/// A leg in place of a trip's own routes from number `first` to just before `until`.
#[derive(Clone)]
pub struct Offer {
    pub leg: Arc<Leg>,
    pub first: usize,
    pub until: usize,
    /// What must be added to the number of a call of the leg, to get that of the trip's.
    pub call_shift: usize,
    /// Whether the profile of the leg ends short of the trip's destination.
    pub is_cut: bool,
}

/// The stages of one trip. Each comes after all that lead to it, the planned one first.
#[derive(Clone)]
pub struct Graph {
    pub trip: Arc<Trip>,
    pub rules: Arc<Rules>,
    pub offers: Arc<[Offer]>,
    pub driving: Driving,
    pub stages: Vec<Stage>,
    /// For each stage, the run that timed it.
    pub profiles: Vec<Arc<Profile>>,
    pub onward: Vec<Vec<usize>>,
    pub firsts: Vec<usize>,
    /// The closure that leaves the trip no way at all, if there is any.
    pub barred_by: Option<usize>,
}

/// The stages of a planned route or of an offer, once they are in the graph.
struct Placed<'a> {
    stages: Range<usize>,
    until: usize,
    leg: Option<&'a Leg>,
}

impl Graph {
    pub fn new(trip: Arc<Trip>, rules: Arc<Rules>, offers: Arc<[Offer]>, driving: Driving) -> Self {
        let (mut graph, rebates) = Self::linked(trip, rules, offers, driving);
        if driving.clock == Clock::Fine {
            for (stage, rebate) in graph.stages.iter_mut().zip(rebates).filter(|it| !it.0.is_past) {
                stage.shorten(rebate);
            }
        }
        graph.finished()
    }

    /// The first route at which a trip may still leave its path.
    pub fn first_open(trip: &Trip, rules: &Rules, driving: Driving) -> usize {
        first_open(&Timer::new(trip, rules, driving).planned())
    }

    /// The graph without regard to halts and closures.
    ///
    /// Also, for each stage, how much sooner a detour before or after it may let the train run it.
    pub(super) fn linked(
        trip: Arc<Trip>,
        rules: Arc<Rules>,
        offers: Arc<[Offer]>,
        driving: Driving,
    ) -> (Self, Vec<i64>) {
        let timer = Timer::new(&trip, &rules, driving);
        let planned = timer.planned();
        let since = first_open(&planned);
        let mut own = BTreeMap::<usize, Vec<Stage>>::new();
        planned.into_iter().for_each(|it| own.entry(it.section).or_default().push(it));
        let mut leaving = BTreeMap::<usize, Vec<Placed>>::new();
        let (mut stages, mut profiles) = (vec![], vec![]);
        for (section, planned) in own {
            let (replaced, placed) = (stages.len(), leaving.entry(section).or_default());
            stages.extend(planned);
            profiles.resize(stages.len(), trip.profile.clone());
            placed.push(Placed { stages: replaced..stages.len(), until: section + 1, leg: None });
            let here = offers.iter().enumerate().filter(|it| it.1.first == section);
            for (number, offer) in here.filter(|_| section >= since) {
                let (first, mut leg) = (stages.len(), offered(offer, &trip, &rules, driving.clock));
                leg[0].detour = Some(number);
                timer.time_detour(&mut leg, &stages[replaced]);
                stages.extend(leg);
                profiles.resize(stages.len(), offer.leg.profile.clone());
                let leg = Some(&*offer.leg);
                placed.push(Placed { stages: first..stages.len(), until: offer.until, leg });
            }
        }
        let firsts = leaving.values().take(1).flatten().map(|it| it.stages.start).collect();
        let (onward, rebates) = link(&leaving, &stages, &trip, driving.clock);
        let barred_by = None;
        (
            Self { trip, rules, offers, driving, stages, profiles, onward, firsts, barred_by },
            rebates,
        )
    }

    /// The linked graph with its way of halting, and without the stages over closed track.
    pub(super) fn finished(mut self) -> Self {
        match self.driving.halting {
            Halting::Never => {}
            Halting::Unwarned => {
                let open = self.stages.iter_mut().filter(|it| !it.is_past);
                open.filter(|it| it.kind == Kind::Signal).for_each(|it| it.lead = 0);
            }
            Halting::Ideal => halts::idealise(&mut self),
            Halting::Exact => self = halts::with_forms(&self),
        }
        self.drop_closed();
        self
    }

    /// Keeps these stages only, in this order.
    pub(super) fn arrange(&mut self, order: &[usize]) {
        let mut numbers = vec![None; self.stages.len()];
        order.iter().enumerate().for_each(|(new, &old)| numbers[old] = Some(new));
        let renumbered = |old: &[usize]| old.iter().filter_map(|&it| numbers[it]).collect();
        self.firsts = renumbered(&self.firsts);
        self.onward = order.iter().map(|&it| renumbered(&self.onward[it])).collect();
        self.profiles = order.iter().map(|&it| self.profiles[it].clone()).collect();
        self.stages = order.iter().map(|&it| std::mem::take(&mut self.stages[it])).collect();
    }

    /// For each stage, how much time a train can lose on the way there without a halt.
    pub fn patiences(&self) -> Vec<i64> {
        let (trip, profile) = (&self.trip, &self.trip.profile);
        let mut pace = 1.0_f64;
        for (calls, stops_s) in profile.course.calls.windows(2).zip(trip.stops_s.windows(2)) {
            let [from_s, to_s] = [0, 1].map(|it| profile.running_to_s(calls[it].position_mm));
            if to_s > from_s {
                pace = pace.max((stops_s[1].0 - stops_s[0].1) / (to_s - from_s));
            }
        }
        let mut found = vec![0; self.stages.len()];
        for (stage, onward) in self.stages.iter().zip(&self.onward) {
            let run = stage.run().max(self.driving.clock.per_s());
            let spare = ((SLOWEST_PACE * pace - 1.0) * run as f64).ceil() as i64;
            onward.iter().for_each(|&after| found[after] = spare.max(found[after]));
        }
        found
    }

    /// Leaves out the stages over track that is closed for good before the train can come.
    fn drop_closed(&mut self) {
        let mut barred: Vec<Option<usize>> = vec![None; self.stages.len()];
        for (number, stage) in self.stages.iter().enumerate().rev() {
            let claim_ms = self.trip.zero_ms + stage.claim * 1000 / self.driving.clock.per_s();
            let is_closed = |&circuit: &usize| {
                let period_ms = self.rules.circuit(circuit).closed_ms;
                period_ms.is_some_and(|it| it.1 == FOREVER_MS && it.0 <= claim_ms)
            };
            let own = stage.holds.iter().map(|it| it.circuit).rfind(is_closed);
            barred[number] = own.or(all_barred(&self.onward[number], &barred));
        }
        self.barred_by = all_barred(&self.firsts, &barred);
        if self.barred_by.is_none() && barred.iter().any(Option::is_some) {
            let open: Vec<usize> = (0..barred.len()).filter(|&it| barred[it].is_none()).collect();
            self.arrange(&open);
        }
    }
}

/// The closure that bars the first of these stages, if all are barred.
fn all_barred(stages: &[usize], barred: &[Option<usize>]) -> Option<usize> {
    barred[*stages.first()?].filter(|_| stages.iter().all(|&it| barred[it].is_some()))
}

fn first_open(planned: &[Stage]) -> usize {
    planned.iter().filter(|it| it.is_past).map(|it| it.section + 1).max().unwrap_or(0)
}

/// The stages of an offer, with the trip's own numbers for its calls.
fn offered(offer: &Offer, trip: &Trip, rules: &Rules, clock: Clock) -> Vec<Stage> {
    let mut leg = offer.leg.stages(rules, clock);
    for stage in &mut leg {
        let own = [&mut stage.call, &mut stage.next_call].into_iter().flatten();
        own.chain(stage.calls.iter_mut().map(|it| &mut it.0))
            .for_each(|it| *it += offer.call_shift);
        if offer.is_cut {
            (stage.tracks.1, stage.is_last_block) = (trip.profile.course.tracks.1, false);
        }
    }
    leg
}

/// The stages that may follow each, and the rebate of each.
fn link(
    leaving: &BTreeMap<usize, Vec<Placed>>,
    stages: &[Stage],
    trip: &Trip,
    clock: Clock,
) -> (Vec<Vec<usize>>, Vec<i64>) {
    let mut onward: Vec<Vec<usize>> = (1..=stages.len()).map(|it| vec![it]).collect();
    let mut gains = vec![[0, 0]; stages.len()];
    let gain = |loss_s: f64| (-clock.ticks(loss_s)).max(0);
    for placed in leaving.values().flatten() {
        let last = placed.stages.end - 1;
        onward[last].clear();
        let Some((&section, ahead)) = leaving.range(placed.until..).next() else { continue };
        let is_free = section > placed.until || trip.profile.course.turns.contains(&section);
        for after in ahead {
            let pair = placed.leg.zip(after.leg);
            if is_free || pair.is_none_or(|(own, next)| own.onward.contains(&next.start)) {
                let first = after.stages.start;
                onward[last].push(first);
                gains[last][0] = gains[last][0].max(after.leg.map_or(0, |it| gain(it.losses_s.0)));
                gains[first][1] =
                    gains[first][1].max(placed.leg.map_or(0, |it| gain(it.losses_s.1)));
            }
        }
    }
    (onward, gains.iter().map(|it| it[0] + it[1]).collect())
}
