//! Turns the calls of a run into checkpoints. Mirrors `reference/railway/calls.py`.

use railkernel_core::steering::{Checkpoint, Halt, Place, ReversalTime};

use crate::given::{Call, Run, SECOND_US};
use crate::layout::{Point, reversed};
use crate::{Layout, Span};

const UNBOUNDED_MM: i64 = 1 << 61;

/// What the names in a call stand for.
#[derive(Debug, Clone)]
pub struct Whereabouts {
    /// Where the call may be made.
    pub places: Vec<Place>,
    /// The station path that it names, if any.
    pub path: Vec<Span>,
}

/// How the checkpoints of a run relate to its calls.
#[derive(Debug, Clone, Default)]
pub struct Course {
    /// For each checkpoint, the call that it belongs to.
    pub calls: Vec<usize>,
    /// For each call, the checkpoint at which it is made.
    pub of_call: Vec<usize>,
}

/// A checkpoint's places, its exact distance if it has one, and whether the call is made there.
type Step = (Vec<Place>, Option<i64>, bool);

/// `None` if the train is to stop on a station path that has no place for that.
pub fn checkpoints(
    layout: &Layout,
    run: &Run,
    found: &[&Whereabouts],
) -> Option<(Vec<Checkpoint>, Course)> {
    let (mut checkpoints, mut course) =
        (Vec::<Checkpoint>::with_capacity(found.len()), Course::default());
    let (mut phase, mut border) = (0, None);
    for (index, (call, whereabouts)) in run.calls.iter().zip(found).enumerate() {
        let ends_here = call.reverses || index + 1 == run.calls.len();
        let steps = if whereabouts.path.is_empty() {
            border = None;
            vec![(whereabouts.places.clone(), None, true)]
        } else {
            let marks = marks(run, index, whereabouts, ends_here)?;
            let adjoins = border.is_some_and(|border| layout.joins(border, marks[0].point));
            border = marks.last().map(|mark| mark.point).filter(|_| !ends_here);
            steps(&marks, adjoins)
        };
        for (places, distance_mm, is_call) in steps {
            if is_call {
                phase += usize::from(call.change.is_some());
                course.of_call.push(checkpoints.len());
            }
            // A call at the same place as the last one is a return to it.
            let returns = checkpoints.last().is_some_and(|last| last.places == places);
            checkpoints.push(Checkpoint {
                places,
                least_mm: distance_mm.unwrap_or(i64::from(returns)),
                most_mm: distance_mm.unwrap_or(UNBOUNDED_MM),
                halt: if is_call { run.halt_at(index) } else { Halt::None },
                phase,
                time_s: call.leaves_us().filter(|_| is_call).map(|it| it.div_euclid(SECOND_US)),
                reversal: (is_call && call.reverses).then(|| reversal_time(call)),
            });
            course.calls.push(index);
        }
        if ends_here {
            widen_end(layout, &mut checkpoints);
        }
    }
    checkpoints.iter_mut().for_each(|it| it.places.shrink_to_fit());
    Some((checkpoints, course))
}

#[derive(Clone, Copy)]
struct Mark {
    along_mm: i64,
    point: Point,
    is_call: bool,
}

/// The ends of the spans that the train takes of a station path, and among them the call.
fn marks(run: &Run, index: usize, whereabouts: &Whereabouts, ends_here: bool) -> Option<Vec<Mark>> {
    let (mut marks, mut along_mm, mut here) = (vec![], 0, None);
    for &span in &whereabouts.path {
        marks.push(Mark { along_mm, point: span.start(), is_call: false });
        let on_span = whereabouts
            .places
            .iter()
            .filter(|it| it.track == span.track && it.direction * span.direction() >= 0);
        let reaches_mm = on_span.map(|place| (place.offset_mm - span.from_mm) * span.direction());
        let reached_mm = reaches_mm.filter(|it| (0..=span.length_mm()).contains(it)).min();
        if let Some(into_mm) = reached_mm.filter(|_| here.is_none()) {
            here = Some(marks.len());
            let point =
                Point { offset_mm: span.from_mm + into_mm * span.direction(), ..span.start() };
            marks.push(Mark { along_mm: along_mm + into_mm, point, is_call: true });
        }
        along_mm += span.length_mm();
        marks.push(Mark { along_mm, point: span.end(), is_call: false });
    }
    let at_border = if index + 1 == run.calls.len() { marks.len() - 1 } else { 0 };
    let here = here.or((run.halt_at(index) == Halt::None).then_some(at_border))?;
    marks[here].is_call = true;
    marks.truncate(if ends_here { here + 1 } else { marks.len() });
    Some(marks.split_off(if index == 0 { here } else { 0 }))
}

fn steps(marks: &[Mark], adjoins: bool) -> Vec<Step> {
    let later_mm = marks.windows(2).map(|pair| Some(pair[1].along_mm - pair[0].along_mm));
    let distances_mm = [adjoins.then_some(0)].into_iter().chain(later_mm);
    marks.iter().zip(distances_mm).map(|(it, mm)| (vec![it.point], mm, it.is_call)).collect()
}

/// A run that ends or reverses where a track begins needs no route onto that track.
fn widen_end(layout: &Layout, checkpoints: &mut [Checkpoint]) {
    for checkpoint in checkpoints.iter_mut().skip(1).rev() {
        for place in checkpoint.places.clone() {
            for direction in [1, -1].into_iter().filter(|it| it * place.direction >= 0) {
                let before = layout.beyond(reversed(Point { direction, ..place }));
                checkpoint.places.extend(before.iter().map(|&end| reversed(end)));
            }
        }
        if checkpoint.most_mm > 0 {
            break;
        }
    }
}

/// Only a stated time binds a plan: one that was assumed must not hold up a train.
fn reversal_time(call: &Call) -> ReversalTime {
    let least_s = call.reversal_s.unwrap_or(0.0).ceil() as i64;
    ReversalTime {
        least_s,
        ready_s: call.arrives_us().map_or(0, |it| it.div_euclid(SECOND_US) + least_s),
    }
}
