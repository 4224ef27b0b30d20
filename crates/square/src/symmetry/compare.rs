//! Whether two self-descriptive squares are equivalent or anagrams, up to a renaming of their variables.
//!
//! Without variables, equivalent squares have the same normal form, and anagrams the same multiset of entries. With
//! variables this is an isomorphism problem, and it is solved by individualization and refinement.
//!
//! Every entry and variable gets a *colour*: a hash of invariants such as an entry's constant and frequency. Refinement
//! mixes the colours of its neighbours into each, until no colour class splits. A renaming must preserve colours. While
//! several variables share one, the search gives one of them a new colour, does the same to each candidate in the other
//! square in turn, and refines again. A hash collision costs time but never changes the answer, since every complete
//! renaming is tested exactly.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash};

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Arrangement;
use crate::Square;
use crate::check::count_frequencies;
use crate::entry::Entry;
use sdsq_kernel::error::Result;
use sdsq_runtime::work::Worker;

/// For each variable of the first square, its name in the second.
pub type Renaming = BTreeMap<String, String>;

pub struct Comparison {
    /// What takes the first square to the second, if they are equivalent.
    pub equivalence: Option<(Arrangement, Renaming)>,
    pub anagrams: bool,
}

pub fn compare_squares(a: &Square, b: &Square, worker: &Worker) -> Result<Comparison> {
    let mut comparison = Comparison {
        equivalence: None,
        anagrams: false,
    };
    if a.shape != b.shape {
        return Ok(comparison);
    }
    let graphs = [a, b].map(Graph::new);
    let search = |uses_cells| RenamingSearch {
        graphs: &graphs,
        uses_cells,
        worker,
    };
    comparison.equivalence = search(true).find_renaming(&|renaming| {
        let arrangement = find_arrangement(&rename_variables(a, &renaming), b)?;
        Some((arrangement, renaming))
    })?;
    let has_same_entries = |renaming| {
        (count_entries(&rename_variables(a, &renaming)) == count_entries(b)).then_some(())
    };
    comparison.anagrams = comparison.equivalence.is_some()
        || search(false).find_renaming(&has_same_entries)?.is_some();
    Ok(comparison)
}

/// The arrangement that takes `a` to `b`, with no renaming.
fn find_arrangement(a: &Square, b: &Square) -> Option<Arrangement> {
    let [a_to_normal, b_to_normal] = [a, b]
        .map(|square| Arrangement::to_normal_form(square.order(), |cell| square.get_entry(cell)));
    let arrangement = a_to_normal.compose_with_inverse(&b_to_normal);
    // Each pair of labels is compared once, since comparing entries is slow.
    let label_pairs = arrangement
        .permute_cells(&a.cells)
        .into_iter()
        .zip(b.cells.iter().copied());
    let is_equal = |(in_a, in_b): (u32, u32)| a.palette[in_a as usize] == b.palette[in_b as usize];
    label_pairs
        .collect::<FxHashSet<_>>()
        .into_iter()
        .all(is_equal)
        .then_some(arrangement)
}

fn count_entries(square: &Square) -> BTreeSet<(&Entry, usize)> {
    square
        .palette
        .iter()
        .zip(count_frequencies(square, 0..square.cells.len()))
        .collect()
}

fn rename_variables(square: &Square, renaming: &Renaming) -> Square {
    let mut renamed = square.clone();
    for entry in &mut renamed.palette {
        let terms = std::mem::take(&mut entry.terms).into_iter();
        entry.terms = terms
            .map(|(name, coefficient)| (renaming[&name].clone(), coefficient))
            .collect();
    }
    renamed
}

/// The structure of a square that a renaming must preserve.
struct Graph<'a> {
    square: &'a Square,
    /// Ascending. A variable's index is its position here.
    names: Vec<&'a String>,
    terms: Vec<Term>,
}

/// An edge between an entry and one of its variables.
struct Term {
    label: usize,
    variable: usize,
    coefficient_hash: u64,
}

/// Neighbours have no order that a renaming preserves, so their hashes are added.
#[derive(Clone)]
struct Colouring {
    /// By label.
    entries: Vec<u64>,
    variables: Vec<u64>,
}

impl<'a> Graph<'a> {
    fn new(square: &'a Square) -> Graph<'a> {
        let names = square.variable_names().into_iter().collect_vec();
        let mut terms = Vec::new();
        for (label, entry) in square.palette.iter().enumerate() {
            terms.extend(entry.terms.iter().map(|(name, coefficient)| Term {
                label,
                variable: names.partition_point(|&other| other < name),
                coefficient_hash: hash_value(coefficient),
            }));
        }
        Graph {
            square,
            names,
            terms,
        }
    }

    fn build_initial_colouring(&self) -> Colouring {
        let counts = count_frequencies(self.square, 0..self.square.cells.len());
        let constants = self.square.palette.iter().map(|entry| &entry.constant);
        Colouring {
            entries: constants.zip(counts).map(hash_value).collect(),
            variables: vec![0; self.names.len()],
        }
    }

    /// Mixes the colours of each entry's variables into it, and those of each variable's entries into it.
    fn refine_by_terms(&self, colouring: &mut Colouring) {
        let previous = colouring.clone();
        colouring.rehash_colours();
        for term in &self.terms {
            add_hash(
                &mut colouring.entries[term.label],
                (term.coefficient_hash, previous.variables[term.variable]),
            );
            add_hash(
                &mut colouring.variables[term.variable],
                (term.coefficient_hash, previous.entries[term.label]),
            );
        }
    }

    /// A cell relates its entry to the last entries of its row and its column. Transposing swaps those two, so they
    /// are treated alike.
    fn refine_by_cells(&self, colouring: &mut Colouring) {
        let previous = colouring.entries.clone();
        colouring.rehash_colours();
        let order = self.square.order();
        let last_row = &self.square.cells[order * (order - 1)..];
        for row in self.square.cells.chunks(order) {
            for (&label, &column_end) in row.iter().zip(last_row) {
                let labels = [label, row[order - 1], column_end].map(|label| label as usize);
                let [of_cell, of_row, of_column] = labels.map(|label| previous[label]);
                add_hash(
                    &mut colouring.entries[labels[0]],
                    (0u8, of_row.min(of_column), of_row.max(of_column)),
                );
                add_hash(&mut colouring.entries[labels[1]], (1u8, of_cell, of_column));
                add_hash(&mut colouring.entries[labels[2]], (1u8, of_cell, of_row));
            }
        }
    }
}

impl Colouring {
    fn rehash_colours(&mut self) {
        for colour in self.entries.iter_mut().chain(&mut self.variables) {
            *colour = hash_value(*colour);
        }
    }

    fn count_classes(&self) -> usize {
        [&self.entries, &self.variables]
            .iter()
            .map(|colours| colours.iter().collect::<FxHashSet<_>>().len())
            .sum()
    }

    /// A hash of the two multisets of colours.
    fn compute_signature(&self) -> [u64; 2] {
        [&self.entries, &self.variables]
            .map(|colours| colours.iter().map(hash_value).fold(0, u64::wrapping_add))
    }

    /// The first variable of a smallest colour class with several members.
    fn select_branch_variable(&self) -> Option<usize> {
        let sizes = self.variables.iter().counts();
        let class_size = |variable: &usize| sizes[&self.variables[*variable]];
        (0..self.variables.len())
            .filter(|variable| class_size(variable) > 1)
            .min_by_key(class_size)
    }

    fn individualize_variable(&self, variable: usize) -> Colouring {
        let mut colouring = self.clone();
        colouring.variables[variable] = hash_value((2u8, self.variables[variable]));
        colouring
    }
}

struct RenamingSearch<'a> {
    graphs: &'a [Graph<'a>; 2],
    /// Whether the renaming must preserve the lines. Anagrams need not have the same ones.
    uses_cells: bool,
    worker: &'a Worker,
}

impl RenamingSearch<'_> {
    /// Tests each renaming that preserves colours, until `test` returns a result.
    fn find_renaming<T>(&self, test: &dyn Fn(Renaming) -> Option<T>) -> Result<Option<T>> {
        let [a, b] = self.graphs;
        if a.names.len() != b.names.len() {
            return Ok(None);
        }
        self.search_colourings([a, b].map(Graph::build_initial_colouring), test)
    }

    fn search_colourings<T>(
        &self,
        mut colourings: [Colouring; 2],
        test: &dyn Fn(Renaming) -> Option<T>,
    ) -> Result<Option<T>> {
        if !self.refine_colourings(&mut colourings)? {
            return Ok(None);
        }
        let [a, b] = &colourings;
        let [a_names, b_names] = self.graphs.each_ref().map(|graph| &graph.names);
        let Some(variable) = a.select_branch_variable() else {
            self.worker
                .tick(20 * self.graphs[0].square.cells.len() as u64)?;
            let [in_a, in_b] = [(a, a_names), (b, b_names)].map(|(colouring, names)| {
                colouring
                    .variables
                    .iter()
                    .zip(names)
                    .sorted()
                    .map(|(_, &name)| name.clone())
            });
            return Ok(test(in_a.zip(in_b).collect()));
        };
        let candidates = b
            .variables
            .iter()
            .positions(|&colour| colour == a.variables[variable]);
        // The same name is tried first, so that no needless renaming is reported.
        for candidate in candidates.sorted_by_key(|&other| b_names[other] != a_names[variable]) {
            if let Some(result) = self.search_colourings(
                [
                    a.individualize_variable(variable),
                    b.individualize_variable(candidate),
                ],
                test,
            )? {
                return Ok(Some(result));
            }
        }
        Ok(None)
    }

    /// Refines both colourings in step to a fixed point. Returns false as soon as they differ.
    fn refine_colourings(&self, colourings: &mut [Colouring; 2]) -> Result<bool> {
        let mut class_count = colourings[0].count_classes();
        // A pass over the cells is much slower than one over the terms, so it runs only when those split no class.
        let mut is_cell_pass = false;
        loop {
            for (graph, colouring) in self.graphs.iter().zip(colourings.iter_mut()) {
                self.worker
                    .tick(50 * (graph.terms.len() + colouring.entries.len()) as u64)?;
                if is_cell_pass {
                    self.worker.tick(10 * graph.square.cells.len() as u64)?;
                    graph.refine_by_cells(colouring);
                } else {
                    graph.refine_by_terms(colouring);
                }
            }
            if colourings[0].compute_signature() != colourings[1].compute_signature() {
                return Ok(false);
            }
            let previous_count = std::mem::replace(&mut class_count, colourings[0].count_classes());
            let is_stable = class_count <= previous_count;
            if is_stable && (is_cell_pass || !self.uses_cells) {
                return Ok(true);
            }
            is_cell_pass = is_stable;
        }
    }
}

fn add_hash(colour: &mut u64, value: impl Hash) {
    *colour = colour.wrapping_add(hash_value(value));
}

/// FxHash is nearly linear, so sums of its values would collide. The finalizer of SplitMix64 prevents that.
fn hash_value(value: impl Hash) -> u64 {
    let mut bits = FxBuildHasher
        .hash_one(value)
        .wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
