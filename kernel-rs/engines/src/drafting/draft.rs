//! One run on its chain of routes: judged and timed, but not yet a plan.

use std::sync::Arc;

use railkernel_compile::speeds::whole_kmh;
use railkernel_compile::{Compiled, given};
use railkernel_core::Error;
use railkernel_core::criteria::Truth;
use railkernel_core::steering::{Days, Halt, Legs, Railway, Route, Run};

use super::Slopes;
use super::layout::Layout;
use super::priorities::Ahead;
use crate::running_time::{self, Call, Timing, Train};

const MAX_SECTIONS: usize = 10_000;
const LATEST_S: i64 = 999 * 3600;
const LONGEST_WAIT_S: f64 = 9999.0 * 60.0 + 59.0;

/// The position of each checkpoint, and each section's verdict and highest speed.
pub type Judged = (Vec<i64>, Vec<Truth>, Vec<i64>);

pub fn judge(
    railway: &Railway,
    run: &Run,
    routes: &[Option<&Route>],
    legs: &Legs,
) -> Result<Judged, Error> {
    let positions_mm = legs.visits.iter().map(|(_, visit)| visit.position_mm).collect();
    Ok((positions_mm, legs.verdicts(railway.pairs(), run)?, legs.top_speeds_kmh(routes, run)?))
}

#[derive(Clone, Copy)]
pub struct Section {
    pub route: u32,
    pub departure_s: i32,
    pub wait_s: i32,
    pub speed_kmh: u16,
    /// The highest speed that the validator accepts.
    pub top_kmh: u16,
    /// The train's phase at the end of the section.
    pub phase: u16,
    pub verdict: Truth,
    pub ahead: Ahead,
}

/// What the train cannot do that its timetable asks of it.
pub struct Shortfalls {
    /// The speed that it may have at its first call, if its initial speed is above that.
    pub first_kmh: Option<f64>,
    /// The route on which it stalls.
    pub stalls_on: Option<usize>,
    /// Each time that comes too soon: its call, the time, and by how much.
    pub too_soon: Vec<(usize, f64, f64)>,
}

pub struct Draft {
    /// The railway under the facts for its days.
    pub railway: Arc<Compiled>,
    pub position: usize,
    /// The days that it is for.
    pub days: Days,
    pub sections: Vec<Section>,
    pub shortfalls: Option<Box<Shortfalls>>,
}

/// Why a run gets no plan on its chain.
pub enum Obstacle {
    TooManySections,
    BeyondDestination,
    /// With the call at which it is due.
    CannotReverseInTime(usize),
    LastsTooLong,
}

#[derive(Clone, Copy)]
pub struct Settings {
    /// The share of the running time that is added where the run has no margin.
    pub supplement: f64,
    pub departure_reach_mm: f64,
}

pub struct Timer<'a> {
    pub railway: &'a Arc<Compiled>,
    pub slopes: &'a Slopes,
    pub settings: Settings,
    pub position: usize,
    /// One for each phase of the run.
    pub trains: &'a [&'a Train],
}

impl Draft {
    pub fn run(&self) -> &Run {
        &self.railway.railway.runs()[self.position]
    }

    pub fn route(&self, section: &Section) -> &Route {
        self.railway.railway.routes().at(section.route as usize).expect("it was drafted on it")
    }
}

impl Timer<'_> {
    /// Judges and times the run on a chain. `judged` takes the place of the kernel's judgement.
    pub fn draft(
        &self,
        chain: &[usize],
        days: Option<Days>,
        judged: Option<Judged>,
    ) -> Result<Result<Draft, Obstacle>, Error> {
        if chain.len() > MAX_SECTIONS {
            return Ok(Err(Obstacle::TooManySections));
        }
        let (railway, run) = (&self.railway.railway, self.run());
        let routes: Vec<&Route> =
            chain.iter().map(|&it| railway.routes().at(it)).collect::<Result<_, _>>()?;
        let named: Vec<_> = routes.iter().copied().map(Some).collect();
        let legs = Legs::cut(&named, run)?;
        let (positions_mm, verdicts, tops_kmh) =
            judged.map_or_else(|| judge(railway, run, &named, &legs), Ok)?;
        let calls_mm: Vec<i64> = self.of_call().iter().map(|&it| positions_mm[it]).collect();
        let layout = Layout::new(&routes, &legs);
        let timing =
            self.time(&layout, &calls_mm).ok_or(Error::Malformed("calls must be in order"))?;
        let ends_mm = &layout.ends_mm;
        let mut times_s = self.departures(ends_mm, &calls_mm, &timing);
        let late = put_off_after_reversals(&legs, &mut times_s);
        if ends_mm.iter().rev().nth(1) >= positions_mm.last() {
            return Ok(Err(Obstacle::BeyondDestination));
        }
        if let Some(checkpoint) = late {
            let call = self.railway.runs.compiled[self.position].course.calls[checkpoint];
            return Ok(Err(Obstacle::CannotReverseInTime(call)));
        }
        if times_s.iter().any(|&(departure_s, _)| departure_s > LATEST_S) {
            return Ok(Err(Obstacle::LastsTooLong));
        }
        let (mut visits, mut phase, mut first_mark) = (legs.visits.iter().peekable(), 0, 0);
        let section = |index: usize| {
            while let Some((_, visit)) = visits.next_if(|(section, _)| *section <= index) {
                phase = visit.checkpoint.phase;
            }
            let last_mark = timing.marks_mm.partition_point(|&it| it < ends_mm[index]);
            let peaks_kmh = timing
                .peaks_kmh
                .iter()
                .take(last_mark)
                .skip(std::mem::replace(&mut first_mark, last_mark));
            Section {
                route: chain[index] as u32,
                departure_s: times_s[index].0 as i32,
                wait_s: times_s[index].1,
                speed_kmh: whole_kmh(peaks_kmh.copied().fold(0.0, f64::max)).min(tops_kmh[index])
                    as u16,
                top_kmh: tops_kmh[index] as u16,
                phase: phase as u16,
                verdict: verdicts[index],
                ahead: Ahead::default(),
            }
        };
        Ok(Ok(Draft {
            railway: Arc::clone(self.railway),
            position: self.position,
            days: days.unwrap_or_else(|| run.days.clone()),
            sections: (0..chain.len()).map(section).collect(),
            shortfalls: self.shortfalls(chain, ends_mm, timing),
        }))
    }

    fn run(&self) -> &Run {
        &self.railway.railway.runs()[self.position]
    }

    fn of_call(&self) -> &[usize] {
        &self.railway.runs.compiled[self.position].course.of_call
    }

    fn time(&self, layout: &Layout, calls_mm: &[i64]) -> Option<Timing> {
        let (run, given) = (self.run(), self.railway.given(self.position));
        let terms =
            |it: &given::Margin| (it.percent / 100.0, it.minutes_per_100_km * 60.0 / 100_000.0);
        let mut margin = given.margin.as_deref().map_or((self.settings.supplement, 0.0), terms);
        let call = |((call, &checkpoint), &position_mm): ((&given::Call, &usize), &i64)| {
            margin = call.margin.as_deref().map_or(margin, terms);
            let (checkpoint, dwell_s) = (&run.checkpoints[checkpoint], call.dwell_s.unwrap_or(0.0));
            let seconds = |us: i64| us as f64 / 1e6;
            let is_open = call.arrival.is_none() || call.departure.is_none();
            Call {
                position_mm,
                halts: checkpoint.halt != Halt::None,
                arrival_s: call.arrives_us().map(seconds),
                departure_s: call
                    .leaves_us()
                    .filter(|_| call.departure.is_some() || dwell_s != 0.0)
                    .map(seconds),
                dwell_s: call.least_stay_s().max(if is_open { dwell_s } else { 0.0 }),
                train: self.trains[checkpoint.phase],
                margin_share: margin.0,
                margin_s_per_m: margin.1,
            }
        };
        let tail_mm = run.phases.iter().filter_map(|phase| phase.length_mm).max().unwrap_or(0);
        let has_forces = self.trains.iter().any(|train| train.forces.is_some());
        let timed = running_time::Run {
            calls: given.calls.iter().zip(self.of_call()).zip(calls_mm).map(call).collect(),
            limits: layout.limits(&self.railway.ground, run.speed_tag.as_deref(), tail_mm),
            slopes: if has_forces { layout.slopes(self.slopes) } else { vec![] },
            holds: vec![],
            wanted_mm: layout.ends_mm.clone(),
            initial_kmh: given.initial_speed_kmh,
        };
        running_time::time_run(&timed, |_, _, _| {})
    }

    /// The departure and the wait of each section.
    ///
    /// A route departs when the train passes its entry, or leaves a stop just before it.
    fn departures(&self, ends_mm: &[i64], calls_mm: &[i64], timing: &Timing) -> Vec<(i64, i32)> {
        let checkpoint = |call: usize| &self.run().checkpoints[self.of_call()[call]];
        let (mut times_s, mut calls) =
            (vec![(checkpoint(0).time_s.unwrap_or(0), 0)], (0..calls_mm.len()).peekable());
        for &entry_mm in &ends_mm[..ends_mm.len() - 1] {
            let mark =
                timing.marks_mm.partition_point(|&it| it < entry_mm).min(timing.marks_mm.len() - 1);
            let (mut time_s, mut wait_s) = (timing.leaving_s[mark], 0.0);
            while let Some(call) = calls.next_if(|&call| calls_mm[call] <= entry_mm) {
                let (arrival_s, departure_s) = timing.stops_s[call];
                let is_near =
                    (entry_mm - calls_mm[call]) as f64 <= self.settings.departure_reach_mm;
                if checkpoint(call).halt != Halt::None && is_near {
                    (time_s, wait_s) = (departure_s, departure_s - arrival_s);
                } else if checkpoint(call).time_s.is_some() {
                    time_s = time_s.max(departure_s);
                }
            }
            times_s
                .push((time_s.floor() as i64, wait_s.round_ties_even().min(LONGEST_WAIT_S) as i32));
        }
        times_s
    }

    fn shortfalls(
        &self,
        chain: &[usize],
        ends_mm: &[i64],
        timing: Timing,
    ) -> Option<Box<Shortfalls>> {
        let initial_kmh = self.railway.given(self.position).initial_speed_kmh.unwrap_or(0.0);
        let first_kmh = Some(timing.speeds_kmh[0]).filter(|&kmh| kmh < initial_kmh - 0.5);
        let section_at = |at_mm| ends_mm.partition_point(|&it| it <= at_mm).min(chain.len() - 1);
        let stalls_on = timing.stall_mm.map(|stall_mm| chain[section_at(stall_mm)]);
        let has_any = first_kmh.is_some() || stalls_on.is_some() || !timing.too_soon.is_empty();
        has_any.then(|| Box::new(Shortfalls { first_kmh, stalls_on, too_soon: timing.too_soon }))
    }
}

/// Puts off the departures that come too soon after a reversal.
///
/// It returns the first checkpoint whose time then lies before its section's departure.
fn put_off_after_reversals(
    Legs { legs, visits }: &Legs,
    times_s: &mut [(i64, i32)],
) -> Option<usize> {
    visits.iter().find(|(_, visit)| visit.checkpoint.reversal.is_some())?;
    let mut turns = legs.iter().skip(1).peekable();
    for section in 1..times_s.len() {
        let turn = turns.next_if(|leg| leg.first_section == section);
        let time = turn.and_then(|leg| leg.visits[0].checkpoint.reversal);
        let (least_s, ready_s) = time.map_or((0, i64::MIN), |it| (it.least_s, it.ready_s));
        times_s[section].0 = times_s[section].0.max(times_s[section - 1].0 + least_s).max(ready_s);
    }
    visits.iter().position(|&(section, visit)| {
        visit.checkpoint.time_s.is_some_and(|it| it < times_s[section].0)
    })
}
