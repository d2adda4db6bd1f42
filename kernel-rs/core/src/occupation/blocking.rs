//! For how long a train keeps each track circuit from all others.

use super::claim::{Approach, Claim, Margins, Mark, is_size};
use crate::Error;
use crate::error::require;

#[derive(Debug, Clone)]
pub struct Movement {
    pub marks: Vec<Mark>,
    pub length_mm: i64,
    pub braking_mm_s2: i64,
}

/// The begin and end of each claim.
pub fn blocking_times(
    movement: &Movement,
    claims: &[Claim],
    margins: Margins,
) -> Result<Vec<(i64, i64)>, Error> {
    let Movement { ref marks, length_mm, braking_mm_s2 } = *movement;
    let (Some(first), Some(last)) = (marks.first(), marks.last()) else {
        return Err(Error::Malformed("a movement needs a mark"));
    };
    let are_sizes = is_size(length_mm) && is_size(braking_mm_s2) && margins.are_in_range();
    require(are_sizes, "a size is out of range")?;
    require(marks.iter().all(Mark::is_in_range), "a mark is out of range")?;
    require(claims.iter().all(Claim::is_in_range), "a claim is out of range")?;
    let times = marks.iter().flat_map(|it| [it.arrival_ms, it.departure_ms]);
    require(times.is_sorted(), "time runs back")?;
    require(marks.is_sorted_by(|a, b| a.position_mm < b.position_mm), "marks must ascend")?;

    // What is known after no mark, and after each.
    let mut approach = Approach::before(first);
    let mut approaches = Vec::with_capacity(marks.len().saturating_add(1));
    approaches.push(approach);
    for mark in marks {
        let next = approach.after(mark, braking_mm_s2, margins.sight_ms);
        approach = next.ok_or(Error::Malformed("a train must be able to brake"))?;
        approaches.push(approach);
    }
    let passed = |position_mm: i64| marks.partition_point(|it| it.is_passed_at(position_mm));
    let times = claims.iter().map(|claim| {
        let approach = approaches.get(passed(claim.set_mm)).unwrap_or(&approach);
        let warned_ms = || {
            let warned = passed(claim.warned_mm).checked_sub(1).and_then(|it| marks.get(it));
            warned.map_or(first.arrival_ms, |it| it.departure_ms)
        };
        let head_mm = claim.head_mm(length_mm);
        let reached = marks.get(marks.partition_point(|it| it.is_short_of(head_mm)));
        let begin_ms = claim.begin_ms(approach, warned_ms, &margins);
        (begin_ms, claim.end_ms(reached.unwrap_or(last), last, &margins))
    });
    Ok(times.collect())
}
