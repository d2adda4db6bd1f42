//! A test of a train column against a track column, for 64 pairs at a time.
//!
//! Numbers are compared directly and sets as bitmasks. The masks are filled in by [`Test::on`], so
//! the meaning of a test stays in one place.

use std::collections::{BTreeMap, BTreeSet};

use super::{Column, LANES, Lanes, Side, Test, Truth, Value};

/// Beyond these sizes, masks would cost more than they save.
const MOST_CODES: usize = 1024;
const MOST_MASK_TESTS: usize = 1 << 22;

#[derive(Debug)]
pub(super) struct Crossing {
    /// The side of the test's left operand.
    left: Side,
    method: Method,
}

#[derive(Debug)]
enum Method {
    Numbers(Test, Vec<i64>, Vec<i64>),
    /// The test is a disjunction over the members of its right operand.
    AnyOfRight(Vec<Masks>),
    /// The test is a conjunction over the members of its left operand.
    AllOfLeft(Vec<Masks>),
    Direct(Test, Column, Column),
}

/// 64 of the possible members of one operand: which of them each of its rows has, and with which
/// of them each row of the other operand makes the disjunction true, or at least not false.
#[derive(Debug)]
struct Masks {
    members: Vec<u64>,
    true_with: Vec<u64>,
    /// `None` if it equals `true_with`.
    not_false_with: Option<Vec<u64>>,
}

impl Crossing {
    pub fn new(test: &Test, side: Side, left: &Column, right: &Column) -> Self {
        let number = |value: &Value| if let Value::Number(it) = value { *it } else { 0 };
        let all = |is_kind: fn(&Value) -> bool| {
            let mut values = left.values.iter().chain(&right.values);
            values.all(|value| is_kind(value) || !value.is_present())
        };
        let method = match test {
            Test::Less | Test::AtMost | Test::Equal if all(|it| matches!(it, Value::Number(_))) => {
                Some(Method::Numbers(test.clone(), left.per_row(number), right.per_row(number)))
            }
            _ if !all(|it| matches!(it, Value::Codes(_))) => None,
            Test::Intersects | Test::Fits(_) => {
                masks(right, left, |member, other| test.on(other, member)).map(Method::AnyOfRight)
            }
            Test::Subset => masks(left, right, |member, other| test.on(member, other).negate())
                .map(Method::AllOfLeft),
            _ => None,
        };
        let direct = || Method::Direct(test.clone(), left.clone(), right.clone());
        Self { left: side, method: method.unwrap_or_else(direct) }
    }

    /// The result for rows that exist. It means nothing where a value is unknown or does not apply.
    pub fn outcome(&self, trains: &[usize], tracks: &[usize]) -> Lanes {
        let (left, right) =
            if self.left == Side::Train { (trains, tracks) } else { (tracks, trains) };
        match &self.method {
            Method::Numbers(test, a, b) => {
                let holds = match test {
                    Test::Less => plane((a, left), (b, right), |a, b| a < b),
                    Test::AtMost => plane((a, left), (b, right), |a, b| a <= b),
                    _ => plane((a, left), (b, right), |a, b| a == b),
                };
                Lanes { holds, fails: !holds }
            }
            Method::AnyOfRight(masks) => any(masks, right, left),
            Method::AllOfLeft(masks) => any(masks, left, right).negate(),
            Method::Direct(test, a, b) => {
                Lanes::pack(left.iter().zip(right).map(|(&i, &j)| test.on(a.value(i), b.value(j))))
            }
        }
    }
}

fn any(masks: &[Masks], of_members: &[usize], of_others: &[usize]) -> Lanes {
    let parts = masks.iter().map(|it| {
        let meets = |with| plane((&it.members, of_members), (with, of_others), |a, b| a & b != 0);
        let holds = meets(&it.true_with);
        Lanes { holds, fails: !it.not_false_with.as_deref().map_or(holds, meets) }
    });
    parts.fold(Lanes::TRUE.negate(), Lanes::or)
}

/// One bit for each pair of rows.
fn plane<T: Copy + Default>(
    (a, a_rows): (&[T], &[usize]),
    (b, b_rows): (&[T], &[usize]),
    holds: impl Fn(T, T) -> bool,
) -> u64 {
    let key = |keys: &[T], &row: &usize| keys.get(row).copied().unwrap_or_default();
    let bits = a_rows.iter().zip(b_rows).rev().map(|(i, j)| holds(key(a, i), key(b, j)));
    bits.fold(0, |plane, bit| plane.wrapping_add(plane).wrapping_add(u64::from(bit)))
}

/// `on` is the test with a set of one member, or of none, in place of a whole set.
fn masks(
    sets: &Column,
    others: &Column,
    on: impl Fn(&Value, &Value) -> Truth,
) -> Option<Vec<Masks>> {
    fn codes(value: &Value) -> impl Iterator<Item = &String> {
        (if let Value::Codes(codes) = value { Some(codes) } else { None }).into_iter().flatten()
    }
    let distinct: BTreeSet<&String> = sets.values.iter().flat_map(codes).collect();
    if distinct.len() > MOST_CODES
        || distinct.len().saturating_mul(others.values.len()) > MOST_MASK_TESTS
    {
        return None;
    }
    // Every set counts as having the member `None`, which stands for the empty set.
    let members: Vec<Option<&String>> =
        [None].into_iter().chain(distinct.into_iter().map(Some)).collect();
    let word = |members: &[Option<&String>]| {
        let bit_of: BTreeMap<_, u64> =
            members.iter().copied().zip((0..LANES).map(|it| 1 << it)).collect();
        let singly: Vec<Value> =
            members.iter().map(|it| Value::Codes(it.cloned().into_iter().collect())).collect();
        let results = others.per_row(|other| Lanes::pack(singly.iter().map(|it| on(it, other))));
        let used = bit_of.values().fold(0, |mask, bit| mask | bit);
        let true_with: Vec<u64> = results.iter().map(|it| it.holds).collect();
        let not_false_with: Vec<u64> = results.iter().map(|it| !it.fails & used).collect();
        let is_open = |(row, lanes): (usize, &Lanes)| {
            others.value(row).is_present() && (lanes.holds | lanes.fails) != used
        };
        Masks {
            members: sets.per_row(|set| {
                let bits = codes(set).map(Some).chain([None]).filter_map(|it| bit_of.get(&it));
                bits.fold(0, |mask, bit| mask | bit)
            }),
            true_with,
            not_false_with: results.iter().enumerate().any(is_open).then_some(not_false_with),
        }
    };
    Some(members.chunks(LANES).map(word).collect())
}
