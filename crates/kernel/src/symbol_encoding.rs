//! What the network and pattern encodings share: which symbol each cell holds, how often each symbol occurs, and
//! which frequency each line must sum to.
//!
//! A *symbol* is a value in `network-1` and a label in `patterns-1`. All that is said here depends only on which cells
//! are equal, so it serves both. The frequency that a line describes is its *target*. Whether the line really adds up
//! to its target is left to the caller.
//!
//! Any square gives a model: the cells hold its symbols, each frequency and target takes its true value, and where a
//! rule offers a choice, the variable of a choice that holds is set.

use itertools::Itertools;

use crate::cnf::{Cnf, Lit};
use crate::number::Number;
use crate::rules::{Line, Rules};

#[derive(Default)]
pub struct SymbolEncoding {
    /// Ascending. A symbol's index is its place here.
    pub symbols: Vec<i64>,
    /// The symbol in each cell.
    pub cells: Vec<Number>,
    /// By cell and symbol index: true when the cell holds the symbol.
    pub holds: Vec<Vec<Lit>>,
    /// By region and symbol index.
    pub frequencies: Vec<Vec<Number>>,
    /// For each line, the frequency that it must sum to.
    pub targets: Vec<Number>,
}

impl SymbolEncoding {
    /// A cell's domain is the symbols that it may hold, ascending. `planned` fixes the frequencies in the first region.
    pub fn new(
        cnf: &mut Cnf,
        rules: &Rules,
        symbols: Vec<i64>,
        domains: Vec<Vec<i64>>,
        planned: Option<&[usize]>,
    ) -> Self {
        debug_assert!(symbols.is_sorted_by(|a, b| a < b));
        debug_assert_eq!(domains.len(), rules.shape.cell_count());
        let mut symbol_encoding = SymbolEncoding {
            symbols,
            ..SymbolEncoding::default()
        };
        symbol_encoding.add_cells(cnf, domains);
        symbol_encoding.count_frequencies(cnf, rules, planned);
        symbol_encoding.list_every_symbol_once(cnf, rules);
        symbol_encoding.add_targets(cnf, rules);
        symbol_encoding.forbid_anagrams(cnf, rules);
        symbol_encoding
    }

    /// Implied: two sets of lines that cover the same cells have the same total.
    pub fn balance_targets(&self, cnf: &mut Cnf, rules: &Rules) {
        cnf.begin_section("implied: rows and columns have the same total");
        let targets_of =
            |lines: &[usize]| lines.iter().map(|&line| &self.targets[line]).collect_vec();
        for [these, those] in &rules.balances {
            let region = &rules.regions[rules.lines[these[0]].region];
            // Lines that describe different cells of a listing describe different values, which share one region.
            let most = if rules.listing().is_some() {
                region.size()
            } else {
                these.len() * region.size()
            };
            let total = Number::sum_terms(cnf, &targets_of(these), 0, most as i64);
            total.require_sum_of(cnf, &targets_of(those));
        }
    }

    /// How many cells of the whole grid hold the symbol of this index.
    pub fn encode_frequency_in_grid(&self, cnf: &mut Cnf, rules: &Rules, symbol: usize) -> Number {
        let by_member = rules
            .members()
            .map(|member| &self.frequencies[member][symbol]);
        match &by_member.collect_vec()[..] {
            [only] => (*only).clone(),
            several => Number::sum_terms(cnf, several, 0, rules.shape.cell_count() as i64),
        }
    }

    /// For each cell, every symbol with the literal that says that the cell holds it.
    pub fn list_cell_literals(&self) -> Vec<Vec<(i64, Lit)>> {
        let mut cells = Vec::new();
        for holds in &self.holds {
            let symbols = self.symbols.iter().copied();
            cells.push(symbols.zip(holds.iter().copied()).collect());
        }
        cells
    }

    fn add_cells(&mut self, cnf: &mut Cnf, domains: Vec<Vec<i64>>) {
        cnf.begin_section("each cell holds one symbol");
        for domain in domains {
            let cell = Number::new_variable(cnf, domain);
            let mut holds = Vec::new();
            for &symbol in &self.symbols {
                if cell.values().binary_search(&symbol).is_ok() {
                    holds.push(cnf.define_and(
                        cell.get_at_least_literal(symbol),
                        !cell.get_above_literal(symbol),
                    ));
                } else {
                    holds.push(Lit::FALSE);
                }
            }
            self.holds.push(holds);
            self.cells.push(cell);
        }
    }

    fn count_frequencies(&mut self, cnf: &mut Cnf, rules: &Rules, planned: Option<&[usize]>) {
        cnf.begin_section("cardinality networks count the frequencies");
        for (index, region) in rules.regions.iter().enumerate() {
            let mut frequencies = Vec::new();
            for symbol in 0..self.symbols.len() {
                let occurrences = region.cells().map(|cell| self.holds[cell][symbol]);
                frequencies.push(match planned {
                    Some(planned) if index == 0 => {
                        require_exactly(cnf, occurrences, planned[symbol])
                    }
                    _ => Number::count_literals(cnf, occurrences, region.size()),
                });
            }
            self.frequencies.push(frequencies);
        }
    }

    /// A symbol is listed at most once, and is listed exactly if it occurs.
    fn list_every_symbol_once(&self, cnf: &mut Cnf, rules: &Rules) {
        cnf.begin_section("the border lists every symbol once");
        for (region, frequencies) in rules.regions.iter().zip(&self.frequencies) {
            let Some(listing) = &region.listing else {
                continue;
            };
            for (symbol, frequency) in frequencies.iter().enumerate() {
                let listed = listing.iter().map(|&cell| self.holds[cell][symbol]);
                let occurs = frequency.get_at_least_literal(1);
                cnf.require_at_most_one(listed.clone());
                cnf.add_clause(listed.clone().chain([!occurs]));
                for listed_here in listed {
                    cnf.add_clause([!listed_here, occurs]);
                }
                // Implied: as many different symbols as there are cannot leave one out.
                if listing.len() == self.symbols.len() {
                    cnf.add_clause([occurs]);
                }
            }
        }
    }

    fn add_targets(&mut self, cnf: &mut Cnf, rules: &Rules) {
        cnf.begin_section("each line's target is the frequency that it describes");
        for line in &rules.lines {
            let target = self.create_unbound_target(cnf, line);
            self.bind_target(cnf, line, &target);
            self.targets.push(target);
        }
        cnf.begin_section("stated sums");
        for (line, target) in rules.lines.iter().zip(&self.targets) {
            if let Some(sum) = line.stated {
                target.require_value(cnf, sum);
            }
        }
    }

    /// A number with room for every frequency that the line may describe. Each demand must hold, so looking at the
    /// first is enough. If only one symbol comes into question, its frequency serves as it is.
    fn create_unbound_target(&self, cnf: &mut Cnf, line: &Line) -> Number {
        let mut described = Vec::new();
        for &end in &line.demands[0] {
            for symbol in self.iter_possible_symbols(end) {
                described.push(&self.frequencies[line.region][symbol]);
            }
        }
        if let [only] = described[..] {
            return only.clone();
        }
        let values = described.iter().flat_map(|frequency| frequency.values());
        Number::new_variable(cnf, values.copied().sorted_unstable().dedup().collect())
    }

    /// For each demand one end is chosen. If that end holds a symbol, the target equals the symbol's frequency.
    fn bind_target(&self, cnf: &mut Cnf, line: &Line, target: &Number) {
        for ends in &line.demands {
            let choices = cnf.create_alternatives(ends.len());
            for (&end, chosen) in ends.iter().zip(choices) {
                for symbol in self.iter_possible_symbols(end) {
                    let frequency = &self.frequencies[line.region][symbol];
                    let excuses = [!chosen, !self.holds[end][symbol]];
                    target.require_at_most(cnf, frequency, &excuses);
                    frequency.require_at_most(cnf, target, &excuses);
                }
            }
        }
        // Implied: a described entry occurs in the region that is counted.
        cnf.add_clause([target.get_at_least_literal(1)]);
    }

    /// The indices of the symbols that a cell may hold.
    fn iter_possible_symbols(&self, cell: usize) -> impl Iterator<Item = usize> {
        self.holds[cell]
            .iter()
            .positions(|&holds| holds != Lit::FALSE)
    }

    /// For each two members one symbol is chosen, which must not have the same frequency in both.
    fn forbid_anagrams(&self, cnf: &mut Cnf, rules: &Rules) {
        cnf.begin_section("no two members are anagrams");
        for &(first, second) in &rules.not_anagrams {
            let choices = cnf.create_alternatives(self.symbols.len());
            for (symbol, chosen) in choices.into_iter().enumerate() {
                let in_first = &self.frequencies[first][symbol];
                let in_second = &self.frequencies[second][symbol];
                for &count in in_first.values() {
                    let mut clause = vec![!chosen];
                    clause.extend(in_first.get_differs_literals(count));
                    clause.extend(in_second.get_differs_literals(count));
                    cnf.add_clause(clause);
                }
            }
        }
    }
}

/// Requires that exactly `count` of the literals are true. Counting to one more is enough to tell.
fn require_exactly(cnf: &mut Cnf, lits: impl Iterator<Item = Lit>, count: usize) -> Number {
    Number::count_literals(cnf, lits, count + 1).require_value(cnf, count as i64);
    Number::from_constant(count as i64)
}
