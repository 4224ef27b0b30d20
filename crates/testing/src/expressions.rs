//! Random conditions and objectives as text, for property tests. They use every part of the language.

use rand::RngExt;
use rand::seq::IndexedRandom;
use sdsq_runtime::work::Random;

const RELATIONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

/// A condition on a square of this order. `depth` from 1 to 3 gives short to long ones.
pub fn generate_condition(order: usize, depth: usize, random: &mut Random) -> String {
    Generator {
        order,
        random,
        variables: Vec::new(),
    }
    .generate_boolean(depth)
}

/// An integer expression on a square of this order.
pub fn generate_integer(order: usize, depth: usize, random: &mut Random) -> String {
    Generator {
        order,
        random,
        variables: Vec::new(),
    }
    .generate_integer(depth)
}

struct Generator<'a> {
    order: usize,
    random: &'a mut Random,
    variables: Vec<String>,
}

impl Generator<'_> {
    fn choose_option(&mut self, options: &[&str]) -> String {
        options.choose(self.random).unwrap().to_string()
    }

    fn generate_index(&mut self) -> usize {
        self.random.random_range(1..=self.order)
    }

    fn generate_constant(&mut self) -> i64 {
        self.random.random_range(-3..=4)
    }

    fn generate_atom(&mut self) -> String {
        if !self.variables.is_empty() && self.random.random_bool(0.7) {
            return self.variables.choose(self.random).unwrap().clone();
        }
        match self.random.random_range(0..8) {
            0 | 1 => self.generate_constant().to_string(),
            2 => self.choose_option(if self.order % 2 == 1 {
                &["corner", "centre", "n"]
            } else {
                &["corner", "n"]
            }),
            3 => format!(
                "cell({}, n + 1 - {})",
                self.generate_index(),
                self.generate_index()
            ),
            _ => format!("r{}c{}", self.generate_index(), self.generate_index()),
        }
    }

    fn generate_plain_list(&mut self) -> String {
        match self.random.random_range(0..8) {
            0 => format!("row({})", self.generate_index()),
            1 => format!("column({})", self.generate_index()),
            2 => format!(
                "[{}, {}, {}]",
                self.generate_atom(),
                self.generate_atom(),
                self.generate_atom()
            ),
            3 => format!("[cell(i, {}) for i in 1..n-1]", self.generate_index()),
            4 => "cells".into(),
            _ => self.choose_option(&["diagonal", "antidiagonal", "corners", "border", "inner"]),
        }
    }

    /// A generator with this element, and with a filter on the entries if `may_filter`.
    fn generate_generator(
        &mut self,
        may_filter: bool,
        generate_element: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let list = self.generate_plain_list();
        let variable = format!("x{}", self.variables.len());
        self.variables.push(variable.clone());
        let mut text = format!("{} for {variable} in {list}", generate_element(self));
        if may_filter && self.random.random_bool(0.3) {
            text += &format!(" if {}", self.generate_boolean(0));
        }
        self.variables.pop();
        text
    }

    fn generate_list(&mut self, depth: usize, may_filter: bool) -> String {
        if depth == 0 || self.random.random_bool(0.5) {
            return self.generate_plain_list();
        }
        format!(
            "[{}]",
            self.generate_generator(may_filter, |this| this.generate_integer(depth - 1))
        )
    }

    fn generate_integer(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.generate_atom();
        };
        match self.random.random_range(0..12) {
            0 | 1 => format!(
                "{} {} {}",
                self.generate_integer(depth),
                self.choose_option(&["+", "-"]),
                self.generate_integer(depth)
            ),
            2 => format!(
                "{} * ({})",
                self.generate_constant(),
                self.generate_integer(depth)
            ),
            3 => format!(
                "-({}) % {}",
                self.generate_integer(depth),
                self.choose_option(&["2", "3", "-3", "1"])
            ),
            4 => format!("abs({})", self.generate_integer(depth)),
            5 | 6 => format!("frequency({})", self.generate_integer(depth)),
            7 => format!("sum({})", self.generate_list(depth, true)),
            8 => format!(
                "sum({})",
                self.generate_generator(true, |this| this.generate_boolean(depth))
            ),
            9 => format!(
                "{}({})",
                self.choose_option(&["min", "max"]),
                self.generate_list(depth, self.variables.is_empty())
            ),
            10 => format!(
                "{}({}, {})",
                self.choose_option(&["min", "max"]),
                self.generate_integer(depth),
                self.generate_atom()
            ),
            _ => format!("({})", self.generate_boolean(depth)),
        }
    }

    fn generate_boolean(&mut self, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match self.random.random_range(0..if depth == 0 { 7 } else { 15 }) {
            0..=2 => format!(
                "{} {} {}",
                self.generate_integer(depth),
                self.choose_option(&RELATIONS),
                self.generate_constant()
            ),
            3 => format!(
                "{} {} {}",
                self.generate_integer(depth),
                self.choose_option(&RELATIONS),
                self.generate_integer(inner)
            ),
            4 => format!(
                "{} {} {}",
                self.generate_integer(depth),
                self.choose_option(&["in", "not in"]),
                self.choose_option(&["odd", "even", "prime"])
            ),
            5 => format!(
                "({} in {}..{})",
                self.generate_integer(depth),
                self.generate_constant() - 2,
                self.generate_constant() + 1
            ),
            6 => format!(
                "{} <= {} {} {}",
                self.generate_constant(),
                self.generate_integer(depth),
                self.choose_option(&RELATIONS),
                self.generate_integer(inner)
            ),
            7 | 8 => format!(
                "{} {} {}",
                self.generate_boolean(inner),
                self.choose_option(&["and", "or"]),
                self.generate_boolean(inner)
            ),
            9 => format!("not ({})", self.generate_boolean(depth)),
            10..=12 => format!(
                "{}({})",
                self.choose_option(&["all", "any"]),
                self.generate_generator(true, |this| this.generate_boolean(inner))
            ),
            13 => format!(
                "{}({})",
                self.choose_option(&["distinct", "ascending"]),
                self.generate_list(depth, true)
            ),
            _ => format!(
                "{} {} {}",
                self.generate_integer(inner),
                self.choose_option(&["in", "not in"]),
                self.generate_list(depth, true)
            ),
        }
    }
}
