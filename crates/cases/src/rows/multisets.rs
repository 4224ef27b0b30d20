//! Stage 2 of the enumeration: chooses which labels each inner row holds, and solves the rows' equations.
//!
//! A label of frequency f stands once on the border, so f−1 copies of it go into the inner cells. All these copies are
//! the *remaining* labels. Row by row, each multiset that is still available is tried, in ascending order of their
//! codes. With the frequencies `1 2 | 1 2 | 3` the remaining labels are {1, 3, 4, 4}. The first row takes {1, 3}, {1,
//! 4}, {3, 4} or {4, 4}, and the second row takes the rest.
//!
//! A symmetry that does not transpose turns one choice of multisets into another, whose patterns are in the same
//! classes. So a choice is kept only if no such symmetry makes it less, where choices are compared by their codes, row by
//! row. The least of the choices that symmetries connect passes that test, so no class is lost. The test can often be
//! failed by the first rows alone: if their image is less already, no later row can change that.
//!
//! Symmetries that transpose are of no use here, since they turn rows into columns, which are not known yet.

use std::cmp::Ordering;

use itertools::Itertools;

use super::inner_cells::{Solutions, Unpicked};
use super::multiset_code::{encode_multiset, includes_multiset};
use super::sides::Sides;
use super::visitor::RowChoice;
use sdsq_kernel::error::Error;
use sdsq_runtime::work::Worker;

/// Gets a choice, the labels of its rows, and the solutions of the equations of the border and the rows.
type ChoiceCallback<'a, E> = &'a mut dyn FnMut(&RowChoice, &Unpicked, &Solutions) -> Result<(), E>;

/// Visits the choices whose solutions have at least `variables` dimensions.
pub(super) fn for_each_row_choice<E: From<Error>>(
    sides: &Sides,
    variables: usize,
    worker: &Worker,
    take: ChoiceCallback<E>,
) -> Result<(), E> {
    let Some(solutions) = solve_border(sides)? else {
        return Ok(());
    };
    let remaining = encode_inner_cells(sides);
    let multisets = Multisets::list_contained(remaining, sides);
    let candidates = (0..multisets.codes.len()).collect_vec();
    let mut chooser = RowChooser {
        sides,
        variables,
        multisets,
        chosen: Vec::new(),
        worker,
        take,
    };
    chooser.choose_row(remaining, &candidates, &solutions)
}

/// The values at which the last column and the last row each sum to the corner's frequency.
fn solve_border(sides: &Sides) -> Result<Option<Solutions>, Error> {
    let width = sides.width as u8;
    let corner = sides.labels() - 1;
    let mut solutions = Solutions::new_unconstrained(sides.labels());
    for first in [0, width] {
        let line = (first..first + width).chain([corner as u8]).collect_vec();
        let wider = solutions.clone();
        if !solutions.restrict_from(&wider, &line, sides.frequencies[corner])? {
            return Ok(None);
        }
    }
    Ok(Some(solutions))
}

/// The code of the labels of all inner cells.
fn encode_inner_cells(sides: &Sides) -> u64 {
    let mut remaining = 0;
    for (label, &frequency) in sides.frequencies.iter().enumerate() {
        remaining += encode_multiset(std::iter::repeat_n(label as u8, frequency as usize - 1));
    }
    remaining
}

/// All that a row can hold, in ascending order of codes. Elsewhere a multiset is an index into these lists.
struct Multisets {
    codes: Vec<u64>,
    /// The labels of each, in ascending order.
    labels: Vec<Vec<u8>>,
    /// At `[symmetry][multiset]`, the code that it has once the symmetry has renamed its labels.
    images: Vec<Vec<u64>>,
}

impl Multisets {
    fn list_contained(remaining: u64, sides: &Sides) -> Multisets {
        let code_of = |labels: &Vec<u8>| encode_multiset(labels.iter().copied());
        let all = (0..sides.labels() as u8).combinations_with_replacement(sides.width);
        let mut labels = all
            .filter(|labels| includes_multiset(remaining, code_of(labels)))
            .collect_vec();
        labels.sort_by_cached_key(code_of);
        let mut images = Vec::new();
        for symmetry in &sides.symmetries[..sides.upright] {
            let rename = |&label: &u8| symmetry.labels[usize::from(label)];
            let renamed = labels
                .iter()
                .map(|labels| encode_multiset(labels.iter().map(rename)));
            images.push(renamed.collect());
        }
        Multisets {
            codes: labels.iter().map(code_of).collect(),
            labels,
            images,
        }
    }
}

struct RowChooser<'a, 't, E> {
    sides: &'a Sides,
    variables: usize,
    multisets: Multisets,
    /// The multiset of each row so far.
    chosen: Vec<usize>,
    worker: &'a Worker,
    take: ChoiceCallback<'t, E>,
}

impl<E: From<Error>> RowChooser<'_, '_, E> {
    /// Gives the next row each of the `candidates`, which are the multisets that `remaining` includes.
    /// `wider` solves the rows before it.
    fn choose_row(
        &mut self,
        remaining: u64,
        candidates: &[usize],
        wider: &Solutions,
    ) -> Result<(), E> {
        let width = self.sides.width;
        let row = self.chosen.len();
        let sum = self.sides.frequencies[row];
        // The last position stays as it is, since row number r ends in label r.
        let mut line = vec![row as u8; width + 1];
        let mut solutions = Solutions::default();
        let mut next_candidates = Vec::new();
        for &multiset in candidates {
            self.worker.tick(150)?;
            self.chosen.push(multiset);
            line[..width].copy_from_slice(&self.multisets.labels[multiset]);
            if !self.has_lesser_image()
                && solutions
                    .restrict_from(wider, &line, sum)
                    .map_err(Error::from)?
                && solutions.dimension() >= self.variables
            {
                solutions.reduce_basis().map_err(Error::from)?;
                let codes = &self.multisets.codes;
                let next_remaining = remaining - codes[multiset];
                if row + 1 < width {
                    let is_in_remaining =
                        |&&other: &&usize| includes_multiset(next_remaining, codes[other]);
                    next_candidates.clear();
                    next_candidates.extend(candidates.iter().filter(is_in_remaining));
                    self.choose_row(next_remaining, &next_candidates, &solutions)?;
                } else {
                    debug_assert_eq!(next_remaining, 0, "the rows must use every remaining label");
                    self.report_choice(&solutions)?;
                }
            }
            self.chosen.pop();
        }
        Ok(())
    }

    fn has_lesser_image(&self) -> bool {
        (0..self.sides.upright).any(|symmetry| self.compare_image(symmetry) == Some(Ordering::Less))
    }

    /// How the image of the rows so far compares with them. `None` if that depends on a row that is yet to be chosen.
    fn compare_image(&self, symmetry: usize) -> Option<Ordering> {
        let sources = &self.sides.symmetries[symmetry].rows;
        for (&source, &multiset) in sources.iter().zip(&self.chosen) {
            let moved_here = *self.chosen.get(source)?;
            let image = self.multisets.images[symmetry][moved_here];
            let ordering = image.cmp(&self.multisets.codes[multiset]);
            if ordering != Ordering::Equal {
                return Some(ordering);
            }
        }
        Some(Ordering::Equal)
    }

    fn report_choice(&mut self, solutions: &Solutions) -> Result<(), E> {
        let sides = self.sides;
        let mut keeping = Vec::new();
        for (index, symmetry) in sides.symmetries[..sides.upright].iter().enumerate() {
            if self.compare_image(index) == Some(Ordering::Equal) {
                keeping.push(symmetry);
            }
        }
        debug_assert!(
            sides.upright.is_multiple_of(keeping.len()),
            "the symmetries that keep a choice are a subgroup"
        );
        let mut unpicked = Unpicked::default();
        for (labels, &multiset) in unpicked.iter_mut().zip(&self.chosen) {
            labels[..sides.width].copy_from_slice(&self.multisets.labels[multiset]);
        }
        (self.take)(&RowChoice { sides, keeping }, &unpicked, solutions)
    }
}
