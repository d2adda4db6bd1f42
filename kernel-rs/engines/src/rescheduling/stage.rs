//! Cuts a path into stages, at the places where the train may have to wait: signals and stops.

use super::clock::Clock;
use super::profile::Profile;
use super::rules::{Holding, Rules};

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    #[default]
    Origin,
    Stop,
    Signal,
}

/// A circuit that is freed when the head is `ahead_mm` beyond the beginning of a stage.
#[derive(Clone, Copy, PartialEq)]
pub struct Held {
    pub circuit: usize,
    pub ahead_mm: i64,
    pub is_overlap: bool,
}

/// The part of a path from one place where the train may wait to the next.
///
/// It starts when its circuits are claimed, `lead` before the head passes its beginning. Times are
/// ticks of its graph's clock.
#[derive(Clone, Default)]
pub struct Stage {
    pub kind: Kind,
    pub section: usize,
    /// On the profile that timed it.
    pub begin_mm: i64,
    pub may_hold: bool,
    /// The stop that it leaves.
    pub call: Option<usize>,
    /// The entrance at which it begins, unless it leaves a stop.
    pub entrance: Option<usize>,
    pub holds: Vec<Held>,
    pub lead: i64,
    /// About what a halt at its signal costs: in braking, and in gathering speed again.
    pub losses_s: (f64, f64),
    /// It leads from a stop to a signal, for which the train waits at the stop.
    pub is_short: bool,
    pub offsets_mm: Vec<i64>,
    /// The least time to each mark, the last being the end of the stage.
    pub offsets: Vec<i64>,
    /// The calls that it reaches, each with its distance.
    pub calls: Vec<(usize, i64)>,
    /// The stop at its end.
    pub next_call: Option<usize>,
    /// The circuits on which the train stands, if it leaves the first or the last stop.
    pub under: Vec<usize>,
    pub is_last_block: bool,
    /// It ends at a stop that is the destination.
    pub reaches_end: bool,
    /// The tracks of the origin and of the destination, for a train that runs this stage.
    pub tracks: (usize, usize),

    /// Its earliest start.
    pub claim: i64,
    /// The same, but for the calls that it passes.
    pub floor: i64,
    /// When it is expected to start.
    pub due: i64,
    pub is_past: bool,
    /// The shortest stop at its end.
    pub stay: i64,
    /// The offer of which it is the first stage.
    pub detour: Option<usize>,
    /// Its number among the stages on the planned routes, if it is one.
    pub planned: Option<usize>,
    /// Whether the same stage exists for a train that has halted at its signal.
    pub has_twin: bool,
    /// Whether the train starts it from a halt at its signal.
    pub is_after_halt: bool,
}

impl Stage {
    /// The least time from the stage's beginning to an offset.
    pub fn time_to(&self, offset_mm: i64) -> i64 {
        let index = self.offsets_mm.partition_point(|&it| it < offset_mm);
        let Some(&far_mm) = self.offsets_mm.get(index) else { return self.run() };
        let far = self.offsets[index];
        if index == 0 || far_mm == offset_mm {
            return far;
        }
        let (near_mm, near) = (self.offsets_mm[index - 1], self.offsets[index - 1]);
        far - ((far - near) * (far_mm - offset_mm)).div_euclid(far_mm - near_mm)
    }

    pub fn length_mm(&self) -> i64 {
        self.offsets_mm[self.offsets_mm.len() - 1]
    }

    /// The least running time to the next stage.
    pub fn run(&self) -> i64 {
        self.offsets[self.offsets.len() - 1]
    }

    /// The track of a stage that leaves the first stop or the last.
    pub fn platform(&self) -> usize {
        if self.call == Some(0) { self.tracks.0 } else { self.tracks.1 }
    }

    /// Whether the train may be held at the signal at which it begins.
    pub fn is_at_open_signal(&self) -> bool {
        self.kind == Kind::Signal && self.may_hold && !self.is_past
    }

    /// Whether the train runs the two in the same way, and holds the same.
    pub fn runs_like(&self, other: &Self) -> bool {
        (self.lead, &self.offsets, &self.offsets_mm, &self.holds, self.tracks)
            == (other.lead, &other.offsets, &other.offsets_mm, &other.holds, other.tracks)
    }

    /// Lets the train reach every mark that much sooner.
    pub fn shorten(&mut self, rebate: i64) {
        self.offsets.iter_mut().for_each(|it| *it = (*it - rebate).max(0));
    }
}

/// The stages of a path, with the times of its fastest run and no timetable.
///
/// Whole seconds are rounded from the last stop on, so that the rounding does not add up.
pub fn stages(profile: &Profile, rules: &Rules, clock: Clock) -> Vec<Stage> {
    let (course, marks_mm, running_s) = (&profile.course, &profile.marks_mm, &profile.running_s);
    let mut found = beginnings(profile, rules);
    let begins_mm: Vec<i64> = found.iter().map(|it| it.begin_mm).collect();
    let mut started_s = f64::NEG_INFINITY;
    for (number, stage) in found.iter_mut().enumerate() {
        let first = profile.index(stage.begin_mm);
        let last = begins_mm.get(number + 1).map_or(profile.last(), |&it| profile.index(it));
        if stage.kind == Kind::Stop {
            started_s = running_s[first];
        }
        let zero_s = if clock == Clock::Whole { started_s.max(0.0) } else { running_s[first] };
        let begun = clock.ticks(running_s[first] - zero_s);
        stage.offsets_mm = marks_mm[first..=last].iter().map(|it| it - stage.begin_mm).collect();
        let offset = |time_s: &f64| clock.ticks(time_s - zero_s) - begun;
        stage.offsets = running_s[first..=last].iter().map(offset).collect();
        stage.tracks = course.tracks;
        stage.reaches_end = course.ends_standing() && last == profile.last();
        if let Some(entrance) = stage.entrance.filter(|&it| it > 0 || !course.starts_standing()) {
            let needed_s = profile.claim_s(entrance, rules).max(started_s);
            stage.lead = begun - clock.since(needed_s - zero_s);
            stage.losses_s = profile.halting_losses_s(first);
        }
    }
    if let Some(stage) = found.last_mut().filter(|_| !course.ends_standing()) {
        let gone_mm = course.destination_mm() + course.length_mm;
        stage.offsets.push(stage.run() + clock.ticks(profile.beyond_s(gone_mm)));
        stage.offsets_mm.push(gone_mm - stage.begin_mm);
    }
    for (number, call) in course.calls.iter().enumerate() {
        let index = begins_mm.partition_point(|&it| it < call.position_mm).saturating_sub(1);
        found[index].calls.push((number, call.position_mm - begins_mm[index]));
    }
    found
}

fn beginnings(profile: &Profile, rules: &Rules) -> Vec<Stage> {
    let (course, holding) = (&profile.course, rules.holding);
    let mut found = vec![];
    for (number, entrance) in course.entrances.iter().enumerate() {
        let holds = course.locks[course.locks_at(number)].iter().map(|it| Held {
            circuit: it.circuit,
            ahead_mm: it.freed_mm - entrance.position_mm,
            is_overlap: it.is_overlap,
        });
        found.push(Stage {
            kind: if number == 0 { Kind::Origin } else { Kind::Signal },
            section: entrance.section,
            begin_mm: entrance.position_mm,
            may_hold: number == 0
                || holding == Holding::Anywhere
                || (holding == Holding::Signals && entrance.has_signal),
            entrance: Some(number),
            holds: holds.collect(),
            is_last_block: number + 1 == course.entrances.len(),
            ..Stage::default()
        });
    }
    for (number, call) in course.calls.iter().enumerate().filter(|it| it.1.halts) {
        let is_end = number == 0 || number + 1 == course.calls.len();
        found.push(Stage {
            kind: Kind::Stop,
            section: course.ends_mm.partition_point(|&it| it < call.position_mm),
            begin_mm: call.position_mm,
            may_hold: holding != Holding::Outside,
            call: Some(number),
            under: if is_end { course.under(call.position_mm.max(1)) } else { vec![] },
            ..Stage::default()
        });
    }
    found.sort_by_key(|it| (it.begin_mm, it.kind));
    for number in 1..found.len() {
        let [stage, after] = &mut found[number - 1..=number] else { continue };
        stage.next_call = after.call;
        if let Some(entrance) = after.entrance.filter(|_| stage.kind == Kind::Stop) {
            stage.is_short = course.entrances[entrance].set_mm == stage.begin_mm;
            after.may_hold = if stage.is_short { stage.may_hold } else { after.may_hold };
        }
    }
    found
}
