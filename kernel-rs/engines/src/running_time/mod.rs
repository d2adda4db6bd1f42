//! When a train is where: a running-time calculation, stretched to meet the timetable's times.

mod approach;
mod clock;
mod motion;
mod train;

pub use approach::Approaches;
use clock::{Clock, Step};
use motion::Segment;
use train::KMH;
pub use train::{Forces, Train};

/// A speed limit. It holds for the head of the train from `from_mm` to `to_mm`.
pub struct Limit {
    pub from_mm: i64,
    pub to_mm: i64,
    pub speed_kmh: f64,
}

/// A call, with the train and the margin from there to the next.
pub struct Call<'a> {
    pub position_mm: i64,
    pub halts: bool,
    pub arrival_s: Option<f64>,
    pub departure_s: Option<f64>,
    pub dwell_s: f64,
    pub train: &'a Train,
    pub margin_share: f64,
    pub margin_s_per_m: f64,
}

/// All that is timed. Positions count along the chain of routes.
pub struct Run<'a> {
    pub calls: Vec<Call<'a>>,
    pub limits: Vec<Limit>,
    /// Rising positions, each with the climb in per mille from there on, curves included.
    pub slopes: Vec<(i64, f64)>,
    /// Rising positions at which the train is stopped, each with the time before which it stays.
    pub holds: Vec<(i64, f64)>,
    /// Further positions whose times are wanted.
    pub wanted_mm: Vec<i64>,
    /// The speed at the first call, if it does not halt there; else as fast as it may.
    pub initial_kmh: Option<f64>,
}

#[derive(Default)]
pub struct Timing {
    /// Positions from the first call to the last.
    pub marks_mm: Vec<i64>,
    /// When the head leaves each mark.
    pub leaving_s: Vec<f64>,
    /// The speed at each mark, in the fastest run.
    pub speeds_kmh: Vec<f64>,
    /// The highest speed between each mark and the next.
    pub peaks_kmh: Vec<f64>,
    /// Arrival and departure at each call.
    pub stops_s: Vec<(f64, f64)>,
    /// Arrival and departure at each hold.
    pub holds_s: Vec<(f64, f64)>,
    /// Each time that comes too soon: its call, the time, and by how much.
    pub too_soon: Vec<(usize, f64, f64)>,
    /// Where the train first stalls.
    pub stall_mm: Option<i64>,
}

/// Times a run. `None` unless calls and holds are in order and the first call has a time.
///
/// `trace` hears of each step of the fastest run: metres, seconds of running, and km/h.
pub fn time_run(run: &Run, trace: impl FnMut(f64, f64, f64)) -> Option<Timing> {
    let (first, last) = (run.calls.first()?, run.calls.last()?);
    let journey = first.position_mm..=last.position_mm;
    first.arrival_s.or(first.departure_s)?;
    let calls_mm = || run.calls.iter().map(|it| it.position_mm);
    let holds_mm = || run.holds.iter().map(|it| it.0);
    let is_sound = calls_mm().is_sorted()
        && holds_mm().is_sorted()
        && holds_mm().all(|it| journey.contains(&it));
    is_sound.then_some(())?;

    let ends_mm = run.limits.iter().flat_map(|it| [it.from_mm, it.to_mm]);
    let mut marks_mm: Vec<i64> =
        ends_mm.chain(run.wanted_mm.iter().copied()).chain(calls_mm()).chain(holds_mm()).collect();
    marks_mm.retain(|it| journey.contains(it));
    marks_mm.sort_unstable();
    marks_mm.dedup();

    let mut timing = Timing { marks_mm, ..Timing::default() };
    let steps = fastest(run, &mut timing, trace);
    keep_times(run, &steps, &mut timing);
    Some(timing)
}

/// The way from one mark to the next.
struct Span<'a> {
    call: &'a Call<'a>,
    from_mm: i64,
    to_mm: i64,
    top_m_s: f64,
}

impl Span<'_> {
    fn segment(&self, from_mm: i64, to_mm: i64, per_mille: f64, exit_m_s: f64) -> Segment<'_> {
        let (train, metres) = (self.call.train, (to_mm - from_mm) as f64 / 1000.0);
        Segment { train, metres, top_m_s: self.top_m_s, per_mille, exit_m_s }
    }
}

fn spans<'a>(run: &'a Run, marks_mm: &[i64]) -> Vec<Span<'a>> {
    let span = |ends: &[i64]| {
        let call = &run.calls[run.calls.partition_point(|it| it.position_mm < ends[1]) - 1];
        Span { call, from_mm: ends[0], to_mm: ends[1], top_m_s: call.train.top_kmh * KMH }
    };
    let mut spans: Vec<Span> = marks_mm.windows(2).map(span).collect();
    let mark = |position_mm: i64| marks_mm.partition_point(|&it| it < position_mm);
    for limit in &run.limits {
        for span in spans.iter_mut().take(mark(limit.to_mm)).skip(mark(limit.from_mm)) {
            span.top_m_s = span.top_m_s.min(limit.speed_kmh * KMH);
        }
    }
    spans
}

/// The highest speed at each mark from which the train can brake for all that follows.
fn ceilings(run: &Run, spans: &[Span], marks_mm: &[i64]) -> Vec<f64> {
    let mut ceilings = vec![f64::INFINITY; marks_mm.len()];
    let halts_mm = run.calls.iter().filter(|it| it.halts).map(|it| it.position_mm);
    for halt_mm in halts_mm.chain(run.holds.iter().map(|it| it.0)) {
        ceilings[marks_mm.partition_point(|&it| it < halt_mm)] = 0.0;
    }
    for (index, span) in spans.iter().enumerate().rev() {
        ceilings[index + 1] = ceilings[index + 1].min(span.top_m_s);
        let whole = span.segment(span.from_mm, span.to_mm, 0.0, ceilings[index + 1]);
        ceilings[index] = ceilings[index].min(whole.ceiling_m_s(whole.metres));
    }
    ceilings
}

/// Drives as fast as the train can, notes its speeds, and returns the step that leads to each mark.
fn fastest(run: &Run, timing: &mut Timing, mut trace: impl FnMut(f64, f64, f64)) -> Vec<Step> {
    let spans = spans(run, &timing.marks_mm);
    let ceilings = ceilings(run, &spans, &timing.marks_mm);
    let initial_kmh = run.initial_kmh.unwrap_or(run.calls[0].train.top_kmh);
    let mut speed = ceilings[0].min(initial_kmh * KMH);
    let (mut steps, mut elapsed_s) = (vec![Step::default()], 0.0);
    let (mut slopes, mut per_mille) = (run.slopes.iter().peekable(), 0.0);
    timing.speeds_kmh.push(speed / KMH);
    for (span, &ceiling) in spans.iter().zip(&ceilings[1..]) {
        let (mut at_mm, mut peak, mut running_s) = (span.from_mm, speed, 0.0);
        let whole = span.segment(span.from_mm, span.to_mm, 0.0, ceiling);
        while at_mm < span.to_mm {
            while let Some(slope) = slopes.next_if(|it| it.0 <= at_mm) {
                per_mille = slope.1;
            }
            let end_mm = slopes.peek().map_or(span.to_mm, |it| it.0.min(span.to_mm));
            let exit_m_s = whole.ceiling_m_s((span.to_mm - end_mm) as f64 / 1000.0);
            let (at_m, at_s) = (at_mm as f64 / 1000.0, elapsed_s + running_s);
            let passage = span
                .segment(at_mm, end_mm, per_mille, exit_m_s)
                .drive(speed, |metres, time_s, speed| {
                    trace(at_m + metres, at_s + time_s, speed / KMH)
                });
            let stall_mm = passage.stalled_m.map(|it| at_mm + (1000.0 * it) as i64);
            timing.stall_mm = timing.stall_mm.or(stall_mm);
            (at_mm, speed, peak) = (end_mm, passage.exit_m_s, peak.max(passage.peak_m_s));
            running_s += passage.time_s;
        }
        elapsed_s += running_s;
        let margin_s = running_s * span.call.margin_share + whole.metres * span.call.margin_s_per_m;
        steps.push(Step { running_s, margin_s, standing_s: 0.0 });
        timing.speeds_kmh.push(speed / KMH);
        timing.peaks_kmh.push(peak / KMH);
    }
    steps
}

/// Puts the steps on the clock, between the times of the calls and holds.
fn keep_times(run: &Run, steps: &[Step], timing: &mut Timing) {
    let mut clock = Clock::default();
    let (mut leaving, mut stops, mut held) = (vec![], vec![], vec![]);
    let mut calls = run.calls.iter().enumerate().peekable();
    let mut holds = run.holds.iter().peekable();
    for (&mark_mm, &step) in timing.marks_mm.iter().zip(steps) {
        clock.steps.push(step);
        while let Some((index, call)) = calls.next_if(|it| it.1.position_mm == mark_mm) {
            stops.push(clock.steps.len() - 1);
            clock.fix(call.arrival_s, index);
            clock.steps.push(Step { standing_s: call.dwell_s, ..Step::default() });
            clock.fix(call.departure_s, index);
        }
        while let Some(&(_, until_s)) = holds.next_if(|it| it.0 == mark_mm) {
            held.push(clock.steps.len() - 1);
            clock.steps.push(Step::default());
            clock.hold(until_s);
        }
        leaving.push(clock.steps.len() - 1);
    }
    clock.finish();
    let stay = |step: usize| (clock.times_s[step], clock.times_s[step + 1]);
    timing.leaving_s = leaving.into_iter().map(|it| clock.times_s[it]).collect();
    timing.stops_s = stops.into_iter().map(stay).collect();
    timing.holds_s = held.into_iter().map(stay).collect();
    timing.too_soon = clock.too_soon;
}
