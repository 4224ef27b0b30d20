//! The selection step of a beam search: keeps the highest-scoring children of one level.

/// A partial grid of the beam, with one more label.
#[derive(Clone, Copy)]
pub(super) struct Child {
    pub score: f32,
    /// The index of the partial grid in the beam.
    pub parent: u32,
    pub label: u8,
}

pub(super) struct TopChildren {
    width: usize,
    children: Vec<Child>,
    threshold: f32,
}

impl TopChildren {
    pub fn new(width: usize) -> TopChildren {
        TopChildren {
            width,
            children: Vec::new(),
            threshold: f32::NEG_INFINITY,
        }
    }

    /// A score that `width` children are known to reach.
    #[inline]
    pub fn get_threshold(&self) -> f32 {
        self.threshold
    }

    #[inline]
    pub fn insert(&mut self, child: Child) {
        if child.score > self.threshold {
            self.children.push(child);
            if self.children.len() == 2 * self.width {
                self.truncate_to_width();
            }
        }
    }

    fn truncate_to_width(&mut self) {
        if self.children.len() > self.width {
            let descending = |a: &Child, b: &Child| b.score.total_cmp(&a.score);
            self.children.select_nth_unstable_by(self.width, descending);
            self.threshold = self.children[self.width].score;
            self.children.truncate(self.width);
        }
    }

    /// At most `width` children, in no particular order.
    pub fn into_children(mut self) -> Vec<Child> {
        self.truncate_to_width();
        self.children.shrink_to_fit();
        self.children
    }
}
