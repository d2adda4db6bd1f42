//! Runs on a ground, and the decisions on plans with their reasons.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use railkernel_compile::given::{Call, RollingStock};
use railkernel_compile::{
    self as compile, Attribute, Order, Sources, Span, Stock, Val, Whereabouts,
};
use railkernel_core::Error;
use railkernel_core::criteria::Side;
use railkernel_core::steering::{self as core, Place, Plan};
use railkernel_engines::explaining::{Explainer, Numbered, Rejection};

use super::explained::{PyFindings, findings_to_python};
use super::ground::Ground;
use super::language::{Language, PyAbout, about, raised};
use super::sources::{Timetable, at, not_of_the_model};
use crate::criteria::Program;
use crate::steering::{
    PLANS, PyDays, PyPlan, PyRoute, PyRun, Railway, days, plan, route_to_python, run_to_python,
};
use crate::{batch, refusal};

type PyOrder = (usize, Option<PyDays>, usize, Option<[String; 2]>, Vec<PyAbout>);
/// The JSON and the digest of each rolling stock; and the lists of those that runs may choose from.
type PyStocks = (Vec<(PyBackedBytes, String)>, Vec<Vec<(String, usize)>>);
type Triples = Vec<(usize, i64, i64)>;
/// A plan's train and time zone, whether it is accepted, and the numbers of the reasons if not.
type PyDecision = (String, String, bool, Vec<u32>);
type PyReason = (String, Vec<String>, Vec<i64>);
type PyDecisions = (Vec<Option<PyDecision>>, Vec<PyReason>, PyFindings);

#[pyclass(frozen, module = "railkernel._kernel.railway")]
pub struct Runs(Arc<compile::Runs>);

#[pymethods]
impl Runs {
    /// `asked` are the language, and the function that looks up the names in a call.
    /// `labels` are the timetable's revision and zone, and the digests of network, facts and rules.
    #[new]
    fn new(
        ground: &Ground,
        asked: [Bound<PyAny>; 2],
        timetable: &Timetable,
        orders: Vec<PyOrder>,
        stocks: PyStocks,
        defaults: Vec<(Attribute, Val)>,
        labels: [String; 5],
    ) -> PyResult<Self> {
        let ([language, look_up], (described, choices)) = (asked, stocks);
        let [revision, zone, digests @ ..] = labels;
        let stock = |(json, digest): (PyBackedBytes, String)| {
            Some(Arc::new(Stock { given: RollingStock::of_model(&json)?, digest }))
        };
        let described: Vec<_> =
            described.into_iter().map(stock).collect::<Option<_>>().ok_or_else(not_of_the_model)?;
        let named = |(name, number): (String, usize)| {
            Ok((name.into(), Arc::clone(at(&described, number)?)))
        };
        let stocks = choices
            .into_iter()
            .map(|it| it.into_iter().map(named).collect())
            .collect::<PyResult<_>>()?;
        let look_up = |call: &Call| {
            let (point, path) = (call.operating_point.as_deref(), call.station_path.as_deref());
            let found = look_up.call1((
                point,
                path,
                call.track.as_deref(),
                call.offset_mm,
                call.at_freight_stop,
            ))?;
            Ok(found.extract::<Option<_>>()?.map(whereabouts))
        };
        let (runs, language) = (Arc::clone(&timetable.runs), &Language(language));
        let sources = Sources {
            runs,
            revision,
            zone,
            stocks,
            defaults,
            digests,
            language,
            look_up: &look_up,
        };
        let order = |(index, on, stocks, basis, facts): PyOrder| Order {
            index,
            days: on.map(days),
            stocks,
            basis,
            facts: facts.into_iter().map(about).collect(),
        };
        let runs = compile::Runs::new(&ground.0, &sources, orders.into_iter().map(order).collect());
        Ok(Self(Arc::new(runs.map_err(raised)?)))
    }

    /// The positions of the orders that have a mistake.
    fn unusable(&self) -> &[usize] {
        &self.0.unusable
    }

    fn run(&self, position: usize) -> PyResult<PyRun> {
        at(self.0.checked.all(), position).map(run_to_python)
    }

    /// For each checkpoint its call, and for each call its checkpoint.
    fn course(&self, position: usize) -> PyResult<(&[usize], &[usize])> {
        let course = &at(&self.0.compiled, position)?.course;
        Ok((&course.calls, &course.of_call))
    }

    /// For each phase of a run: its rolling stock, whether an attribute is unknown in it, and
    /// whether an unread field puts that attribute in doubt.
    fn gaps(
        &self,
        ground: &Ground,
        position: usize,
        attribute: Attribute,
    ) -> PyResult<Vec<(Option<&str>, bool, bool)>> {
        at(&self.0.compiled, position)?;
        let phases = self.0.formations_of(position).iter().map(|it| {
            (
                it.stock.as_ref().map(|stock| &*stock.given.id),
                it.lacks(&ground.0.vocabulary, attribute),
                it.doubted.contains(&attribute),
            )
        });
        Ok(phases.collect())
    }
}

fn whereabouts((places, path): (Triples, Triples)) -> Whereabouts {
    Whereabouts {
        places: places
            .into_iter()
            .map(|(track, offset_mm, direction)| Place { track, offset_mm, direction })
            .collect(),
        path: path
            .into_iter()
            .map(|(track, from_mm, to_mm)| Span { track, from_mm, to_mm })
            .collect(),
    }
}

#[pyclass(frozen, extends = Railway, module = "railkernel._kernel.railway")]
pub struct Compiled(pub Arc<compile::Compiled>);

#[pymethods]
impl Compiled {
    #[new]
    fn new(
        py: Python<'_>,
        ground: &Ground,
        runs: &Runs,
        program: &Program,
    ) -> PyResult<PyClassInitializer<Self>> {
        let (ground, runs, program) =
            (ground.0.clone(), Arc::clone(&runs.0), Arc::clone(&program.0));
        let compiled =
            py.detach(|| compile::Compiled::new(ground, runs, program)).map_err(refusal)?;
        Ok(PyClassInitializer::from(Railway(compiled.railway.clone()))
            .add_subclass(Self(Arc::new(compiled))))
    }

    /// Its ground, with the rows for track beyond the network's ends.
    fn ground(&self) -> Ground {
        Ground(self.0.ground.clone())
    }

    fn route(&self, number: usize) -> PyResult<PyRoute> {
        self.0.railway.routes().at(number).map(route_to_python).map_err(refusal)
    }

    fn links(&self) -> &[Vec<usize>] {
        self.0.railway.routes().links()
    }

    fn train_row(&self, row: usize) -> PyResult<Vec<Val>> {
        at(&self.0.runs.formations, row / compile::SITUATIONS)?;
        let columns = 0..self.0.ground.vocabulary.train_columns.len();
        Ok(columns.map(|column| self.0.cell(Side::Train, column, row)).collect())
    }

    /// The decision on each document of the plain form, and all reasons.
    fn decide(
        &self,
        py: Python<'_>,
        documents: Vec<PyBackedBytes>,
        threads: usize,
    ) -> PyResult<PyDecisions> {
        let judged =
            |plan: Plan| self.rejection(&core::validate(&self.0.railway, &plan).ok()?, plan).ok();
        let decided = batch::run(py, documents, PLANS, threads, |it| {
            Ok(core::read_plain(&it).and_then(judged))
        })?;
        Ok(self.explained(py, decided))
    }

    /// The same for plans whose faults an engine has found.
    fn explain(
        &self,
        py: Python<'_>,
        plans: Vec<(PyPlan, Vec<(String, usize)>)>,
        threads: usize,
    ) -> PyResult<PyDecisions> {
        let decided = batch::run(py, plans, PLANS, threads, |(it, faults)| {
            self.rejection(&faults, plan(it)).map(Some)
        })?;
        Ok(self.explained(py, decided))
    }
}

/// A plan's train and time zone, and its rejection if it has a fault.
type Decided = (String, String, Option<Rejection>);

impl Compiled {
    fn rejection(&self, faults: &[(impl AsRef<str>, usize)], plan: Plan) -> Result<Decided, Error> {
        let rejection = (!faults.is_empty()).then(|| Rejection::of(&self.0, &plan, faults));
        Ok((plan.train, plan.zone, rejection.transpose()?))
    }

    fn explained(&self, py: Python<'_>, decided: Vec<Option<Decided>>) -> PyDecisions {
        py.detach(|| {
            let (mut explainer, mut reasons) = (Explainer::default(), Numbered::default());
            let mut decision = |(train, zone, rejection): Decided| {
                let is_accepted = rejection.is_none();
                let own = rejection.into_iter().flat_map(|it| it.reasons(&self.0, &mut explainer));
                (train, zone, is_accepted, own.map(|reason| reasons.number(reason)).collect())
            };
            let decisions = decided.into_iter().map(|it| it.map(&mut decision)).collect();
            let reasons = reasons.all.into_iter().map(|it| (it.code, it.names, it.numbers));
            (decisions, reasons.collect(), findings_to_python(&explainer))
        })
    }
}
