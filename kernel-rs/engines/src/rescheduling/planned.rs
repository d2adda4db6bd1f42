//! Sets a trip's stages against its timetable: when each is due, may start, or has begun.

use std::collections::HashSet;

use railkernel_core::occupation::Mark;

use super::clock::{Clock, seconds};
use super::graph::Driving;
use super::profile::Profile;
use super::rules::{Holding, Rules};
use super::stage::{Kind, Stage, stages};
use super::trip::Trip;

/// The most by which rounding to seconds can lengthen a blocking time.
const LENGTHENED_S: f64 = 3.0;
/// No train starts a stage longer than this before it is expected to block anything.
const AHEAD_MS: i64 = 3_600_000;

/// Gives the stages of one trip their times.
pub struct Timer<'a> {
    trip: &'a Trip,
    rules: &'a Rules,
    clock: Clock,
    may_hurry: bool,
    earliest: i64,
}

impl<'a> Timer<'a> {
    pub fn new(trip: &'a Trip, rules: &'a Rules, driving: Driving) -> Self {
        let Driving { clock, may_hurry, .. } = driving;
        let first_ms = trip.periods_ms.iter().map(|it| it.0).min().unwrap_or(0);
        let earliest = clock.of_ms(first_ms - AHEAD_MS).max(clock.ticks(trip.now_s));
        Self { trip, rules, clock, may_hurry, earliest }
    }

    /// The stages on the planned routes. Those that have begun keep their expected times.
    pub fn planned(&self) -> Vec<Stage> {
        let (trip, course) = (self.trip, &self.trip.profile.course);
        let mut found = stages(&trip.profile, self.rules, self.clock);
        let waiting_mm = trip.waits_at.map_or(i64::MAX, |it| course.entrances[it].set_mm);
        for number in 0..found.len() {
            let (earlier, [stage, ..]) = found.split_at_mut(number) else { continue };
            let before = earlier.last();
            stage.planned = Some(number);
            stage.due = self.due(stage, before).max(before.map_or(i64::MIN, |it| it.due));
            let has_come =
                if number == 0 { trip.waits_at != Some(0) } else { stage.begin_mm < waiting_mm };
            let is_over =
                self.clock.seconds(stage.due) < trip.now_s || stage.begin_mm < trip.reported_mm;
            stage.is_past =
                before.filter(|it| it.is_short).map_or(has_come && is_over, |it| it.is_past);
        }
        found[0].is_past |= trip.is_there;
        self.keep_expected_times(&mut found);
        if found[0].is_past {
            self.forget_released(&mut found);
        }
        self.time(&mut found);
        found
    }

    /// Times the stages of a detour, of which the first takes the place of `replaced`.
    pub fn time_detour(&self, leg: &mut [Stage], replaced: &Stage) {
        let due = replaced.due + replaced.lead - leg[0].lead;
        leg.iter_mut().for_each(|it| it.due = due);
        self.time(leg);
        if replaced.kind == Kind::Origin || !self.may_hurry {
            leg[0].claim = leg[0].claim.max(due);
            leg[0].floor = leg[0].claim;
        }
    }

    /// The earliest start of a stage that has a floor, by the calls that it passes.
    pub fn claim(&self, stage: &Stage) -> i64 {
        let calls = &self.trip.profile.course.calls;
        let passed = stage.calls.iter().filter(|it| it.0 > 0 && !calls[it.0].halts);
        let claims = passed.map(|&(call, offset_mm)| {
            let floor = self.clock.ticks(self.trip.floors_s[call]);
            floor.saturating_sub(stage.time_to(offset_mm) + stage.lead)
        });
        claims.fold(stage.floor, i64::max)
    }

    fn due(&self, stage: &Stage, before: Option<&Stage>) -> i64 {
        let (trip, clock, course) = (self.trip, self.clock, &self.trip.profile.course);
        match (stage.call, before) {
            (Some(call), _) => clock.ticks(trip.stops_s[call].1),
            (_, Some(before)) if before.is_short => before.due,
            (_, None) if course.starts_standing() => clock.ticks(trip.stops_s[0].0),
            _ => match course.locks_at(stage.entrance.unwrap_or(0)).next_back() {
                Some(lock) => {
                    clock.of_ms(trip.periods_ms[lock].0) + self.rules.formation_s * clock.per_s()
                }
                None => self.passed(stage) - stage.lead,
            },
        }
    }

    fn passed(&self, stage: &Stage) -> i64 {
        self.clock.ticks(seconds(self.trip.mark(stage.begin_mm).departure_ms))
    }

    /// For a bound, when a train that is under way reaches a position if it hurries from now on.
    pub fn hurried(&self, profile: &Profile, position_mm: i64) -> Option<i64> {
        let trip = self.trip;
        let is_behind =
            |it: &&Mark| seconds(it.departure_ms) < trip.now_s || it.position_mm < trip.reported_mm;
        let may_hurry = self.clock == Clock::Fine && self.rules.holding != Holding::Outside;
        let next = trip.marks.iter().find(|it| !is_behind(it));
        let next = next.filter(|it| may_hurry && it.position_mm < position_mm)?;
        let running_s = profile.running_to_s(position_mm) - profile.running_to_s(next.position_mm);
        Some(
            self.clock
                .ticks(seconds(next.departure_ms) + running_s + profile.beyond_s(position_mm)),
        )
    }

    /// Gives their expected times to the stages that cannot change, and no more to any other.
    fn keep_expected_times(&self, found: &mut [Stage]) {
        let (trip, clock) = (self.trip, self.clock);
        let mut soonest = None;
        for stage in found {
            if stage.kind == Kind::Origin && trip.profile.course.starts_standing() {
                continue;
            }
            if stage.is_past || self.rules.holding == Holding::Outside {
                let passed = if stage.call.is_some() { stage.due } else { self.passed(stage) };
                let passed = passed.min(
                    self.hurried(&trip.profile, stage.begin_mm).unwrap_or(passed).max(stage.due),
                );
                stage.lead = passed - stage.due;
                for (offset, offset_mm) in stage.offsets.iter_mut().zip(&stage.offsets_mm).skip(1) {
                    let at_mm = stage.begin_mm + offset_mm;
                    let arrival = clock.ticks(seconds(trip.mark(at_mm).arrival_ms));
                    *offset = (arrival.min(self.hurried(&trip.profile, at_mm).unwrap_or(arrival))
                        - passed)
                        .max(0);
                }
            }
            soonest = stage.call.map(|_| stage.due).or(soonest).map(|it| it + stage.run());
            if let (Some(call), Some(soonest)) = (stage.next_call, soonest) {
                let excess = (soonest - clock.ticks(trip.stops_s[call].0)).max(0);
                let longest = (stage.run() - excess).max(0);
                stage.offsets.iter_mut().for_each(|it| *it = longest.min(*it));
            }
        }
    }

    /// Takes from the stages that have begun the circuits that they have given up by now.
    fn forget_released(&self, found: &mut [Stage]) {
        let (trip, rules) = (self.trip, self.rules);
        let halt_mm = found.iter().find(|it| !it.is_past).map_or(i64::MAX, |it| it.begin_mm);
        let mut lasting = HashSet::new();
        for (lock, &(_, end_ms)) in trip.profile.course.locks.iter().zip(&trip.periods_ms) {
            let expiry_s = (rules.overlap_s + rules.release_s) as f64;
            let end_s = match (lock.freed_mm >= halt_mm, lock.is_overlap) {
                (false, _) => seconds(end_ms),
                (true, true) => seconds(trip.mark(lock.freed_mm).arrival_ms) + expiry_s,
                (true, false) => f64::INFINITY,
            };
            if end_s + rules.formation_s as f64 > trip.now_s + LENGTHENED_S {
                lasting.insert((Some(lock.entrance), lock.circuit, lock.is_overlap));
            }
        }
        for stage in found.iter_mut().filter(|it| it.is_past) {
            stage.holds.retain(|it| lasting.contains(&(stage.entrance, it.circuit, it.is_overlap)));
        }
    }

    /// Gives each stage its earliest start, and the shortest stop at its end.
    fn time(&self, leg: &mut [Stage]) {
        let (trip, clock) = (self.trip, self.clock);
        let mut awaited = i64::MIN;
        for stage in leg {
            stage.stay = stage.next_call.map_or(0, |it| clock.ticks(trip.stays_s[it]));
            if stage.is_past {
                stage.claim = stage.due;
            } else {
                let is_bound =
                    stage.planned.is_some() && (stage.kind == Kind::Origin || !self.may_hurry);
                let own = stage.call.map(|it| clock.ticks(trip.floors_s[it]));
                let floors = own.into_iter().chain(is_bound.then_some(stage.due));
                stage.floor = floors.fold(self.earliest.max(awaited), i64::max);
                stage.claim = self.claim(stage);
            }
            awaited = if stage.is_short { stage.claim } else { i64::MIN };
        }
    }
}
