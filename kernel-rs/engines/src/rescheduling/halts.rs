//! The stages of a trip for a train that may halt at signals.

use std::collections::HashMap;
use std::sync::Arc;

use super::graph::Graph;
use super::profile::Profile;
use super::stage::Stage;

const NOTICEABLE_S: f64 = 0.05;

/// For each stage, whether a train may halt at the signal at which it begins.
fn haltable(graph: &Graph) -> Vec<bool> {
    let mut found: Vec<bool> = graph.stages.iter().map(Stage::is_at_open_signal).collect();
    for (_, onward) in graph.stages.iter().zip(&graph.onward).filter(|it| it.0.is_short) {
        onward.iter().for_each(|&it| found[it] = false);
    }
    found
}

/// Gives each stage that begins at a signal the better times of halting there and passing.
///
/// All the time that the train loses in gathering speed is counted within that stage.
pub fn idealise(graph: &mut Graph) {
    let (may_halt, clock) = (haltable(graph), graph.driving.clock);
    for ((stage, profile), may_halt) in graph.stages.iter_mut().zip(&graph.profiles).zip(may_halt) {
        if !may_halt {
            continue;
        }
        let halting = profile.halting(stage.begin_mm);
        let braking_s = loss_s(profile, &halting, stage.begin_mm);
        let lead =
            |at_mm| stage.lead.min(clock.ticks(loss_s(profile, &halting, at_mm) - braking_s));
        let (whole, inner) = (lead(i64::MAX), stage.offsets.len() - 1);
        for (offset, offset_mm) in stage.offsets.iter_mut().zip(&stage.offsets_mm).take(inner) {
            *offset += lead(stage.begin_mm + offset_mm) - whole;
        }
        stage.lead = whole;
    }
}

/// One way of running a stage.
#[derive(Clone, Copy, PartialEq)]
struct Form {
    /// How far behind its beginning the train has halted, if it is still gathering speed.
    since_mm: Option<i64>,
    ends_halted: bool,
}

struct Forms<'a> {
    graph: &'a Graph,
    may_halt: Vec<bool>,
    /// By the address of the profile without the halt, which the graph or this map keeps alive.
    halting: HashMap<(*const Profile, i64), Arc<Profile>>,
    /// For each stage of the graph, its forms with their places in `timed`.
    known: Vec<Vec<(Form, usize)>>,
    timed: Vec<Stage>,
    profiles: Vec<Arc<Profile>>,
}

/// The graph with each stage in one form for each way of beginning and ending it.
pub fn with_forms(graph: &Graph) -> Graph {
    let mut forms = Forms {
        graph,
        may_halt: haltable(graph),
        halting: HashMap::new(),
        known: vec![vec![]; graph.stages.len()],
        timed: vec![],
        profiles: vec![],
    };
    let firsts = graph.firsts.iter().flat_map(|&it| forms.begun(it, None)).collect();
    let (mut order, mut onward) = (vec![], vec![]);
    for stage in 0..graph.stages.len() {
        for (form, number) in forms.known[stage].clone() {
            let following = forms.following(stage, form);
            onward.resize(forms.timed.len(), vec![]);
            onward[number] = following;
            order.push(number);
        }
    }
    let (stages, profiles) = (forms.timed, forms.profiles);
    let mut found = Graph { stages, profiles, onward, firsts, ..graph.clone() };
    found.arrange(&order);
    found
}

impl Forms<'_> {
    /// The forms of a stage that begin in one way.
    fn begun(&mut self, stage: usize, since_mm: Option<i64>) -> Vec<usize> {
        let may_brake = self.graph.onward[stage].iter().any(|&it| self.may_halt[it]);
        let endings = [false, true].into_iter().take(1 + usize::from(may_brake));
        endings.map(|ends_halted| self.number(stage, Form { since_mm, ends_halted })).collect()
    }

    fn number(&mut self, stage: usize, form: Form) -> usize {
        if let Some(known) = self.known[stage].iter().find(|it| it.0 == form) {
            return known.1;
        }
        let timed = self.timed(stage, form);
        self.known[stage].push((form, self.timed.len()));
        self.timed.push(timed);
        self.profiles.push(self.graph.profiles[stage].clone());
        self.timed.len() - 1
    }

    fn following(&mut self, stage: usize, form: Form) -> Vec<usize> {
        let (graph, mut found) = (self.graph, vec![]);
        let since_mm = form.since_mm.map(|it| it + graph.stages[stage].length_mm());
        for &after in &graph.onward[stage] {
            if !form.ends_halted {
                let felt_mm = since_mm.filter(|&it| self.is_felt(after, it));
                found.extend(self.begun(after, felt_mm));
            } else if self.may_halt[after] {
                found.extend(self.begun(after, Some(0)));
            }
        }
        found
    }

    /// Whether a halt so far back still slows the train in this stage.
    fn is_felt(&mut self, stage: usize, since_mm: i64) -> bool {
        let (profile, begin_mm) = (&self.graph.profiles[stage], self.graph.stages[stage].begin_mm);
        let halting = self.halting(profile, begin_mm - since_mm);
        loss_s(profile, &halting, i64::MAX) - loss_s(profile, &halting, begin_mm) > NOTICEABLE_S
    }

    fn halting(&mut self, profile: &Arc<Profile>, position_mm: i64) -> Arc<Profile> {
        if position_mm <= profile.marks_mm[0] || position_mm >= profile.marks_mm[profile.last()] {
            return profile.clone();
        }
        let known = self.halting.entry((Arc::as_ptr(profile), position_mm));
        known.or_insert_with(|| Arc::new(profile.halting(position_mm))).clone()
    }

    fn timed(&mut self, number: usize, form: Form) -> Stage {
        let (graph, clock) = (self.graph, self.graph.driving.clock);
        let (stage, profile) = (&graph.stages[number], &graph.profiles[number]);
        let (mut timed, mut begun) = (stage.clone(), profile.clone());
        if self.may_halt[number] && form.since_mm != Some(0) {
            (timed.may_hold, timed.has_twin) = (false, true);
        }
        if let Some(since_mm) = form.since_mm {
            begun = self.halting(profile, stage.begin_mm - since_mm);
            timed.lead = stage.lead.min(self.lead(stage, &begun, since_mm));
            timed.is_after_halt = since_mm == 0;
        }
        let end_mm = stage.begin_mm + stage.length_mm();
        let whole = if form.ends_halted { self.halting(&begun, end_mm) } else { begun.clone() };
        if let Some(entrance) = stage.entrance.filter(|_| form.ends_halted && !stage.is_past) {
            let needed_s = whole.claim_s(entrance, &graph.rules);
            timed.lead =
                timed.lead.min(clock.ticks(begun.running_to_s(stage.begin_mm) - needed_s).max(0));
        }
        for (offset, offset_mm) in timed.offsets.iter_mut().zip(&stage.offsets_mm) {
            let at_mm = stage.begin_mm + offset_mm;
            let behind_s = loss_s(profile, &whole, at_mm) - loss_s(profile, &begun, stage.begin_mm);
            *offset += clock.ticks(behind_s + whole.beyond_s(at_mm) - profile.beyond_s(at_mm));
        }
        if !stage.is_past {
            // A time before which the train may not pass a call binds it that much less.
            timed.claim -= (timed.lead + timed.run() - stage.lead - stage.run()).max(0);
            timed.claim = timed.claim.max(stage.floor);
        }
        timed
    }

    /// How long before its signal a train claims a stage, if it has halted just before.
    fn lead(&self, stage: &Stage, halting: &Profile, since_mm: i64) -> i64 {
        let Some(entrance) = stage.entrance.filter(|_| since_mm > 0) else { return 0 };
        let started_s = halting.running_to_s(stage.begin_mm - since_mm);
        let needed_s = halting.claim_s(entrance, &self.graph.rules).max(started_s);
        self.graph.driving.clock.ticks(halting.running_to_s(stage.begin_mm) - needed_s)
    }
}

/// How much longer the run with halts takes to a position.
fn loss_s(profile: &Profile, halting: &Profile, position_mm: i64) -> f64 {
    halting.running_to_s(position_mm) - profile.running_to_s(position_mm)
}
