//! Findings and assessments, in the tuples that `steering/validator/findings.py` words.

use pyo3::prelude::*;
use railkernel_compile::{Attribute, Val};
use railkernel_core::criteria::Truth;
use railkernel_engines::explaining::{self as engine, Cause, Explainer};

use super::sources::at;

type PyCause = (
    Option<usize>,
    bool,
    Vec<(Attribute, Val)>,
    Vec<Attribute>,
    Vec<(usize, [Val; 2])>,
    bool,
    Option<i64>,
    Option<i64>,
);
/// The causes; and the findings, each as the number of its cause and its place.
pub type PyFindings = (Vec<PyCause>, Vec<(u32, Option<(usize, i64, i64)>)>);

type PyAssessment<'a> = (u32, u8, bool, &'a [u32], usize, i64, bool);

pub fn findings_to_python(explainer: &Explainer) -> PyFindings {
    let cause = |it: Cause| {
        let Cause {
            criterion,
            is_false,
            values,
            missing,
            unsettled,
            is_outside,
            length_mm,
            clear_mm,
        } = it;
        (criterion, is_false, values, missing, unsettled, is_outside, length_mm, clear_mm)
    };
    let findings = explainer.findings.all.iter().map(|it| (it.cause, it.place));
    (explainer.causes.all.iter().cloned().map(cause).collect(), findings.collect())
}

#[pyclass(frozen, module = "railkernel._kernel.railway")]
pub struct Assessments {
    pub all: engine::Assessments,
    /// For each distinct one, the length of its route and whether that can be set automatically.
    pub routes: Vec<(i64, bool)>,
}

#[pymethods]
impl Assessments {
    fn findings(&self) -> PyFindings {
        findings_to_python(&self.all.explainer)
    }

    /// Each distinct one: its route, verdict, whether it is automatic, its findings, a draft with
    /// the same facts, its length, and whether the route can be set automatically.
    fn distinct(&self) -> Vec<PyAssessment<'_>> {
        let each = self.all.distinct.all.iter().zip(&self.routes);
        each.map(|(it, &(mm, is_equipped))| {
            (it.route, it.verdict, it.is_automatic, &*it.findings, it.draft, mm, is_equipped)
        })
        .collect()
    }

    /// For each distinct one, how many sections share it.
    fn uses(&self) -> &[usize] {
        &self.all.uses
    }

    /// The number of each section's.
    fn of_draft(&self, draft: usize) -> PyResult<&[u32]> {
        Ok(at(&self.all.of_drafts, draft)?)
    }

    /// Those of a draft's sections that are not automatic, or have a verdict that is not true.
    fn manual_of_draft(&self, draft: usize) -> PyResult<Vec<u32>> {
        let is_plain = |it: &engine::Assessment| it.is_automatic && it.verdict == Truth::True as u8;
        let numbers = at(&self.all.of_drafts, draft)?.iter().copied();
        Ok(numbers.filter(|&number| !is_plain(&self.all.distinct.all[number as usize])).collect())
    }
}
