//! Takes states out of a Markov chain one by one, after Grassmann, Taksar and Heyman.
//!
//! It only adds, multiplies and divides positive numbers. Nothing cancels, so a probability of
//! 1e-13 comes out with as many correct digits as one of 0.5.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Matrix, Poll, Stop};

const MAX_ENTRIES: usize = 100_000_000;
const MAX_DENSE_STATES: usize = 10_000;
/// How many times cheaper a step of the dense form is than a sparse one.
const DENSE_GAIN: u64 = 12;
const RESCALE_ABOVE: f64 = 1e100;

pub type Row = Vec<(u32, f64)>;

/// A chain from which states are being removed one by one.
struct Reduction {
    rows: Vec<Row>,
    /// The sources of each state. They may still name states that are gone.
    sources: Vec<Vec<u32>>,
    source_counts: Vec<u32>,
    is_gone: Vec<bool>,
    /// The first column of rewards, which are passed on like rates but are no way out.
    exits_end: usize,
    entries: usize,
    work: u64,
    queue: BinaryHeap<(Reverse<u64>, u32)>,
}

impl Reduction {
    /// The whole chain. The columns of each row must be in order.
    fn new(matrix: Matrix, exits_end: usize, may_go: impl Fn(usize) -> bool) -> Self {
        let count = matrix.rows();
        let (mut rows, mut sources) = (Vec::with_capacity(count), vec![Vec::new(); count]);
        for state in 0..count {
            let others = matrix.row(state).filter(|&(column, _)| column != state);
            let row: Row = others.map(|(column, rate)| (column as u32, rate)).collect();
            for &(column, _) in row.iter().filter(|it| (it.0 as usize) < count) {
                sources[column as usize].push(state as u32);
            }
            rows.push(row);
        }
        let mut this = Self {
            source_counts: sources.iter().map(|it| it.len() as u32).collect(),
            is_gone: vec![false; count],
            entries: matrix.values.len(),
            work: 0,
            queue: BinaryHeap::new(),
            rows,
            sources,
            exits_end,
        };
        let going = (0..count).filter(|&state| may_go(state));
        this.queue = going.map(|state| (Reverse(this.cost(state)), state as u32)).collect();
        this
    }

    fn cost(&self, state: usize) -> u64 {
        u64::from(self.source_counts[state]) * self.rows[state].len() as u64
    }

    /// The state whose removal adds about the fewest entries.
    fn cheapest(&mut self) -> Option<usize> {
        loop {
            let (Reverse(then), state) = self.queue.pop()?;
            let now = self.cost(state as usize);
            if now <= then {
                return Some(state as usize);
            }
            self.queue.push((Reverse(now), state));
        }
    }

    /// Leads the state's sources past it, and returns what each of them adds to its probability.
    /// `None` if it has no way out, or none that a float can hold.
    fn remove(&mut self, state: usize) -> Option<Row> {
        let (count, onward) = (self.rows.len(), std::mem::take(&mut self.rows[state]));
        let exits = onward.iter().filter(|it| (it.0 as usize) < self.exits_end);
        let total = Some(exits.map(|it| it.1).sum::<f64>()).filter(|it| it.is_normal())?;
        self.is_gone[state] = true;
        self.entries -= onward.len();
        for &(column, _) in onward.iter().filter(|it| (it.0 as usize) < count) {
            self.source_counts[column as usize] -= 1;
        }
        let mut inflow = Row::new();
        for source in std::mem::take(&mut self.sources[state]) {
            if self.is_gone[source as usize] {
                continue;
            }
            let mut old = std::mem::take(&mut self.rows[source as usize]);
            let at = old.binary_search_by_key(&(state as u32), |it| it.0).ok()?;
            let part = old.remove(at).1 / total;
            inflow.push((source, part));
            let (mut new, mut rest) = (Row::with_capacity(old.len() + onward.len()), &old[..]);
            for &(column, rate) in onward.iter().filter(|it| it.0 != source) {
                while let [first, others @ ..] = rest
                    && first.0 < column
                {
                    new.push(*first);
                    rest = others;
                }
                if let [first, others @ ..] = rest
                    && first.0 == column
                {
                    new.push((column, first.1 + part * rate));
                    rest = others;
                    continue;
                }
                new.push((column, part * rate));
                self.entries += 1;
                if (column as usize) < count {
                    self.sources[column as usize].push(source);
                    self.source_counts[column as usize] += 1;
                }
            }
            new.extend_from_slice(rest);
            self.work += new.len() as u64 + 16;
            self.rows[source as usize] = new;
            self.entries -= 1;
        }
        Some(inflow)
    }
}

/// The rows once the marked states are passed through in no time. `None` if that cannot be done.
pub fn bypass(
    matrix: Matrix,
    exits_end: usize,
    goes: &[bool],
    poll: Poll,
) -> Result<Option<Vec<Row>>, Stop> {
    let (mut reduction, mut polled) = (Reduction::new(matrix, exits_end, |it| goes[it]), 0);
    while let Some(state) = reduction.cheapest() {
        if reduction.remove(state).is_none() || reduction.entries > MAX_ENTRIES {
            return Ok(None);
        }
        if reduction.work > polled + (1 << 24) {
            polled = reduction.work;
            poll(polled)?;
        }
    }
    Ok(Some(reduction.rows))
}

/// The stationary measure of an irreducible chain, up to a factor. `None` if it takes more work.
pub fn stationary(matrix: Matrix, most_work: u64, poll: Poll) -> Result<Option<Vec<f64>>, Stop> {
    let count = matrix.rows();
    let mut reduction = Reduction::new(matrix, count, |_| true);
    let (mut removed, mut kept, mut polled) = (Vec::new(), 0, 0);
    loop {
        let left = count - removed.len();
        if left == 1 || left <= MAX_DENSE_STATES && reduction.entries * 16 > left * left {
            break;
        }
        let Some(state) = reduction.cheapest() else { break };
        let Some(inflow) = reduction.remove(state) else { return Ok(None) };
        kept += inflow.len();
        removed.push((state, inflow));
        if reduction.work > most_work || reduction.entries + kept > MAX_ENTRIES {
            return Ok(None);
        }
        if reduction.work > polled + (1 << 24) {
            polled = reduction.work;
            poll(polled)?;
        }
    }
    let core: Vec<usize> = (0..count).rev().filter(|&it| !reduction.is_gone[it]).collect();
    if (core.len() as u64).pow(3) / 3 / DENSE_GAIN > most_work {
        return Ok(None);
    }
    let Some(of_core) = dense(&reduction.rows, &core, poll)? else { return Ok(None) };
    let mut measure = vec![0.0; count];
    core.iter().zip(of_core).for_each(|(&state, value)| measure[state] = value);
    for (state, inflow) in removed.into_iter().rev() {
        let value = inflow.iter().map(|&(source, part)| measure[source as usize] * part).sum();
        settle(&mut measure, state, value);
    }
    Ok(measure.iter().all(|it| it.is_finite()).then_some(measure))
}

/// Keeps a measure in range: the state that was left till last may be very unlikely.
fn settle(measure: &mut [f64], state: usize, value: f64) {
    measure[state] = value;
    if value > RESCALE_ABOVE {
        measure.iter_mut().for_each(|it| *it /= value);
    }
}

fn dense(rows: &[Row], core: &[usize], poll: Poll) -> Result<Option<Vec<f64>>, Stop> {
    const ROWS_IN_CACHE: usize = 16;
    let (size, mut positions) = (core.len(), vec![0; rows.len()]);
    core.iter().enumerate().for_each(|(position, &state)| positions[state] = position);
    let (mut cells, mut totals) = (vec![0.0; size * size], vec![0.0; size]);
    for (row, &state) in cells.chunks_exact_mut(size).zip(core) {
        rows[state].iter().for_each(|&(column, rate)| row[positions[column as usize]] = rate);
    }
    for first in (0..size).step_by(ROWS_IN_CACHE) {
        let end = size.min(first + ROWS_IN_CACHE);
        for pivot in 0..end.min(size - 1) {
            let (above, below) = cells[..end * size].split_at_mut(first.max(pivot + 1) * size);
            let onward = &above[pivot * size..][pivot + 1..size];
            if pivot >= first {
                totals[pivot] = onward.iter().sum::<f64>();
            }
            if !totals[pivot].is_normal() {
                return Ok(None);
            }
            for row in below.chunks_exact_mut(size).filter(|row| row[pivot] != 0.0) {
                row[pivot] /= totals[pivot];
                let part = row[pivot];
                row[pivot + 1..].iter_mut().zip(onward).for_each(|(it, rate)| *it += part * rate);
            }
        }
        poll(first as u64)?;
    }
    let mut measure = vec![0.0; size];
    measure[size - 1] = 1.0;
    for state in (0..size - 1).rev() {
        let value = (state + 1..size).map(|it| measure[it] * cells[it * size + state]).sum();
        settle(&mut measure, state, value);
    }
    Ok(Some(measure))
}
