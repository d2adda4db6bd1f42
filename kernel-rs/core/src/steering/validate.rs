//! The decision on one plan: it is accepted if and only if it has no fault.

use std::collections::HashMap;

use super::{AreaPlan, Legs, Plan, Railway, Route, Run, Section, Visit};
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
    let is_current = plan.basis.iter().zip(&run.basis).map(|(claimed, current)| claimed == current);
    faults.check("stale", is_current);
    let has_days = plan.days.iter().next().is_some();
    let runs_then = plan.days.iter().all(|day| run.days.contains(day));
    faults.check("wrong-days", [has_days && runs_then]);
    faults.check("wrong-zone", [plan.zone == run.zone]);
}

fn check_routes(faults: &mut Faults, railway: &Railway, chain: &Chain, legs: &Legs) {
    faults.check("unknown-route", chain.routes.iter().map(Option::is_some));
    let joins = |pair: &[Option<&Route>]| match pair {
        [Some(before), Some(after)] => railway.starts_after(before).contains(&after.start),
        _ => true,
    };
    let reverses = |next| legs.legs.binary_search_by_key(&next, |leg| leg.first_section).is_ok();
    let joints = chain.routes.windows(2).zip(1..chain.routes.len());
    faults.check("gap", joints.map(|(pair, next)| reverses(next) || joins(pair)));
    let in_area = chain.sections.iter().zip(&chain.routes).map(|((area, _), route)| {
        route.is_none_or(|route| route.area == area.area && route.area_version == area.version)
    });
    faults.check("wrong-area", in_area);
}

fn check_path(faults: &mut Faults, run: &Run, Legs { legs, visits }: &Legs) {
    faults.check("missed-call", visits.iter().map(|(_, visit)| visit.found));
    let mut departures = legs.iter().skip(1).filter_map(|leg| leg.visits.first());
    let reversals = run.checkpoints.iter().filter(|checkpoint| checkpoint.reversal.is_some());
    faults.check("no-reversal", reversals.map(|_| departures.next().is_some_and(|it| it.found)));
    faults.check("starts-early", visits.first().map(|&(section, _)| section == 0));
    let ends = legs.last().and_then(|leg| {
        let last_begin_mm = leg.journey.ends_mm.iter().rev().nth(1).copied().unwrap_or(-1);
        leg.visits.last().map(|visit| !visit.found || last_begin_mm < visit.position_mm)
    });
    faults.check("ends-late", ends);
}

fn check_times(faults: &mut Faults, chain: &Chain, Legs { legs, visits }: &Legs) {
    let times_s: Vec<i64> = chain.sections.iter().map(|(_, section)| section.departure_s).collect();
    faults.check("time-runs-back", times_s.windows(2).map(<[i64]>::is_sorted));
    let origin_s = visits.first().and_then(|(_, visit)| visit.checkpoint.time_s);
    faults.check("wrong-start", [times_s.first().copied() == origin_s]);
    let on_time = visits.iter().map(|&(section, visit)| {
        let Some(time_s) = visit.checkpoint.time_s.filter(|_| visit.found) else {
            return true;
        };
        let mut around = times_s.iter().skip(section);
        around.next().is_none_or(|&before_s| before_s <= time_s)
            && around.next().is_none_or(|&after_s| time_s <= after_s)
    });
    faults.check("off-timetable", on_time);
    let takes_its_time = legs.iter().skip(1).map(|leg| {
        let reversal = leg.visits.first().and_then(|visit| visit.checkpoint.reversal);
        match (reversal, times_s.get(leg.first_section.saturating_sub(1)..)) {
            (Some(time), Some(&[entered_s, leaves_s, ..])) => {
                entered_s.saturating_add(time.least_s).max(time.ready_s) <= leaves_s
            }
            _ => false,
        }
    });
    faults.check("reverses-too-soon", takes_its_time);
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
        previous.replace(&area.area) != Some(&area.area)
            && usize::try_from(area.index) == Ok(*count)
            && area.sections.first().map(|section| section.departure_s) == Some(area.entry_s)
            && area.reentry_s.as_ref() == reentry_s
    });
    faults.check("wrong-passage", is_sound);
}

fn check_numbers(faults: &mut Faults, areas: &[AreaPlan], run: &Run, visits: &[(usize, Visit)]) {
    let number = |phase: usize| run.phases.get(phase).map(|phase| &phase.number);
    let mut visits = visits.iter().peekable();
    let (mut sections, mut phase) = (0_usize, 0);
    let is_right = areas.iter().map(|area| {
        let entering = number(phase);
        sections = sections.saturating_add(area.sections.len());
        let is_inside = |(section, _): &&(usize, Visit)| *section < sections;
        while let Some((_, visit)) = visits.next_if(is_inside) {
            phase = visit.checkpoint.phase;
        }
        area.new_number.as_ref() == number(phase).filter(|&leaving| Some(leaving) != entering)
    });
    faults.check("wrong-number", is_right);
}

fn check_speeds(faults: &mut Faults, chain: &Chain, tops_kmh: &[i64]) {
    let claimed = chain.sections.iter().map(|(_, section)| section.speed_kmh);
    faults
        .check("too-fast", claimed.zip(tops_kmh).map(|(speed_kmh, &top_kmh)| speed_kmh <= top_kmh));
}

fn check_steering(faults: &mut Faults, chain: &Chain, verdicts: &[Truth]) {
    let manual = || chain.sections.iter().map(|(_, section)| !section.automatic);
    let equipped = chain.routes.iter().map(|route| route.is_none_or(|route| route.equipped));
    faults.check("not-equipped", manual().zip(equipped).map(|(manual, ok)| manual || ok));
    let fits = verdicts.iter().map(|&verdict| verdict == Truth::True);
    faults.check("does-not-fit", manual().zip(fits).map(|(manual, ok)| manual || ok));
}
