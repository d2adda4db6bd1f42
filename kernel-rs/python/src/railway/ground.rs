//! A network under some facts.

use std::collections::BTreeSet;
use std::sync::Arc;

use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use railkernel_compile::{self as compile, Attribute, Facts, Val, Vocabulary};
use railkernel_core::steering::Place;

use super::language::{Language, PyAbout, about, raised};
use super::sources::{Network, at};

type PyFacts = (Vec<(Attribute, Val)>, Vec<PyAbout>);
type PyVocabulary = (Vec<String>, [Vec<Attribute>; 3], bool, [Val; 3]);

fn facts((defaults, named): PyFacts) -> Facts {
    Facts { defaults, named: named.into_iter().map(about).collect() }
}

#[pyclass(frozen, module = "railkernel._kernel.railway")]
pub struct Ground(pub compile::Ground);

#[pymethods]
impl Ground {
    /// `given` has the facts about tracks, and those about routes.
    #[new]
    fn new(
        network: &Network,
        open_ends: Vec<(usize, i64, i64)>,
        given: [PyFacts; 2],
        language: Bound<PyAny>,
    ) -> PyResult<Self> {
        let (names, [train_columns, track_columns, of_stops], completes, [no, yes, electric]): PyVocabulary =
            language.getattr("vocabulary")?.extract()?;
        let words = Vocabulary {
            names,
            train_columns,
            track_columns,
            of_stops,
            completes,
            no,
            yes,
            electric,
        };
        let place = |(track, offset_mm, direction)| Place { track, offset_mm, direction };
        let (layout, ends) =
            (Arc::clone(&network.layout), open_ends.into_iter().map(place).collect());
        let ground = compile::Ground::new(
            layout,
            Arc::new(words),
            ends,
            given.map(facts),
            &Language(language),
        );
        ground.map(Self).map_err(raised)
    }

    fn with_facts(&self, given: [PyFacts; 2], language: Bound<PyAny>) -> PyResult<Self> {
        self.0.with_facts(given.map(facts), &Language(language)).map(Self).map_err(raised)
    }

    /// The tracks and the routes that the reference has something to say about.
    fn troubled(&self) -> (Vec<usize>, Vec<usize>) {
        let listed = |numbers: &BTreeSet<usize>| numbers.iter().copied().collect();
        (listed(&self.0.troubled_tracks), listed(&self.0.troubled_routes))
    }

    /// The cuts of a track in one direction, and the row that holds from each to the next.
    fn profile(&self, track: usize, direction: i64) -> (&[i64], &[usize]) {
        let profile = self.0.track(track).profile(direction);
        (&profile.cuts_mm, &profile.rows)
    }

    fn row(&self, row: usize) -> PyResult<&[Val]> {
        Ok(at(self.0.rows(), row)?)
    }

    fn equipped(&self, route: usize) -> PyResult<Option<bool>> {
        self.0.routes.at(route).map_err(|error| PyIndexError::new_err(error.to_string()))?;
        Ok(self.0.equipped(route).0)
    }
}
