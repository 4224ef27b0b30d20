//! The built-in functions of the language, such as `sum`, `min` and `distinct`.

use itertools::Itertools;

use super::{Expander, Item, Result, Value};
use crate::condition::circuit::{Node, NodeId};
use crate::condition::syntax::Expression;

impl<'a> Expander<'a> {
    pub(super) fn expand_call(&mut self, name: &str, arguments: &'a [Expression]) -> Result<Value> {
        self.require_known(name)?;
        let expand_integers = |this: &mut Self, list| {
            this.expand_as(list, |this, value| {
                this.require_items(value, Self::require_integer)
            })
        };
        Ok(match (name, arguments) {
            ("abs" | "frequency", [argument]) => {
                let operand = self.expand_integer(argument)?;
                Value::Integer(self.add_node(if name == "abs" {
                    Node::Abs(operand)
                } else {
                    Node::Frequency(operand)
                })?)
            }
            ("sum", [list]) => {
                let zero = self.circuit.add_constant(0);
                let mut terms = Vec::new();
                for Item { guard, value } in expand_integers(self, list)? {
                    terms.push(match self.circuit.as_constant(value) {
                        Some(constant) => (guard, constant),
                        None => (self.add_node(Node::Select(guard, value, zero))?, 1),
                    });
                }
                Value::Integer(self.add_node(Node::Linear(terms, 0))?)
            }
            ("min" | "max", [_, ..]) => {
                let guard = self.true_node;
                let items = match arguments {
                    [list] => expand_integers(self, list)?,
                    _ => arguments
                        .iter()
                        .map(|argument| {
                            Ok(Item {
                                guard,
                                value: self.expand_integer(argument)?,
                            })
                        })
                        .collect::<Result<_>>()?,
                };
                let operands = self.fill_absent_items(&items)?;
                Value::Integer(self.add_node(if name == "min" {
                    Node::Min(operands)
                } else {
                    Node::Max(operands)
                })?)
            }
            ("all" | "any", [list]) => {
                let mut operands = Vec::new();
                for Item { guard, value } in self.expand_as(list, |this, value| {
                    this.require_items(value, Self::require_boolean)
                })? {
                    let operand = if name == "all" {
                        Node::Any(vec![self.add_node(Node::Not(guard))?, value])
                    } else {
                        Node::All(vec![guard, value])
                    };
                    operands.push(self.add_node(operand)?);
                }
                Value::Boolean(self.add_node(if name == "all" {
                    Node::All(operands)
                } else {
                    Node::Any(operands)
                })?)
            }
            ("distinct" | "ascending", [list]) => {
                let items = expand_integers(self, list)?;
                Value::Boolean(self.test_pairs(&items, name == "ascending")?)
            }
            ("abs" | "frequency", _) => {
                return self.report_error(format!("{name} takes one integer"));
            }
            ("sum" | "min" | "max" | "all" | "any" | "distinct" | "ascending", _) => {
                return self.report_error(format!("{name} takes one list, as in {name}([a, b])"));
            }
            ("odd" | "even" | "prime", _) => {
                return self.report_error(format!("{name} is a set: write x in {name}"));
            }
            (_, []) => {
                return self.report_error(format!(
                    "{name}() has no meaning: give it arguments, or leave out the parentheses"
                ));
            }
            _ => {
                let indices: Vec<i64> = arguments
                    .iter()
                    .map(|index| self.expand_as(index, Self::require_constant))
                    .try_collect()?;
                self.expand_cells(name, &indices)?
            }
        })
    }

    /// A value for each item, with one that is present in place of each that is absent. That keeps `min` and `max`.
    fn fill_absent_items(&mut self, items: &[Item<NodeId>]) -> Result<Vec<NodeId>> {
        let Some(first) = items.first() else {
            return self.report_error("the list is empty, so it has no min or max");
        };
        let mut substitute = first.value;
        for item in &items[1..] {
            substitute = self.add_node(Node::Select(item.guard, item.value, substitute))?;
        }
        let has_item = self.add_node(Node::Any(items.iter().map(|item| item.guard).collect()))?;
        if has_item != self.true_node {
            // Python's `all` and `any` stop at the item that decides them, which `skipped_if` does not track.
            if !self.variables.is_empty() {
                return self.report_error("within a generator, min and max need a list that no filter on the entries can empty");
            }
            let is_defined =
                self.add_node(Node::Any([&self.skipped_if[..], &[has_item]].concat()))?;
            self.definedness.push(is_defined);
        }
        items
            .iter()
            .map(|item| self.add_node(Node::Select(item.guard, item.value, substitute)))
            .collect()
    }

    /// Whether the items that are present ascend strictly, or else whether they are distinct.
    fn test_pairs(&mut self, items: &[Item<NodeId>], must_ascend: bool) -> Result<NodeId> {
        let has_guards = items.iter().any(|item| item.guard != self.true_node);
        if !has_guards && !must_ascend {
            return self.add_node(Node::Distinct(
                items.iter().map(|item| item.value).collect(),
            ));
        }
        // With guards, any two items can be neighbours.
        let max_distance = if has_guards { items.len() } else { 1 };
        let mut pairs = Vec::new();
        for (index, earlier) in items.iter().enumerate() {
            for later in items[index + 1..].iter().take(max_distance) {
                let holds = if must_ascend {
                    self.test_order(earlier.value, later.value, 1)?
                } else {
                    let is_equal = self.test_equality(earlier.value, later.value)?;
                    self.add_node(Node::Not(is_equal))?
                };
                let excuses = [
                    self.add_node(Node::Not(earlier.guard))?,
                    self.add_node(Node::Not(later.guard))?,
                ];
                pairs.push(self.add_node(Node::Any([&excuses[..], &[holds]].concat()))?);
            }
        }
        self.add_node(Node::All(pairs))
    }
}
