//! The blocking time of one claim. Mirrors `reference/occupation/blocking_times.py`.
//!
//! `specs/rust_occupation.py` proves each step equal to the reference, for numbers that are in range.

/// Keeps every sum below far from overflow.
const LARGEST: i64 = 1_000_000_000_000_000;
const LONG_AGO_MS: i64 = -(1 << 62);

/// Where the head of the train is when, and how fast it comes there.
#[derive(Debug, Clone, Copy)]
pub struct Mark {
    pub position_mm: i64,
    pub arrival_ms: i64,
    pub departure_ms: i64,
    pub speed_mm_s: i64,
}

#[derive(Debug, Clone, Copy)]
pub struct Claim {
    pub set_mm: i64,
    pub end_mm: i64,
    pub is_overlap: bool,
    /// The first signal that gives warning of `set_mm`, if it lies before it.
    pub warned_mm: i64,
}

#[derive(Debug, Clone, Copy)]
pub struct Margins {
    pub formation_ms: i64,
    pub sight_ms: i64,
    pub release_ms: i64,
    pub overlap_ms: i64,
}

/// What the marks so far say about the approach to a signal.
#[derive(Debug, Clone, Copy)]
pub(super) struct Approach {
    /// When the train last left a stop.
    started_ms: i64,
    /// When the driver must see the way clear.
    needed_ms: i64,
}

pub(super) fn is_size(number: i64) -> bool {
    (0..LARGEST).contains(&number)
}

fn is_place(number: i64) -> bool {
    (-LARGEST..LARGEST).contains(&number)
}

impl Margins {
    pub(super) fn are_in_range(&self) -> bool {
        is_size(self.formation_ms)
            && is_size(self.sight_ms)
            && is_size(self.release_ms)
            && is_size(self.overlap_ms)
    }
}

impl Mark {
    pub(super) fn is_in_range(&self) -> bool {
        is_place(self.position_mm)
            && is_place(self.arrival_ms)
            && is_place(self.departure_ms)
            && is_size(self.speed_mm_s)
    }

    pub(super) fn is_passed_at(&self, position_mm: i64) -> bool {
        self.position_mm <= position_mm
    }

    pub(super) fn is_short_of(&self, position_mm: i64) -> bool {
        self.position_mm < position_mm
    }
}

impl Approach {
    pub fn before(first: &Mark) -> Self {
        Self { started_ms: LONG_AGO_MS, needed_ms: first.arrival_ms }
    }

    /// With one more mark. No approach begins before the last stop ends.
    ///
    /// `None` if the train cannot brake.
    pub fn after(self, mark: &Mark, braking_mm_s2: i64, sight_ms: i64) -> Option<Self> {
        let started_ms = if mark.speed_mm_s == 0 { mark.departure_ms } else { self.started_ms };
        let approach_ms = braking_ms(mark.speed_mm_s, braking_mm_s2)?.saturating_add(sight_ms);
        let needed_ms = mark.departure_ms.saturating_sub(approach_ms).max(started_ms);
        Some(Self { started_ms, needed_ms })
    }
}

/// The time in which the train runs its braking distance, rounded up.
fn braking_ms(speed_mm_s: i64, braking_mm_s2: i64) -> Option<i64> {
    let rounded_up = speed_mm_s.saturating_mul(500).saturating_add(braking_mm_s2).saturating_sub(1);
    rounded_up.checked_div(braking_mm_s2)
}

impl Claim {
    pub(super) fn is_in_range(&self) -> bool {
        is_place(self.set_mm) && is_place(self.end_mm) && is_place(self.warned_mm)
    }

    /// `warned_ms` tells when the train leaves the last mark that is not beyond `warned_mm`.
    pub(super) fn begin_ms(
        &self,
        approach: &Approach,
        warned_ms: impl FnOnce() -> i64,
        margins: &Margins,
    ) -> i64 {
        let Approach { started_ms, mut needed_ms } = *approach;
        if self.warned_mm < self.set_mm {
            needed_ms = needed_ms.min(warned_ms().saturating_sub(margins.sight_ms).max(started_ms));
        }
        needed_ms.saturating_sub(margins.formation_ms)
    }

    /// Where the head of the train must be for the claim to end.
    pub(super) fn head_mm(&self, length_mm: i64) -> i64 {
        if self.is_overlap { self.end_mm } else { self.end_mm.saturating_add(length_mm) }
    }

    /// `reached` is the first mark that is not short of `head_mm`, or else the last of all.
    pub(super) fn end_ms(&self, reached: &Mark, last: &Mark, margins: &Margins) -> i64 {
        let expiry_ms = reached.arrival_ms.saturating_add(margins.overlap_ms);
        let runs_on = reached.position_mm < last.position_mm && reached.departure_ms < expiry_ms;
        let left_ms = if self.is_overlap && !runs_on { expiry_ms } else { reached.departure_ms };
        left_ms.saturating_add(margins.release_ms)
    }
}
