//! The decision on one plan: it is accepted if and only if it has no fault.
//!
//! This file only hands each item of the plan to its check in `checks.rs`.

use std::collections::HashMap;

use super::checks::{self, Passed, Reversal, TrainEnd, Under, is_right};
use super::{AreaPlan, Laid, Leg, Legs, Plan, Railway, Route, Run, Section, Stretch, Visit};
use crate::criteria::Truth;
use crate::error::Error;

/// A failed check, by its name in the reference, and the index of the item that failed it.
pub type Fault = (&'static str, usize);

#[derive(Default)]
struct Faults(Vec<Fault>);

impl Faults {
    fn check(&mut self, name: &'static str, outcomes: impl IntoIterator<Item = bool>) {
        let failed = outcomes.into_iter().enumerate().filter(|&(_, holds)| !holds);
        self.0.extend(failed.map(|(index, _)| (name, index)));
    }
}

/// A plan's sections in one line, each with its area and the route that it names.
struct Chain<'a> {
    sections: Vec<(&'a AreaPlan, &'a Section)>,
    routes: Vec<Option<&'a Route>>,
}

/// Every fault of the plan.
pub fn validate(railway: &Railway, plan: &Plan) -> Result<Vec<Fault>, Error> {
    let Some(run) = railway.run(&plan.train, &plan.days) else {
        return Ok(vec![("unknown-train", 0)]);
    };
    let in_area = |area| std::iter::repeat(area).zip(&(area as &AreaPlan).sections);
    let sections: Vec<_> = plan.areas.iter().flat_map(in_area).collect();
    if sections.is_empty() || plan.areas.iter().any(|area| area.sections.is_empty()) {
        return Ok(vec![("empty", 0)]);
    }
    let routes = sections.iter().map(|(_, section)| railway.route(&section.route));
    let chain = Chain { routes: routes.collect(), sections };
    let legs = Legs::cut(&chain.routes, run)?;
    let verdicts = legs.verdicts(railway.pairs(), run)?;
    let tops_kmh = legs.top_speeds_kmh(&chain.routes, run)?;

    let mut faults = Faults::default();
    check_currency(&mut faults, plan, run);
    check_routes(&mut faults, railway, &chain, &legs);
    check_path(&mut faults, run, &legs);
    check_times(&mut faults, &chain, &legs);
    check_areas(&mut faults, &plan.areas);
    check_numbers(&mut faults, &plan.areas, run, &legs.visits);
    check_speeds(&mut faults, &chain, &tops_kmh);
    check_steering(&mut faults, &chain, &verdicts);
    Ok(faults.0)
}

fn check_currency(faults: &mut Faults, plan: &Plan, run: &Run) {
    let parts = plan.basis.iter().zip(&run.basis);
    faults.check("stale", parts.map(|(claimed, current)| is_right(claimed, current)));
    faults.check("wrong-days", [checks::runs_then(plan.days.iter(), |day| run.days.contains(day))]);
    faults.check("wrong-zone", [is_right(&plan.zone, &run.zone)]);
}

fn check_routes(faults: &mut Faults, railway: &Railway, chain: &Chain, legs: &Legs) {
    faults.check("unknown-route", chain.routes.iter().map(Option::is_some));
    let joints = chain.routes.iter().zip(chain.routes.iter().enumerate().skip(1));
    let joined = joints.map(|(&before, (next, &after))| {
        let reverses = legs.legs.binary_search_by_key(&next, |leg| leg.first_section).is_ok();
        let starts = before.map(|route| railway.starts_after(route)).unwrap_or_default();
        let is_linked = after.is_some_and(|route| starts.contains(&route.start));
        checks::joins((before.is_some(), after.is_some()), reverses, is_linked)
    });
    faults.check("gap", joined);
    let in_area = chain.sections.iter().zip(&chain.routes).map(|((area, _), route)| {
        let actual = route.map(|route| (&route.area, &route.area_version));
        checks::is_in_its_area(route.is_some(), Some((&area.area, &area.version)), actual)
    });
    faults.check("wrong-area", in_area);
}

/// The search for the checkpoints only gives hints. Whether they are passed is decided here.
fn check_path(faults: &mut Faults, run: &Run, Legs { legs, visits }: &Legs) {
    let mut previous = Passed { min_mm: 0, max_mm: 0, found: true, position_mm: 0 };
    let are_passed = visits.iter().map(|(_, visit)| {
        let Visit { checkpoint, found, position_mm, .. } = *visit;
        let (min_mm, max_mm) = (checkpoint.least_mm, checkpoint.most_mm);
        let passed = Passed { min_mm, max_mm, found, position_mm };
        checks::is_passed(std::mem::replace(&mut previous, passed), passed, is_at_a_place(visit))
    });
    faults.check("missed-call", are_passed);

    let mut turns = legs.iter().zip(legs.iter().skip(1)).map(|legs| reversal(run, legs));
    let reversals = run.checkpoints.iter().filter(|checkpoint| checkpoint.reversal.is_some());
    let turn_round =
        reversals.map(|_| turns.next().flatten().is_some_and(|it| checks::turns_round(&it)));
    faults.check("no-reversal", turn_round);

    let origin = legs.first().and_then(|leg| leg.visits.first().zip(leg.journey.ends_mm.first()));
    let starts =
        origin.is_some_and(|(visit, &end_mm)| checks::starts_at_origin(visit.position_mm, end_mm));
    faults.check("starts-early", [starts]);
    let ends = legs.last().is_some_and(|leg| {
        let last_begin_mm = leg.journey.ends_mm.iter().rev().nth(1).copied().unwrap_or(-1);
        let destination = leg.visits.last().filter(|visit| visit.found);
        checks::ends_at_destination(
            last_begin_mm,
            destination.map_or(i64::MAX, |it| it.position_mm),
        )
    });
    faults.check("ends-late", [ends]);
}

fn is_at_a_place(visit: &Visit) -> bool {
    visit.laid.is_some_and(|Laid { begin_mm, stretch, .. }| {
        let Stretch { track, from_mm, to_mm, .. } = stretch;
        let under = Under { begin_mm, track, from_mm, to_mm };
        let mut places =
            visit.checkpoint.places.iter().map(|it| (it.track, it.offset_mm, it.direction));
        places.any(|place| checks::is_at(visit.position_mm, under, place))
    })
}

/// The train between two legs; `None` if one of its ends is on no stretch of them.
fn reversal(run: &Run, (before, after): (&Leg, &Leg)) -> Option<Reversal> {
    let end = |laid: &Laid, position_mm: i64| {
        let Stretch { track, from_mm, to_mm, .. } = laid.stretch;
        TrainEnd { track, from_mm, to_mm, into_mm: position_mm.saturating_sub(laid.begin_mm) }
    };
    let (arrival, departure) = (before.visits.last()?, after.visits.first()?);
    let length_mm = run.phases.get(arrival.checkpoint.phase)?.length_mm.unwrap_or(1);
    let tail_mm = arrival.position_mm.saturating_sub(length_mm);
    let under = before.journey.under(tail_mm)?;
    Some(Reversal {
        head_mm: arrival.position_mm,
        length_mm,
        tail_begin_mm: under.begin_mm,
        tail: end(under, tail_mm),
        new_head: end(&departure.laid?, departure.position_mm),
    })
}

fn check_times(faults: &mut Faults, chain: &Chain, Legs { legs, visits }: &Legs) {
    let times_s: Vec<i64> = chain.sections.iter().map(|(_, section)| section.departure_s).collect();
    let joints = times_s.iter().zip(times_s.iter().skip(1));
    faults.check("time-runs-back", joints.map(|(&a, &b)| checks::is_in_time_order(a, b)));
    let origin_s = visits.first().and_then(|(_, visit)| visit.checkpoint.time_s);
    faults.check("wrong-start", [is_right(times_s.first().copied(), origin_s)]);
    let on_time = visits.iter().map(|&(section, visit)| {
        visit.checkpoint.time_s.filter(|_| visit.found).is_none_or(|time_s| {
            let departure_s = |section: usize| times_s.get(section).copied().unwrap_or(time_s);
            checks::is_on_time(departure_s(section), time_s, departure_s(section.saturating_add(1)))
        })
    });
    faults.check("off-timetable", on_time);
    let take_their_time = legs.iter().skip(1).map(|leg| {
        let reversal = leg.visits.first().and_then(|visit| visit.checkpoint.reversal);
        match (reversal, times_s.get(leg.first_section.saturating_sub(1)..)) {
            (Some(time), Some(&[entered_s, leaves_s, ..])) => {
                checks::takes_its_time(entered_s, leaves_s, time.least_s, time.ready_s)
            }
            _ => false,
        }
    });
    faults.check("reverses-too-soon", take_their_time);
}

fn check_areas(faults: &mut Faults, areas: &[AreaPlan]) {
    let mut passages: HashMap<&str, Vec<i64>> = HashMap::new();
    for area in areas {
        passages.entry(&area.area).or_default().push(area.entry_s);
    }
    let mut seen: HashMap<&str, usize> = HashMap::new();
    let mut previous = None;
    let is_sound = areas.iter().map(|area| {
        let count = seen.entry(&area.area).or_default();
        *count = count.saturating_add(1);
        let reentry_s = passages.get(area.area.as_str()).and_then(|all| all.get(*count));
        let repeats = previous.replace(&area.area) == Some(&area.area);
        let entry_s = area.sections.first().map(|section| section.departure_s);
        is_right(
            (usize::try_from(area.index).ok(), Some(area.entry_s), area.reentry_s, repeats),
            (Some(*count), entry_s, reentry_s.copied(), false),
        )
    });
    faults.check("wrong-passage", is_sound);
}

fn check_numbers(faults: &mut Faults, areas: &[AreaPlan], run: &Run, visits: &[(usize, Visit)]) {
    let number = |phase: usize| run.phases.get(phase).map(|phase| &phase.number);
    let mut visits = visits.iter().peekable();
    let (mut sections, mut phase) = (0_usize, 0);
    let are_right = areas.iter().map(|area| {
        let entering = number(phase);
        sections = sections.saturating_add(area.sections.len());
        let is_inside = |(section, _): &&(usize, Visit)| *section < sections;
        while let Some((_, visit)) = visits.next_if(is_inside) {
            phase = visit.checkpoint.phase;
        }
        is_right(area.new_number.as_ref(), number(phase).filter(|&it| Some(it) != entering))
    });
    faults.check("wrong-number", are_right);
}

fn check_speeds(faults: &mut Faults, chain: &Chain, tops_kmh: &[i64]) {
    let speeds_kmh = chain.sections.iter().map(|(_, section)| section.speed_kmh).zip(tops_kmh);
    faults.check("too-fast", speeds_kmh.map(|(kmh, &top)| checks::keeps_to_its_speed(kmh, top)));
}

fn check_steering(faults: &mut Faults, chain: &Chain, verdicts: &[Truth]) {
    let automatic = || chain.sections.iter().map(|(_, section)| section.automatic);
    let can_be_set = automatic().zip(&chain.routes).map(|(automatic, route)| {
        checks::can_be_set(route.is_some(), automatic, route.is_some_and(|it| it.equipped))
    });
    faults.check("not-equipped", can_be_set);
    let judged = automatic().zip(verdicts);
    faults.check("does-not-fit", judged.map(|(automatic, &it)| checks::may_steer(automatic, it)));
}
