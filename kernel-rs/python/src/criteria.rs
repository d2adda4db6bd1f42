//! Programs and tables, in the forms that `criteria/program.py` and `criteria/tables.py` write.

use std::collections::BTreeSet;
use std::sync::Arc;

use multiversion::multiversion;
use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::{PyIndexError, PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyEllipsis, PyFrozenSet, PyInt, PyTuple};
use railkernel_core::Error;
use railkernel_core::criteria::{
    self as kernel, Column, Instruction, LANES, Lanes, LogicGate, Operand, OrderRow, Side, Table,
    Test, Value,
};

use crate::{batch, refusal};

const PAIRS_PER_JOB: usize = 1 << 15;

const PLAIN_TESTS: [(&str, Test); 9] = [
    ("applies", Test::Applies),
    ("has-words", Test::HasWords),
    ("less", Test::Less),
    ("at-most", Test::AtMost),
    ("equal", Test::Equal),
    ("intersects", Test::Intersects),
    ("subset", Test::Subset),
    ("contains", Test::Contains),
    ("has-suffix", Test::HasSuffix),
];

type Any<'py> = Bound<'py, PyAny>;
type PyOrder = Vec<(String, BTreeSet<String>, BTreeSet<String>)>;
type PyInstruction<'py> = (String, Any<'py>, Any<'py>, PyOrder);
type PyTable<'py> = (usize, Vec<(Vec<Any<'py>>, Any<'py>)>);

/// `None` is unknown and `...` does not apply; a frozenset holds codes and a tuple words.
pub fn value(object: &Any) -> PyResult<Value> {
    Ok(if object.is_none() {
        Value::Unknown
    } else if object.is_instance_of::<PyEllipsis>() {
        Value::NotApplicable
    } else if object.is_instance_of::<PyInt>() {
        Value::Number(object.extract()?)
    } else if object.is_instance_of::<PyFrozenSet>() {
        Value::Codes(object.try_iter()?.map(|code| code?.extract()).collect::<PyResult<_>>()?)
    } else {
        Value::Words(object.cast::<PyTuple>()?.extract()?)
    })
}

fn value_to_python<'py>(py: Python<'py>, value: &Value) -> PyResult<Any<'py>> {
    match value {
        Value::Unknown => py.None().into_bound_py_any(py),
        Value::NotApplicable => py.Ellipsis().into_bound_py_any(py),
        Value::Number(number) => number.into_bound_py_any(py),
        Value::Codes(codes) => PyFrozenSet::new(py, codes)?.into_bound_py_any(py),
        Value::Words(words) => PyTuple::new(py, words)?.into_bound_py_any(py),
    }
}

fn operand(object: &Any) -> PyResult<Operand> {
    let (kind, content): (String, Any) = object.extract()?;
    match kind.as_str() {
        "train" => Ok(Operand::Column(Side::Train, content.extract()?)),
        "track" => Ok(Operand::Column(Side::Track, content.extract()?)),
        "literal" => Ok(Operand::Literal(value(&content)?)),
        _ => Err(PyValueError::new_err(format!("no operand is called {kind}"))),
    }
}

pub fn side_name(side: Side) -> &'static str {
    match side {
        Side::Train => "train",
        Side::Track => "track",
    }
}

fn gate_to_python(gate: LogicGate) -> (&'static str, usize, usize) {
    match gate {
        LogicGate::Not(a) => ("not", a, a),
        LogicGate::And(a, b) => ("and", a, b),
        LogicGate::Or(a, b) => ("or", a, b),
    }
}

fn operand_to_python<'py>(py: Python<'py>, operand: &Operand) -> PyResult<Any<'py>> {
    match operand {
        Operand::Column(side, column) => (side_name(*side), column).into_bound_py_any(py),
        Operand::Literal(value) => ("literal", value_to_python(py, value)?).into_bound_py_any(py),
    }
}

fn instruction((name, a, b, order): PyInstruction) -> PyResult<Instruction> {
    let test = match name.as_str() {
        "not" => return Ok(Instruction::Not(a.extract()?)),
        "and" => return Ok(Instruction::And(a.extract()?, b.extract()?)),
        "or" => return Ok(Instruction::Or(a.extract()?, b.extract()?)),
        "fits" => {
            let row = |(code, fits, exceeds)| OrderRow { code, fits, exceeds };
            Test::Fits(order.into_iter().map(row).collect())
        }
        _ => {
            let found = PLAIN_TESTS.into_iter().find(|(known, _)| *known == name);
            let unknown = || PyValueError::new_err(format!("no instruction is called {name}"));
            found.ok_or_else(unknown)?.1
        }
    };
    Ok(Instruction::Test(test, operand(&a)?, operand(&b)?))
}

fn instruction_to_python<'py>(py: Python<'py>, it: &Instruction) -> PyResult<PyInstruction<'py>> {
    let gate = |name: &str, a: &usize, b: &usize| {
        Ok((name.into(), a.into_bound_py_any(py)?, b.into_bound_py_any(py)?, vec![]))
    };
    match it {
        Instruction::Not(a) => gate("not", a, a),
        Instruction::And(a, b) => gate("and", a, b),
        Instruction::Or(a, b) => gate("or", a, b),
        Instruction::Test(test, a, b) => {
            let plain = PLAIN_TESTS.into_iter().find(|(_, known)| known == test);
            let rows = if let Test::Fits(rows) = test { rows.clone() } else { vec![] };
            Ok((
                plain.map_or("fits", |(name, _)| name).into(),
                operand_to_python(py, a)?,
                operand_to_python(py, b)?,
                rows.into_iter().map(|row| (row.code, row.fits, row.exceeds)).collect(),
            ))
        }
    }
}

fn table(py: Python, (rows, columns): PyTable) -> PyResult<Table> {
    let column = |(values, ids): (Vec<Any>, Any)| {
        let values = values.iter().map(value).collect::<PyResult<_>>()?;
        // An empty array has no aligned buffer.
        let ids = if ids.is_empty()? { vec![] } else { PyBuffer::get(&ids)?.to_vec(py)? };
        Ok(Column { values, ids })
    };
    let columns = columns.into_iter().map(column).collect::<PyResult<_>>()?;
    Table::new(rows, columns).map_err(refusal)
}

fn row(number: &Any) -> PyResult<usize> {
    number.extract().map_err(|error: PyErr| {
        if error.is_instance_of::<PyOverflowError>(number.py()) {
            PyIndexError::new_err(format!("row {number} does not exist"))
        } else {
            error
        }
    })
}

/// The number of each lane's truth value, eight lanes at a time.
fn unpack(lanes: Lanes) -> [u8; LANES] {
    let spread = |byte: u8| {
        let own_bit = (u64::from(byte) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
        (own_bit + 0x7F7F_7F7F_7F7F_7F7F) >> 7 & 0x0101_0101_0101_0101
    };
    let planes =
        (lanes.holds & !lanes.fails).to_le_bytes().into_iter().zip(lanes.fails.to_le_bytes());
    let mut truths = [0; LANES];
    for (eight, (holds, fails)) in truths.as_chunks_mut().0.iter_mut().zip(planes) {
        *eight = (spread(holds) | spread(fails) << 1).to_le_bytes();
    }
    truths
}

/// Compiled with and without AVX2, and chosen at run time.
#[multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn judge(
    pairs: &kernel::Pairs,
    trains: &[usize],
    tracks: &[usize],
    each: bool,
    results: &mut [u8],
) -> Result<(), Error> {
    let width = if each { pairs.criteria() } else { 1 };
    let mut block = pairs.block();
    let rows = trains.chunks(LANES).zip(tracks.chunks(LANES));
    for ((trains, tracks), results) in rows.zip(results.chunks_mut(LANES * width)) {
        block.evaluate(trains, tracks)?;
        if each {
            for (column, lanes) in block.criteria().enumerate() {
                let cells = results[column..].iter_mut().step_by(width);
                cells.zip(unpack(lanes)).for_each(|(cell, truth)| *cell = truth);
            }
        } else {
            results.copy_from_slice(&unpack(block.all())[..results.len()]);
        }
    }
    Ok(())
}

#[pyclass(frozen, module = "railkernel._kernel")]
pub struct Program(pub Arc<kernel::Program>);

#[pymethods]
impl Program {
    #[new]
    fn new(instructions: Vec<PyInstruction>, criteria: Vec<usize>) -> PyResult<Self> {
        let instructions = instructions.into_iter().map(instruction).collect::<PyResult<_>>()?;
        kernel::Program::new(instructions, criteria).map(|it| Self(Arc::new(it))).map_err(refusal)
    }

    /// What the kernel runs: the instructions, the side that settles each, and the circuit's
    /// inputs, gates and results.
    fn listing<'py>(&self, py: Python<'py>) -> PyResult<Any<'py>> {
        let instructions = self.0.instructions().iter().map(|it| instruction_to_python(py, it));
        let instructions = instructions.collect::<PyResult<Vec<_>>>()?;
        let circuit = self.0.circuit();
        let sides: Vec<_> = circuit.sides.iter().map(|side| side.map(side_name)).collect();
        let gates: Vec<_> = circuit.gates.iter().map(|&gate| gate_to_python(gate)).collect();
        (instructions, sides, &circuit.inputs, gates, &circuit.criteria).into_bound_py_any(py)
    }
}

#[pyclass(frozen, subclass, module = "railkernel._kernel")]
pub struct Pairs(pub Arc<kernel::Pairs>);

#[pymethods]
impl Pairs {
    #[new]
    fn new(py: Python<'_>, program: &Program, trains: PyTable, tracks: PyTable) -> PyResult<Self> {
        let (trains, tracks) = (table(py, trains)?, table(py, tracks)?);
        let pairs = py.detach(|| kernel::Pairs::new(&program.0, &trains, &tracks));
        Ok(Self(Arc::new(pairs.map_err(refusal)?)))
    }

    /// All criteria together on one pair.
    #[pyo3(signature = (train, track, *, engine = "rust"))]
    fn verdict<'py>(
        this: &Bound<'py, Self>,
        train: &Any<'py>,
        track: &Any<'py>,
        engine: &str,
    ) -> PyResult<Any<'py>> {
        static TRUTHS: PyOnceLock<Py<PyTuple>> = PyOnceLock::new();
        if engine != "rust" {
            return this.call_method1("_decided", (train, track, engine));
        }
        let verdict = this.get().0.verdict(row(train)?, row(track)?).map_err(refusal)?;
        TRUTHS.import(this.py(), "railkernel.criteria.truth", "TRUTHS")?.get_item(verdict as usize)
    }

    #[pyo3(name = "_criteria")]
    fn criteria(&self, train: usize, track: usize) -> PyResult<Vec<u8>> {
        let mut block = self.0.block();
        block.evaluate(&[train], &[track]).map_err(refusal)?;
        Ok(block.criteria().map(|lanes| lanes.lane(0) as u8).collect())
    }

    /// One value for each criterion of each pair, with no NumPy.
    #[pyo3(name = "_listed")]
    fn listed(&self, py: Python, trains: Vec<usize>, tracks: Vec<usize>) -> PyResult<Vec<u8>> {
        if trains.len() != tracks.len() {
            return Err(PyValueError::new_err("unequal numbers of rows"));
        }
        let mut results = vec![0; trains.len() * self.0.criteria()];
        py.detach(|| judge(&self.0, &trains, &tracks, true, &mut results)).map_err(refusal)?;
        Ok(results)
    }

    /// One value for each pair or, with `each`, one for each criterion of each pair.
    #[pyo3(name = "_verdicts")]
    fn verdicts<'py>(
        &self,
        py: Python<'py>,
        trains: PyReadonlyArray1<'py, usize>,
        tracks: PyReadonlyArray1<'py, usize>,
        each: bool,
        threads: usize,
    ) -> PyResult<Bound<'py, PyArray1<u8>>> {
        let (trains, tracks) = (trains.as_slice()?, tracks.as_slice()?);
        if trains.len() != tracks.len() {
            return Err(PyValueError::new_err("unequal numbers of rows"));
        }
        let width = if each { self.0.criteria() } else { 1 };
        let array = PyArray1::zeros(py, trains.len() * width, false);
        let mut writable = array.readwrite();
        let results = writable.as_slice_mut()?.chunks_mut(PAIRS_PER_JOB * width);
        let jobs = trains.chunks(PAIRS_PER_JOB).zip(tracks.chunks(PAIRS_PER_JOB)).zip(results);
        batch::run(
            py,
            jobs.collect(),
            batch::LARGE_JOBS,
            threads,
            |((trains, tracks), results)| judge(&self.0, trains, tracks, each, results),
        )?;
        Ok(array)
    }
}
