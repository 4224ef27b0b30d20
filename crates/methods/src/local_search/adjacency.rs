//! Lists of items by index, in compressed sparse row form.

use std::ops::Index;

#[derive(Clone)]
pub(super) struct Adjacency<T> {
    offsets: Vec<u32>,
    items: Vec<T>,
}

impl<T> Adjacency<T> {
    /// Groups the items by their indices, which are below `list_count`. Each list keeps the order of `pairs`.
    pub fn new(list_count: usize, mut pairs: Vec<(usize, T)>) -> Adjacency<T> {
        pairs.sort_by_key(|&(index, _)| index);
        let mut offsets = vec![0; list_count + 1];
        for &(index, _) in &pairs {
            offsets[index + 1] += 1;
        }
        for index in 0..list_count {
            offsets[index + 1] += offsets[index];
        }
        let items = pairs.into_iter().map(|(_, item)| item).collect();
        Adjacency { offsets, items }
    }
}

impl<T> Index<usize> for Adjacency<T> {
    type Output = [T];

    #[inline]
    fn index(&self, index: usize) -> &[T] {
        &self.items[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }
}
