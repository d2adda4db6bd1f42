//! Asks `steering/compile/language.py` what written values mean, and converts facts.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use railkernel_compile::given::Name;
use railkernel_compile::{About, Attribute, Blend, Fact, Failure, Reading, Val};
use railkernel_core::criteria::{Side, Value};

use crate::criteria::{side_name, value};

type PyFact = (Attribute, Val, bool, bool, bool, bool, bool, i64, Option<i64>, i64);
pub type PyAbout = (String, Vec<PyFact>, Vec<PyFact>, bool);

pub fn about((id, facts, restrictions, is_blocked): PyAbout) -> (String, About) {
    let fact = |given: PyFact| {
        let (
            attribute,
            value,
            overrides,
            is_dated,
            is_obscure,
            is_restriction,
            is_speed,
            from_mm,
            to_mm,
            direction,
        ) = given;
        Fact {
            attribute,
            value,
            overrides,
            is_dated,
            is_obscure,
            is_restriction,
            is_speed,
            from_mm,
            to_mm,
            direction,
        }
    };
    let [facts, restrictions] = [facts, restrictions].map(|it| it.into_iter().map(fact).collect());
    (id, About { facts, restrictions, is_blocked })
}

/// An error that Python raised goes on as it is.
pub fn raised(failure: Failure) -> PyErr {
    failure.downcast().map_or_else(|other| PyValueError::new_err(other.to_string()), |error| *error)
}

pub struct Language<'py>(pub Bound<'py, PyAny>);

impl railkernel_compile::Language for Language<'_> {
    fn read(&self, side: Side, key: &str, json: &str) -> Result<Option<Reading>, Failure> {
        let read: Option<_> =
            self.0.call_method1("read", (side_name(side), key, json))?.extract()?;
        Ok(read.map(|(attribute, value, is_obscure)| Reading { attribute, value, is_obscure }))
    }

    fn doubted(&self, side: Side, names: &[Name]) -> Result<Option<Vec<Attribute>>, Failure> {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        Ok(self.0.call_method1("doubted", (side_name(side), names))?.extract()?)
    }

    fn blend(&self, how: Blend, attribute: Attribute, values: &[Val]) -> Result<Val, Failure> {
        let how = match how {
            Blend::Strictest => "strictest",
            Blend::Worst => "worst",
            Blend::Shared => "shared",
            Blend::Sum => "sum",
        };
        Ok(self.0.call_method1("blend", (how, attribute, values))?.extract()?)
    }

    fn train_number(&self, name: &str) -> Result<Val, Failure> {
        Ok(self.0.call_method1(pyo3::intern!(self.0.py(), "train_number"), (name,))?.extract()?)
    }

    fn content(&self, number: Val) -> Result<Value, Failure> {
        Ok(value(&self.0.getattr(pyo3::intern!(self.0.py(), "values"))?.get_item(number)?)?)
    }
}
