//! A set of small indices with constant-time insertion, removal and sampling.

const ABSENT: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct IndexSet {
    members: Vec<u32>,
    positions: Vec<u32>,
}

impl IndexSet {
    /// An empty set for the indices below `capacity`.
    pub fn new(capacity: usize) -> IndexSet {
        IndexSet {
            members: Vec::new(),
            positions: vec![ABSENT; capacity],
        }
    }

    /// In no particular order.
    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn insert(&mut self, index: usize) {
        if self.positions[index] == ABSENT {
            self.positions[index] = self.members.len() as u32;
            self.members.push(index as u32);
        }
    }

    #[inline]
    pub fn set_membership(&mut self, index: usize, is_member: bool) {
        let position = self.positions[index];
        if is_member {
            self.insert(index);
        } else if position != ABSENT {
            self.members.swap_remove(position as usize);
            if let Some(&moved) = self.members.get(position as usize) {
                self.positions[moved as usize] = position;
            }
            self.positions[index] = ABSENT;
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        for index in self.members.drain(..) {
            self.positions[index as usize] = ABSENT;
        }
    }
}
