//! Whether a schedule solves a problem, and at what cost.

use std::collections::HashMap;

use super::listed::{self, Listed, PLACES};
use super::{Event, Occupations, Operation, Problem};
use crate::Error;
use crate::error::{find, require};

/// The name of a check, and two numbers that say where it failed.
pub type Fault = (&'static str, usize, usize);

const MAX_CONFLICTS: usize = 10_000_000;

/// An event, with its place in the list.
type Placed = (usize, Event);

/// Every fault of the first stage that has any: the list, each train's path, then the traffic.
pub fn faults(problem: &Problem, events: &[Event]) -> Result<Vec<Fault>, Error> {
    require(events.len() <= PLACES, "too many events")?;
    let mut found = Vec::new();
    let mut paths = vec![Vec::new(); problem.trains.len()];
    let mut before = 0;
    for (index, &event) in events.iter().enumerate() {
        match (operation(problem, event), paths.get_mut(event.train)) {
            (Ok(_), Some(path)) => path.push((index, event)),
            _ => found.push(("unknown-operation", index, index)),
        }
        if !listed::is_in_order(before, event.time) {
            found.push(("time-runs-back", index, index));
        }
        before = event.time;
    }
    if found.is_empty() {
        for (train, path) in paths.iter().enumerate() {
            check_path(problem, train, path, &mut found)?;
        }
    }
    if found.is_empty() {
        check_links(problem, events, &mut found);
        check_turns(problem, events, &mut found)?;
        check_resources(problem, &paths, &mut found)?;
    }
    found.sort_unstable();
    found.dedup();
    Ok(found)
}

/// The cost of a schedule that has no faults.
pub fn objective(problem: &Problem, events: &[Event]) -> Result<i128, Error> {
    let started = starts(events);
    let mut total = 0i128;
    for cost in &problem.costs {
        if let Some(start) = started.get(&(cost.train, cost.operation)) {
            let value = listed::charge(start.time, cost.threshold, cost.weight, cost.step);
            let sum = total.checked_add(value).ok_or(Error::Malformed("the cost overflows"))?;
            total = if problem.greatest { total.max(value) } else { sum };
        }
    }
    Ok(total)
}

fn operation(problem: &Problem, event: Event) -> Result<&Operation, Error> {
    find(find(&problem.trains, event.train, "train")?, event.operation, "operation")
}

fn starts(events: &[Event]) -> HashMap<(usize, usize), Listed> {
    let placed = events.iter().enumerate();
    placed.map(|(place, it)| ((it.train, it.operation), Listed { time: it.time, place })).collect()
}

fn check_path(
    problem: &Problem,
    train: usize,
    path: &[Placed],
    found: &mut Vec<Fault>,
) -> Result<(), Error> {
    let (Some(&(index, first)), Some(&(_, last))) = (path.first(), path.last()) else {
        found.push(("unfinished", train, train));
        return Ok(());
    };
    if first.operation != 0 {
        found.push(("wrong-entry", index, index));
    }
    if !operation(problem, last)?.successors.is_empty() {
        found.push(("unfinished", train, train));
    }
    for &(index, event) in path {
        let it = operation(problem, event)?;
        if event.time < it.earliest {
            found.push(("too-early", index, index));
        }
        if it.latest.is_some_and(|latest| event.time > latest) {
            found.push(("too-late", index, index));
        }
    }
    for (&(index, event), &(next_index, next)) in path.iter().zip(path.iter().skip(1)) {
        let it = operation(problem, event)?;
        let (is_long_enough, is_short_enough) =
            listed::stay_checks(event.time, next.time, it.duration, it.may_wait);
        let checks = [
            ("no-successor", it.successors.contains(&next.operation)),
            ("too-short", is_long_enough),
            ("held", is_short_enough),
        ];
        found.extend(checks.iter().filter(|it| !it.1).map(|it| (it.0, index, next_index)));
    }
    Ok(())
}

fn check_links(problem: &Problem, events: &[Event], found: &mut Vec<Fault>) {
    let started = starts(events);
    for link in &problem.links {
        if let (Some(&first), Some(&then)) = (started.get(&link.first), started.get(&link.then)) {
            match link.gap {
                None => found.push(("excluded", first.place, then.place)),
                Some(gap) if !listed::keeps_link(first, then, gap) => {
                    found.push(("broken-link", first.place, then.place));
                }
                Some(_) => {}
            }
        }
    }
}

fn check_turns(problem: &Problem, events: &[Event], found: &mut Vec<Fault>) -> Result<(), Error> {
    let mut last = HashMap::new();
    for (index, &event) in events.iter().enumerate() {
        for used in &operation(problem, event)?.uses {
            if let Some(turn) = used.turn
                && let Some((before, its_turn)) = last.insert(used.resource, (index, turn))
                && its_turn > turn
            {
                found.push(("out-of-turn", before, index));
            }
        }
    }
    Ok(())
}

fn check_resources(
    problem: &Problem,
    paths: &[Vec<Placed>],
    found: &mut Vec<Fault>,
) -> Result<(), Error> {
    let (mut resources, mut trains, mut begins, mut ends) = (vec![], vec![], vec![], vec![]);
    let (mut rows, mut count) = (vec![], 0);
    for (path, train) in paths.iter().zip(0i64..) {
        let nexts = path.iter().skip(1).map(Some).chain([None]);
        for (&(index, event), next) in path.iter().zip(nexts) {
            for used in &operation(problem, event)?.uses {
                let end = next.map_or(Some(i64::MAX), |&(place, Event { time, .. })| {
                    listed::freed(Listed { time, place }, used.release)
                });
                let begin = listed::moment(Listed { time: event.time, place: index });
                let (begin, end) = begin.zip(end).ok_or(Error::Malformed("time overflows"))?;
                begins.push(begin);
                ends.push(end);
                resources.push(i64::try_from(used.resource).unwrap_or(-1));
                count = used.resource.saturating_add(1).max(count);
                trains.push(train);
                rows.push(index);
            }
        }
    }
    let occupations = Occupations::new([&resources, &trains, &begins, &ends], count)?;
    for [first, second] in occupations.conflicts(MAX_CONFLICTS)? {
        let event = |row: u32| find(&rows, row as usize, "row").copied();
        found.push(("conflict", event(first)?, event(second)?));
    }
    Ok(())
}
