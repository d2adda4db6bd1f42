//! Draws one of many contenders in proportion to their shares.
//!
//! The shares are the leaves of a binary tree of sums. A sum is always formed afresh from its two
//! halves, so a rate of 1e-9 is not lost in what rounding left of a rate of 1e4. The tree is cut
//! into blocks of 16 leaves, each of which is added up and searched without a branch.

use std::hint::select_unpredictable;

const LEAVES: usize = 16;
/// In a block, cell 1 is the total, and cell n is the sum of cells 2n and 2n + 1.
const CELLS: usize = 32;

#[derive(Debug)]
struct Block {
    /// Contenders, or the blocks below.
    entries: [usize; LEAVES],
    is_lowest: bool,
    /// The cell that gets its total.
    above: Option<usize>,
}

/// Where the shares and sums of some races lie among the cells of a run.
#[derive(Debug, Default)]
pub struct Races(Vec<Block>);

impl Races {
    /// A new race: the number by which it goes, and the cell of each contender's share.
    pub fn add(&mut self, contenders: &[usize]) -> (usize, Vec<usize>) {
        let (mut blocks, seats) = self.add_level(contenders, true);
        while blocks.len() > 1 {
            let (higher, cells) = self.add_level(&blocks, false);
            for (block, cell) in blocks.into_iter().zip(cells) {
                self.0.get_mut(block).into_iter().for_each(|block| block.above = Some(cell));
            }
            blocks = higher;
        }
        (blocks.first().copied().unwrap_or(usize::MAX), seats)
    }

    fn add_level(&mut self, entries: &[usize], is_lowest: bool) -> (Vec<usize>, Vec<usize>) {
        let (mut blocks, mut cells) = (Vec::new(), Vec::new());
        for chunk in entries.chunks(LEAVES) {
            let entries = std::array::from_fn(|it| chunk.get(it).copied().unwrap_or(usize::MAX));
            blocks.push(self.0.len());
            cells.extend((self.cells().saturating_add(LEAVES)..).take(chunk.len()));
            self.0.push(Block { entries, is_lowest, above: None });
        }
        (blocks, cells)
    }

    pub fn cells(&self) -> usize {
        self.0.len().saturating_mul(CELLS)
    }

    /// The blocks whose sums depend on these cells, in the order in which to add them up.
    pub fn blocks_over(&self, cells: impl Iterator<Item = usize>) -> Vec<usize> {
        let above = |block: &usize| Some(self.0.get(*block)?.above? / CELLS);
        let mut blocks: Vec<usize> =
            cells.flat_map(|cell| std::iter::successors(Some(cell / CELLS), above)).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    #[inline(always)]
    pub fn add_up(&self, block: usize, cells: &mut [f64]) {
        let Some(sums) = cells.as_chunks_mut::<CELLS>().0.get_mut(block) else { return };
        for cell in (1..LEAVES).rev() {
            let [left, right] = halves(sums, cell);
            sums.get_mut(cell).into_iter().for_each(|sum| *sum = left + right);
        }
        let [_, total, ..] = *sums;
        if let Some(cell) = self.0.get(block).and_then(|block| cells.get_mut(block.above?)) {
            *cell = total;
        }
    }

    #[inline(always)]
    pub fn total(race: usize, cells: &[f64]) -> f64 {
        cells.as_chunks::<CELLS>().0.get(race).map_or(0.0, |&[_, total, ..]| total)
    }

    /// The contender at this part of the total. It has a share, if any has.
    #[inline(always)]
    pub fn winner(&self, race: usize, cells: &[f64], part: f64) -> Option<usize> {
        let (mut entry, mut point) = (race, part * Self::total(race, cells));
        loop {
            let (block, sums) = (self.0.get(entry)?, cells.as_chunks::<CELLS>().0.get(entry)?);
            let mut cell = 1;
            for _ in 0..LEAVES.ilog2() {
                let [left, right] = halves(sums, cell);
                let goes_right = (point >= left) & (right > 0.0);
                point -= f64::from_bits(select_unpredictable(goes_right, left.to_bits(), 0));
                cell = cell << 1 | usize::from(goes_right);
            }
            entry = *block.entries.get(cell % LEAVES)?;
            if block.is_lowest {
                return Some(entry);
            }
        }
    }

    /// One draw among these shares, by their position.
    pub fn once(shares: &[f64], part: f64) -> Option<usize> {
        let mut races = Self::default();
        let (race, seats) = races.add(&(0..shares.len()).collect::<Vec<_>>());
        let mut cells = vec![0.0; races.cells()];
        for (&seat, &share) in seats.iter().zip(shares) {
            *cells.get_mut(seat)? = share;
        }
        (0..=race).for_each(|block| races.add_up(block, &mut cells));
        races.winner(race, &cells, part)
    }
}

#[inline(always)]
fn halves(sums: &[f64; CELLS], cell: usize) -> [f64; 2] {
    sums.as_chunks().0.get(cell).copied().unwrap_or_default()
}
