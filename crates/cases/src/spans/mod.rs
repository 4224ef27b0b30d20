//! Lists the families that have nearly the most variables, by the span of their lines.
//!
//! Write each line as a vector that counts its labels. The number of variables is 2n−1 less the rank of those vectors.
//! The last row and the last column have rank 2. So with 2n−6 variables, all lines lie in the span of those two and three
//! more, and with 2n−5 of two more. Few vectors of any one span are lines at all. The enumeration therefore goes through the
//! spans, and [`line_selection`] tries every choice of rows and columns within each.
//!
//! Three things are left out, and none loses a class:
//!
//! - Vectors are ordered by a key that no symmetry changes. Each further vector can be taken as the lowest line of the
//!   square that is outside the span so far. So lower vectors outside that span are dropped.
//! - Reordering and transposing only rename the labels. So the counts of all further vectors but the last can be taken to
//!   descend along each side of the border, and the first to have its greater counts on the side of the last column.
//! - The rows add up to what the columns do. So a line that is alone in entering a span with the last vector is a row as
//!   often as it is a column. It cannot be used unless it has an end for both.

mod counts;
mod line_selection;
#[cfg(test)]
mod tests;

use itertools::Itertools;

use super::pattern::family::Family;
use counts::{Counts, PackedCounts, count_labels, normalize_direction};
use line_selection::LineChooser;
use sdsq_kernel::error::Error;
use sdsq_runtime::work::{Visit, Worker};

pub use counts::MAX_ENUMERATED_ORDER;

/// The fewest variables at which the spans are few enough to go through.
pub fn get_min_variables(order: usize) -> usize {
    2 * order - 6
}

/// A line that is not in the span.
#[derive(Clone, Copy)]
struct OutsideLine {
    /// What is left of it beyond the span. Lines with the same direction enter a span together.
    direction: Counts,
    line: Counts,
    key: usize,
}

#[derive(Clone, Default)]
struct Span {
    /// The vectors that span it with the last row and column.
    further: Vec<Counts>,
    inside: Vec<PackedCounts>,
    outside: Vec<OutsideLine>,
}

impl Span {
    /// One step of elimination. Lines outside the span that are below `min_key` are dropped.
    fn with_direction(&self, direction: &Counts, min_key: usize) -> Span {
        let pivot = direction.iter().take_while(|&&count| count == 0).count();
        let mut wider = Span {
            further: self.further.clone(),
            inside: self.inside.clone(),
            outside: Vec::new(),
        };
        for other in self.outside.iter().filter(|other| other.key >= min_key) {
            let rest = std::array::from_fn(|label| {
                other.direction[label] * direction[pivot]
                    - direction[label] * other.direction[pivot]
            });
            if rest == Counts::default() {
                wider.inside.push(PackedCounts::from_counts(&other.line));
            } else {
                wider.outside.push(OutsideLine {
                    direction: normalize_direction(rest),
                    ..*other
                });
            }
        }
        wider
    }
}

pub struct SpanEnumerator<'a> {
    order: usize,
    /// How many vectors are chosen beyond the last row and column.
    depth: usize,
    chooser: LineChooser<'a>,
    worker: &'a Worker,
}

impl<'a> SpanEnumerator<'a> {
    pub fn new(order: usize, variables: usize, worker: &'a Worker) -> SpanEnumerator<'a> {
        debug_assert!(order <= MAX_ENUMERATED_ORDER && variables >= get_min_variables(order));
        SpanEnumerator {
            order,
            depth: if variables == get_min_variables(order) {
                3
            } else {
                2
            },
            chooser: LineChooser::new(order, variables, worker),
            worker,
        }
    }

    /// Visits a family of every class that has so many variables or more, most of them many times over. `claim_next` shares
    /// the work among threads.
    pub fn for_each_family<E: From<Error>>(
        &mut self,
        claim_next: &mut dyn FnMut() -> bool,
        visit: Visit<Family, E>,
    ) -> Result<(), E> {
        let all = (0..2 * self.order - 1).combinations_with_replacement(self.order);
        let lines = all.map(count_labels).collect_vec();
        let keys = lines.iter().map(|line| self.compute_key(line));
        let keys = keys.sorted().dedup().collect_vec();
        let mut span = Span::default();
        for line in lines {
            let key = self.compute_key(&line);
            span.outside.push(OutsideLine {
                direction: normalize_direction(line),
                key: keys.partition_point(|other| *other < key),
                line,
            });
        }
        // Neither holds the other's first label, so eliminating one leaves the other as it is.
        for last_line in line_selection::get_last_lines(self.order) {
            span = span.with_direction(&last_line, 0);
        }
        self.extend_span(span, claim_next, visit)
    }

    fn extend_span<E: From<Error>>(
        &mut self,
        span: Span,
        claim_next: &mut dyn FnMut() -> bool,
        visit: Visit<Family, E>,
    ) -> Result<(), E> {
        self.chooser
            .for_each_selection(span.inside.iter().copied(), visit)?;
        if span.further.len() + 1 == self.depth {
            return self.try_every_last_vector(span, visit);
        }
        for next in &span.outside {
            let further = [&span.further[..], &[next.line]].concat();
            let is_shared_out = further.len() + 1 == self.depth;
            if !self.is_canonical(&further) || (is_shared_out && !claim_next()) {
                continue;
            }
            self.worker.tick(200 * span.outside.len() as u64)?;
            let wider = Span {
                further,
                ..span.with_direction(&next.direction, next.key)
            };
            self.extend_span(wider, claim_next, visit)?;
        }
        Ok(())
    }

    fn try_every_last_vector<E: From<Error>>(
        &mut self,
        mut span: Span,
        visit: Visit<Family, E>,
    ) -> Result<(), E> {
        self.worker.count_case();
        span.outside.sort_unstable_by_key(|other| other.direction);
        for entering in span.outside.chunk_by(|a, b| a.direction == b.direction) {
            let has_end = |side: &&[i32]| side.iter().any(|&count| count > 0);
            if entering.len() > 1 || self.get_side_counts(&entering[0].line).iter().all(has_end) {
                let lines = entering
                    .iter()
                    .map(|other| PackedCounts::from_counts(&other.line));
                let lines = lines.chain(span.inside.iter().copied());
                self.chooser.for_each_selection(lines, visit)?;
            }
        }
        Ok(())
    }

    /// The counts of the labels that end the rows, and of those that end the columns.
    fn get_side_counts<'b>(&self, line: &'b Counts) -> [&'b [i32]; 2] {
        let side = self.order - 1;
        [&line[..side], &line[side..2 * side]]
    }

    fn compute_key(&self, line: &Counts) -> Vec<Vec<i32>> {
        let sorted = |side: &[i32]| side.iter().copied().sorted().collect_vec();
        self.get_side_counts(line)
            .map(sorted)
            .into_iter()
            .sorted()
            .collect()
    }

    /// Whether these vectors are the one renaming of them that is kept.
    fn is_canonical(&self, further: &[Counts]) -> bool {
        let side = self.order - 1;
        let counts_at = |label: usize| further.iter().map(move |line| line[label]);
        let [of_rows, of_columns] = self.get_side_counts(&further[0]);
        let mut within_a_side = (1..side).chain(side + 1..2 * side);
        of_rows >= of_columns
            && within_a_side.all(|label| counts_at(label - 1).ge(counts_at(label)))
    }
}
