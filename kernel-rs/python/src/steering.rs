//! Routes, runs and plans, in the tuples that `reference/steering/compiled.py` defines.

use std::sync::Arc;

use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use railkernel_core::Error;
use railkernel_core::steering::{
    self as core, AreaPlan, Checkpoint, Days, Fault, Halt, Legs, Phase, Place, Plan, Points, Rear,
    ReversalTime, Route, Run, Section, Stretch,
};
use railkernel_engines::drafting::judge;
use railkernel_engines::route_search::{self, Outcome};

use crate::criteria::Pairs;
use crate::{batch, refusal};

pub const PLANS: batch::Pace = batch::Pace { per_round: 8192, per_thread: 16 };

type PyStretch = (usize, i64, i64, usize);
type PyRear = (PyStretch, i64);
type PySpeed = (Option<String>, i64);
pub type PyRoute = (
    String,
    usize,
    usize,
    String,
    String,
    bool,
    Vec<PyStretch>,
    Vec<PyRear>,
    Vec<(i64, i64)>,
    Vec<PySpeed>,
    Vec<PyStretch>,
);
type PyCheckpoint = (Vec<(usize, i64, i64)>, i64, i64, u8, usize, Option<i64>, Option<(i64, i64)>);
pub type PyDays = (i64, String);
type PyPhase = (usize, Option<i64>, String, i64);
pub type PyRun =
    (String, PyDays, String, [String; 5], Vec<PyCheckpoint>, Vec<PyPhase>, Option<String>);
pub type PyJudged = (Vec<i64>, Vec<u8>, Vec<i64>);
type PySection = (String, i64, bool, i64);
type PyArea = (String, String, i64, i64, Option<i64>, Option<String>, Vec<PySection>);
pub type PyPlan = (String, PyDays, String, [String; 5], Vec<PyArea>);

fn stretch((track, from_mm, to_mm, row): PyStretch) -> Stretch {
    Stretch { track, from_mm, to_mm, row }
}

fn route(given: PyRoute) -> Route {
    let (
        id,
        start,
        end,
        area,
        area_version,
        equipped,
        stretches,
        rear,
        points,
        top_speeds,
        lead_in,
    ) = given;
    let lead_in = lead_in.into_iter().map(stretch).collect();
    let behind = |(it, behind_mm)| Rear { stretch: stretch(it), behind_mm };
    let stretches = stretches.into_iter().map(stretch).collect();
    let rear = rear.into_iter().map(behind).collect();
    let points = points.into_iter().map(|(at_mm, clear_mm)| Points { at_mm, clear_mm }).collect();
    Route {
        id,
        start,
        end,
        area,
        area_version,
        equipped,
        stretches,
        rear,
        points,
        top_speeds,
        lead_in,
    }
}

pub fn days((first, mask): PyDays) -> Days {
    Days { first, mask: mask.bytes().map(|day| day == b'1').collect() }
}

fn checkpoint(
    (places, least_mm, most_mm, halt, phase, time_s, reversal): PyCheckpoint,
) -> PyResult<Checkpoint> {
    let halts = [Halt::None, Halt::Operational, Halt::Passenger, Halt::Unspecified];
    let halt =
        *halts.get(usize::from(halt)).ok_or_else(|| PyValueError::new_err("no such halt"))?;
    let place = |(track, offset_mm, direction)| Place { track, offset_mm, direction };
    let places = places.into_iter().map(place).collect();
    let reversal = reversal.map(|(least_s, ready_s)| ReversalTime { least_s, ready_s });
    Ok(Checkpoint { places, least_mm, most_mm, halt, phase, time_s, reversal })
}

fn run((train, on, zone, basis, checkpoints, phases, speed_tag): PyRun) -> PyResult<Run> {
    let phase =
        |(first_row, length_mm, number, top_kmh)| Phase { first_row, length_mm, number, top_kmh };
    let checkpoints = checkpoints.into_iter().map(checkpoint).collect::<PyResult<_>>()?;
    let phases = phases.into_iter().map(phase).collect();
    Ok(Run { train, days: days(on), zone, basis, checkpoints, phases, speed_tag })
}

fn area((area, version, index, entry_s, reentry_s, new_number, sections): PyArea) -> AreaPlan {
    let section = |(route, departure_s, automatic, speed_kmh)| Section {
        route,
        departure_s,
        automatic,
        speed_kmh,
    };
    let sections = sections.into_iter().map(section).collect();
    AreaPlan { area, version, index, entry_s, reentry_s, new_number, sections }
}

pub fn plan((train, on, zone, basis, areas): PyPlan) -> Plan {
    Plan { train, days: days(on), zone, basis, areas: areas.into_iter().map(area).collect() }
}

fn claims(it: Plan) -> PyPlan {
    let section = |it: Section| (it.route, it.departure_s, it.automatic, it.speed_kmh);
    let area = |it: AreaPlan| {
        let sections = it.sections.into_iter().map(section).collect();
        (it.area, it.version, it.index, it.entry_s, it.reentry_s, it.new_number, sections)
    };
    (
        it.train,
        days_to_python(&it.days),
        it.zone,
        it.basis,
        it.areas.into_iter().map(area).collect(),
    )
}

fn days_to_python(days: &Days) -> PyDays {
    (days.first, days.mask.iter().map(|&runs| if runs { '1' } else { '0' }).collect())
}

pub fn route_to_python(it: &Route) -> PyRoute {
    let stretch = |&Stretch { track, from_mm, to_mm, row }| (track, from_mm, to_mm, row);
    (
        it.id.clone(),
        it.start,
        it.end,
        it.area.clone(),
        it.area_version.clone(),
        it.equipped,
        it.stretches.iter().map(stretch).collect(),
        it.rear.iter().map(|rear| (stretch(&rear.stretch), rear.behind_mm)).collect(),
        it.points.iter().map(|points| (points.at_mm, points.clear_mm)).collect(),
        it.top_speeds.clone(),
        it.lead_in.iter().map(stretch).collect(),
    )
}

pub fn run_to_python(run: &Run) -> PyRun {
    let checkpoint = |it: &Checkpoint| {
        let places = it.places.iter().map(|it| (it.track, it.offset_mm, it.direction)).collect();
        let reversal = it.reversal.map(|time| (time.least_s, time.ready_s));
        (places, it.least_mm, it.most_mm, it.halt as u8, it.phase, it.time_s, reversal)
    };
    let phase = |it: &Phase| (it.first_row, it.length_mm, it.number.clone(), it.top_kmh);
    (
        run.train.clone(),
        days_to_python(&run.days),
        run.zone.clone(),
        run.basis.clone(),
        run.checkpoints.iter().map(checkpoint).collect(),
        run.phases.iter().map(phase).collect(),
        run.speed_tag.clone(),
    )
}

/// What a plan claims, if its XML has the plain form.
#[pyfunction]
pub fn read_plain(document: &[u8]) -> Option<PyPlan> {
    core::read_plain(document).map(claims)
}

#[pyclass(frozen, subclass, module = "railkernel._kernel")]
pub struct Railway(pub core::Railway);

impl Railway {
    fn run(&self, index: usize) -> Result<&Run, Error> {
        self.0.runs().get(index).ok_or(Error::Missing { what: "run", index })
    }
}

#[pymethods]
impl Railway {
    #[new]
    fn new(
        routes: Vec<PyRoute>,
        links: Vec<Vec<usize>>,
        runs: Vec<PyRun>,
        pairs: &Pairs,
    ) -> PyResult<Self> {
        let routes = routes.into_iter().map(route).collect();
        let runs = runs.into_iter().map(run).collect::<PyResult<_>>()?;
        let routes = core::Routes::new(routes, links).map_err(refusal)?;
        let runs = Arc::new(core::Runs::new(runs).map_err(refusal)?);
        Ok(Self(core::Railway::of(routes, runs, pairs.0.clone())))
    }

    /// The faults of each plan.
    fn validate(
        &self,
        py: Python<'_>,
        plans: Vec<PyPlan>,
        threads: usize,
    ) -> PyResult<Vec<Vec<Fault>>> {
        batch::run(py, plans, PLANS, threads, |it| core::validate(&self.0, &plan(it)))
    }

    /// For each document its train, if it has the plain form and the plan has no fault.
    fn accept(
        &self,
        py: Python<'_>,
        documents: Vec<Bound<'_, PyBytes>>,
        threads: usize,
    ) -> PyResult<Vec<Option<String>>> {
        let documents = documents.iter().map(|it| it.as_bytes()).collect();
        batch::run(py, documents, PLANS, threads, |document| {
            let is_sound = |it: &Plan| core::validate(&self.0, it).is_ok_and(|it| it.is_empty());
            Ok(core::read_plain(document).filter(is_sound).map(|it| it.train))
        })
    }

    /// The number of the verdict of all criteria on one row of each table.
    fn verdict(&self, train_row: usize, track_row: usize) -> PyResult<u8> {
        Ok(self.0.pairs().verdict(train_row, track_row).map_err(refusal)? as u8)
    }

    /// The position of each checkpoint and each section's verdict and top speed, for a run on a chain.
    fn judge(&self, run: usize, chain: Vec<usize>) -> PyResult<PyJudged> {
        let run = self.run(run).map_err(refusal)?;
        let routes: Vec<_> = chain.iter().map(|&route| self.0.routes().at(route).ok()).collect();
        if routes.iter().any(Option::is_none) {
            return Err(PyIndexError::new_err("a route of the chain does not exist"));
        }
        let legs = Legs::cut(&routes, run).map_err(refusal)?;
        let (positions_mm, verdicts, tops_kmh) =
            judge(&self.0, run, &routes, &legs).map_err(refusal)?;
        Ok((positions_mm, verdicts.into_iter().map(|verdict| verdict as u8).collect(), tops_kmh))
    }

    /// For each run a chain of routes or, with an empty chain, the checkpoint out of reach.
    fn search(
        &self,
        py: Python<'_>,
        runs: Vec<usize>,
        detour_mm: i64,
        threads: usize,
    ) -> PyResult<Vec<(Vec<usize>, usize)>> {
        batch::run(py, runs, batch::LARGE_JOBS, threads, |run| {
            Ok(match route_search::find(&self.0, self.run(run)?, detour_mm)? {
                Outcome::Chain(chain) => (chain, 0),
                Outcome::Unreachable(checkpoint) => (vec![], checkpoint),
            })
        })
    }
}
