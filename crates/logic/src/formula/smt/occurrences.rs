//! How often each entry occurs in one region, and the rule that its listing shows every value once.
//!
//! What is counted is called a *symbol*. Under a tight bound the symbols are the values, such as −4 to 4. Otherwise
//! there are too many values, and the symbols are "whatever this listed cell holds". Either way:
//!
//! 1. A Boolean says, for each cell and symbol, whether the cell holds the symbol.
//! 2. Each cell holds some symbol, and the listed cells hold different ones.
//! 3. A [`counter`] over a symbol's Booleans gives its count.
//! 4. If a described cell holds a symbol, the frequency of its entry is that symbol's count.
//!
//! Every Boolean is defined by an equivalence, so a square extends to a model in just one way. In the trivial scheme,
//! which has no listing, the described cells stand in for the listed ones. They may be equal, and a cell may hold none
//! of their entries.

use sdsq_square::naming::RulesNaming;
use std::collections::HashMap;

use itertools::Itertools;

use super::constant_names::format_frequency_name;
use super::counter;
use super::script::{Script, apply_operator, format_equal_by_bounds, format_integer};
use crate::formula::size;
use sdsq_kernel::rules::{Region, Rules};
use sdsq_square::question::Question;

/// Beyond this many, a clause for each pair of listed cells would outweigh the rest of the formula.
const MAX_PAIRED: usize = 32;
/// About how many terms it takes to define whether a cell holds a symbol.
const TERMS_PER_FLAG: usize = 6;
const TRUE: &str = "true";
const FALSE: &str = "false";

/// What is counted.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Symbol {
    Value(i64),
    /// Whatever this cell holds.
    EntryOf(usize),
}

/// The bound, if it is at most the number of listed cells. Its values are then counted in place of those cells' entries.
fn get_tight_bound(question: &Question, rules: &Rules) -> Option<i64> {
    let bound = question.effective_bound()?;
    (bound <= count_listed_cells(rules) as i64).then_some(bound)
}

/// How many cells a region lists, or without a listing, describes.
fn count_listed_cells(rules: &Rules) -> usize {
    match rules.listing() {
        Some(listing) => listing.len(),
        None => 2 * rules.shape.order - 1,
    }
}

/// The estimate for the whole formula, nearly all of which is counters.
pub(super) fn estimate_size(question: &Question, rules: &Rules) -> f64 {
    let symbols = match get_tight_bound(question, rules) {
        Some(bound) => 2 * bound as usize + 1,
        None => count_listed_cells(rules),
    };
    let region = &rules.regions[0];
    let listing = region.listing.as_deref().unwrap_or_default();
    let listed = listing.iter().filter(|&&cell| region.contains(cell));
    let inputs = region.size() - listed.count();
    let terms_per_cell = TERMS_PER_FLAG + counter::estimate_cost(inputs);
    size::estimate_smt_2(rules, question.variable_count(), symbols, terms_per_cell)
}

pub(super) struct Occurrences<'a> {
    question: &'a Question,
    region_number: usize,
    region: &'a Region,
    /// The region's listing. It is empty if there is none.
    listing: &'a [usize],
    symbols: Vec<Symbol>,
    /// For a cell and a symbol: `true`, `false`, or the Boolean that says whether the cell holds it.
    holds: HashMap<(usize, Symbol), String>,
}

impl<'a> Occurrences<'a> {
    /// Counts in one region, and declares the frequency there of the entry of each listed and `described` cell.
    pub fn write_counts(
        script: &mut Script,
        question: &'a Question,
        rules: &'a Rules,
        region_number: usize,
        described: &[usize],
    ) -> Occurrences<'a> {
        let region = &rules.regions[region_number];
        let listing = region.listing.as_deref().unwrap_or_default();
        let symbols = match get_tight_bound(question, rules) {
            Some(bound) => (-bound..=bound).map(Symbol::Value).collect(),
            None => {
                let cells = if listing.is_empty() {
                    described
                } else {
                    listing
                };
                cells.iter().copied().map(Symbol::EntryOf).collect()
            }
        };
        let mut occurrences = Occurrences {
            question,
            region_number,
            region,
            listing,
            symbols,
            holds: HashMap::new(),
        };
        let name = rules.name_region(region_number);
        let with_frequency = listing.iter().chain(described).copied().unique();

        script.write_comment(&format!("{name}: what each cell holds"));
        for cell in region.cells().chain(with_frequency.clone()).unique() {
            occurrences.define_symbol_flags(script, cell);
        }
        script.write_comment(&format!("{name}: how often each entry occurs"));
        occurrences.assert_listing_distinct(script);
        for &symbol in &occurrences.symbols {
            occurrences.declare_count(script, symbol);
        }
        for cell in with_frequency {
            occurrences.link_frequency(script, cell);
        }
        occurrences
    }

    /// Implied: the counts add up to the region's size. Where values are counted, value times count adds up to its total.
    pub fn assert_totals(&self, script: &mut Script) {
        let size = self.region.size();
        if !self.listing.is_empty() {
            let frequencies = self.listing.iter().map(|&cell| self.format_frequency(cell));
            script.assert_term(format!("(= {size} {})", apply_operator("+", frequencies)));
        }
        if !self.counts_values() {
            return;
        }
        let mut counts = Vec::new();
        let mut shares = Vec::new();
        for &symbol in &self.symbols {
            let count = self.format_count_name(symbol);
            shares.push(format!("(* {} {count})", self.format_term(script, symbol)));
            counts.push(count);
        }
        script.assert_term(format!("(= {size} {})", apply_operator("+", counts)));
        let all_cells = script.format_sum(self.region.cells());
        script.assert_term(format!("(= {all_cells} {})", apply_operator("+", shares)));
    }

    pub fn format_frequency(&self, cell: usize) -> String {
        format_frequency_name(self.question.shape, self.region_number, cell)
    }

    fn counts_values(&self) -> bool {
        matches!(self.symbols[0], Symbol::Value(_))
    }

    fn format_term(&self, script: &Script, symbol: Symbol) -> String {
        match symbol {
            Symbol::Value(value) => format_integer(value),
            Symbol::EntryOf(cell) => script.format_cell(cell),
        }
    }

    fn format_count_name(&self, symbol: Symbol) -> String {
        match symbol {
            Symbol::Value(value @ ..0) => format!("count_{}_minus_{}", self.region_number, -value),
            Symbol::Value(value) => format!("count_{}_{value}", self.region_number),
            Symbol::EntryOf(cell) => self.format_frequency(cell),
        }
    }

    fn get_cell_term(&self, cell: usize, symbol: Symbol) -> &str {
        &self.holds[&(cell, symbol)]
    }

    /// The terms that say that one of these cells holds the symbol, without those that are plainly false.
    fn collect_holder_terms(&self, symbol: Symbol, cells: &[usize]) -> Vec<String> {
        let terms = cells.iter().map(|&cell| self.get_cell_term(cell, symbol));
        terms
            .filter(|&term| term != FALSE)
            .map(String::from)
            .collect()
    }

    /// Whether the cell holds the symbol, if the question alone settles that.
    fn get_fixed_value(&self, cell: usize, symbol: Symbol) -> Option<bool> {
        match symbol {
            Symbol::Value(value) => Some(self.question.get_given(cell)? == value),
            Symbol::EntryOf(other) if other == cell => Some(true),
            Symbol::EntryOf(_) if self.listing.contains(&cell) => Some(false),
            Symbol::EntryOf(other) => {
                Some(self.question.get_given(cell)? == self.question.get_given(other)?)
            }
        }
    }

    /// Defines, for each symbol, whether the cell holds it.
    fn define_symbol_flags(&mut self, script: &mut Script, cell: usize) {
        let mut options = Vec::new();
        for &symbol in &self.symbols {
            let term = match (self.get_fixed_value(cell, symbol), symbol) {
                (Some(holds), _) => holds.to_string(),
                (None, Symbol::Value(value)) => script.define_flag(format_equal_by_bounds(
                    &script.format_cell(cell),
                    &format_integer(value),
                )),
                (None, Symbol::EntryOf(other)) => {
                    script.define_flag(script.format_equal(cell, other))
                }
            };
            if term != FALSE {
                options.push(term.clone());
            }
            let earlier = self.holds.insert((cell, symbol), term);
            debug_assert!(earlier.is_none(), "each cell is defined once");
        }
        // Without a listing or a tight bound, a cell may hold an entry that nothing describes.
        if !self.counts_values() && self.listing.is_empty() {
            return;
        }
        if !self.counts_values() && self.symbols.len() <= MAX_PAIRED {
            assert_at_most_one(script, &options);
        }
        if options != [TRUE] {
            script.assert_term(apply_operator("or", options));
        }
    }

    fn assert_listing_distinct(&self, script: &mut Script) {
        if self.listing.len() > MAX_PAIRED {
            script.assert_term(script.format_distinct(self.listing));
        } else if self.counts_values() {
            for &symbol in &self.symbols {
                assert_at_most_one(script, &self.collect_holder_terms(symbol, self.listing));
            }
        } else {
            // A solver puts off `distinct` until it has a model, but decides on an order early.
            for [&first, &second] in self.listing.iter().array_combinations() {
                let first = script.format_cell(first);
                let second = script.format_cell(second);
                script.assert_term(format!("(or (< {first} {second}) (> {first} {second}))"));
            }
        }
    }

    /// Declares the symbol's count. The listing holds a symbol at most once, so all its cells make a single input.
    fn declare_count(&self, script: &mut Script, symbol: Symbol) {
        let name = self.format_count_name(symbol);
        let cells = self.region.cells();
        let unlisted: Vec<usize> = cells.filter(|cell| !self.listing.contains(cell)).collect();
        let mut inputs = self.collect_holder_terms(symbol, &unlisted);
        let mut listed_elsewhere = None;
        if let Some(&first) = self.listing.first() {
            let is_listed = self.assert_listed(script, symbol, &inputs);
            // A listing lies within its region, or else wholly outside, as in a loop.
            let is_inside = self.region.contains(first);
            debug_assert!(
                self.listing
                    .iter()
                    .all(|&cell| self.region.contains(cell) == is_inside)
            );
            if is_inside {
                inputs.push(is_listed);
            } else {
                listed_elsewhere = Some(is_listed);
            }
        }
        let certain = inputs.iter().filter(|&term| term == TRUE).count();
        inputs.retain(|term| term != TRUE);
        counter::declare_count(script, &name, certain, &inputs);
        if let Some(is_listed) = listed_elsewhere {
            script.assert_term(format!("(=> {is_listed} (>= {name} 1))"));
        }
    }

    /// Asserts that the symbol is listed if it is in any of the other cells, and gives the term for "it is listed".
    fn assert_listed(
        &self,
        script: &mut Script,
        symbol: Symbol,
        other_holders: &[String],
    ) -> String {
        let in_listing = apply_operator("or", self.collect_holder_terms(symbol, self.listing));
        // With no symbol to spare, the listing shows them all.
        if self.symbols.len() <= self.listing.len() {
            if in_listing != TRUE {
                script.assert_term(in_listing);
            }
            return TRUE.into();
        }
        let is_listed = script.define_flag(in_listing);
        for holder in other_holders {
            script.assert_term(format!("(=> {holder} {is_listed})"));
        }
        is_listed
    }

    /// Declares the frequency of a cell's entry as the count of the symbol that it holds.
    fn link_frequency(&self, script: &mut Script, cell: usize) {
        // The count of such a symbol already has the frequency's name.
        if self.symbols.contains(&Symbol::EntryOf(cell)) {
            return;
        }
        let name = self.format_frequency(cell);
        let other_listed_values = self.listing.len().saturating_sub(1);
        let most = self.region.size() - other_listed_values;
        script.declare_constant(&name, "Int");
        script.assert_term(format!("(<= 1 {name} {most})"));
        for &symbol in &self.symbols {
            let holds = self.get_cell_term(cell, symbol);
            if holds != FALSE {
                let is_its_count = format_equal_by_bounds(&name, &self.format_count_name(symbol));
                script.assert_term(format!("(=> {holds} {is_its_count})"));
            }
        }
    }
}

fn assert_at_most_one(script: &mut Script, terms: &[String]) {
    for [a, b] in terms.iter().array_combinations() {
        script.assert_term(format!("(not (and {a} {b}))"));
    }
}
