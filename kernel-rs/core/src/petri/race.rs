//! Draws one of many contenders in proportion to their shares.
//!
//! Shares lie end to end in blocks of 16, and the totals of blocks are the shares of higher ones.
//! A block is always added up afresh, so a rate of 1e-9 is not lost in what rounding left of a rate
//! of 1e4. It is added up and searched four at a time, without a branch.

const LEAVES: usize = 16;
/// A block's cells: where each share ends, and then the shares.
const CELLS: usize = 32;

/// Up to 16 shares that are added up together.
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
        let Some(own) = cells.as_chunks_mut::<CELLS>().0.get_mut(block) else { return };
        let ((ends, shares), mut total) = (own.split_at_mut(LEAVES), -0.0);
        for (ends, &[a, b, c, d]) in ends.as_chunks_mut().0.iter_mut().zip(shares.as_chunks().0) {
            *ends = [a, a + b, a + b + c, a + b + c + d].map(|sum| total + sum);
            [.., total] = *ends;
        }
        if let Some(cell) = self.0.get(block).and_then(|block| cells.get_mut(block.above?)) {
            *cell = total;
        }
    }

    #[inline(always)]
    pub fn total(race: usize, cells: &[f64]) -> f64 {
        let ends = cells.as_chunks::<CELLS>().0.get(race).and_then(|it| it.first_chunk::<LEAVES>());
        ends.map_or(0.0, |&[.., total]| total)
    }

    /// The contender at this part of the total, which must not be 0. It has a share.
    #[inline(always)]
    pub fn winner(&self, race: usize, cells: &[f64], part: f64) -> Option<usize> {
        let (mut entry, mut point) = (race, part * Self::total(race, cells));
        loop {
            let (block, own) = (self.0.get(entry)?, cells.as_chunks::<CELLS>().0.get(entry)?);
            let fours = own.as_chunks::<4>().0;
            let [[.., a], [.., b], [.., c], ..] = *fours else { return None };
            let four = passed(point, [a, b, c]);
            let &[a, b, c, _] = fours.get(four)?;
            let seat = four << 2 | passed(point, [a, b, c]);
            entry = *block.entries.get(seat)?;
            if block.is_lowest {
                return Some(entry);
            }
            let start = own.get(seat.wrapping_sub(1)).unwrap_or(&0.0);
            point = (point - start).min(Self::total(entry, cells).next_down());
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

/// How many of the ends the point has reached. Floats that are not negative sort like their bits.
#[inline(always)]
fn passed(point: f64, ends: [f64; 3]) -> usize {
    ends.into_iter().map(|end| usize::from(end.to_bits() <= point.to_bits())).sum()
}
