//! Lays a chain of routes end to end, finds the timetable's checkpoints on it, and says which
//! state of the train meets which stretch. Positions count from the first route's entry.

use std::collections::HashMap;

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

/// The highest speed that a plan can name.
const UNLIMITED_KMH: i64 = 1000;

/// The row of the track table in which everything is unknown.
const BLANK_TRACK: usize = 0;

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
struct Judgement {
    section: usize,
    train_row: usize,
    track_row: usize,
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
        let mut laid = Vec::new();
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
        let last_passed = passed.checked_sub(1).and_then(|last| run.checkpoints.get(last));
        let start = visits.first().map(|visit| visit.checkpoint).filter(|_| passed == 0);
        let mut phase = last_passed.or(start).map_or(0, |checkpoint| checkpoint.phase);
        let judgements = self.judgements(&run.phases, phase, from_mm, visits)?;
        let mut verdicts = self.conjunctions(pairs, &judgements)?;
        let has_reversed = start.is_some_and(|checkpoint| checkpoint.reversal.is_some());
        if has_reversed && find(&run.phases, phase, "phase")?.length_mm.is_none() {
            // The head may be anywhere.
            verdicts.iter_mut().for_each(|verdict| *verdict = verdict.and(Truth::Unknown));
        }
        // The origin does not count: no route of the plan brings the train there.
        for visit in visits.iter().skip(usize::from(passed == 0 && !has_reversed)) {
            for standing in [phase, visit.checkpoint.phase] {
                self.require_clear(&mut verdicts, find(&run.phases, standing, "phase")?, visit);
            }
            phase = visit.checkpoint.phase;
        }
        Ok(verdicts)
    }

    /// Spoils the sections from the points behind a stop to the stop, unless the train is clear.
    fn require_clear(&self, verdicts: &mut [Truth], phase: &Phase, visit: &Visit) {
        let head_mm = visit.position_mm;
        let passed = self.points.partition_point(|points| points.at_mm < head_mm);
        let nearest = passed.checked_sub(1).and_then(|last| self.points.get(last));
        let stands = visit.found && visit.checkpoint.halt != Halt::None;
        let Some(points) = nearest.filter(|_| stands) else {
            return;
        };
        let is_clear = match phase.length_mm {
            None => Truth::Unknown,
            Some(length_mm) if head_mm.saturating_sub(length_mm) < points.clear_mm => Truth::False,
            Some(_) => return,
        };
        let first = self.ends_mm.partition_point(|&end_mm| end_mm <= points.at_mm);
        let up_to_head = verdicts.iter_mut().take(self.section_at(head_mm).saturating_add(1));
        for verdict in up_to_head.skip(first) {
            *verdict = verdict.and(is_clear);
        }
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

    /// Every meeting of train and stretch, for a train that is in phase `entering` at `from_mm`.
    fn judgements(
        &self,
        phases: &[Phase],
        entering: usize,
        from_mm: i64,
        visits: &[Visit],
    ) -> Result<Vec<Judgement>, Error> {
        let mut presences = Presences {
            journey: self,
            judgements: Vec::with_capacity(self.laid.len().saturating_mul(2)),
            covered_mm: HashMap::new(),
        };
        let (mut current, mut since_mm) = (entering, from_mm);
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
        let rows = judgements.iter().map(|judged| (judged.train_row, judged.track_row));
        let (trains, tracks): (Vec<usize>, Vec<usize>) = rows.unzip();
        let mut verdicts = vec![Truth::True; self.ends_mm.len()];
        for (judged, truth) in judgements.iter().zip(pairs.verdicts(&trains, &tracks)?) {
            let verdict = verdicts.get_mut(judged.section);
            let verdict = verdict.ok_or(Error::Malformed("a judgement has no section"))?;
            *verdict = verdict.and(truth);
        }
        Ok(verdicts)
    }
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
        self.judgements.extend(behind.chain(on_path).map(|laid| Judgement {
            section: laid.section,
            train_row: phase.first_row.saturating_add(situation),
            track_row: laid.stretch.row,
        }));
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
                section: 0,
                train_row: phase.first_row.saturating_add(doubtful),
                track_row: BLANK_TRACK,
            });
        }
        self.add(phase, doubtful, covered_mm.unwrap_or(0), head_mm);
    }
}
