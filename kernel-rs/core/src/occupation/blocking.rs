//! For how long a train keeps each track circuit from all others.

use crate::Error;
use crate::error::require;

/// Keeps every sum below far from overflow.
const LARGEST: i64 = 1 << 50;

/// Where the head of the train is when, and how fast it comes there.
#[derive(Debug, Clone, Copy)]
pub struct Mark {
    pub position_mm: i64,
    pub arrival_ms: i64,
    pub departure_ms: i64,
    pub speed_mm_s: i64,
}

#[derive(Debug, Clone)]
pub struct Movement {
    pub marks: Vec<Mark>,
    pub length_mm: i64,
    pub braking_mm_s2: i64,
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

/// The begin and end of each claim.
pub fn blocking_times(
    movement: &Movement,
    claims: &[Claim],
    margins: Margins,
) -> Result<Vec<(i64, i64)>, Error> {
    let Movement { marks, length_mm, braking_mm_s2 } = movement;
    let Margins { formation_ms, sight_ms, release_ms, overlap_ms } = margins;
    let (Some(first), Some(last)) = (marks.first(), marks.last()) else {
        return Err(Error::Malformed("a movement needs a mark"));
    };
    let sizes = [*length_mm, *braking_mm_s2, formation_ms, sight_ms, release_ms, overlap_ms];
    let mut sizes = sizes.into_iter().chain(marks.iter().map(|it| it.speed_mm_s));
    require(sizes.all(|it| (0..LARGEST).contains(&it)), "a size is out of range")?;
    let mut places = (marks.iter().flat_map(|it| [it.position_mm, it.arrival_ms, it.departure_ms]))
        .chain(claims.iter().flat_map(|it| [it.set_mm, it.end_mm, it.warned_mm]));
    require(places.all(|it| (-LARGEST..LARGEST).contains(&it)), "a place is out of range")?;
    let times = marks.iter().flat_map(|it| [it.arrival_ms, it.departure_ms]);
    require(times.is_sorted(), "time runs back")?;
    require(marks.is_sorted_by(|a, b| a.position_mm < b.position_mm), "marks must ascend")?;

    let mut approaches = Vec::with_capacity(marks.len());
    let mut started_ms = i64::MIN;
    for mark in marks {
        if mark.speed_mm_s == 0 {
            started_ms = mark.departure_ms;
        }
        let approach_ms = braking_ms(mark.speed_mm_s, *braking_mm_s2)?.saturating_add(sight_ms);
        let needed_ms = mark.departure_ms.saturating_sub(approach_ms).max(started_ms);
        approaches.push((started_ms, needed_ms));
    }
    let reaching = |position_mm: i64| {
        marks.get(marks.partition_point(|it| it.position_mm < position_mm)).unwrap_or(last)
    };
    let passing =
        |position_mm: i64| marks.partition_point(|it| it.position_mm <= position_mm).checked_sub(1);
    let times = claims.iter().map(|claim| {
        let approach = passing(claim.set_mm).and_then(|it| approaches.get(it).copied());
        let (started_ms, mut begin_ms) = approach.unwrap_or((i64::MIN, first.arrival_ms));
        if claim.warned_mm < claim.set_mm {
            let warned = passing(claim.warned_mm).and_then(|it| marks.get(it));
            let warned_ms = warned.map_or(first.arrival_ms, |it| it.departure_ms);
            begin_ms = begin_ms.min(warned_ms.saturating_sub(sight_ms).max(started_ms));
        }
        let end_ms = if claim.is_overlap {
            let mark = reaching(claim.end_mm);
            let expiry_ms = mark.arrival_ms.saturating_add(overlap_ms);
            let runs_on = mark.position_mm < last.position_mm;
            if runs_on { expiry_ms.min(mark.departure_ms) } else { expiry_ms }
        } else {
            reaching(claim.end_mm.saturating_add(*length_mm)).departure_ms
        };
        (begin_ms.saturating_sub(formation_ms), end_ms.saturating_add(release_ms))
    });
    Ok(times.collect())
}

/// The time in which the train runs its braking distance, rounded up.
fn braking_ms(speed_mm_s: i64, braking_mm_s2: i64) -> Result<i64, Error> {
    (speed_mm_s.saturating_mul(500).saturating_add(braking_mm_s2).saturating_sub(1))
        .checked_div(braking_mm_s2)
        .ok_or(Error::Malformed("a train must be able to brake"))
}
