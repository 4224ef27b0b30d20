//! Expands a syntax tree into a circuit, for one shape. This is where the language gets its meaning, which is Python's.
//!
//! Names become cells, and generators become lists. A filter that depends on the entries cannot shorten a list, so each
//! item has a *guard*: a Boolean node that says whether it is present.
//!
//! `min` and `max` of a list in which no item is present have no value. A condition that evaluates one does not hold.
//! As in Python, `and`, `or` and a chain of comparisons do not evaluate the operands after one that decides them.

mod functions;

use std::ops::Range;
use std::rc::Rc;

use itertools::Itertools;

use super::circuit::{Circuit, Node, NodeId};
use super::names::{Cells, FUNCTIONS, NAMES, is_reserved, parse_cell_name, resolve_cells};
use super::syntax::{Expression, ForClause, Relation, Sign, Syntax};
use crate::shape::Shape;
use crate::value_set::Word;

/// The most nodes, operands and list items that the expressions of one question may expand to.
pub const MAX_STEPS: usize = 4_000_000;

/// Why an expression has no meaning.
#[derive(Clone, Debug)]
pub struct ExpressionError {
    /// The bytes of the text that are at fault.
    pub span: Range<usize>,
    pub cause: String,
    pub is_limit: bool,
    /// Set if the cause is a name that does not exist.
    pub unknown_name: Option<String>,
}

impl ExpressionError {
    pub fn new(span: &Range<usize>, cause: impl Into<String>) -> ExpressionError {
        ExpressionError {
            span: span.clone(),
            cause: cause.into(),
            is_limit: false,
            unknown_name: None,
        }
    }

    pub fn from_limit(span: &Range<usize>, cause: impl Into<String>) -> ExpressionError {
        ExpressionError {
            is_limit: true,
            ..ExpressionError::new(span, cause)
        }
    }
}

type Result<T> = std::result::Result<T, ExpressionError>;

/// An integer expression in a circuit.
#[derive(Clone, Copy, Debug)]
pub struct IntegerNode {
    pub value: NodeId,
    /// 1 unless the expression takes `min` or `max` of an empty list. Only then does `value` mean anything.
    pub is_defined: NodeId,
}

/// The node that is 1 exactly if the condition holds.
pub fn expand_condition(
    circuit: &mut Circuit,
    shape: Shape,
    expression: &Expression,
) -> Result<NodeId> {
    let mut expander = Expander::new(circuit, shape, expression)?;
    let holds = expander.expand_boolean(expression)?;
    let required = [&expander.definedness[..], &[holds]].concat();
    expander.add_node(Node::All(required))
}

pub fn expand_integer(
    circuit: &mut Circuit,
    shape: Shape,
    expression: &Expression,
) -> Result<IntegerNode> {
    let mut expander = Expander::new(circuit, shape, expression)?;
    let value = expander.expand_integer(expression)?;
    let is_defined = expander.add_node(Node::All(expander.definedness.clone()))?;
    Ok(IntegerNode { value, is_defined })
}

#[derive(Clone)]
enum Value {
    Integer(NodeId),
    Boolean(NodeId),
    List(Rc<[Item<Value>]>),
    Range(NodeId, NodeId),
    Set(Word),
}

#[derive(Clone)]
struct Item<T> {
    guard: NodeId,
    value: T,
}

struct Expander<'a> {
    circuit: &'a mut Circuit,
    shape: Shape,
    /// That of the innermost expression in hand, for errors.
    span: Range<usize>,
    /// The variables of the enclosing generators, innermost last.
    variables: Vec<(&'a str, Value)>,
    /// Boolean nodes of which one is 1 if the expression in hand is skipped.
    skipped_if: Vec<NodeId>,
    /// Boolean nodes that are all 1 if no `min` or `max` of an empty list is evaluated.
    definedness: Vec<NodeId>,
    true_node: NodeId,
}

impl<'a> Expander<'a> {
    fn new(
        circuit: &'a mut Circuit,
        shape: Shape,
        expression: &Expression,
    ) -> Result<Expander<'a>> {
        expression.validate_tree(1)?;
        Ok(Expander {
            true_node: circuit.add_constant(true),
            circuit,
            shape,
            span: expression.span.clone(),
            variables: Vec::new(),
            skipped_if: Vec::new(),
            definedness: Vec::new(),
        })
    }

    fn report_error<T>(&self, cause: impl Into<String>) -> Result<T> {
        Err(ExpressionError::new(&self.span, cause))
    }

    fn count_steps(&mut self, count: usize) -> Result<()> {
        self.circuit.step_count = self.circuit.step_count.saturating_add(count);
        if self.circuit.step_count > MAX_STEPS {
            let cause =
                format!("the expressions expand to more than the limit of {MAX_STEPS} terms");
            return Err(ExpressionError::from_limit(&self.span, cause));
        }
        Ok(())
    }

    fn build_overflow_error(&self) -> ExpressionError {
        ExpressionError::from_limit(
            &self.span,
            "a constant or a coefficient is over the limit of 64 bits",
        )
    }

    fn add_node(&mut self, node: Node) -> Result<NodeId> {
        self.count_steps(0)?;
        self.circuit
            .add_node(node)
            .map_err(|_| self.build_overflow_error())
    }

    fn expand_expression(&mut self, expression: &'a Expression) -> Result<Value> {
        self.expand_as(expression, |_, value| Ok(value))
    }

    /// Expands and converts, with any error of the conversion at the expression's own span.
    fn expand_as<T>(
        &mut self,
        expression: &'a Expression,
        convert: impl FnOnce(&mut Self, Value) -> Result<T>,
    ) -> Result<T> {
        let outer_span = std::mem::replace(&mut self.span, expression.span.clone());
        self.count_steps(1)?;
        let value = self.expand_syntax(&expression.syntax)?;
        let converted = convert(self, value)?;
        self.span = outer_span;
        Ok(converted)
    }

    fn expand_integer(&mut self, expression: &'a Expression) -> Result<NodeId> {
        self.expand_as(expression, Self::require_integer)
    }

    fn expand_boolean(&mut self, expression: &'a Expression) -> Result<NodeId> {
        self.expand_as(expression, Self::require_boolean)
    }

    fn require_integer(&mut self, value: Value) -> Result<NodeId> {
        match value {
            Value::Integer(node) | Value::Boolean(node) => Ok(node),
            Value::List(_) | Value::Range(..) => self.report_error("an integer is expected, but this is a list: use sum, min or max, or all(... for x in ...)"),
            Value::Set(word) => self.report_error(format!("an integer is expected, but this is a set: write x in {}", word.name())),
        }
    }

    fn require_boolean(&mut self, value: Value) -> Result<NodeId> {
        match value {
            Value::Boolean(node) => Ok(node),
            Value::Integer(_) => self.report_error(
                "a Boolean is expected, but this is an integer: compare it, as in x != 0",
            ),
            _ => self.report_error(
                "a Boolean is expected, but this is a list or a set: use in, all or any",
            ),
        }
    }

    fn require_constant(&mut self, value: Value) -> Result<i64> {
        let node = self.require_integer(value)?;
        match self.circuit.as_constant(node) {
            Some(constant) => Ok(constant),
            None => self.report_error("a constant is expected, but this depends on the entries"),
        }
    }

    fn require_list(&mut self, value: Value) -> Result<Rc<[Item<Value>]>> {
        match value {
            Value::List(items) => {
                self.count_steps(items.len())?;
                Ok(items)
            }
            Value::Range(low, high) => {
                let low = self.require_constant(Value::Integer(low))?;
                let high = self.require_constant(Value::Integer(high))?;
                self.count_steps((low..=high).size_hint().0)?;
                let guard = self.true_node;
                Ok((low..=high)
                    .map(|value| Item {
                        guard,
                        value: Value::Integer(self.circuit.add_constant(value)),
                    })
                    .collect())
            }
            Value::Set(word) => self.report_error(format!(
                "a list is expected, but the set {} is infinite",
                word.name()
            )),
            _ => self.report_error(
                "a list is expected, such as row(1), [a, b] or 1..n, but this is a single value",
            ),
        }
    }

    /// The items of a list, each converted to a node.
    fn require_items(
        &mut self,
        value: Value,
        convert: fn(&mut Self, Value) -> Result<NodeId>,
    ) -> Result<Vec<Item<NodeId>>> {
        let items = self.require_list(value)?;
        items
            .iter()
            .map(|item| {
                Ok(Item {
                    guard: item.guard,
                    value: convert(self, item.value.clone())?,
                })
            })
            .collect()
    }

    fn expand_syntax(&mut self, syntax: &'a Syntax) -> Result<Value> {
        Ok(match syntax {
            &Syntax::Integer(value) => {
                let value = i64::try_from(value).map_err(|_| self.build_overflow_error())?;
                Value::Integer(self.circuit.add_constant(value))
            }
            Syntax::Name(name) => self.expand_name(name)?,
            Syntax::Call(name, arguments) => self.expand_call(name, arguments)?,
            Syntax::List(items) => {
                let guard = self.true_node;
                Value::List(
                    items
                        .iter()
                        .map(|item| {
                            Ok(Item {
                                guard,
                                value: self.expand_expression(item)?,
                            })
                        })
                        .collect::<Result<_>>()?,
                )
            }
            Syntax::Generator(element, clauses) => {
                self.check_variable_names(clauses)?;
                let mut items = Vec::new();
                self.expand_generator(element, clauses, self.true_node, &mut items)?;
                Value::List(items.into())
            }
            Syntax::Range(low, high) => {
                Value::Range(self.expand_integer(low)?, self.expand_integer(high)?)
            }
            Syntax::Negation(operand) => {
                let operand = self.expand_integer(operand)?;
                Value::Integer(self.scale_node(operand, -1)?)
            }
            Syntax::Sum(first, rest) => {
                let mut terms = vec![(self.expand_integer(first)?, 1)];
                for (sign, term) in rest {
                    terms.push((
                        self.expand_integer(term)?,
                        if *sign == Sign::Plus { 1 } else { -1 },
                    ));
                }
                Value::Integer(self.add_node(Node::Linear(terms, 0))?)
            }
            Syntax::Product(left, right) => {
                let [left, right] = [self.expand_integer(left)?, self.expand_integer(right)?];
                Value::Integer(match (self.circuit.as_constant(left), self.circuit.as_constant(right)) {
                    (Some(factor), _) => self.scale_node(right, factor)?,
                    (_, Some(factor)) => self.scale_node(left, factor)?,
                    _ => return self.report_error("both factors depend on the entries, but conditions are linear: one factor must be a constant"),
                })
            }
            Syntax::Remainder(dividend, modulus) => {
                let dividend = self.expand_integer(dividend)?;
                let modulus = self.expand_as(modulus, Self::require_constant)?;
                if modulus == 0 {
                    return self.report_error("the modulus is 0");
                }
                // The result has the sign of the modulus: x % -m is -(-x % m).
                let dividend = self.scale_node(dividend, modulus.signum())?;
                let remainder = self.add_node(Node::Remainder(dividend, modulus.abs()))?;
                Value::Integer(self.scale_node(remainder, modulus.signum())?)
            }
            Syntax::Comparison(first, rest) => {
                let mut left = self.expand_expression(first)?;
                let mut left_span = &first.span;
                self.expand_connective(rest, true, |this, (relation, operand)| {
                    let outer_span = std::mem::replace(&mut this.span, left_span.clone());
                    let left_node = this.require_integer(left.clone())?;
                    this.span = outer_span;
                    left_span = &operand.span;
                    this.expand_as(operand, |this, right| {
                        left = right.clone();
                        this.compare_nodes(left_node, *relation, right)
                    })
                })?
            }
            Syntax::Not(operand) => {
                let operand = self.expand_boolean(operand)?;
                Value::Boolean(self.add_node(Node::Not(operand))?)
            }
            Syntax::And(operands) => {
                self.expand_connective(operands, true, Self::expand_boolean)?
            }
            Syntax::Or(operands) => {
                self.expand_connective(operands, false, Self::expand_boolean)?
            }
        })
    }

    fn scale_node(&mut self, node: NodeId, factor: i64) -> Result<NodeId> {
        self.add_node(Node::Linear(vec![(node, factor)], 0))
    }

    /// A conjunction or a disjunction that evaluates its operands from left to right, until one decides it.
    fn expand_connective<T>(
        &mut self,
        operands: &'a [T],
        is_conjunction: bool,
        mut expand: impl FnMut(&mut Self, &'a T) -> Result<NodeId>,
    ) -> Result<Value> {
        let outer_count = self.skipped_if.len();
        let mut nodes = Vec::new();
        for operand in operands {
            let node = expand(self, operand)?;
            nodes.push(node);
            let decides = if is_conjunction {
                self.add_node(Node::Not(node))?
            } else {
                node
            };
            if decides == self.true_node {
                break;
            }
            self.skipped_if.push(decides);
        }
        self.skipped_if.truncate(outer_count);
        Ok(Value::Boolean(self.add_node(if is_conjunction {
            Node::All(nodes)
        } else {
            Node::Any(nodes)
        })?))
    }

    fn compare_nodes(&mut self, left: NodeId, relation: Relation, right: Value) -> Result<NodeId> {
        let holds = match relation {
            Relation::In | Relation::NotIn => self.test_membership(left, right)?,
            _ => {
                let right = self.require_integer(right)?;
                match relation {
                    Relation::Less => self.test_order(left, right, 1)?,
                    Relation::LessOrEqual => self.test_order(left, right, 0)?,
                    Relation::Greater => self.test_order(right, left, 1)?,
                    Relation::GreaterOrEqual => self.test_order(right, left, 0)?,
                    _ => self.test_equality(left, right)?,
                }
            }
        };
        match relation {
            Relation::NotEqual | Relation::NotIn => self.add_node(Node::Not(holds)),
            _ => Ok(holds),
        }
    }

    /// Whether `low + gap <= high`.
    fn test_order(&mut self, low: NodeId, high: NodeId, gap: i64) -> Result<NodeId> {
        let slack = self.add_node(Node::Linear(vec![(high, 1), (low, -1)], -gap))?;
        self.add_node(Node::NonNegative(slack))
    }

    fn test_equality(&mut self, left: NodeId, right: NodeId) -> Result<NodeId> {
        let difference = self.add_node(Node::Linear(vec![(left, 1), (right, -1)], 0))?;
        self.add_node(Node::Zero(difference))
    }

    fn test_membership(&mut self, member: NodeId, collection: Value) -> Result<NodeId> {
        match collection {
            Value::Set(Word::Prime) => self.add_node(Node::Prime(member)),
            Value::Set(word) => {
                let remainder = self.add_node(Node::Remainder(member, 2))?;
                let is_even = self.add_node(Node::Zero(remainder))?;
                if word == Word::Even {
                    Ok(is_even)
                } else {
                    self.add_node(Node::Not(is_even))
                }
            }
            Value::Range(low, high) => {
                let sides = vec![
                    self.test_order(low, member, 0)?,
                    self.test_order(member, high, 0)?,
                ];
                self.add_node(Node::All(sides))
            }
            list => {
                let mut matches = Vec::new();
                for Item { guard, value } in self.require_items(list, Self::require_integer)? {
                    let is_equal = self.test_equality(member, value)?;
                    matches.push(self.add_node(Node::All(vec![guard, is_equal]))?);
                }
                self.add_node(Node::Any(matches))
            }
        }
    }

    /// In Python all clauses of a generator share one scope, so an inner clause would rebind what an outer one reads.
    fn check_variable_names(&self, clauses: &[ForClause]) -> Result<()> {
        let enclosing = self
            .variables
            .iter()
            .map(|&(name, _)| name)
            .filter(|&name| name != clauses[0].0)
            .unique();
        match enclosing
            .chain(clauses.iter().map(|clause| clause.0.as_str()))
            .duplicates()
            .next()
        {
            Some(name) => self.report_error(format!(
                "the variable {name} is bound twice: give one of them another name"
            )),
            None => Ok(()),
        }
    }

    /// Appends an item for each assignment of the clauses' variables that no constant filter rejects.
    fn expand_generator(
        &mut self,
        element: &'a Expression,
        clauses: &'a [ForClause],
        guard: NodeId,
        items: &mut Vec<Item<Value>>,
    ) -> Result<()> {
        let Some((ForClause(variable, list, filters), inner_clauses)) = clauses.split_first()
        else {
            items.push(Item {
                guard,
                value: self.expand_expression(element)?,
            });
            return Ok(());
        };
        if is_reserved(variable) {
            return self.report_error(format!(
                "{variable} is a name of the language, so it cannot be a variable"
            ));
        }
        if self.variables.len() == super::syntax::MAX_DEPTH {
            let cause = format!(
                "the for clauses are nested deeper than the limit of {} levels",
                self.variables.len()
            );
            return Err(ExpressionError::from_limit(&self.span, cause));
        }
        for item in self.expand_as(list, Self::require_list)?.iter() {
            self.variables.push((variable, item.value.clone()));
            let passes = self.expand_connective(filters, true, Self::expand_boolean)?;
            let passes = self.require_boolean(passes)?;
            let guard = self.add_node(Node::All(vec![guard, item.guard, passes]))?;
            if self.circuit.as_constant(guard) != Some(0) {
                self.expand_generator(element, inner_clauses, guard, items)?;
            }
            self.variables.pop();
        }
        Ok(())
    }

    fn expand_name(&mut self, name: &str) -> Result<Value> {
        if let Some((_, value)) = self
            .variables
            .iter()
            .rfind(|(variable, _)| *variable == name)
        {
            return Ok(value.clone());
        }
        Ok(match (name, parse_cell_name(name)) {
            (_, Some(indices)) => self.expand_cells("cell", &indices)?,
            ("n", _) => Value::Integer(self.circuit.add_constant(self.shape.order as i64)),
            ("True" | "False", _) => Value::Boolean(self.circuit.add_constant(name == "True")),
            ("odd", _) => Value::Set(Word::Odd),
            ("even", _) => Value::Set(Word::Even),
            ("prime", _) => Value::Set(Word::Prime),
            _ if FUNCTIONS.contains(&name) => {
                return self.report_error(format!("{name} is a function: write {name}(...)"));
            }
            _ => self.expand_cells(name, &[])?,
        })
    }

    fn expand_cells(&mut self, name: &str, indices: &[i64]) -> Result<Value> {
        self.require_known(name)?;
        let cells = match resolve_cells(self.shape, name, indices)
            .or_else(|cause| self.report_error(cause))?
        {
            None => {
                return self.report_error(format!(
                    "{name} does not take {} arguments in a {}",
                    indices.len(),
                    self.shape
                ));
            }
            Some(Cells::One(cell)) => return Ok(Value::Integer(self.add_node(Node::Cell(cell))?)),
            Some(Cells::Many(cells)) => cells,
            Some(Cells::All) => (0..self.shape.cell_count().min(MAX_STEPS)).collect(),
        };
        self.count_steps(cells.len())?;
        let guard = self.true_node;
        let items = cells.into_iter().map(|cell| {
            Ok(Item {
                guard,
                value: Value::Integer(self.add_node(Node::Cell(cell))?),
            })
        });
        Ok(Value::List(items.collect::<Result<_>>()?))
    }

    fn require_known(&self, name: &str) -> Result<()> {
        if NAMES.contains(&name) || FUNCTIONS.contains(&name) {
            return Ok(());
        }
        Err(ExpressionError {
            unknown_name: Some(name.into()),
            ..ExpressionError::new(&self.span, format!("there is no name {name}"))
        })
    }
}
