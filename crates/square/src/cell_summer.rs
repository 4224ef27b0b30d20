//! Adds cells exactly, and in machine words where it can. Big numbers would dominate the time at large orders.

use itertools::Itertools;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use rustc_hash::FxHashMap;

use super::Square;
use super::entry::{Entry, to_rational};

/// An entry whose numbers are all 64-bit integers. No grid has cells enough for their sum to pass 128 bits.
struct SmallEntry {
    constant: i64,
    /// Each variable's index among the names, with its coefficient.
    terms: Vec<(usize, i64)>,
}

pub struct CellSummer<'a> {
    square: &'a Square,
    /// Ascending.
    names: Vec<&'a String>,
    /// By label.
    small_entries: Vec<Option<SmallEntry>>,
}

impl<'a> CellSummer<'a> {
    pub(super) fn new(square: &'a Square) -> CellSummer<'a> {
        let names = square.variable_names().into_iter().collect_vec();
        let small = |number: &BigRational| number.numer().to_i64().filter(|_| number.is_integer());
        let small_entry = |entry: &Entry| {
            let mut terms = Vec::new();
            for (name, coefficient) in &entry.terms {
                terms.push((names.binary_search(&name).ok()?, small(coefficient)?));
            }
            let constant = small(&entry.constant)?;
            Some(SmallEntry { constant, terms })
        };
        CellSummer {
            square,
            small_entries: square.palette.iter().map(small_entry).collect(),
            names,
        }
    }

    pub fn sum_cells(&self, cells: impl Iterator<Item = usize>) -> Entry {
        let mut constant = 0i128;
        let mut coefficients: FxHashMap<usize, i128> = FxHashMap::default();
        let mut of_large_entries = Entry::default();
        for cell in cells {
            let Some(entry) = &self.small_entries[self.square.cells[cell] as usize] else {
                of_large_entries += self.square.get_entry(cell);
                continue;
            };
            constant += i128::from(entry.constant);
            for &(variable, coefficient) in &entry.terms {
                *coefficients.entry(variable).or_default() += i128::from(coefficient);
            }
        }
        let mut sum = Entry::from_big_integer(constant);
        for (variable, coefficient) in coefficients {
            if coefficient != 0 {
                sum.terms
                    .insert(self.names[variable].clone(), to_rational(coefficient));
            }
        }
        sum += &of_large_entries;
        sum
    }
}
