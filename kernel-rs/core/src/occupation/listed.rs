//! What must hold between two events of a schedule. Mirrors `reference/occupation/feasibility.py`.
//!
//! `specs/rust_occupation.py` proves these equal to the reference, for times that are in range.

const LATEST: i64 = 1_000_000_000_000;
pub(super) const PLACES: usize = 1 << 20;

/// An event's time, and its place in the list.
#[derive(Debug, Clone, Copy)]
pub(super) struct Listed {
    pub time: i64,
    pub place: usize,
}

/// Whether an event may follow one at `before`. The first follows the time 0.
pub(super) fn is_in_order(before: i64, time: i64) -> bool {
    (before..=LATEST).contains(&time)
}

/// Whether the stay in an operation is long enough, and whether it is short enough.
pub(super) fn stay_checks(start: i64, end: i64, duration: i64, may_wait: bool) -> (bool, bool) {
    let spent = end.saturating_sub(start);
    (spent >= duration, may_wait || spent <= duration)
}

/// Whether `then` is listed after `first`, and at least `gap` later.
pub(super) fn keeps_link(first: Listed, then: Listed, gap: i64) -> bool {
    then.place > first.place && then.time >= first.time.saturating_add(gap)
}

/// Orders events by time and, within one instant, by their place. `None` if that overflows.
pub(super) fn moment(event: Listed) -> Option<i64> {
    let instant = event.time.checked_mul(i64::try_from(PLACES).ok()?)?;
    instant.checked_add(i64::try_from(event.place).ok()?)
}

/// The moment at which a resource is free again, the release time after an event.
pub(super) fn freed(end: Listed, release: i64) -> Option<i64> {
    moment(if release == 0 {
        end
    } else {
        Listed { time: end.time.checked_add(release)?, place: 0 }
    })
}

/// The cost of starting an operation at this time. 128 bits hold it, whatever the numbers.
pub(super) fn charge(time: i64, threshold: i64, weight: i64, step: i64) -> i128 {
    let late = i128::from(time).wrapping_sub(threshold.into());
    if late < 0 { 0 } else { late.wrapping_mul(weight.into()).wrapping_add(step.into()) }
}
