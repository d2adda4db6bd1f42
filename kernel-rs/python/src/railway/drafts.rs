//! Drafts of plans, and the plans that are made of them.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use foldhash::HashMap;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyBytes;
use railkernel_compile::{self as compile, Val};
use railkernel_core::criteria::Truth;
use railkernel_core::steering::{self as core, Stretch};
use railkernel_engines::drafting::{
    self as engine, AreaRows, Draft, Obstacle, PlanRows, SectionRow, SectionSetting, Settings,
    Timer,
};
use railkernel_engines::explaining;

use super::compiled::Compiled;
use super::explained::Assessments;
use super::sources::{Network, at};
use crate::batch;
use crate::running_time::Train;
use crate::steering::{PLANS, PyDays, PyJudged, days};

const ASSESSED_AT_ONCE: usize = 2048;

/// A run's position, its chain, the days that it is wanted for, and the reference's judgement.
type PyJob = (usize, Vec<usize>, Option<PyDays>, Option<PyJudged>);
type PySetting =
    (Option<String>, Option<String>, Option<i64>, Option<Vec<String>>, Option<i64>, Option<bool>);
type PySection<T> = (T, i64, i64, Vec<T>, i64, T);
type PyArea<T> = (T, T, i64, i64, Option<i64>, Option<T>, Vec<PySection<T>>);
type PyRows<T> = (String, T, String, String, T, [T; 5], Vec<PyArea<T>>);
/// The initial speed and the one that it may have, where it stalls, and the times that it misses.
type PyShortfalls<'a> = (Option<(f64, f64)>, Option<&'a str>, Vec<(String, f64, f64)>);

#[pyclass(module = "railkernel._kernel.railway")]
pub struct Drafts {
    drafts: Vec<Draft>,
    settings: Settings,
    /// By rolling stock, mass, and what else the run says of its dynamics.
    trains: HashMap<(usize, Val, String), Py<Train>>,
}

impl Drafts {
    /// The train of each phase of a run. Python makes one for each that differs.
    fn trains(
        &mut self,
        railway: &compile::Compiled,
        position: usize,
        train_of: &Bound<PyAny>,
    ) -> PyResult<Vec<Py<Train>>> {
        at(&railway.runs.compiled, position)?;
        let (run, mut trains) = (railway.given(position), vec![]);
        let has_own = run.dynamics.is_some() || run.changes().any(|it| it.dynamics.is_some());
        for (phase, formation) in railway.runs.formations_of(position).iter().enumerate() {
            let changes = || {
                Vec::from_iter(
                    run.changes().take(phase).map(|it| (&it.rolling_stock, &it.dynamics)),
                )
            };
            let own =
                if has_own { format!("{:?}", (&run.dynamics, changes())) } else { String::new() };
            let key = (
                formation.stock.as_ref().map_or(0, |it| Arc::as_ptr(it).addr()),
                formation.mass,
                own,
            );
            if !self.trains.contains_key(&key) {
                self.trains.insert(key.clone(), train_of.call1((position, phase))?.extract()?);
            }
            trains.push(self.trains[&key].clone_ref(train_of.py()));
        }
        Ok(trains)
    }
}

#[pymethods]
impl Drafts {
    #[new]
    fn new(supplement: f64, departure_reach_mm: f64) -> Self {
        Self {
            drafts: vec![],
            settings: Settings { supplement, departure_reach_mm },
            trains: HashMap::default(),
        }
    }

    /// Drafts each job, and gives the number of its draft, or else its obstacle and where that is.
    fn add(
        &mut self,
        railway: &Compiled,
        network: &Network,
        jobs: Vec<PyJob>,
        train_of: &Bound<PyAny>,
        threads: usize,
    ) -> PyResult<Vec<(Option<usize>, &'static str, String)>> {
        let (railway, slopes, settings) = (&railway.0, &network.slopes, self.settings);
        let trains: Vec<_> = jobs
            .iter()
            .map(|job| self.trains(railway, job.0, train_of))
            .collect::<PyResult<_>>()?;
        let truth = |number: u8| Truth::of(number == 1, number == 2);
        let draft = |((position, chain, on, judged), trains): (PyJob, &Vec<Py<Train>>)| {
            let trains: Vec<_> = trains.iter().map(|train| &train.get().0).collect();
            let judged = judged
                .map(|(mm, verdicts, kmh)| (mm, verdicts.into_iter().map(truth).collect(), kmh));
            let timer = Timer { railway, slopes, settings, position, trains: &trains };
            Ok((position, timer.draft(&chain, on.map(days), judged)?))
        };
        let drafted = batch::run(
            train_of.py(),
            jobs.into_iter().zip(&trains).collect(),
            PLANS,
            threads,
            draft,
        )?;
        let outcome = |(position, drafted)| match drafted {
            Ok(draft) => {
                self.drafts.push(draft);
                (Some(self.drafts.len() - 1), "", String::new())
            }
            Err(Obstacle::TooManySections) => (None, "too-many-sections", String::new()),
            Err(Obstacle::BeyondDestination) => (None, "beyond-destination", String::new()),
            Err(Obstacle::LastsTooLong) => (None, "lasts-too-long", String::new()),
            Err(Obstacle::CannotReverseInTime(call)) => {
                (None, "cannot-reverse-in-time", railway.given(position).calls[call].place_name())
            }
        };
        Ok(drafted.into_iter().map(outcome).collect())
    }

    /// Makes plans of the drafts so far, which it gives up.
    fn finish(
        &mut self,
        py: Python<'_>,
        settings: Vec<PySetting>,
        priority_window_s: f64,
    ) -> Plans {
        let setting = |(train, route, wait_s, priority_trains, speed_kmh, manual)| SectionSetting {
            train,
            route,
            wait_s,
            priority_trains,
            speed_kmh,
            manual,
        };
        let (drafts, settings) =
            (std::mem::take(&mut self.drafts), settings.into_iter().map(setting).collect());
        Plans(py.detach(|| engine::Plans::new(drafts, settings, priority_window_s)))
    }
}

#[pyclass(frozen, module = "railkernel._kernel.railway")]
pub struct Plans(engine::Plans);

#[pymethods]
impl Plans {
    fn rows(&self, number: usize) -> PyResult<PyRows<&str>> {
        at(&self.0.drafts, number)?;
        let PlanRows { id, train, first, mask, zone, basis, areas } = self.0.rows(number);
        let section =
            |SectionRow { route, departure_s, wait_s, priority_trains, speed_kmh, steering }| {
                (route, departure_s, wait_s, priority_trains, speed_kmh, steering)
            };
        let area =
            |AreaRows { area, version, passage, entry_s, reentry_s, new_number, sections }| {
                (
                    area,
                    version,
                    passage,
                    entry_s,
                    reentry_s,
                    new_number,
                    sections.into_iter().map(section).collect(),
                )
            };
        Ok((id, train, first, mask, zone, basis, areas.into_iter().map(area).collect()))
    }

    fn xml<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Bound<'py, PyBytes>> {
        at(&self.0.drafts, number)?;
        Ok(PyBytes::new(py, &self.0.rows(number).xml()))
    }

    /// For each of these plans, whether the validator accepts its XML.
    fn accept(&self, py: Python<'_>, numbers: Vec<usize>, threads: usize) -> PyResult<Vec<bool>> {
        at(&self.0.drafts, numbers.iter().copied().max().unwrap_or_default())?;
        batch::run(py, numbers, PLANS, threads, |number| {
            let railway = &self.0.drafts[number].railway.railway;
            let plan = core::read_plain(&self.0.rows(number).xml());
            Ok(plan.is_some_and(|it| core::validate(railway, &it).is_ok_and(|it| it.is_empty())))
        })
    }

    /// Writes each of these plans to the file of that name, whole or not at all, by way of a
    /// `temporary` file in the same folder. It does not wait for Python in between.
    fn write(
        &self,
        py: Python<'_>,
        temporary: PathBuf,
        files: Vec<(usize, String)>,
    ) -> PyResult<()> {
        at(&self.0.drafts, files.iter().map(|it| it.0).max().unwrap_or_default())?;
        let write = |(number, name): (usize, String)| {
            fs::write(&temporary, self.0.rows(number).xml())?;
            fs::rename(&temporary, temporary.with_file_name(name))
        };
        Ok(py.detach(|| files.into_iter().try_for_each(write))?)
    }

    fn shortfalls(&self, number: usize) -> PyResult<Option<PyShortfalls<'_>>> {
        let draft = at(&self.0.drafts, number)?;
        let (given, routes) = (draft.railway.given(draft.position), draft.railway.railway.routes());
        Ok(draft.shortfalls.as_ref().map(|it| {
            let late = |&(call, time_s, short_s): &(usize, _, _)| {
                (given.calls[call].place_name(), time_s, short_s)
            };
            let stalls_on =
                it.stalls_on.and_then(|route| routes.at(route).ok()).map(|route| &*route.id);
            (
                given.initial_speed_kmh.zip(it.first_kmh),
                stalls_on,
                it.too_soon.iter().map(late).collect(),
            )
        }))
    }

    fn assess(&self, py: Python<'_>) -> PyResult<Assessments> {
        let mut all = explaining::Assessments::default();
        for drafts in self.0.drafts.chunks(ASSESSED_AT_ONCE) {
            let doubts = batch::run(py, drafts.iter().collect(), PLANS, 0, Draft::doubts)?;
            py.detach(|| doubts.iter().for_each(|doubts| all.add(&self.0, doubts)));
        }
        all.finish();
        let of_route = |it: &explaining::Assessment| {
            let route = self.0.drafts[it.draft].railway.railway.routes().at(it.route as usize)?;
            Ok((route.stretches.iter().map(Stretch::length_mm).sum(), route.equipped))
        };
        let routes = all
            .distinct
            .all
            .iter()
            .map(of_route)
            .collect::<Result<_, _>>()
            .map_err(crate::refusal)?;
        Ok(Assessments { all, routes })
    }
}

#[pyfunction]
pub fn plan_xml(rows: PyRows<PyBackedStr>) -> Vec<u8> {
    fn section(it: &PySection<PyBackedStr>) -> SectionRow<'_> {
        let priority_trains = it.3.iter().map(|train| &**train).collect();
        SectionRow {
            route: &it.0,
            departure_s: it.1,
            wait_s: it.2,
            priority_trains,
            speed_kmh: it.4,
            steering: &it.5,
        }
    }
    fn area(it: &PyArea<PyBackedStr>) -> AreaRows<'_> {
        let (new_number, sections) = (it.5.as_deref(), it.6.iter().map(section).collect());
        AreaRows {
            area: &it.0,
            version: &it.1,
            passage: it.2,
            entry_s: it.3,
            reentry_s: it.4,
            new_number,
            sections,
        }
    }
    let (id, train, first, mask, zone, basis, areas) = rows;
    let (basis, areas) = (basis.each_ref().map(|it| &**it), areas.iter().map(area).collect());
    PlanRows { id, train: &train, first, mask, zone: &zone, basis, areas }.xml()
}
