//! The names and figures that it takes to put the faults of a plan into words.

use railkernel_compile::Compiled;
use railkernel_core::Error;
use railkernel_core::steering::{Legs, Plan};

use super::{Doubts, Explainer};

/// One fault. `steering/validator/reasons.py` says which details each code has.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Reason {
    pub code: String,
    pub names: Vec<String>,
    pub numbers: Vec<i64>,
}

pub struct Rejection {
    /// Each with the index of the item that failed.
    reasons: Vec<(usize, Reason)>,
    doubts: Doubts,
}

impl Rejection {
    pub fn of(
        railway: &Compiled,
        plan: &Plan,
        faults: &[(impl AsRef<str>, usize)],
    ) -> Result<Self, Error> {
        let faults = || faults.iter().map(|(code, index)| (code.as_ref(), *index));
        let reason = |code: &str, names: &[&str], numbers: &[i64]| Reason {
            code: code.into(),
            names: names.iter().map(|&name| name.into()).collect(),
            numbers: numbers.into(),
        };
        let position = railway.runs.checked.position(&plan.train, &plan.days);
        let Some(position) = position.filter(|_| faults().all(|it| it.0 != "empty")) else {
            let reasons = faults().map(|(code, index)| (index, reason(code, &[&plan.train], &[])));
            return Ok(Self { reasons: reasons.collect(), doubts: Doubts::default() });
        };
        let (run, calls) = (&railway.railway.runs()[position], &railway.given(position).calls);
        let sections: Vec<_> = plan
            .areas
            .iter()
            .flat_map(|area| area.sections.iter().map(move |it| (area, it)))
            .collect();
        let routes: Vec<_> =
            sections.iter().map(|(_, it)| railway.railway.route(&it.route)).collect();
        let is_too_fast = faults().any(|it| it.0 == "too-fast");
        let tops_kmh = if is_too_fast {
            Legs::cut(&routes, run)?.top_speeds_kmh(&routes, run)?
        } else {
            vec![]
        };
        let route = |index: usize| &*sections[index].1.route;
        let detailed = |(code, index): (&str, usize)| match code {
            "stale" => reason(code, &[&plan.basis[index], &run.basis[index]], &[index as i64]),
            "does-not-fit" | "not-equipped" | "unknown-route" => reason(code, &[route(index)], &[]),
            "gap" | "time-runs-back" => reason(code, &[route(index), route(index + 1)], &[]),
            "too-fast" => {
                reason(code, &[route(index)], &[sections[index].1.speed_kmh, tops_kmh[index]])
            }
            "wrong-area" => {
                let (claimed, actual) = (sections[index].0, routes[index].expect("it has an area"));
                let names = [
                    route(index),
                    &actual.area,
                    &actual.area_version,
                    &claimed.area,
                    &claimed.version,
                ];
                reason(code, &names, &[])
            }
            "wrong-days" => {
                let extra = plan.days.iter().find(|&day| !run.days.contains(day));
                reason(code, &[], extra.as_slice())
            }
            "wrong-zone" => reason(code, &[&plan.zone, &run.zone], &[]),
            "wrong-passage" | "wrong-number" => reason(code, &[&plan.areas[index].area], &[]),
            "starts-early" => reason(code, &[&calls[0].place_name()], &[]),
            "ends-late" => reason(code, &[&calls[calls.len() - 1].place_name()], &[]),
            "no-reversal" | "reverses-too-soon" => {
                let call =
                    calls.iter().filter(|it| it.reverses).nth(index).expect("it was checked");
                reason(
                    code,
                    &[&call.place_name(), &call.reversal_s.unwrap_or(0.0).to_string()],
                    &[],
                )
            }
            "wrong-start" | "missed-call" | "off-timetable" => {
                let call = &calls[railway.runs.compiled[position].course.calls[index]];
                reason(code, &[&call.place_name()], &[run.checkpoints[index].time_s.unwrap_or(0)])
            }
            _ => reason(code, &[], &[]),
        };
        let mut is_unfit = vec![false; routes.len()];
        faults().filter(|it| it.0 == "does-not-fit").for_each(|(_, index)| is_unfit[index] = true);
        let doubts = Doubts::find(railway, run, &routes, |it| is_unfit.get(it) == Some(&true))?;
        Ok(Self { reasons: faults().map(|fault| (fault.1, detailed(fault))).collect(), doubts })
    }

    /// One reason for each fault. Where a train does not fit, its numbers are those of findings.
    pub fn reasons(
        self,
        railway: &Compiled,
        explainer: &mut Explainer,
    ) -> impl Iterator<Item = Reason> + use<> {
        let mut found = explainer.explain(railway, &self.doubts);
        self.reasons.into_iter().map(move |(index, mut reason)| {
            if reason.code == "does-not-fit" {
                reason.numbers.extend(found.remove(&index).into_iter().flatten().map(i64::from));
            }
            reason
        })
    }
}
