//! The most general family through a caller's square, in the caller's own letters.
//!
//! The square may have variables already, and they must stay as they are. So for each of them one cell is fixed,
//! chosen so that those cells determine the variables. Any change that keeps the line sums is then a change of the old
//! variables plus one that leaves the fixed cells alone, and only the second kind needs new variables.

use itertools::Itertools;
use num_traits::Signed;

use super::forbidden::find_described_labels;
use super::generalize::{build_forms, compute_directions};
use crate::Square;
use crate::entry::{Entry, generate_variable_names};
use sdsq_kernel::error::Result;
use sdsq_kernel::rank::Basis;
use sdsq_kernel::rules::Rules;
use sdsq_runtime::work::Worker;

/// The square plus a new variable for each freedom that its own do not give. It must obey the rules.
pub fn extend_family(square: &Square, rules: &Rules, worker: &Worker) -> Result<Square> {
    if rules.exact_range.is_some() {
        return Ok(square.clone());
    }
    let pattern = RefinedPattern::new(square, rules);
    let fixed_cells = pattern.find_basis_cells(worker)?;
    let RefinedPattern { entries, labels } = pattern;
    let directions = compute_directions(&labels, entries.len(), rules, &fixed_cells, Some(worker))?;
    let names = generate_unused_names(square, directions.len());
    let entries = build_forms(entries.into_iter().cloned().collect(), directions, names);
    Ok(Square::from_labels(square.shape, &entries, labels))
}

/// A square in which equal cells share a label only if their frequency is described. The others, which only the
/// trivial scheme has, are equal by chance and may differ.
struct RefinedPattern<'a> {
    /// By label.
    entries: Vec<&'a Entry>,
    /// By cell.
    labels: Vec<u32>,
}

impl<'a> RefinedPattern<'a> {
    fn new(square: &'a Square, rules: &Rules) -> Self {
        let described = find_described_labels(square, rules);
        let mut seen = vec![false; square.palette.len()];
        let mut entries = square.palette.iter().collect_vec();
        let mut labels = square.cells.clone();
        for label in &mut labels {
            let old = *label as usize;
            if seen[old] && !described[old] {
                *label = entries.len() as u32;
                entries.push(&square.palette[old]);
            }
            seen[old] = true;
        }
        RefinedPattern { entries, labels }
    }

    /// Cells whose terms are a basis of all the cells' terms. The plainest entries are taken, so that integer variables
    /// still reach every integer member.
    fn find_basis_cells(&self, worker: &Worker) -> Result<Vec<usize>> {
        let terms_at = |cell: usize| &self.entries[self.labels[cell] as usize].terms;
        let complexity = |&cell: &usize| {
            let largest_coefficient = terms_at(cell).values().map(Signed::abs).max();
            (largest_coefficient, terms_at(cell).len())
        };
        let with_terms = (0..self.labels.len()).filter(|&cell| !terms_at(cell).is_empty());
        let one_for_each_label = with_terms.unique_by(|&cell| self.labels[cell]);

        let mut basis = Basis::new_empty();
        let mut cells = Vec::new();
        for cell in one_for_each_label.sorted_by_cached_key(complexity) {
            let mut rest = terms_at(cell).clone();
            while !rest.is_empty() {
                worker.tick(1000 * rest.len() as u64)?;
                if !basis.reduce_once(&mut rest) {
                    break;
                }
            }
            if basis.insert_reduced(rest) {
                cells.push(cell);
            }
        }
        Ok(cells)
    }
}

/// So many names that the square does not use, from the shortest list of usual names that has enough.
fn generate_unused_names(square: &Square, count: usize) -> Vec<String> {
    let used = square.variable_names();
    let mut list_length = count;
    loop {
        let mut names = generate_variable_names(list_length);
        names.retain(|name| !used.contains(name));
        if names.len() >= count {
            names.truncate(count);
            return names;
        }
        list_length += 1;
    }
}
