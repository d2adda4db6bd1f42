//! Tests that compare a train column with a track column, and so need both rows.
//!
//! Numbers are compared by their ranks, and sets as bitmasks. The masks are filled in by
//! [`Test::on`], so the meaning of a test stays in one place.

use std::collections::{BTreeMap, BTreeSet};

use super::probes::{Probe, Probes};
use super::swar::{MAX_WIDTH, Question, lower_key, ones_for};
use super::{Column, Lanes, Side, Test, Truth, Value};

/// Beyond these sizes, masks would cost more than they save.
const MAX_CODES: usize = 1024;
const MAX_MASK_TESTS: usize = 1 << 22;

#[derive(Debug)]
pub(super) enum PairTest {
    /// The test holds if one of these does.
    Any(Vec<Part>),
    /// The test fails if one of these holds.
    None(Vec<Part>),
    /// The test is run pair by pair. The side is that of its left operand.
    Direct(Test, Side, Column, Column),
}

#[derive(Debug)]
pub(super) struct Part {
    holds: Probe,
    may_hold: Probe,
}

/// A column, with its side.
type Operand<'a> = (Side, &'a Column);

impl PairTest {
    pub fn new(test: &Test, left: Operand, right: Operand, probes: &mut Probes) -> Self {
        let all = |is_kind: fn(&Value) -> bool| {
            let mut values = left.1.values.iter().chain(&right.1.values);
            values.all(|value| is_kind(value) || !value.is_present())
        };
        let are_numbers = all(|it| matches!(it, Value::Number(_)));
        let quick = match test {
            Test::Less if are_numbers => Some(Self::Any(vec![less(left, right, probes)])),
            Test::AtMost if are_numbers => Some(Self::None(vec![less(right, left, probes)])),
            Test::Equal if are_numbers => {
                Some(Self::None(vec![less(left, right, probes), less(right, left, probes)]))
            }
            _ if !all(|it| matches!(it, Value::Codes(_))) => None,
            Test::Intersects | Test::Fits(_) => {
                masks(right, left.1, probes, |member, other| test.on(other, member)).map(Self::Any)
            }
            Test::Subset => {
                masks(left, right.1, probes, |member, other| test.on(member, other).negate())
                    .map(Self::None)
            }
            _ => None,
        };
        quick.unwrap_or_else(|| Self::Direct(test.clone(), left.0, left.1.clone(), right.1.clone()))
    }

    /// The result for rows that exist. It means nothing where a value is unknown or does not apply.
    #[inline(always)]
    pub fn outcome(
        &self,
        trains: &[usize],
        tracks: &[usize],
        answer: impl Fn(Probe) -> u64,
    ) -> Lanes {
        let any = |parts: &[Part]| {
            let each = parts
                .iter()
                .map(|it| Lanes { holds: answer(it.holds), fails: !answer(it.may_hold) });
            each.fold(Lanes::TRUE.negate(), Lanes::or)
        };
        match self {
            Self::Any(parts) => any(parts),
            Self::None(parts) => any(parts).negate(),
            Self::Direct(test, side, a, b) => {
                let (left, right) =
                    if *side == Side::Train { (trains, tracks) } else { (tracks, trains) };
                Lanes::pack(left.iter().zip(right).map(|(&i, &j)| test.on(a.value(i), b.value(j))))
            }
        }
    }
}

/// Asks whether one number is less than another.
fn less((side, lower): Operand, (_, higher): Operand, probes: &mut Probes) -> Part {
    let number = |value: &Value| if let Value::Number(it) = value { *it } else { 0 };
    let mut numbers: Vec<i64> = lower.values.iter().chain(&higher.values).map(number).collect();
    numbers.sort_unstable();
    let rank = |value: &Value| numbers.partition_point(|&it| it < number(value)) as u64;
    let ones = ones_for(numbers.len() as u64);
    let keys = (lower.per_row(|it| lower_key(ones, rank(it))), higher.per_row(rank));
    let holds = probes.add(Question::Overflow, ones, side, &keys.0, &keys.1);
    Part { holds, may_hold: holds }
}

/// A disjunction over the members of each set. `on` is the test with a set of one member, or of
/// none, in place of a whole set.
fn masks(
    (side, sets): Operand,
    others: &Column,
    probes: &mut Probes,
    on: impl Fn(&Value, &Value) -> Truth,
) -> Option<Vec<Part>> {
    fn codes(value: &Value) -> impl Iterator<Item = &String> {
        (if let Value::Codes(codes) = value { Some(codes) } else { None }).into_iter().flatten()
    }
    let mut distinct = BTreeSet::new();
    distinct.extend(sets.values.iter().flat_map(codes));
    if distinct.len() > MAX_CODES
        || distinct.len().saturating_mul(others.values.len()) > MAX_MASK_TESTS
    {
        return None;
    }
    // Every set counts as having the member `None`, which stands for the empty set.
    let members: Vec<Option<&String>> =
        [None].into_iter().chain(distinct.into_iter().map(Some)).collect();
    let part = |members: &[Option<&String>]| {
        let bit_of: BTreeMap<_, u64> =
            members.iter().copied().zip((0..MAX_WIDTH).map(|it| 1 << it)).collect();
        let ones = bit_of.values().sum();
        let singly: Vec<Value> =
            members.iter().map(|it| Value::Codes(it.cloned().into_iter().collect())).collect();
        let has = sets.per_row(|set| {
            codes(set).map(Some).chain([None]).filter_map(|it| bit_of.get(&it)).sum()
        });
        let results = others.per_row(|other| {
            let lanes = Lanes::pack(singly.iter().map(|it| on(it, other)));
            if other.is_present() { (lanes.holds, ones & !lanes.fails) } else { (0, 0) }
        });
        let (true_with, not_false_with): (Vec<u64>, Vec<u64>) = results.into_iter().unzip();
        let mut meeting = |keys: &[u64]| probes.add(Question::Meet, ones, side, &has, keys);
        let holds = meeting(&true_with);
        Part {
            holds,
            may_hold: if true_with == not_false_with { holds } else { meeting(&not_false_with) },
        }
    };
    Some(members.chunks(MAX_WIDTH).map(part).collect())
}
