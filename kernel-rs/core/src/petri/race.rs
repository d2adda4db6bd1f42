//! Draws one of many contenders in proportion to their shares.
//!
//! The shares are the leaves of a binary tree of sums. A sum is always formed afresh from its two
//! halves, so a rate of 1e-9 is not lost in what rounding left of a rate of 1e4.

#[derive(Debug, Clone)]
pub struct Race {
    /// Node 1 is the root, and `halves[n]` holds the sums of nodes 2n and 2n + 1.
    halves: Vec<[f64; 2]>,
}

impl Race {
    pub fn new(contenders: usize) -> Self {
        Self { halves: vec![[0.0; 2]; contenders.max(2).next_power_of_two()] }
    }

    #[inline]
    pub fn total(&self) -> f64 {
        self.halves.get(1).map_or(0.0, |[left, right]| left + right)
    }

    #[inline]
    pub fn set(&mut self, contender: usize, share: f64) {
        let (mut node, mut sum) = (self.halves.len() | contender, share);
        while node > 1 {
            let Some(pair) = self.halves.get_mut(node >> 1) else { return };
            let other = pair.get(!node & 1).copied().unwrap_or(0.0);
            if let Some(own) = pair.get_mut(node & 1) {
                *own = sum;
            }
            (node, sum) = (node >> 1, sum + other);
        }
    }

    /// The contender at this part of the total. It has a share, if any has.
    #[inline]
    pub fn winner(&self, part: f64) -> usize {
        let (mut node, mut point) = (1, part * self.total());
        while let Some(&[left, right]) = self.halves.get(node) {
            let goes_right = (point >= left) & (right > 0.0);
            point -= left * f64::from(u8::from(goes_right));
            node = node << 1 | usize::from(goes_right);
        }
        node ^ self.halves.len()
    }
}
