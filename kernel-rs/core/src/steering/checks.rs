//! The checks of a plan, each on one item. Mirrors `reference/steering/acceptance.py`.
//!
//! `specs/rust_steering.py` proves each equal to the reference. Sums are taken in 128 bits, so that
//! holds for all 64-bit numbers. Where the reference asks whether some item of a list will do, the
//! caller goes through the list and gives the answer.

use crate::criteria::Truth;

/// A checkpoint, and the position at which the chain of routes is said to pass it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Passed {
    pub min_mm: i64,
    pub max_mm: i64,
    pub found: bool,
    pub position_mm: i64,
}

/// The stretch that a position is said to be on, and the position at which it begins.
#[derive(Debug, Clone, Copy)]
pub(super) struct Under {
    pub begin_mm: i64,
    pub track: usize,
    pub from_mm: i64,
    pub to_mm: i64,
}

/// One end of a standing train: the stretch that it is said to be on, and how far into it.
#[derive(Debug, Clone, Copy)]
pub(super) struct TrainEnd {
    pub track: usize,
    pub from_mm: i64,
    pub to_mm: i64,
    pub into_mm: i64,
}

/// A train that reverses, with its two ends on the routes before and after.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reversal {
    pub head_mm: i64,
    pub length_mm: i64,
    /// The position at which the stretch under the tail begins.
    pub tail_begin_mm: i64,
    pub tail: TrainEnd,
    pub new_head: TrainEnd,
}

fn sum(a: i64, b: i64) -> i128 {
    i128::from(a).wrapping_add(b.into())
}

fn difference(a: i64, b: i64) -> i128 {
    i128::from(a).wrapping_sub(b.into())
}

pub(super) fn is_right<T: PartialEq>(claimed: T, actual: T) -> bool {
    claimed == actual
}

/// Whether the plan has a day, and each of its days is a day of the run.
pub(super) fn runs_then(
    mut plan_days: impl Iterator<Item = i64>,
    is_run_day: impl Fn(i64) -> bool,
) -> bool {
    plan_days.next().is_some_and(&is_run_day) && plan_days.all(is_run_day)
}

/// A route that does not exist is one fault, so this and the checks below pass over it.
pub(super) fn joins(exist: (bool, bool), ends_in_reversal: bool, is_linked: bool) -> bool {
    !(exist.0 && exist.1) || ends_in_reversal || is_linked
}

pub(super) fn is_in_its_area<T: PartialEq>(exists: bool, claimed: T, actual: T) -> bool {
    !exists || is_right(claimed, actual)
}

pub(super) fn can_be_set(exists: bool, automatic: bool, equipped: bool) -> bool {
    !exists || !automatic || equipped
}

/// A manual section needs no proof: a signaller takes responsibility for it.
pub(super) fn may_steer(automatic: bool, verdict: Truth) -> bool {
    !automatic || verdict == Truth::True
}

pub(super) fn keeps_to_its_speed(speed_kmh: i64, top_kmh: i64) -> bool {
    speed_kmh <= top_kmh
}

/// Whether a position is a place, which is given by its track, its offset and its direction.
pub(super) fn is_at(position_mm: i64, under: Under, place: (usize, i64, i64)) -> bool {
    let (Under { begin_mm, from_mm, to_mm, .. }, (track, offset_mm, direction)) = (under, place);
    let run_mm = difference(position_mm, begin_mm);
    let going_up = direction >= 0
        && difference(offset_mm, from_mm) == run_mm
        && offset_mm <= to_mm
        && from_mm < to_mm;
    let going_down = direction <= 0
        && difference(from_mm, offset_mm) == run_mm
        && offset_mm >= to_mm
        && from_mm > to_mm;
    track == under.track && run_mm >= 0 && (going_up || going_down)
}

/// Whether a checkpoint is passed, at the right distance after the one before.
pub(super) fn is_passed(previous: Passed, passed: Passed, is_at_a_place: bool) -> bool {
    let distance_mm = difference(passed.position_mm, previous.position_mm);
    let in_reach = !previous.found || distance_mm <= passed.max_mm.into();
    passed.found && distance_mm >= passed.min_mm.into() && in_reach && is_at_a_place
}

impl TrainEnd {
    fn rises(self) -> bool {
        self.from_mm < self.to_mm
    }

    fn offset_mm(self) -> i128 {
        let Self { from_mm, into_mm, .. } = self;
        if self.rises() { sum(from_mm, into_mm) } else { difference(from_mm, into_mm) }
    }

    fn is_on_its_stretch(self) -> bool {
        let stretch_mm = difference(self.to_mm, self.from_mm).wrapping_abs();
        stretch_mm > 0 && (0..=stretch_mm).contains(&self.into_mm.into())
    }
}

/// Whether the train leaves with its head where its tail was, and the other way.
pub(super) fn turns_round(reversal: &Reversal) -> bool {
    let Reversal { head_mm, length_mm, tail_begin_mm, tail, new_head: head } = *reversal;
    let is_tail = sum(tail_begin_mm, tail.into_mm) == difference(head_mm, length_mm);
    let is_there = tail.track == head.track && tail.offset_mm() == head.offset_mm();
    let faces_back = tail.rises() != head.rises();
    tail.is_on_its_stretch() && head.is_on_its_stretch() && is_tail && is_there && faces_back
}

/// Whether the least time to reverse passes before the train leaves.
pub(super) fn takes_its_time(entered_s: i64, leaves_s: i64, least_s: i64, ready_s: i64) -> bool {
    sum(entered_s, least_s) <= leaves_s.into() && ready_s <= leaves_s
}

/// Whether the first route reaches the run's first call.
pub(super) fn starts_at_origin(origin_mm: i64, first_end_mm: i64) -> bool {
    origin_mm <= first_end_mm
}

/// Whether the last route begins before the run's last call, so that the train enters it.
pub(super) fn ends_at_destination(last_begin_mm: i64, destination_mm: i64) -> bool {
    last_begin_mm < destination_mm
}

pub(super) fn is_in_time_order(before_s: i64, after_s: i64) -> bool {
    before_s <= after_s
}

/// Whether a time of the timetable lies between the departures around it.
pub(super) fn is_on_time(before_s: i64, time_s: i64, after_s: i64) -> bool {
    before_s <= time_s && time_s <= after_s
}
