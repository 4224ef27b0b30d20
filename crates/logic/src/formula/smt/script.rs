//! SMT-LIB text under construction.

use super::constant_names::format_cell_name;
use sdsq_kernel::shape::Shape;
use sdsq_square::question::Question;

pub(super) struct Script {
    shape: Shape,
    text: String,
    /// How many Boolean constants have been declared.
    flags: usize,
}

impl Script {
    pub fn new(shape: Shape) -> Script {
        Script {
            shape,
            text: "(set-option :produce-models true)\n(set-logic QF_LIA)\n".into(),
            flags: 0,
        }
    }

    pub fn into_text(self) -> String {
        self.text
    }

    pub fn write_command(&mut self, command: String) {
        self.text += &command;
        self.text.push('\n');
    }

    pub fn write_comment(&mut self, comment: &str) {
        self.write_command(format!("; {comment}"));
    }

    pub fn assert_term(&mut self, term: String) {
        self.write_command(format!("(assert {term})"));
    }

    pub fn declare_constant(&mut self, name: &str, sort: &str) {
        self.write_command(format!("(declare-const {name} {sort})"));
    }

    /// A new Boolean constant. There are many, so their names are short.
    pub fn declare_flag(&mut self) -> String {
        self.flags += 1;
        let name = format!("b{}", self.flags);
        self.declare_constant(&name, "Bool");
        name
    }

    /// A new Boolean constant that is true exactly when the term is.
    pub fn define_flag(&mut self, term: String) -> String {
        let name = self.declare_flag();
        self.assert_term(format!("(= {name} {term})"));
        name
    }

    /// Each cell equals its given value, or lies within any bound.
    pub fn declare_cells(&mut self, question: &Question) {
        for cell in 0..self.shape.cell_count() {
            let name = self.format_cell(cell);
            self.declare_constant(&name, "Int");
            if let Some(value) = question.get_given(cell) {
                self.assert_term(self.format_has_value(cell, value));
            } else if let Some(bound) = question.effective_bound() {
                self.assert_term(format!("(<= {} {name} {bound})", format_integer(-bound)));
            }
        }
    }

    pub fn format_cell(&self, cell: usize) -> String {
        format_cell_name(self.shape, cell)
    }

    pub fn format_equal(&self, a: usize, b: usize) -> String {
        format!("(= {} {})", self.format_cell(a), self.format_cell(b))
    }

    pub fn format_has_value(&self, cell: usize, value: i64) -> String {
        format!("(= {} {})", self.format_cell(cell), format_integer(value))
    }

    pub fn format_distinct(&self, cells: &[usize]) -> String {
        debug_assert!(cells.len() > 1);
        apply_operator("distinct", cells.iter().map(|&cell| self.format_cell(cell)))
    }

    pub fn format_sum(&self, cells: impl Iterator<Item = usize>) -> String {
        apply_operator("+", cells.map(|cell| self.format_cell(cell)))
    }
}

/// SMT-LIB wants two arguments or more, so a single one stands alone, and none make the operator's neutral element.
pub fn apply_operator(operator: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let mut arguments: Vec<String> = arguments.into_iter().collect();
    match (arguments.len(), operator) {
        (0, "+") => "0".into(),
        (0, "or") => "false".into(),
        (0, _) => "true".into(),
        (1, _) => arguments.remove(0),
        _ => format!("({operator} {})", arguments.join(" ")),
    }
}

/// Equality as two bounds, which a solver propagates along the other bounds of the same term.
pub(super) fn format_equal_by_bounds(a: &str, b: &str) -> String {
    format!("(and (<= {a} {b}) (>= {a} {b}))")
}

/// SMT-LIB has no negative numerals, so −3 is `(- 3)`.
pub fn format_integer(value: i64) -> String {
    if value < 0 {
        format!("(- {})", value.unsigned_abs())
    } else {
        value.to_string()
    }
}
