//! Networks and timetables, read from JSON without any Python object.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use pyo3::exceptions::{PyIndexError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use railkernel_compile::given::{self, End, Name, Run, UnreadField, find_runs, network_digest};
use railkernel_compile::{Layout, Span};
use railkernel_engines::drafting::Slopes;
use railkernel_engines::explaining::Numbered;

use crate::{batch, refusal};

const RUNS: batch::Pace = batch::Pace { per_round: 1 << 15, per_thread: 256 };

type Bytes = (usize, usize);
type Unread<'a> = (&'a str, Vec<&'a str>, bool);
type TrackSketch<'a> = (&'a str, Option<&'a str>, i64, &'a [[f64; 2]], Option<&'a str>);
type Climbs<'a> = (Vec<(i64, f64)>, Vec<(i64, i64, &'a str)>);
type Way = (usize, bool, usize, bool);
type Station<'a> = (&'a str, &'a str, Vec<(usize, i64)>);

fn bytes(range: &Range<usize>) -> Bytes {
    (range.start, range.end)
}

fn texts(names: &[Name]) -> Vec<&str> {
    names.iter().map(AsRef::as_ref).collect()
}

fn unread(field: &UnreadField) -> Unread<'_> {
    (&field.field, texts(&field.attributes), field.times)
}

pub fn at<T>(items: &[T], index: usize) -> PyResult<&T> {
    items.get(index).ok_or_else(|| PyIndexError::new_err(format!("there is no item {index}")))
}

pub fn not_of_the_model() -> PyErr {
    PyValueError::new_err("an object has a value that its class does not allow")
}

#[pyclass(frozen, module = "railkernel._kernel.railway")]
pub struct Network {
    pub layout: Arc<Layout>,
    pub slopes: Slopes,
    /// Only a plain document has one here.
    #[pyo3(get)]
    digest: Option<String>,
}

impl Network {
    fn of(layout: Layout, digest: Option<String>) -> Self {
        let layout = Arc::new(layout.pruned());
        Self { slopes: Slopes::new(Arc::clone(&layout)), layout, digest }
    }
}

#[pymethods]
impl Network {
    /// From the JSON that the model writes.
    #[new]
    fn new(py: Python<'_>, json: &[u8]) -> PyResult<Self> {
        let network = py.detach(|| given::Network::of_model(json)).ok_or_else(not_of_the_model)?;
        Ok(Self::of(Layout::new(network).map_err(refusal)?, None))
    }

    /// `None` unless the document is a plain and consistent network.
    #[staticmethod]
    fn of_plain(py: Python<'_>, document: &[u8]) -> Option<Self> {
        py.detach(|| {
            let layout = Layout::new(given::Network::of_plain(document)?).ok()?;
            let digest = std::thread::scope(|scope| {
                let is_consistent = scope.spawn(|| layout.is_consistent());
                let digest = network_digest(&layout.network);
                is_consistent.join().ok()?.then_some(digest)
            })?;
            Some(Self::of(layout, Some(digest)))
        })
    }

    #[getter]
    fn name(&self) -> Option<&str> {
        self.layout.network.name.as_deref()
    }

    fn track_ids(&self) -> Vec<&str> {
        self.layout.network.tracks.iter().map(|it| &*it.id).collect()
    }

    fn route_ids(&self) -> Vec<&str> {
        self.layout.network.routes.iter().map(|it| &*it.id).collect()
    }

    /// Where a track lies in the document.
    fn track_bytes(&self, index: usize) -> PyResult<Bytes> {
        Ok(bytes(&at(&self.layout.network.tracks, index)?.bytes))
    }

    fn route_bytes(&self, index: usize) -> PyResult<Bytes> {
        Ok(bytes(&at(&self.layout.network.routes, index)?.bytes))
    }

    fn point_bytes(&self, index: usize) -> PyResult<Bytes> {
        Ok(bytes(&at(&self.layout.network.operating_points, index)?.bytes))
    }

    /// The id, the name and the aliases of each operating point.
    fn point_names(&self) -> Vec<(&str, Option<&str>, Vec<&str>)> {
        let points = self.layout.network.operating_points.iter();
        points.map(|it| (&*it.id, it.name.as_deref(), texts(&it.aliases))).collect()
    }

    /// Where the lists of station paths and of traction units lie.
    fn list_bytes(&self) -> [Bytes; 2] {
        let given::Network { station_paths, traction_units, .. } = &self.layout.network;
        [&station_paths.bytes, &traction_units.bytes].map(bytes)
    }

    fn path(&self, route: usize) -> PyResult<Vec<(usize, i64, i64)>> {
        Ok(at(&self.layout.paths, route)?
            .iter()
            .map(|it| (it.track, it.from_mm, it.to_mm))
            .collect())
    }

    fn unread(&self) -> Vec<Unread<'_>> {
        let network = &self.layout.network;
        let of_tracks = network.tracks.iter().flat_map(|it| &it.unread_fields);
        let of_routes = network.routes.iter().flat_map(|it| &it.unread_fields);
        let others =
            of_routes.chain(network.traction_units.iter().flat_map(|it| &it.unread_fields));
        of_tracks
            .map(|it| (&*it.field, texts(&it.attributes), it.times))
            .chain(others.map(unread))
            .collect()
    }

    /// Each position along these spans from which the climb differs, with that climb; and from
    /// where to where no gradient is given, and on which track.
    fn slopes(&self, spans: Vec<(usize, i64, i64)>) -> PyResult<Climbs<'_>> {
        let spans = spans.into_iter().map(|(track, from_mm, to_mm)| Span { track, from_mm, to_mm });
        let (mut unknown, mut begin_mm) = (vec![], 0);
        for span in spans.clone() {
            let track = &*at(&self.layout.network.tracks, span.track)?.id;
            for piece in self.slopes.pieces(span) {
                let end_mm = begin_mm + piece.length_mm;
                unknown.extend(
                    piece.gradient_per_mille.is_none().then_some((begin_mm, end_mm, track)),
                );
                begin_mm = end_mm;
            }
        }
        Ok((self.slopes.along(spans), unknown))
    }

    /// The tracks, as `model/sketch.py` has them.
    fn tracks(&self) -> Vec<TrackSketch<'_>> {
        let tracks = self.layout.network.tracks.iter();
        tracks
            .map(|it| {
                (&*it.id, it.name.as_deref(), it.length_mm, &*it.coordinates, it.source.as_deref())
            })
            .collect()
    }

    /// For each switch, the tracks that it joins, each with whether at its end.
    fn switches(&self) -> Vec<Vec<Way>> {
        let way = |given::Connection { a, b, .. }: &given::Connection| {
            let (first, second) =
                (self.layout.track_named(&a.track)?, self.layout.track_named(&b.track)?);
            Some((first, a.end == End::End, second, b.end == End::End))
        };
        self.layout
            .network
            .switches
            .iter()
            .map(|it| it.connections.iter().filter_map(way).collect())
            .collect()
    }

    fn stations(&self) -> Vec<Station<'_>> {
        let place =
            |it: &given::Location| Some((self.layout.track_named(&it.track)?, it.offset_mm));
        let points = self.layout.network.operating_points.iter();
        points
            .map(|it| {
                (
                    &*it.id,
                    it.name.as_deref().unwrap_or(&it.id),
                    it.locations.iter().filter_map(place).collect(),
                )
            })
            .collect()
    }
}

#[pyclass(frozen, module = "railkernel._kernel.railway")]
pub struct Timetable {
    pub runs: Arc<Vec<Run>>,
    /// Where each run lies in the document; `None` for one that the model has written.
    places: Vec<Option<Bytes>>,
}

#[pymethods]
impl Timetable {
    /// From the JSON that the model writes for each run.
    #[new]
    fn new(runs: Vec<PyBackedBytes>) -> PyResult<Self> {
        let runs = runs.iter().map(|json| Run::of_json(json).map(|(run, _)| run));
        let runs: Vec<_> = runs.collect::<Option<_>>().ok_or_else(not_of_the_model)?;
        Ok(Self { places: vec![None; runs.len()], runs: Arc::new(runs) })
    }

    /// Where the list of runs lies in a document, and where each run does.
    #[staticmethod]
    fn find_runs(py: Python<'_>, document: &[u8]) -> Option<(Bytes, Vec<Bytes>)> {
        let (list, runs) = py.detach(|| find_runs(document))?;
        Some((bytes(&list), runs.iter().map(bytes).collect()))
    }

    /// Reads those runs. For one that is not plain, `mend` gets its position and gives the model's
    /// JSON, or `None` to leave it out. `is_zone` says whether a time zone exists.
    #[staticmethod]
    fn of_plain(
        py: Python<'_>,
        document: &[u8],
        places: Vec<Bytes>,
        is_zone: &Bound<PyAny>,
        mend: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let plain =
            |(start, end)| Ok(document.get(start..end).and_then(Run::of_json).filter(|it| it.1));
        let read = batch::run(py, places.clone(), RUNS, 0, plain)?;
        let (mut runs, mut kept) = (Vec::with_capacity(read.len()), vec![]);
        for (position, (run, place)) in read.into_iter().zip(places).enumerate() {
            let zone = run.as_ref().and_then(|(run, _)| run.zone.as_ref());
            let has_zone = zone.map_or(Ok(true), |zone| is_zone.call1((zone,))?.is_truthy())?;
            if let Some((run, _)) = run.filter(|_| has_zone) {
                runs.push(run);
                kept.push(Some(place));
            } else if let Some(json) =
                mend.call1((position,))?.extract::<Option<PyBackedBytes>>()?
            {
                runs.push(Run::of_json(&json).ok_or_else(not_of_the_model)?.0);
                kept.push(None);
            }
        }
        Ok(Self { runs: Arc::new(runs), places: kept })
    }

    fn places(&self) -> &[Option<Bytes>] {
        &self.places
    }

    fn trains(&self) -> Vec<&str> {
        self.runs.iter().map(|run| &*run.train).collect()
    }

    /// The JSON of each distinct set of operating days, and which of them each run has.
    fn days(&self) -> (Vec<String>, Vec<u32>) {
        let mut distinct = Numbered::default();
        let numbers = self.runs.iter().map(|run| distinct.number(run.days.json())).collect();
        (distinct.all, numbers)
    }

    /// The ids under which a run looks for rolling stock.
    fn stock_names(&self, index: usize) -> PyResult<Vec<&str>> {
        Ok(at(&self.runs, index)?.stock_names().flatten().collect())
    }

    /// The operating point or else the track of each call of a run.
    fn call_names(&self, index: usize) -> PyResult<Vec<&str>> {
        let calls = at(&self.runs, index)?.calls.iter();
        Ok(calls.filter_map(|it| it.operating_point.as_deref().or(it.track.as_deref())).collect())
    }

    /// The rolling stock that any run starts with, and that any takes on.
    fn named_stock(&self) -> (Vec<&str>, Vec<&str>) {
        let starting = self.runs.iter().filter_map(|run| run.rolling_stock.as_deref());
        let taken =
            self.runs.iter().flat_map(Run::changes).filter_map(|it| it.rolling_stock.as_deref());
        (Vec::from_iter(BTreeSet::from_iter(starting)), Vec::from_iter(BTreeSet::from_iter(taken)))
    }

    /// Each number that a train takes on its way, with that train.
    fn new_numbers(&self) -> Vec<(&str, &str)> {
        let numbers = self.runs.iter().flat_map(|run| run.changes().map(move |it| (it, run)));
        numbers.filter_map(|(change, run)| Some((change.number.as_deref()?, &*run.train))).collect()
    }

    /// Whether a run is from a public timetable, whether it says how its train moves, and its notes.
    fn remarks(&self, index: usize) -> PyResult<(bool, bool, &[String])> {
        let run = at(&self.runs, index)?;
        Ok((run.published, run.rolling_stock.is_some() || run.dynamics.is_some(), &run.notes))
    }

    fn unread(&self) -> Vec<Unread<'_>> {
        self.runs.iter().flat_map(|run| &run.unread_fields).map(unread).collect()
    }
}
