//! Bounds on the long-run ratio of two rewards, for a chain that is too large to eliminate.
//!
//! A Gauss-Seidel sweep replaces each state's two rewards by averages of its successors', which
//! leaves the long-run ratio as it is. That ratio therefore lies between the least and the greatest
//! ratio in any state, after every sweep. A stiff chain can keep the bounds apart, but cannot make
//! them meet at a wrong value, as it can with a test on the size of the last change.

use super::{Matrix, Poll, Stop};

/// The length of a step. It is below 1, so that a periodic chain settles too.
const PACE: f64 = 0.95;
/// The sweeps between two looks at whether the bounds close by a steady factor.
const BETWEEN_LEAPS: u64 = 4;
/// The most steps that one leap may stand for. It multiplies their rounding as often.
const LONGEST_LEAP: f64 = 100.0;

/// Bounds on a long-run ratio of rewards, by iteration.
///
/// `rewards` holds numerator and denominator for each state of an irreducible chain with no loops.
pub fn bracket(
    matrix: Matrix,
    mut rewards: Vec<[f64; 2]>,
    tolerance: f64,
    most_sweeps: u64,
    poll: Poll,
) -> Result<(f64, f64), Stop> {
    let states = 0..matrix.rows();
    let inverse = |state| 1.0 / matrix.row(state).map(|it| it.1).sum::<f64>();
    let stays: Vec<f64> = states.clone().map(inverse).collect();
    for state in states.clone().rev() {
        let later = flow(matrix.row(state).filter(|it| it.0 > state), &rewards);
        rewards[state] = [0, 1].map(|it| (rewards[state][it] + PACE * later[it]) * stays[state]);
    }
    let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
    let between_polls = (1 << 24) / matrix.values.len().max(1) as u64 + 1;
    let (mut before, mut last_factor) = (Vec::new(), f64::NAN);
    for sweep in 0..most_sweeps {
        let may_leap = sweep % BETWEEN_LEAPS == 0;
        if may_leap {
            before.clone_from(&rewards);
        }
        let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
        for state in states.clone().rev() {
            let (old, next) = (rewards[state], flow(matrix.row(state), &rewards));
            let new = [0, 1].map(|it| (1.0 - PACE) * old[it] + PACE * next[it] * stays[state]);
            rewards[state] = new;
            // A state with neither reward gives NaN, which `min` and `max` pass over.
            (least, greatest) = (least.min(new[0] / new[1]), greatest.max(new[0] / new[1]));
        }
        let factor = (greatest - least) / (high - low);
        (low, high) = (least, greatest);
        if high - low <= tolerance * low.abs().min(high.abs()) {
            break;
        }
        if may_leap && (factor - last_factor).abs() < 0.02 * (1.0 - factor) {
            leap(&mut rewards, &before, (factor / (1.0 - factor)).min(LONGEST_LEAP));
        }
        last_factor = factor;
        if sweep % between_polls == 0 {
            poll(sweep)?;
        }
    }
    Ok((low, high))
}

/// Carries the last sweep's change on for so many steps (Aitken's extrapolation).
///
/// Both ends of that change have the same long-run rewards, and so has every point on their line.
/// No reward may move by more than half, so signs and small values' digits are kept.
fn leap(rewards: &mut [[f64; 2]], before: &[[f64; 2]], steps: f64) {
    let (rewards, before) = (rewards.as_flattened_mut(), before.as_flattened());
    if rewards.iter().zip(before).all(|(now, old)| steps * (now - old).abs() <= now.abs() / 2.0) {
        rewards.iter_mut().zip(before).for_each(|(now, old)| *now += steps * (*now - old));
    }
}

#[inline]
fn flow(row: impl Iterator<Item = (usize, f64)>, rewards: &[[f64; 2]]) -> [f64; 2] {
    row.fold([0.0; 2], |sum, (target, rate)| [0, 1].map(|it| sum[it] + rate * rewards[target][it]))
}
