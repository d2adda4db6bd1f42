//! For the sections of a chain: which criteria are not true, where, and why.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use railkernel_compile::{Attribute, Compiled, SITUATIONS, Val};
use railkernel_core::Error;
use railkernel_core::criteria::{Side, Truth, Value};
use railkernel_core::steering::{
    Fouling, Journey, Judgement, Legs, Route, Run, Stretch, UNCHARTED, truths,
};

use super::causes::{Pair, add_once, columns_read};
use super::{Cause, Numbered};

/// The situations behind the head of a train of unknown length.
const DOUBTFUL: [usize; 3] = [2, 5, 6];

/// A track, and the offsets at which the train enters and leaves a part of it.
type Place = (usize, i64, i64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Finding {
    pub cause: u32,
    pub place: Option<Place>,
}

/// A stop over points, placed on the track from the points to the head.
#[derive(Clone, Copy)]
struct Stop {
    length_mm: Option<i64>,
    clear: Option<(i64, Place)>,
}

/// What is not true on each section: meetings of train and stretch, and stops over points.
#[derive(Default)]
pub struct Doubts(BTreeMap<usize, (Vec<Judgement>, Vec<Stop>)>);

impl Doubts {
    /// Those on the `wanted` sections of a chain.
    pub fn find(
        railway: &Compiled,
        run: &Run,
        routes: &[Option<&Route>],
        wanted: impl Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        let mut doubts = Self::default();
        if !(0..routes.len()).any(&wanted) {
            return Ok(doubts);
        }
        for leg in Legs::cut(routes, run)?.legs {
            let mut judgements = leg.journey.judgements(run, 0, 0, &leg.visits)?;
            judgements.retain(|it| wanted(leg.first_section + it.laid.section));
            judgements.sort_by_key(|it| (it.train_row / SITUATIONS, it.train_row % SITUATIONS > 0));
            for (judged, truth) in
                judgements.iter().zip(truths(railway.railway.pairs(), &judgements)?)
            {
                if truth != Truth::True {
                    doubts
                        .0
                        .entry(leg.first_section + judged.laid.section)
                        .or_default()
                        .0
                        .push(*judged);
                }
            }
            for fouling in leg.journey.foulings(run, 0, &leg.visits)? {
                let stop = Stop {
                    length_mm: fouling.length_mm,
                    clear: clear_track(railway, &leg.journey, &fouling),
                };
                for section in
                    fouling.sections.map(|it| leg.first_section + it).filter(|&it| wanted(it))
                {
                    doubts.0.entry(section).or_default().1.push(stop);
                }
            }
        }
        Ok(doubts)
    }
}

/// How much track is clear of points behind the head, and where; `None` if the head may be anywhere.
fn clear_track(railway: &Compiled, journey: &Journey, fouling: &Fouling) -> Option<(i64, Place)> {
    let is_placed = fouling.length_mm.is_some() || fouling.clear_mm != fouling.head_mm;
    let laid = journey.laid.iter().find(|it| is_placed && it.end_mm >= fouling.head_mm)?;
    let (Stretch { track, from_mm, to_mm, .. }, clear_mm) =
        (laid.stretch, (fouling.head_mm - fouling.clear_mm).max(0));
    let sign = (to_mm - from_mm).signum();
    let head_mm = from_mm + sign * (fouling.head_mm - laid.begin_mm);
    let back_mm =
        (head_mm - sign * clear_mm.max(1)).clamp(0, railway.ground.layout.length_mm(track));
    Some((clear_mm, (track, back_mm, head_mm)))
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Where {
    OnTrack,
    /// Beyond the end of the network.
    Outside,
    /// Behind a train of unknown length.
    Uncharted,
}

/// The number of the cause for the values that a criterion reads; `None` if it is true.
type ByCells = HashMap<Vec<Val>, Option<u32>>;

/// Turns doubts into findings. All its railways must have one catalogue and one language.
#[derive(Default)]
pub struct Explainer {
    pub causes: Numbered<Cause>,
    pub findings: Numbered<Finding>,
    /// For each cause that has a platform's length or height: whether one does not apply.
    lacks_platform: HashMap<u32, bool>,
    has_platform_length: HashSet<u32>,
    /// For each criterion, the columns that it reads.
    reads: Vec<Vec<(Side, usize)>>,
    /// By criterion, where it is, whether the train only may stand there, and the values read.
    known: HashMap<(usize, Where, bool), ByCells>,
}

impl Explainer {
    /// The findings on each section that has any, false ones first.
    pub fn explain(&mut self, railway: &Compiled, doubts: &Doubts) -> BTreeMap<usize, Vec<u32>> {
        let mut causes: HashMap<(usize, usize, Where), Vec<u32>> = HashMap::default();
        let section = |(&section, (judgements, stops)): (&usize, &(Vec<Judgement>, Vec<Stop>))| {
            let mut stretches: Vec<(u32, Vec<(i64, Stretch)>)> = vec![];
            for &Judgement { laid, train_row } in judgements {
                let (track_row, on) = (laid.stretch.row, where_is(railway, laid.stretch));
                let pair = Pair { railway, train_row, track_row };
                for &cause in causes
                    .entry((train_row, track_row, on))
                    .or_insert_with(|| self.causes_on(pair, on))
                    .iter()
                {
                    match stretches.iter_mut().find(|it| it.0 == cause) {
                        Some((_, known)) => known.push((laid.begin_mm, laid.stretch)),
                        None => stretches.push((cause, vec![(laid.begin_mm, laid.stretch)])),
                    }
                }
            }
            let placed = |(cause, on)| {
                places(railway, on).into_iter().map(move |place| Finding { cause, place })
            };
            let mut findings: Vec<Finding> = stretches.into_iter().flat_map(placed).collect();
            findings.extend(stops.iter().map(|&stop| self.not_clear(railway, stop)));
            (section, self.in_order(findings))
        };
        doubts.0.iter().map(section).collect()
    }

    /// Frees what it takes to explain more.
    pub(super) fn finish(&mut self) {
        (self.known, self.causes.numbers, self.findings.numbers) = Default::default();
    }

    fn causes_on(&mut self, pair: Pair, on: Where) -> Vec<u32> {
        let program = &pair.railway.program;
        for &root in program.criteria().iter().skip(self.reads.len()) {
            let mut columns = vec![];
            columns_read(program.instructions(), root, &mut columns);
            self.reads.push(columns);
        }
        let (is_doubtful, mut cells) = (DOUBTFUL.contains(&(pair.train_row % SITUATIONS)), vec![]);
        let cause = |criterion: usize| {
            cells.clear();
            cells.extend(
                self.reads[criterion].iter().map(|&(side, column)| pair.cell(side, column)),
            );
            let key = (criterion, on, is_doubtful);
            if let Some(&known) = self.known.get(&key).and_then(|by_cells| by_cells.get(&cells)) {
                return known;
            }
            let cause = pair.cause(criterion).map(|it| in_facts(pair.railway, it, on, is_doubtful));
            let number = cause.map(|cause| self.number(pair.railway, cause));
            *self.known.entry(key).or_default().entry(cells.clone()).or_insert(number)
        };
        (0..program.criteria().len()).filter_map(cause).collect()
    }

    fn number(&mut self, railway: &Compiled, cause: Cause) -> u32 {
        let names = &railway.ground.vocabulary.names;
        let value_of = |name| cause.values.iter().find(|it| names[it.0] == name).map(|it| it.1);
        let platform = ["track.platform_length", "track.platform_height"].map(value_of);
        let lacks = platform
            .iter()
            .flatten()
            .any(|&it| *railway.content(Side::Track, it) == Value::NotApplicable);
        let number = self.causes.number(cause);
        self.lacks_platform.insert(number, lacks);
        self.has_platform_length.extend(platform[0].map(|_| number));
        number
    }

    fn not_clear(&mut self, railway: &Compiled, Stop { length_mm, clear }: Stop) -> Finding {
        let length_mm = length_mm.filter(|_| clear.is_some());
        let missing =
            if length_mm.is_none() { vec![named(railway, "train.length")] } else { vec![] };
        let (clear_mm, place) = clear.unzip();
        let cause = Cause {
            is_false: length_mm.is_some(),
            missing,
            length_mm,
            clear_mm,
            ..Cause::default()
        };
        Finding { cause: self.number(railway, cause), place }
    }

    /// Leaves out that a train which is longer than its platform also stands where there is none.
    fn in_order(&mut self, mut findings: Vec<Finding>) -> Vec<u32> {
        let cause = |finding: &Finding| &self.causes.all[finding.cause as usize];
        let is_too_short = |it: &&Finding| {
            !self.lacks_platform[&it.cause] && self.has_platform_length.contains(&it.cause)
        };
        let too_short: Vec<bool> =
            findings.iter().filter(is_too_short).map(|it| cause(it).is_false).collect();
        findings.retain(|it| {
            !self.lacks_platform[&it.cause] || !too_short.contains(&cause(it).is_false)
        });
        findings.sort_by_key(|it| (!cause(it).is_false, cause(it).criterion.unwrap_or(usize::MAX)));
        let (numbers, mut seen) =
            (findings.into_iter().map(|it| self.findings.number(it)), HashSet::default());
        numbers.filter(|&number| seen.insert(number)).collect()
    }
}

fn named(railway: &Compiled, name: &str) -> Attribute {
    let names = &railway.ground.vocabulary.names;
    names.iter().position(|it| it == name).expect("runs were compiled with it")
}

/// Names as missing what a user can supply, in place of what follows from it.
fn in_facts(railway: &Compiled, mut cause: Cause, on: Where, is_doubtful: bool) -> Cause {
    let (names, length) = (&railway.ground.vocabulary.names, named(railway, "train.length"));
    if on == Where::Uncharted && !cause.is_false {
        return Cause { criterion: cause.criterion, missing: vec![length], ..Cause::default() };
    }
    cause.is_outside = on == Where::Outside;
    for attribute in std::mem::take(&mut cause.missing) {
        let given = match &*names[attribute] {
            "train.passenger_stop" if !is_doubtful => named(railway, "train.carries_passengers"),
            "train.passenger_stop" | "train.stands" => length,
            // No fact can describe track that the network lacks.
            name if cause.is_outside && name.starts_with("track.") => continue,
            _ => attribute,
        };
        add_once(&mut cause.missing, given);
    }
    cause
}

fn where_is(railway: &Compiled, stretch: Stretch) -> Where {
    match stretch {
        it if it == UNCHARTED.stretch => Where::Uncharted,
        it if (0..=railway.ground.layout.length_mm(it.track)).contains(&it.from_mm) => {
            Where::OnTrack
        }
        _ => Where::Outside,
    }
}

/// The place of each unbroken range of a track; `None` for one that is on none.
fn places(railway: &Compiled, mut stretches: Vec<(i64, Stretch)>) -> Vec<Option<Place>> {
    stretches.sort_unstable();
    stretches.dedup();
    stretches.dedup_by(|(_, next), (_, last)| {
        let goes_on = (last.track, last.to_mm) == (next.track, next.from_mm);
        last.to_mm = if goes_on { next.to_mm } else { last.to_mm };
        goes_on
    });
    let place = |(_, it): (i64, Stretch)| {
        (where_is(railway, it) == Where::OnTrack).then_some((it.track, it.from_mm, it.to_mm))
    };
    stretches.into_iter().map(place).collect()
}
