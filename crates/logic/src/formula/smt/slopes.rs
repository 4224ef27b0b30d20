//! Asks for a square with variables, in linear arithmetic. Both encodings do it alike.
//!
//! A generic square is a square of integers plus, for each variable, a grid of *slopes*: the coefficients of that
//! variable. The cell `2x-y+3` has slope 2 in the grid of x and −1 in the grid of y. The rules hold for every value of
//! a variable exactly if its grid is equal wherever the square is, and sums to 0 along every line. Cells that hold a
//! given or required value must not move, so their slopes are 0.
//!
//! The grids must also be independent. Integer steps bring independent grids to echelon form, in which each is positive
//! in some cell where all later ones are 0, and grids in that form are independent. So that form is asserted.
//!
//! The letters of given forms must stay free too. Each has one more grid, along which that letter alone goes up by 1.

use super::constant_names::format_cell_name;
use super::extras::{declare_letters, format_letter_terms};
use super::script::{Script, apply_operator};
use sdsq_kernel::rules::Rules;
use sdsq_square::question::Question;

pub(super) fn write_slopes(script: &mut Script, question: &Question, rules: &Rules) {
    if question.variable_count() == 0 {
        return;
    }
    let representatives = match rules.listing() {
        Some(listing) => listing.to_vec(),
        None => (0..rules.shape.cell_count()).collect(),
    };
    let slopes = Slopes {
        question,
        rules,
        representatives,
    };
    let grids = question.variable_count() + rules.letter_count();
    for grid in 0..grids {
        for cell in 0..rules.shape.cell_count() {
            script.declare_constant(&slopes.format_name(grid, cell), "Int");
        }
    }
    for grid in 0..grids {
        slopes.assert_rules(script, grid);
        slopes.assert_constraints(script, grid);
        match grid.checked_sub(question.variable_count()) {
            Some(letter) => slopes.assert_unit_slope(script, grid, letter),
            None => slopes.assert_pivot(script, grid),
        }
    }
}

/// The grids of slopes are numbered from 0: first those of the variables, then those of the letters.
struct Slopes<'a> {
    question: &'a Question,
    rules: &'a Rules,
    /// Cells among which every entry of the square occurs.
    representatives: Vec<usize>,
}

impl Slopes<'_> {
    fn format_name(&self, grid: usize, cell: usize) -> String {
        format!(
            "slope_{}_{}",
            grid + 1,
            format_cell_name(self.rules.shape, cell)
        )
    }

    fn is_zero(&self, grid: usize, cell: usize) -> String {
        format!("(= {} 0)", self.format_name(grid, cell))
    }

    /// Equal cells have equal slopes, and no line's sum moves.
    fn assert_rules(&self, script: &mut Script, grid: usize) {
        for cell in 0..self.rules.shape.cell_count() {
            for &other in self.representatives.iter().filter(|&&other| other != cell) {
                let same_entry = script.format_equal(cell, other);
                let same_slope = format!(
                    "(= {} {})",
                    self.format_name(grid, cell),
                    self.format_name(grid, other)
                );
                script.assert_term(format!("(=> {same_entry} {same_slope})"));
            }
        }
        for line in &self.rules.lines {
            let sum = apply_operator("+", line.cells().map(|cell| self.format_name(grid, cell)));
            script.assert_term(format!("(= 0 {sum})"));
        }
    }

    /// Given and required values stay where they are, and a tie moves as its letters do.
    fn assert_constraints(&self, script: &mut Script, grid: usize) {
        for (cell, _) in self.question.givens() {
            script.assert_term(self.is_zero(grid, cell));
        }
        for &value in &self.rules.contains {
            for cell in 0..self.rules.shape.cell_count() {
                let is_required = script.format_has_value(cell, value);
                script.assert_term(format!("(=> {is_required} {})", self.is_zero(grid, cell)));
            }
        }
        let prefix = format_letter_prefix(grid);
        declare_letters(script, self.rules, &prefix);
        for tie in &self.rules.ties {
            let slope = self.format_name(grid, tie.cell);
            script.assert_term(format!("(= {slope} {})", format_letter_terms(tie, &prefix)));
        }
    }

    fn assert_unit_slope(&self, script: &mut Script, grid: usize, raised: usize) {
        debug_assert!(raised < self.rules.letter_count());
        let prefix = format_letter_prefix(grid);
        for letter in 0..self.rules.letter_count() {
            let slope = u8::from(letter == raised);
            script.assert_term(format!("(= {prefix}_{} {slope})", letter + 1));
        }
    }

    /// In some cell this variable's slope is positive, and those of all later variables are 0.
    fn assert_pivot(&self, script: &mut Script, variable: usize) {
        let mut choices = Vec::new();
        for &cell in &self.representatives {
            let mut conditions = Vec::new();
            for later in variable + 1..self.question.variable_count() {
                conditions.push(self.is_zero(later, cell));
            }
            conditions.push(format!("(> {} 0)", self.format_name(variable, cell)));
            choices.push(apply_operator("and", conditions));
        }
        script.assert_term(apply_operator("or", choices));
    }
}

/// How the names begin that hold the slopes of the letters in a grid.
fn format_letter_prefix(grid: usize) -> String {
    format!("slope_{}_letter", grid + 1)
}
