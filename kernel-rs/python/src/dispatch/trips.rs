//! Paths, trips and their stages, as `dispatch/rescheduling` gives them.

use std::sync::Arc;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_engines::rescheduling::{
    self as engine, Circuit, Clock, Course, Driving, Due, Entrance, Halting, Holding, Lock, Offer,
    Stop, Way,
};

use super::occupation::{Table, marks, rows};
use crate::running_time::{PySlopes, Train, placed_slopes};

/// Whether times are milliseconds, the way of halting, `may_hurry` and `is_coarse`.
type PyDriving = (bool, String, bool, bool);
type PyCircuit = (bool, bool, Option<(i64, i64)>);
type PyOffer<'py> = (Bound<'py, Leg>, usize, usize, usize, bool);
pub type PyWay = (Vec<usize>, Vec<i64>);

pub fn clock(is_fine: bool) -> Clock {
    if is_fine { Clock::Fine } else { Clock::Whole }
}

fn driving((is_fine, halting, may_hurry, is_coarse): PyDriving) -> Driving {
    let halting = match halting.as_str() {
        "unwarned" => Halting::Unwarned,
        "ideal" => Halting::Ideal,
        "exact" => Halting::Exact,
        _ => Halting::Never,
    };
    Driving { clock: clock(is_fine), halting, may_hurry, is_coarse }
}

pub fn plain(way: Way) -> PyWay {
    (way.offers, way.calls_mm)
}

pub fn shared(profiles: &[Bound<'_, Profile>]) -> Vec<Arc<engine::Profile>> {
    profiles.iter().map(|it| it.get().0.clone()).collect()
}

#[derive(FromPyObject)]
struct Scenario {
    formation_s: i64,
    sight_s: i64,
    release_s: i64,
    overlap_s: i64,
    holding: String,
    reroute_cost: i64,
    objective: String,
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Rules(pub Arc<engine::Rules>);

#[pymethods]
impl Rules {
    #[new]
    fn new(scenario: Scenario, circuits: Vec<PyCircuit>) -> Self {
        let Scenario { formation_s, sight_s, release_s, overlap_s, reroute_cost, .. } = scenario;
        let circuit =
            |(is_plain, is_unrivalled, closed_ms)| Circuit { is_plain, is_unrivalled, closed_ms };
        Self(Arc::new(engine::Rules {
            holding: match scenario.holding.as_str() {
                "anywhere" => Holding::Anywhere,
                "outside" => Holding::Outside,
                _ => Holding::Signals,
            },
            is_greatest: scenario.objective == "greatest",
            circuits: circuits.into_iter().map(circuit).collect(),
            formation_s,
            sight_s,
            release_s,
            overlap_s,
            reroute_cost,
        }))
    }
}

#[derive(FromPyObject)]
struct PyCourse<'py> {
    calls: Vec<(i64, bool, usize)>,
    trains: Vec<Bound<'py, Train>>,
    limits: Vec<(i64, i64, f64)>,
    slopes: PySlopes<'py>,
    wanted_mm: Vec<i64>,
    initial_kmh: Option<f64>,
    length_mm: i64,
    braking_mm_s2: i64,
    ends_mm: Vec<i64>,
    turns: Vec<usize>,
    tracks: (usize, usize),
    entrances: Vec<(i64, usize, bool, i64, i64)>,
    locks: Table<'py>,
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Profile(pub Arc<engine::Profile>);

#[pymethods]
impl Profile {
    #[new]
    fn new(given: PyCourse<'_>) -> PyResult<Self> {
        let PyCourse { limits, wanted_mm, initial_kmh, length_mm, ends_mm, turns, tracks, .. } =
            given;
        let stop = |(position_mm, halts, train)| Stop { position_mm, halts, train };
        let entrance = |(position_mm, section, has_signal, set_mm, warned_mm)| Entrance {
            position_mm,
            section,
            has_signal,
            set_mm,
            warned_mm,
        };
        let lock =
            |[circuit, entrance, begin_mm, end_mm, _, held_mm, is_overlap, _]: [i64; 8]| Lock {
                circuit: circuit as usize,
                entrance: entrance as usize,
                begin_mm,
                end_mm,
                freed_mm: if is_overlap == 0 { held_mm + length_mm } else { held_mm },
                is_overlap: is_overlap != 0,
            };
        let course = Course {
            calls: given.calls.into_iter().map(stop).collect(),
            trains: given.trains.iter().map(|it| it.get().0.clone()).collect(),
            slopes: placed_slopes(&given.slopes),
            entrances: given.entrances.into_iter().map(entrance).collect(),
            locks: rows(&given.locks, lock)?,
            braking_mm_s2: given.braking_mm_s2.max(1),
            limits,
            wanted_mm,
            initial_kmh,
            length_mm,
            ends_mm,
            turns,
            tracks,
        };
        let profile = engine::Profile::new(Arc::new(course), vec![]).map(|it| Self(Arc::new(it)));
        profile.ok_or_else(|| PyValueError::new_err("the calls must be in order"))
    }

    /// The least running time from the origin to the destination.
    fn running_s(&self) -> f64 {
        self.0.running_s[self.0.last()]
    }

    /// The detour over some of its routes, in place of some of those of another profile.
    fn leg(
        &self,
        sections: (usize, usize),
        planned: &Profile,
        replaced: (usize, usize),
        joints: (usize, Vec<usize>),
        rules: &Rules,
    ) -> Option<Leg> {
        let own = (self.0.clone(), sections.0..sections.1);
        let leg = engine::Leg::new(own, (&planned.0, replaced.0..replaced.1), joints, &rules.0)?;
        Some(Leg(Arc::new(leg)))
    }
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Leg(Arc<engine::Leg>);

#[derive(FromPyObject)]
struct Expectation<'py> {
    train: usize,
    zero_ms: i64,
    marks: Table<'py>,
    periods_ms: Table<'py>,
    stops_s: Vec<(f64, f64)>,
    floors_s: Vec<f64>,
    stays_s: Vec<f64>,
    are_timed: Vec<bool>,
    now_s: f64,
    reported_mm: i64,
    is_there: bool,
    waits_at: Option<usize>,
    dues: Vec<(usize, i64, i64, i64)>,
    planned_arrival_s: i64,
    planned_claims_ms: Vec<(usize, i64)>,
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Trip(Arc<engine::Trip>, Arc<engine::Rules>);

#[pymethods]
impl Trip {
    #[new]
    fn new(profile: &Profile, given: Expectation<'_>, rules: &Rules) -> PyResult<Self> {
        let due = |(call, time_s, weight, step)| Due { call, time_s, weight, step };
        let trip = engine::Trip {
            train: given.train,
            zero_ms: given.zero_ms,
            profile: profile.0.clone(),
            marks: marks(&given.marks)?,
            periods_ms: rows(&given.periods_ms, |[begin_ms, end_ms]| (begin_ms, end_ms))?,
            stops_s: given.stops_s,
            floors_s: given.floors_s,
            stays_s: given.stays_s,
            are_timed: given.are_timed,
            now_s: given.now_s,
            reported_mm: given.reported_mm,
            is_there: given.is_there,
            waits_at: given.waits_at,
            dues: given.dues.into_iter().map(due).collect(),
            planned_arrival_s: given.planned_arrival_s,
            planned_claims_ms: given.planned_claims_ms,
        };
        Ok(Self(Arc::new(trip), rules.0.clone()))
    }

    /// The first route at which it may still leave its path.
    fn first_open(&self) -> usize {
        engine::Graph::first_open(&self.0, &self.1, driving((false, String::new(), true, false)))
    }

    fn graph(&self, offers: Vec<PyOffer<'_>>, how: PyDriving) -> Graph {
        let offer = |(leg, first, until, call_shift, is_cut): PyOffer| Offer {
            leg: leg.get().0.clone(),
            first,
            until,
            call_shift,
            is_cut,
        };
        let offers = offers.into_iter().map(offer).collect();
        Graph(Arc::new(engine::Graph::new(self.0.clone(), self.1.clone(), offers, driving(how))))
    }
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Graph(pub Arc<engine::Graph>);

#[pymethods]
impl Graph {
    /// The closure that leaves the trip no way at all, if there is any.
    fn barred_by(&self) -> Option<usize> {
        self.0.barred_by
    }

    fn ways(&self, how: PyDriving, most: usize) -> Option<Vec<PyWay>> {
        Some(self.0.ways(driving(how), most)?.into_iter().map(plain).collect())
    }

    fn timed_whole(&self, how: PyDriving, profiles: Vec<Bound<'_, Profile>>) -> Option<Self> {
        Some(Self(Arc::new(self.0.timed_whole(driving(how), &shared(&profiles))?)))
    }
}
