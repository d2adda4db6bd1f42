//! Objects from frame to frame. Mirrors `reference/zones/tracking.py`.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::Parameters;
use super::corridor::Corridor;
use super::frame::{Detection, Frame, Motion};
use super::geometry::{Cuboid, Piece, turned};
use super::kalman::Estimate;
use super::rules::{CORNER_M, has_neared, larger, smaller};

const WINDOW_S: f64 = 2.0;
const KEPT_S: f64 = 4.0;
const GROUP_REACHES: f64 = 4.0;
const MAX_EARLIER_FIXES: usize = 63;
const BASELINE_M: f64 = 10.0;
const LEAST_SHIFT_M: f64 = 0.2;
const UNLIKE_HEIGHT_M: f64 = 0.3;
const FILTER_SIGMAS: f64 = 2.0;
const TRACKER_SIGMAS: f64 = 3.0;
const NO_SHIFT: (f64, f64) = (0.0, 0.0);

/// A detection, placed along the track (on the odometer's scale) and to its left.
#[derive(Debug, Clone)]
pub struct Sight {
    pub seen: Detection,
    time_s: f64,
    along_m: f64,
    left_m: f64,
    pub piece: Piece,
}

/// An object as it was last seen, and how it moves.
#[derive(Debug, Clone)]
pub struct Track {
    pub last: Sight,
    along: Estimate,
    left: Estimate,
    fixes: Vec<(f64, f64)>,
    pub closing_mps: f64,
    pub approaching: bool,
    onward_mps: f64,
    shift: (f64, f64),
    is_steady: bool,
    pub is_explained: bool,
}

impl Sight {
    pub fn new(
        seen: &Detection,
        frame: &Frame,
        (ahead_m, left_m, piece): (f64, f64, &Piece),
    ) -> Self {
        let along_m = frame.position_m + ahead_m;
        Self { seen: seen.clone(), time_s: frame.time_s, along_m, left_m, piece: *piece }
    }

    fn is_like(&self, now: &Self) -> bool {
        let (was_m, now_m) = (self.seen.cuboid.height, now.seen.cuboid.height);
        (now_m - was_m).abs() <= larger(UNLIKE_HEIGHT_M, smaller(now_m, was_m) / 2.0)
    }

    /// The earliest time at which a neighbour was seen where this object is, within the errors.
    fn taken_since_s<'a>(
        &self,
        p: &Parameters,
        tracks: impl Iterator<Item = &'a Track>,
        own: Option<&Track>,
    ) -> f64 {
        let reach_m = 2.0 * p.across_error_m + CORNER_M;
        let is_neighbour = |it: &&Track| {
            (it.along.at_m - self.along_m).abs() <= 4.0 * p.along_error_m + LEAST_SHIFT_M
                && (it.last.left_m - self.left_m).abs() <= GROUP_REACHES * reach_m
                && it.last.is_like(self)
                && !own.is_some_and(|own| std::ptr::eq(own, *it))
        };
        let mut neighbours = tracks.filter(is_neighbour).peekable();
        let own = own.filter(|_| neighbours.peek().is_some());
        let steps = own.into_iter().flat_map(|it| it.fixes.iter().zip(it.fixes.iter().skip(1)));
        let jumps = steps.filter(|(a, b)| b.1.abs() - a.1.abs() > reach_m).map(|step| *step.0);
        neighbours
            .flat_map(|it| it.fixes.iter().copied())
            .chain(jumps)
            .filter(|fix| (fix.1 - self.left_m).abs() <= reach_m)
            .map(|fix| fix.0)
            .fold(f64::INFINITY, smaller)
    }
}

/// For each sight, the number of the track that it continues: each is nearest to the other.
pub fn matched(p: &Parameters, tracks: &[Track], sights: &[Sight]) -> Vec<Option<usize>> {
    let nearest = |sight: &Sight| {
        let mut best = (f64::INFINITY, 0);
        for (number, track) in tracks.iter().enumerate() {
            let mut misfit = track.misfit(p, sight, NO_SHIFT);
            if track.shift != NO_SHIFT {
                misfit = smaller(misfit, track.misfit(p, sight, track.shift));
            }
            if misfit < best.0 {
                best = (misfit, number);
            }
        }
        best
    };
    let choices: Vec<(f64, usize)> = sights.iter().map(nearest).collect();
    let mut least = BTreeMap::new();
    for &(misfit, number) in &choices {
        let so_far = least.entry(number).or_insert(1.0);
        *so_far = smaller(misfit, *so_far);
    }
    let wins = |(misfit, number)| least.get(&number).filter(|&&it| misfit <= it).map(|_| number);
    choices.into_iter().map(wins).collect()
}

fn is_clear(p: &Parameters, mps: f64, variance: f64, sigmas: f64) -> bool {
    mps > 0.0 && mps >= p.approach_mps && mps * mps >= sigmas * sigmas * variance
}

impl Track {
    /// Notes the shift that a change of path gives it. Each path comes with its odometer reading.
    pub fn carry_over(&mut self, old: (&Corridor, f64), new: (&Corridor, f64)) {
        let from_front = |(corridor, position_m): (&Corridor, f64)| {
            let (x0, y0, _) = corridor.place(new.1 - position_m, 0.0);
            let (x1, y1, _) = corridor.place(new.1 - position_m + BASELINE_M, 0.0);
            let (cos, sin) = ((x1 - x0) / BASELINE_M, (y1 - y0) / BASELINE_M);
            let (x, y, piece) = corridor.place(self.last.along_m - position_m, self.last.left_m);
            (turned(x - x0, y - y0, cos, sin), turned(piece.cos, piece.sin, cos, sin))
        };
        let (((old_x, old_y), _), ((x, y), (cos, sin))) = (from_front(old), from_front(new));
        let (on_m, left_m) = turned(old_x - x, old_y - y, cos, sin);
        let is_steady = left_m.abs() <= LEAST_SHIFT_M;
        if self.is_steady && !is_steady {
            self.shift = (self.shift.0 + on_m, self.shift.1 + left_m);
        }
        self.is_steady = is_steady;
    }

    fn misfit(&self, p: &Parameters, sight: &Sight, shift: (f64, f64)) -> f64 {
        let since_s = larger(sight.time_s - self.last.time_s, 0.0);
        let run_m = 2.0 * p.fast_walk_mps * since_s + LEAST_SHIFT_M;
        let on_m = sight.along_m - (self.along.at_m + self.along.mps * since_s + shift.0);
        let along_gate_m = 2.0 * p.along_error_m + run_m;
        if on_m.abs() > 2.0 * along_gate_m {
            return f64::INFINITY;
        }
        let left_m = sight.left_m - (self.left.at_m + self.left.mps * since_s + shift.1);
        let (on, left) = (on_m / along_gate_m, left_m / (2.0 * p.across_error_m + run_m));
        if self.last.is_like(sight) && larger(on.abs(), left.abs()) <= 1.0 {
            (on * on + left * left) / 2.0
        } else {
            f64::INFINITY
        }
    }

    /// The object's track once this sight is added.
    pub fn follow<'a>(
        p: &Parameters,
        tracks: impl Iterator<Item = &'a Self>,
        before: Option<&Self>,
        sight: Sight,
        motion: Option<&Motion>,
    ) -> Self {
        let mut along = Estimate::first(sight.along_m, p.along_error_m);
        let mut left = Estimate::first(sight.left_m, p.across_error_m);
        let mut fixes = Vec::new();
        if let Some(it) = before {
            let is_shifted = it.misfit(p, &sight, it.shift) < it.misfit(p, &sight, NO_SHIFT);
            let (on_m, left_m) = if is_shifted { it.shift } else { NO_SHIFT };
            let since_s = larger(sight.time_s - it.last.time_s, 0.0);
            along = it.along.shifted(on_m).updated(since_s, sight.along_m, p.along_error_m);
            left = it.left.shifted(left_m).updated(since_s, sight.left_m, p.across_error_m);
            fixes.reserve(it.fixes.len().saturating_add(1));
            fixes.extend(
                it.fixes
                    .iter()
                    .skip(it.fixes.len().saturating_sub(MAX_EARLIER_FIXES))
                    .filter(|fix| sight.time_s > fix.0 && sight.time_s - fix.0 <= KEPT_S)
                    .map(|&(time_s, at_m)| (time_s, at_m + left_m)),
            );
        }

        let inward = if sight.left_m >= 0.0 { -1.0 } else { 1.0 };
        let mut closing_mps = inward * left.mps;
        let mut approaching = is_clear(p, closing_mps, left.mps_variance, FILTER_SIGMAS) && {
            let goes_on = before.is_some_and(|it| it.approaching);
            let taken_s =
                if goes_on { f64::INFINITY } else { sight.taken_since_s(p, tracks, before) };
            fixes
                .iter()
                .filter(|fix| sight.time_s - fix.0 <= WINDOW_S && fix.0 < taken_s)
                .any(|fix| has_neared(p, inward * (sight.left_m - fix.1)))
        };
        let is_moving = is_clear(p, along.mps.abs(), along.mps_variance, FILTER_SIGMAS);
        let mut onward_mps = if is_moving { along.mps } else { 0.0 };
        if let Some(it) = motion {
            let (cos, sin) = (sight.piece.cos, sight.piece.sin);
            let (on_mps, left_mps) = turned(it.x_mps, it.y_mps, cos, sin);
            let mixed = 2.0 * cos * sin * it.xy_covariance;
            let on_variance = cos * cos * it.x_variance + sin * sin * it.y_variance + mixed;
            let left_variance = sin * sin * it.x_variance + cos * cos * it.y_variance - mixed;
            let is_told = is_clear(p, inward * left_mps, left_variance, TRACKER_SIGMAS);
            if approaching && is_told {
                closing_mps = larger(closing_mps, inward * left_mps);
            } else if !approaching && (is_told || left_variance < left.mps_variance) {
                closing_mps = inward * left_mps;
            }
            approaching |= is_told;
            if is_clear(p, on_mps.abs(), on_variance, TRACKER_SIGMAS) {
                onward_mps = on_mps;
            }
        }
        fixes.push((sight.time_s, sight.left_m));
        Self {
            last: sight,
            along,
            left,
            fixes,
            closing_mps,
            approaching,
            onward_mps,
            shift: NO_SHIFT,
            is_steady: before.is_none_or(|it| it.is_steady),
            is_explained: false,
        }
    }

    pub fn is_held(&self, p: &Parameters, time_s: f64) -> bool {
        time_s - self.last.time_s <= p.hold_s && !self.is_explained
    }

    pub fn is_recent(&self, time_s: f64) -> bool {
        (0.0..=KEPT_S).contains(&(time_s - self.last.time_s))
    }

    /// Sorts tracks whatever the order and the ids of their detections.
    pub fn order(&self, other: &Self) -> Ordering {
        let key = |it: &Self| {
            let last = &it.last;
            (last.along_m, last.left_m, last.time_s, it.left.mps, last.seen.cuboid.numbers())
        };
        key(self).partial_cmp(&key(other)).unwrap_or(Ordering::Equal)
    }

    /// A box around an unseen object, whether it has stopped or has walked on.
    pub fn presumed(&self, p: &Parameters, frame: &Frame, corridor: &Corridor) -> Cuboid {
        let (last, it) = (&self.last, self.last.seen.cuboid);
        let unseen_s = larger(frame.time_s - last.time_s, 0.0);
        let room = |mps: f64, shift_m: f64| {
            let walked_m = larger(-p.fast_walk_mps, smaller(mps, p.fast_walk_mps)) * unseen_s;
            ((walked_m + shift_m) / 2.0, walked_m.abs() + shift_m.abs())
        };
        let inward_mps = if self.approaching { p.fast_walk_mps } else { 0.0 };
        let (on_m, long_m) = room(self.onward_mps, self.shift.0);
        let left_mps = if last.left_m >= 0.0 { -inward_mps } else { inward_mps };
        let (left_m, wide_m) = room(left_mps, self.shift.1);
        let (x, y, piece) =
            corridor.place(last.along_m - frame.position_m + on_m, last.left_m + left_m);
        let yaw = it.yaw - last.piece.sin.atan2(last.piece.cos);
        let (cos, sin) = (yaw.cos().abs(), yaw.sin().abs());
        Cuboid {
            x,
            y,
            z: it.z - last.piece.low_m + piece.low_m,
            length: it.length + (long_m * cos + wide_m * sin),
            width: it.width + (long_m * sin + wide_m * cos),
            height: it.height,
            yaw: yaw + piece.sin.atan2(piece.cos),
        }
    }
}
