//! The problem of a day's trips, its schedules, and the trains that are driven by them.

use std::collections::HashMap;
use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use railkernel_engines::dispatch::Restart;
use railkernel_engines::rescheduling::{
    self as engine, Dependency, Drive, Manner, Unworkable, Visit,
};

use super::occupation::{Table, marks};
use super::problem::{Problem, PyEvent, PyRestart, listed, plain_events};
use super::trips::{Graph, Profile, PyWay, Rules, clock, plain, shared};

type PyDependency = (Vec<(usize, usize)>, Vec<(usize, usize)>, i64, bool);
/// A position, the arrival and departure there, whether it is timed, and whether it is a halt.
type PyPoint = (i64, f64, f64, bool, bool);
type PyDrive = (bool, bool, bool, Vec<PyPoint>, Vec<(i64, f64)>);

/// `None` if the trains of a turn can share no track.
#[pyfunction]
pub fn translate(
    graphs: Vec<Bound<'_, Graph>>,
    dependencies: Vec<PyDependency>,
    stands: Vec<(usize, bool)>,
    rules: &Rules,
    is_fine: bool,
    now_ms: Option<i64>,
) -> PyResult<Option<Translation>> {
    let dependency = |(arrivals, departures, minimum_s, is_turn)| Dependency {
        arrivals,
        departures,
        minimum_s,
        is_turn,
    };
    let graphs = graphs.iter().map(|it| it.get().0.clone()).collect();
    let dependencies = dependencies.into_iter().map(dependency).collect();
    let setting = (rules.0.clone(), clock(is_fine));
    match engine::Translation::new(graphs, dependencies, &stands, setting, now_ms) {
        Ok(translation) => Ok(Some(Translation(Arc::new(translation)))),
        Err(Unworkable::NoPlatform) => Ok(None),
        Err(Unworkable::Circle) => Err(PyValueError::new_err("the turns lead round in a circle")),
    }
}

fn plain_restarts(restarts: Vec<((usize, usize), Restart)>) -> Vec<PyRestart> {
    restarts.into_iter().map(|(at, it)| (at, it.due, it.tolerated, it.least, it.total)).collect()
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Translation(Arc<engine::Translation>);

#[pymethods]
impl Translation {
    fn problem(&self, by_lateness: bool) -> Problem {
        Problem(if by_lateness { Arc::new(self.0.by_lateness()) } else { self.0.problem.clone() })
    }

    fn names(&self) -> Vec<String> {
        self.0.names.clone()
    }

    fn orders(&self) -> Vec<(String, Vec<usize>)> {
        self.0.orders.clone()
    }

    fn restarts(&self) -> Vec<PyRestart> {
        plain_restarts(self.0.restarts())
    }

    fn patiences(&self) -> Vec<PyRestart> {
        plain_restarts(self.0.patiences())
    }

    fn keeps_links(&self, events: Vec<PyEvent>) -> bool {
        self.0.keeps_links(&listed(events))
    }

    fn following(&self, revised: Vec<(usize, Table<'_>)>) -> PyResult<Vec<PyEvent>> {
        let read = |(trip, table): &(usize, _)| Ok((*trip, marks(table)?));
        let revised: HashMap<_, _> = revised.iter().map(read).collect::<PyResult<_>>()?;
        Ok(plain_events(self.0.following(&revised)))
    }

    fn schedule(&self, events: Vec<PyEvent>) -> PyResult<Schedule> {
        let visits = self.0.visits(&listed(events));
        let visits =
            visits.ok_or_else(|| PyValueError::new_err("it is no schedule of this day"))?;
        Ok(Schedule(self.0.clone(), Arc::new(visits)))
    }
}

#[pyclass(frozen, module = "railkernel._kernel.dispatch")]
pub struct Schedule(Arc<engine::Translation>, Arc<Vec<Vec<Visit>>>);

#[pymethods]
impl Schedule {
    fn ways(&self) -> Vec<PyWay> {
        self.1.iter().enumerate().map(|(trip, visits)| plain(self.0.way(trip, visits))).collect()
    }

    fn realisation(
        &self,
        profiles: Vec<Bound<'_, Profile>>,
        is_fine: bool,
        buffer_s: f64,
        is_cautious: bool,
    ) -> PyResult<Realisation> {
        if profiles.len() != self.1.len() {
            return Err(PyValueError::new_err("each trip needs a profile"));
        }
        let manner = Manner { clock: clock(is_fine), buffer_s, is_cautious };
        let (day, visits) = (self.0.clone(), self.1.clone());
        Ok(Realisation(engine::Realisation::new(day, visits, shared(&profiles), manner)))
    }
}

#[pyclass(module = "railkernel._kernel.dispatch")]
pub struct Realisation(engine::Realisation);

impl Realisation {
    fn drive_of(&self, trip: usize) -> PyResult<&Drive> {
        self.0
            .drives
            .get(trip)
            .ok_or_else(|| PyIndexError::new_err("that trip has not been driven"))
    }
}

#[pymethods]
impl Realisation {
    fn round(&mut self) -> bool {
        self.0.round()
    }

    fn replace(&mut self, trip: usize, profile: &Profile) -> PyResult<()> {
        self.drive_of(trip)?;
        self.0.replace(trip, profile.0.clone());
        Ok(())
    }

    /// The position, arrival and departure of each mark of a trip.
    fn marks(&self, trip: usize) -> PyResult<Vec<(i64, f64, f64)>> {
        let drive = self.drive_of(trip)?;
        let times_s = drive.arrivals_s.iter().zip(&drive.departures_s);
        Ok(drive.profile.marks_mm.iter().zip(times_s).map(|(&mm, it)| (mm, *it.0, *it.1)).collect())
    }

    /// The circuit, trip, begin and end of each blocking time, in one flat array.
    fn intervals_ms<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<i64>> {
        let own = |trip: usize| {
            let intervals_ms = self.0.intervals_ms(trip).into_iter();
            intervals_ms.flat_map(move |it| [it.0 as i64, trip as i64, it.1, it.2])
        };
        (0..self.0.drives.len()).flat_map(own).collect::<Vec<_>>().into_pyarray(py)
    }

    fn drive(&self, trip: usize) -> PyResult<PyDrive> {
        let drive = self.drive_of(trip)?;
        let (marks_mm, mut marks) = (&drive.profile.marks_mm, drive.timed.clone());
        marks.extend(&drive.call_marks);
        let point = |mark: usize| {
            let (at_mm, is_timed) = (marks_mm[mark], drive.timed.contains(&mark));
            let has_halted = drive.profile.halts_mm.contains(&at_mm);
            (at_mm, drive.arrivals_s[mark], drive.departures_s[mark], is_timed, has_halted)
        };
        let losses_s = drive.lost_s.iter().map(|(&mark, &lost_s)| (marks_mm[mark], lost_s));
        let (points, was_there) = (marks.into_iter().map(point).collect(), drive.frozen.is_some());
        Ok((drive.differs(), drive.is_rerouted, was_there, points, losses_s.collect()))
    }
}
