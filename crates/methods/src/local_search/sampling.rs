//! Random draws for the inner loop, each from one word of the generator.

use rand::RngExt;
use sdsq_runtime::work::Random;

pub(super) trait Sampling {
    /// An index below `count`, with a bias of at most `count / 2^32`.
    fn draw_index(&mut self, count: usize) -> usize;

    #[inline]
    fn draw_percent(&mut self, percent: usize) -> bool {
        self.draw_index(100) < percent
    }

    /// 1 or −1.
    #[inline]
    fn draw_sign(&mut self) -> i64 {
        2 * self.draw_index(2) as i64 - 1
    }

    #[inline]
    fn draw_item<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.draw_index(items.len())).copied()
    }

    /// Every index below `count`, cyclically from a random one. The first minimum in this order is a random one.
    #[inline]
    fn draw_rotation(&mut self, count: usize) -> impl Iterator<Item = usize> + use<Self> {
        let start = self.draw_index(count);
        (start..count).chain(0..start)
    }
}

impl Sampling for Random {
    #[inline]
    fn draw_index(&mut self, count: usize) -> usize {
        ((u64::from(self.random::<u32>()) * count as u64) >> 32) as usize
    }
}
