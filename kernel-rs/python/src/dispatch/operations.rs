//! The operations of a problem, as `dispatch/problem/definition.py` has them.

use std::collections::HashMap;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyInt, PyString};
use railkernel_core::occupation::{Operation, Use};

const LATEST: i64 = 1_000_000_000_000;

type Any<'py> = Bound<'py, PyAny>;
type Fields<'py> = (Any<'py>, Any<'py>, Any<'py>, Any<'py>, Any<'py>, Any<'py>);
/// For some resources, the trains in the order in which they must use them.
pub type Orders = HashMap<String, Vec<usize>>;

/// A quick test that nearly every sound train passes, and no unsound one.
#[pyfunction]
pub fn is_usual(train: Vec<Any<'_>>) -> bool {
    let mut is_reached = vec![false; train.len()];
    let mut passes = |index: usize, operation: &Any<'_>| {
        let (duration, successors, uses, earliest, latest, may_wait): Fields =
            operation.extract().ok()?;
        let successors: Vec<Any> = successors.extract().ok()?;
        for successor in &successors {
            let later = usize::try_from(whole(successor)?).ok().filter(|&it| it > index)?;
            *is_reached.get_mut(later)? = true;
        }
        for (resource, release) in uses.extract::<Vec<(Any, Any)>>().ok()? {
            whole(&release).filter(|_| resource.is_exact_instance_of::<PyString>())?;
        }
        let is_joined = (index == 0 || is_reached[index])
            && (index + 1 == train.len() || !successors.is_empty());
        let has_times = whole(&duration).and(whole(&earliest)).is_some()
            && (latest.is_none() || whole(&latest).is_some());
        (is_joined && has_times && may_wait.is_exact_instance_of::<PyBool>()).then_some(())
    };
    !train.is_empty() && train.iter().enumerate().all(|(index, it)| passes(index, it).is_some())
}

fn whole(value: &Any<'_>) -> Option<i64> {
    let number = value.is_exact_instance_of::<PyInt>().then(|| value.extract().ok())??;
    (0..=LATEST).contains(&number).then_some(number)
}

/// The trains with their resources numbered in the order in which they first occur.
pub fn numbered(trains: &[Vec<Any<'_>>], orders: &Orders) -> PyResult<Vec<Vec<Operation>>> {
    let Some(first) = trains.iter().flatten().next() else { return Ok(vec![]) };
    let (numbers, mut turns) = (PyDict::new(first.py()), vec![]);
    let mut operation = |train: usize, given: &Any<'_>| {
        let (duration, successors, named, earliest, latest, may_wait): (_, Any, Any, _, _, _) =
            given.extract()?;
        let successors = successors.try_iter()?.map(|it| it?.extract()).collect::<PyResult<_>>()?;
        let mut uses = vec![];
        for used in named.try_iter()? {
            let mut fields = used?.try_iter()?;
            let (Some(name), Some(release)) = (fields.next(), fields.next()) else { continue };
            let (name, release) = (name?, release?.extract()?);
            let resource = match numbers.get_item(&name)? {
                Some(number) => number.extract()?,
                None => {
                    numbers.set_item(&name, turns.len())?;
                    turns.push(name.extract::<String>().ok().and_then(|it| orders.get(&it)));
                    turns.len() - 1
                }
            };
            let turn = turns[resource].and_then(|order| order.iter().position(|&it| it == train));
            uses.push(Use { resource, release, turn });
        }
        Ok(Operation { duration, successors, uses, earliest, latest, may_wait })
    };
    let trains = trains.iter().enumerate();
    trains.map(|(train, own)| own.iter().map(|it| operation(train, it)).collect()).collect()
}

/// The longest that a train can take without waiting, with a release time after each operation.
pub fn longest(train: &[Operation]) -> i64 {
    let mut ahead = vec![0_i64; train.len()];
    for (index, operation) in train.iter().enumerate().rev() {
        let onward = operation.successors.iter().filter_map(|&it| ahead.get(it)).max();
        let release = operation.uses.iter().map(|it| it.release).max().unwrap_or(0);
        ahead[index] = onward.unwrap_or(&0).saturating_add(operation.duration + release);
    }
    ahead.first().copied().unwrap_or(0)
}
