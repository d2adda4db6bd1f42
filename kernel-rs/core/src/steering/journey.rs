//! Lays a chain of routes end to end, finds the timetable's checkpoints on it, and says which
//! state of the train meets which stretch. Positions count from the first route's entry.

use std::collections::HashMap;
use std::ops::Range;

use super::{Checkpoint, Halt, Phase, Points, Route, Run, Stretch};
use crate::criteria::{Pairs, Truth};
use crate::error::{Error, find};

// The rows of one phase in the train table, counted from its first.
const RUNNING: usize = 0;
const STANDING: usize = 1;
const MAYBE_STANDING: usize = 2;
const AT_PASSENGER_STOP: usize = 3;
const AT_UNSPECIFIED_STOP: usize = 4;
const MAYBE_AT_PASSENGER_STOP: usize = 5;
const MAYBE_AT_UNSPECIFIED_STOP: usize = 6;

const FEW_JUDGEMENTS: usize = 16;

/// The highest speed that a plan can name.
pub const UNLIMITED_KMH: i64 = 1000;

/// The row of the track table in which everything is unknown.
pub const BLANK_TRACK: usize = 0;

/// Track that nothing is known of.
pub const UNCHARTED: Laid = Laid {
    section: 0,
    begin_mm: 0,
    end_mm: 0,
    stretch: Stretch { track: usize::MAX, from_mm: 0, to_mm: 0, row: BLANK_TRACK },
};

#[derive(Debug, Clone, Copy)]
pub struct Laid {
    pub section: usize,
    pub begin_mm: i64,
    pub end_mm: i64,
    pub stretch: Stretch,
}

/// Where a checkpoint is passed. One that is missed keeps the position of the one before.
#[derive(Debug, Clone, Copy)]
pub struct Visit<'a> {
    pub checkpoint: &'a Checkpoint,
    pub found: bool,
    pub position_mm: i64,
    /// The stretch on which it was found.
    pub laid: Option<Laid>,
}

/// One state of the train on one stretch of one section.
#[derive(Debug, Clone, Copy)]
pub struct Judgement {
    pub laid: Laid,
    pub train_row: usize,
}

/// A stop at which the train, or one of unknown length, reaches back over points.
#[derive(Debug, Clone)]
pub struct Fouling {
    /// From the one that leads on from the last points to the one under the train's head.
    pub sections: Range<usize>,
    /// The position that the tail must have reached.
    pub clear_mm: i64,
    pub head_mm: i64,
    pub length_mm: Option<i64>,
}

#[derive(Debug)]
pub struct Journey {
    pub laid: Vec<Laid>,
    /// Where each section ends.
    pub ends_mm: Vec<i64>,
    rear: Vec<Laid>,
    /// The points in order, each with the place from which a tail is clear of all so far.
    points: Vec<Points>,
}

impl Journey {
    /// A route that does not exist is a section of no length.
    pub fn lay(routes: &[Option<&Route>]) -> Self {
        let mut laid =
            Vec::with_capacity(routes.iter().flatten().map(|it| it.stretches.len()).sum());
        let mut ends_mm = Vec::with_capacity(routes.len());
        let mut end_mm = 0_i64;
        let (mut points, mut clear_mm) = (Vec::new(), i64::MIN);
        for (section, route) in routes.iter().enumerate() {
            let own = route.iter().flat_map(|route| &route.points);
            for passed in own.filter(|points| points.at_mm >= 0 || section == 0) {
                clear_mm = clear_mm.max(end_mm.saturating_add(passed.clear_mm));
                points.push(Points { at_mm: end_mm.saturating_add(passed.at_mm), clear_mm });
            }
            for &stretch in route.iter().flat_map(|route| &route.stretches) {
                let begin_mm = end_mm;
                end_mm = end_mm.saturating_add(stretch.length_mm());
                laid.push(Laid { section, begin_mm, end_mm, stretch });
            }
            ends_mm.push(end_mm);
        }
        let first = routes.first().copied().flatten();
        let rear = first.iter().flat_map(|route| &route.rear).map(|rear| Laid {
            section: 0,
            begin_mm: rear.behind_mm.saturating_add(rear.stretch.length_mm()).saturating_neg(),
            end_mm: rear.behind_mm.saturating_neg(),
            stretch: rear.stretch,
        });
        Self { laid, ends_mm, rear: rear.collect(), points }
    }

    /// The first position in the closed range at which one of the checkpoint's places lies,
    /// and the stretch there.
    pub fn first_pass(
        &self,
        checkpoint: &Checkpoint,
        from_mm: i64,
        to_mm: i64,
    ) -> Option<(i64, Laid)> {
        let first = self.laid.partition_point(|laid| laid.end_mm < from_mm);
        let in_range = self.laid.get(first..)?.iter().take_while(|laid| laid.begin_mm <= to_mm);
        let mut passes = in_range.filter_map(|laid| {
            let reaches = checkpoint.places.iter().filter_map(|place| laid.stretch.reach_mm(place));
            let positions = reaches.map(|reach_mm| laid.begin_mm.saturating_add(reach_mm));
            let first = positions.filter(|position| (from_mm..=to_mm).contains(position)).min();
            Some((first?, *laid))
        });
        passes.next()
    }

    /// Each checkpoint is made at the first chance after the one before, or after `start`.
    pub fn visits<'c>(
        &self,
        start: Option<Visit<'c>>,
        checkpoints: &'c [Checkpoint],
    ) -> Vec<Visit<'c>> {
        let (mut found, mut position_mm) = start.map_or((true, 0), |it| (it.found, it.position_mm));
        let visit = |checkpoint: &'c Checkpoint| {
            let most_mm = if found { checkpoint.most_mm } else { i64::MAX };
            let from_mm = position_mm.saturating_add(checkpoint.least_mm);
            let pass = self.first_pass(checkpoint, from_mm, position_mm.saturating_add(most_mm));
            (found, position_mm) = (pass.is_some(), pass.map_or(position_mm, |it| it.0));
            Visit { checkpoint, found, position_mm, laid: pass.map(|it| it.1) }
        };
        start.into_iter().chain(checkpoints.iter().map(visit)).collect()
    }

    /// The section over which the head of the train reaches this position.
    pub fn section_at(&self, position_mm: i64) -> usize {
        self.ends_mm.partition_point(|&end_mm| end_mm < position_mm)
    }

    /// For each section, the verdict of all criteria and of standing clear of points.
    ///
    /// The train has passed `passed` checkpoints before `visits`, and runs from `from_mm` on.
    /// With none passed, the first visit is its origin or the reversal that it leaves.
    pub fn verdicts(
        &self,
        pairs: &Pairs,
        run: &Run,
        passed: usize,
        from_mm: i64,
        visits: &[Visit],
    ) -> Result<Vec<Truth>, Error> {
        let mut verdicts =
            self.conjunctions(pairs, &self.judgements(run, passed, from_mm, visits)?)?;
        for Fouling { sections, length_mm, .. } in self.foulings(run, passed, visits)? {
            let is_clear = if length_mm.is_some() { Truth::False } else { Truth::Unknown };
            for verdict in verdicts.iter_mut().take(sections.end).skip(sections.start) {
                *verdict = verdict.and(is_clear);
            }
        }
        Ok(verdicts)
    }

    /// The stops at which the train is not known to stand clear of the points behind it.
    pub fn foulings(
        &self,
        run: &Run,
        passed: usize,
        visits: &[Visit],
    ) -> Result<Vec<Fouling>, Error> {
        let (mut phase, mut foulings) = (entering(run, passed, visits), vec![]);
        let turn = visits.first().filter(|it| passed == 0 && it.checkpoint.reversal.is_some());
        if let Some(&Visit { position_mm: head_mm, .. }) = turn
            && find(&run.phases, phase, "phase")?.length_mm.is_none()
        {
            // The head may be anywhere.
            let sections = 0..self.ends_mm.len();
            foulings.push(Fouling { sections, clear_mm: head_mm, head_mm, length_mm: None });
        }
        // The origin does not count: no route of the plan brings the train there.
        for visit in visits.iter().skip(usize::from(passed == 0 && turn.is_none())) {
            for standing in [phase, visit.checkpoint.phase] {
                foulings.extend(self.fouling(find(&run.phases, standing, "phase")?, visit));
            }
            phase = visit.checkpoint.phase;
        }
        Ok(foulings)
    }

    fn fouling(&self, &Phase { length_mm, .. }: &Phase, visit: &Visit) -> Option<Fouling> {
        let head_mm = visit.position_mm;
        let passed = self.points.partition_point(|points| points.at_mm < head_mm);
        let &Points { at_mm, clear_mm } = self.points.get(passed.checked_sub(1)?)?;
        let stands = visit.found && visit.checkpoint.halt != Halt::None;
        let is_clear = length_mm.is_some_and(|it| head_mm.saturating_sub(it) >= clear_mm);
        let first = self.ends_mm.partition_point(|&end_mm| end_mm <= at_mm);
        let sections = first..self.section_at(head_mm).saturating_add(1);
        (stands && !is_clear).then_some(Fouling { sections, clear_mm, head_mm, length_mm })
    }

    /// For each section, the lower of the top speeds of its route and of the train on it.
    pub fn top_speeds_kmh(
        &self,
        routes: &[Option<&Route>],
        run: &Run,
        visits: &[Visit],
    ) -> Result<Vec<i64>, Error> {
        let mut phase = visits.first().map_or(0, |visit| visit.checkpoint.phase);
        let mut visits = visits.iter().peekable();
        let top_speed = |(section, route): (usize, &Option<&Route>)| {
            let mut train_kmh = find(&run.phases, phase, "phase")?.top_kmh;
            let is_inside = |visit: &&Visit| self.section_at(visit.position_mm) <= section;
            while let Some(visit) = visits.next_if(is_inside) {
                phase = visit.checkpoint.phase;
                train_kmh = train_kmh.max(find(&run.phases, phase, "phase")?.top_kmh);
            }
            let for_tag = |wanted: &Option<String>| {
                let mut speeds = route.iter().flat_map(|route| &route.top_speeds);
                speeds.find(|(tag, _)| tag == wanted).map(|&(_, kmh)| kmh)
            };
            let route_kmh = for_tag(&run.speed_tag).or_else(|| for_tag(&None));
            Ok(route_kmh.unwrap_or(UNLIMITED_KMH).min(train_kmh))
        };
        routes.iter().enumerate().map(top_speed).collect()
    }

    /// Every meeting of train and stretch, from `from_mm` on.
    pub fn judgements(
        &self,
        run: &Run,
        passed: usize,
        from_mm: i64,
        visits: &[Visit],
    ) -> Result<Vec<Judgement>, Error> {
        let mut presences = Presences {
            journey: self,
            judgements: Vec::with_capacity(self.laid.len().saturating_mul(2)),
            covered_mm: HashMap::new(),
        };
        let (phases, mut current, mut since_mm) =
            (&run.phases, entering(run, passed, visits), from_mm);
        for visit in visits {
            let arriving = find(phases, current, "phase")?;
            presences.halt(arriving, visit);
            if visit.checkpoint.phase != current {
                // A route is set for the train that enters it, so that train must fit all of it.
                let route_end = self.ends_mm.get(self.section_at(visit.position_mm));
                presences.add(arriving, RUNNING, since_mm, *route_end.unwrap_or(&i64::MAX));
                (current, since_mm) = (visit.checkpoint.phase, visit.position_mm);
                presences.covered_mm.clear();
                presences.halt(find(phases, current, "phase")?, visit);
            }
        }
        presences.add(find(phases, current, "phase")?, RUNNING, since_mm, i64::MAX);
        Ok(presences.judgements)
    }

    /// For each section, the conjunction of all criteria over all its judgements.
    fn conjunctions(&self, pairs: &Pairs, judgements: &[Judgement]) -> Result<Vec<Truth>, Error> {
        let mut verdicts = vec![Truth::True; self.ends_mm.len()];
        for (judged, truth) in judgements.iter().zip(truths(pairs, judgements)?) {
            let verdict = verdicts.get_mut(judged.laid.section);
            let verdict = verdict.ok_or(Error::Malformed("a judgement has no section"))?;
            *verdict = verdict.and(truth);
        }
        Ok(verdicts)
    }
}

/// The conjunction of all criteria for each judgement. A block pays only if it is well filled.
pub fn truths(pairs: &Pairs, judgements: &[Judgement]) -> Result<Vec<Truth>, Error> {
    let rows = judgements.iter().map(|judged| (judged.train_row, judged.laid.stretch.row));
    if judgements.len() < FEW_JUDGEMENTS {
        return rows.map(|(train, track)| pairs.verdict(train, track)).collect();
    }
    let (trains, tracks): (Vec<usize>, Vec<usize>) = rows.unzip();
    pairs.verdicts(&trains, &tracks)
}

/// The phase of a train that has passed so many checkpoints before these visits.
fn entering(run: &Run, passed: usize, visits: &[Visit]) -> usize {
    let last_passed = passed.checked_sub(1).and_then(|last| run.checkpoints.get(last));
    let start = visits.first().map(|visit| visit.checkpoint).filter(|_| passed == 0);
    last_passed.or(start).map_or(0, |checkpoint| checkpoint.phase)
}

struct Presences<'a> {
    journey: &'a Journey,
    judgements: Vec<Judgement>,
    /// Up to here a train of unknown length has been judged in each doubtful situation.
    covered_mm: HashMap<usize, i64>,
}

impl Presences<'_> {
    /// The train is in this situation on every stretch that reaches into the open range.
    fn add(&mut self, phase: &Phase, situation: usize, from_mm: i64, to_mm: i64) {
        let Journey { laid, rear, .. } = self.journey;
        let first = laid.partition_point(|laid| laid.end_mm <= from_mm);
        let on_path = laid.iter().skip(first).take_while(|laid| laid.begin_mm < to_mm);
        let behind = rear.iter().filter(|laid| from_mm < laid.end_mm && laid.begin_mm < to_mm);
        self.judgements.extend(
            behind.chain(on_path).map(|&laid| Judgement {
                laid,
                train_row: phase.first_row.saturating_add(situation),
            }),
        );
    }

    fn halt(&mut self, phase: &Phase, visit: &Visit) {
        let (situation, doubtful) = match visit.checkpoint.halt {
            Halt::None => return,
            _ if !visit.found => return,
            Halt::Operational => (STANDING, MAYBE_STANDING),
            Halt::Passenger => (AT_PASSENGER_STOP, MAYBE_AT_PASSENGER_STOP),
            Halt::Unspecified => (AT_UNSPECIFIED_STOP, MAYBE_AT_UNSPECIFIED_STOP),
        };
        // With no track behind the entry, the head is taken to be just past it.
        let head_mm = visit.position_mm.max(i64::from(self.journey.rear.is_empty()));
        self.add(phase, situation, head_mm.saturating_sub(phase.length_mm.unwrap_or(1)), head_mm);
        if phase.length_mm.is_some() {
            return;
        }
        // The tail may be anywhere behind the head, even on track that nothing is known of.
        let covered_mm = self.covered_mm.insert(doubtful, head_mm);
        if covered_mm.is_none() {
            self.judgements.push(Judgement {
                laid: UNCHARTED,
                train_row: phase.first_row.saturating_add(doubtful),
            });
        }
        self.add(phase, doubtful, covered_mm.unwrap_or(0), head_mm);
    }
}
