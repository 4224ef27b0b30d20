//! The syntax tree of an expression, as a claim stores it and its sentence prints it.
//!
//! The printed text parses back to the same tree. It has parentheses wherever a reader might doubt the precedence, so
//! only these go without saying: `*` and `%` bind tighter than `+` and `-`, those tighter than a comparison, and a
//! comparison tighter than `and` and `or`.

use std::fmt;
use std::ops::Range;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::expand::ExpressionError;

/// The JSON reader nests at most 128 deep, and one level of a tree takes up to five.
pub const MAX_DEPTH: usize = 24;
pub const KEYWORDS: [&str; 7] = ["and", "or", "not", "in", "for", "if", "else"];

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Expression {
    pub syntax: Syntax,
    /// The bytes of the text from which it was parsed. It is not stored, and plays no part in equality.
    #[serde(skip)]
    pub span: Range<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Syntax {
    Integer(u64),
    Name(String),
    Call(String, Vec<Expression>),
    List(Vec<Expression>),
    /// The element, and the `for` clauses from the outermost on.
    Generator(Box<Expression>, Vec<ForClause>),
    /// Both ends are included.
    Range(Box<Expression>, Box<Expression>),
    Negation(Box<Expression>),
    Sum(Box<Expression>, Vec<(Sign, Expression)>),
    Product(Box<Expression>, Box<Expression>),
    Remainder(Box<Expression>, Box<Expression>),
    /// A chain such as `a < b <= c`, which compares each operand with the next.
    Comparison(Box<Expression>, Vec<(Relation, Expression)>),
    Not(Box<Expression>),
    And(Vec<Expression>),
    Or(Vec<Expression>),
}

/// The variable, the list over which it runs, and the `if` filters that follow.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ForClause(pub String, pub Expression, pub Vec<Expression>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sign {
    #[serde(rename = "+")]
    Plus,
    #[serde(rename = "-")]
    Minus,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Relation {
    #[serde(rename = "==")]
    Equal,
    #[serde(rename = "!=")]
    NotEqual,
    #[serde(rename = "<")]
    Less,
    #[serde(rename = "<=")]
    LessOrEqual,
    #[serde(rename = ">")]
    Greater,
    #[serde(rename = ">=")]
    GreaterOrEqual,
    #[serde(rename = "in")]
    In,
    #[serde(rename = "not in")]
    NotIn,
}

impl PartialEq for Expression {
    fn eq(&self, other: &Expression) -> bool {
        self.syntax == other.syntax
    }
}

impl Eq for Expression {}

impl From<Syntax> for Expression {
    fn from(syntax: Syntax) -> Expression {
        Expression { syntax, span: 0..0 }
    }
}

impl Expression {
    /// The comparison of this expression with an integer.
    pub fn compare_with(self, relation: Relation, value: i64) -> Expression {
        let mut literal = Expression::from(Syntax::Integer(value.unsigned_abs()));
        if value < 0 {
            literal = Syntax::Negation(Box::new(literal)).into();
        }
        Syntax::Comparison(Box::new(self), vec![(relation, literal)]).into()
    }

    pub fn children(&self) -> Vec<&Expression> {
        match &self.syntax {
            Syntax::Integer(_) | Syntax::Name(_) => Vec::new(),
            Syntax::Call(_, items)
            | Syntax::List(items)
            | Syntax::And(items)
            | Syntax::Or(items) => items.iter().collect(),
            Syntax::Generator(element, clauses) => {
                let parts = clauses
                    .iter()
                    .flat_map(|ForClause(_, list, filters)| [list].into_iter().chain(filters));
                parts.chain([&**element]).collect()
            }
            Syntax::Range(left, right)
            | Syntax::Product(left, right)
            | Syntax::Remainder(left, right) => vec![left, right],
            Syntax::Negation(operand) | Syntax::Not(operand) => vec![operand],
            Syntax::Sum(first, rest) => [&**first]
                .into_iter()
                .chain(rest.iter().map(|(_, term)| term))
                .collect(),
            Syntax::Comparison(first, rest) => [&**first]
                .into_iter()
                .chain(rest.iter().map(|(_, operand)| operand))
                .collect(),
        }
    }

    /// Rejects a tree that is too deep, or that no text has. Such a tree could print as another one.
    pub(super) fn validate_tree(&self, depth: usize) -> Result<(), ExpressionError> {
        if depth > MAX_DEPTH {
            let cause =
                format!("the expression is nested deeper than the limit of {MAX_DEPTH} levels");
            return Err(ExpressionError::from_limit(&self.span, cause));
        }
        let is_well_formed = match &self.syntax {
            Syntax::Name(name) | Syntax::Call(name, _) => is_identifier(name),
            Syntax::Generator(_, clauses) => {
                !clauses.is_empty() && clauses.iter().all(|clause| is_identifier(&clause.0))
            }
            Syntax::Sum(_, rest) => !rest.is_empty(),
            Syntax::Comparison(_, rest) => !rest.is_empty(),
            Syntax::And(operands) | Syntax::Or(operands) => operands.len() >= 2,
            Syntax::Integer(_)
            | Syntax::List(_)
            | Syntax::Range(..)
            | Syntax::Negation(_)
            | Syntax::Product(..)
            | Syntax::Remainder(..)
            | Syntax::Not(_) => true,
        };
        if !is_well_formed {
            return Err(ExpressionError::new(
                &self.span,
                "the syntax tree has a node that no text has",
            ));
        }
        self.children()
            .into_iter()
            .try_for_each(|child| child.validate_tree(depth + 1))
    }

    fn precedence(&self) -> Precedence {
        match self.syntax {
            Syntax::And(_) | Syntax::Or(_) | Syntax::Not(_) => Precedence::Logic,
            Syntax::Comparison(..) => Precedence::Comparison,
            Syntax::Range(..) => Precedence::Range,
            Syntax::Sum(..) => Precedence::Sum,
            Syntax::Product(..) | Syntax::Remainder(..) => Precedence::Product,
            Syntax::Negation(_) => Precedence::Negation,
            Syntax::Integer(_)
            | Syntax::Name(_)
            | Syntax::Call(..)
            | Syntax::List(_)
            | Syntax::Generator(..) => Precedence::Atom,
        }
    }

    /// The text, in parentheses if it binds more loosely than `required`.
    fn format_operand(&self, required: Precedence) -> String {
        if self.precedence() < required {
            format!("({self})")
        } else {
            self.to_string()
        }
    }
}

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| !first.is_ascii_digit())
        && name
            .chars()
            .all(|character| character.is_ascii_alphanumeric() || character == '_')
        && !KEYWORDS.contains(&name)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Logic,
    Comparison,
    Range,
    Sum,
    Product,
    Negation,
    Atom,
}

fn format_generator(element: &Expression, clauses: &[ForClause]) -> String {
    let mut text = element.to_string();
    for ForClause(variable, list, filters) in clauses {
        text += &format!(
            " for {variable} in {}",
            list.format_operand(Precedence::Range)
        );
        for filter in filters {
            text += &format!(" if {filter}");
        }
    }
    text
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let format_atom = |operand: &Expression| operand.format_operand(Precedence::Atom);
        let format_clause = |operand: &Expression| operand.format_operand(Precedence::Comparison);
        match &self.syntax {
            Syntax::Integer(value) => write!(f, "{value}"),
            Syntax::Name(name) => write!(f, "{name}"),
            Syntax::Call(name, arguments) => match &arguments[..] {
                [
                    Expression {
                        syntax: Syntax::Generator(element, clauses),
                        ..
                    },
                ] => write!(f, "{name}({})", format_generator(element, clauses)),
                _ => write!(f, "{name}({})", arguments.iter().format(", ")),
            },
            Syntax::List(items) => write!(f, "[{}]", items.iter().format(", ")),
            Syntax::Generator(element, clauses) => {
                write!(f, "[{}]", format_generator(element, clauses))
            }
            Syntax::Range(low, high) => {
                let [low, high] = [low, high].map(|end| end.format_operand(Precedence::Negation));
                write!(f, "{low}..{high}")
            }
            Syntax::Negation(operand) => write!(f, "-{}", format_atom(operand)),
            Syntax::Sum(first, rest) => {
                write!(f, "{}", first.format_operand(Precedence::Product))?;
                for (sign, term) in rest {
                    write!(f, " ")?;
                    sign.serialize(&mut *f)?;
                    write!(f, " {}", term.format_operand(Precedence::Product))?;
                }
                Ok(())
            }
            Syntax::Product(left, right) => {
                write!(f, "{} * {}", format_atom(left), format_atom(right))
            }
            Syntax::Remainder(left, right) => {
                write!(f, "{} % {}", format_atom(left), format_atom(right))
            }
            Syntax::Comparison(first, rest) => {
                write!(f, "{}", first.format_operand(Precedence::Range))?;
                for (relation, operand) in rest {
                    write!(f, " ")?;
                    relation.serialize(&mut *f)?;
                    write!(f, " {}", operand.format_operand(Precedence::Range))?;
                }
                Ok(())
            }
            Syntax::Not(operand) => write!(f, "not {}", format_atom(operand)),
            Syntax::And(operands) => {
                write!(f, "{}", operands.iter().map(format_clause).format(" and "))
            }
            Syntax::Or(operands) => {
                write!(f, "{}", operands.iter().map(format_clause).format(" or "))
            }
        }
    }
}
