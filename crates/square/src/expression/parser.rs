//! Parses the text of a condition or an objective into a syntax tree, with Python's grammar and `a..b`.
//!
//! From the loosest to the tightest: `or`, `and`, `not`, comparisons, `..`, `+` and `-`, `*` and `%`, unary `-`. Each has
//! one function here. No rule backtracks by more than two tokens, so parsing takes linear time.

use std::ops::Range;

use winnow::combinator::{alt, opt, peek, preceded, repeat, separated};
use winnow::error::{ContextError, ErrMode};
use winnow::stream::Location;
use winnow::token::{any, take_while};
use winnow::{LocatingSlice, ModalParser, ModalResult, Parser, Stateful};

use sdsq_kernel::condition::expand::ExpressionError;
use sdsq_kernel::condition::syntax::{
    Expression, ForClause, MAX_DEPTH, Relation, Sign, Syntax, is_identifier,
};

/// The longest text of one expression.
pub const MAX_BYTES: usize = 1 << 20;

/// The state is the depth of nesting.
type Input<'a> = Stateful<LocatingSlice<&'a str>, usize>;
type Failure = ContextError<ExpressionError>;
type Parsed<T> = ModalResult<T, Failure>;

pub fn parse_expression(text: &str) -> Result<Expression, ExpressionError> {
    if text.len() > MAX_BYTES {
        let cause = format!(
            "the expression has {} bytes, over the limit of {MAX_BYTES}",
            text.len()
        );
        return Err(ExpressionError::from_limit(&(0..0), cause));
    }
    let mut input = Input {
        input: LocatingSlice::new(text),
        state: 0,
    };
    let parse_whole = |input: &mut Input| {
        let expression = parse_disjunction(input)?;
        match opt(peek(parse_token)).parse_next(input)? {
            None => Ok(expression),
            Some(_) => fail_at_token(input, "an operator or the end"),
        }
    };
    parse_whole(&mut input).map_err(|failure| {
        let cause = failure
            .into_inner()
            .ok()
            .and_then(|failure| failure.context().next().cloned());
        cause.expect("every rule that fails gives its cause")
    })
}

/// A word, a number or an operator, with its span. Mistaken operators are tokens too, so that an error can name them.
fn parse_token<'a>(input: &mut Input<'a>) -> Parsed<(&'a str, Range<usize>)> {
    let word = take_while(1.., |character: char| {
        character.is_alphanumeric() || character == '_'
    });
    let operator = alt((
        alt(("..", "==", "!=", "<=", ">=")),
        alt(("&&", "||", "**", "//", "=>", "=<", "<>")),
    ));
    let spaces = take_while(0.., char::is_whitespace);
    let (token, span) =
        preceded(spaces, alt((word, operator, any.take())).with_span()).parse_next(input)?;
    let token = match token {
        "−" | "–" => "-",
        "≤" => "<=",
        "≥" => ">=",
        "≠" => "!=",
        "center" => "centre",
        token => token,
    };
    Ok((token, span))
}

/// Consumes this token, or else backtracks.
fn match_token<'a>(expected: &'static str) -> impl ModalParser<Input<'a>, (), Failure> {
    parse_token
        .verify(move |(token, _)| *token == expected)
        .void()
}

fn accept_token(input: &mut Input, expected: &'static str) -> Parsed<bool> {
    Ok(opt(match_token(expected)).parse_next(input)?.is_some())
}

fn expect_token(input: &mut Input, expected: &'static str) -> Parsed<()> {
    if accept_token(input, expected)? {
        Ok(())
    } else {
        fail_at_token(input, &format!("\"{expected}\""))
    }
}

fn report_error<T>(error: ExpressionError) -> Parsed<T> {
    let mut failure = Failure::new();
    failure.push(error);
    Err(ErrMode::Cut(failure))
}

fn fail_at_token<T>(input: &mut Input, expected: &str) -> Parsed<T> {
    let Some((token, span)) = opt(parse_token).parse_next(input)? else {
        let end = input.previous_token_end();
        return report_error(ExpressionError::new(
            &(end..end),
            format!("the expression ends where {expected} is expected"),
        ));
    };
    let cause = match suggest_replacement(token) {
        Some(advice) => format!("the language has no \"{token}\" here: {advice}"),
        None => format!("{expected} is expected here"),
    };
    report_error(ExpressionError::new(&span, cause))
}

fn suggest_replacement(token: &str) -> Option<&'static str> {
    Some(match token {
        "=" | "is" => "write == to compare",
        "&&" | "&" | "AND" => "write and",
        "||" | "|" | "OR" => "write or, and abs(x) for an absolute value",
        "!" | "~" => "write not",
        "<>" => "write !=",
        "=>" => "write >= to compare, and not a or b for an implication",
        "=<" => "write <=",
        "/" | "//" => "there is no division, so multiply the other side",
        "**" | "^" => "there are no powers, so write the number out",
        "." => "numbers are integers, and a range has two dots",
        "{" => "write a list in square brackets",
        "if" | "else" => "if only follows a for clause, so use and, or and not",
        _ => return None,
    })
}

/// Runs a rule that gives a node or passes one on, and records the span of a new node.
fn with_span<'a>(
    input: &mut Input<'a>,
    parse: impl FnOnce(&mut Input<'a>) -> Parsed<Expression>,
) -> Parsed<Expression> {
    let start = opt(peek(parse_token))
        .parse_next(input)?
        .map_or(0, |(_, span)| span.start);
    let mut expression = parse(input)?;
    if expression.span.is_empty() {
        expression.span = start..input.previous_token_end();
    }
    Ok(expression)
}

/// Counts one level of nesting, which bounds the recursion.
fn enter_level(input: &mut Input) -> Parsed<()> {
    input.state += 1;
    if input.state > MAX_DEPTH {
        let end = input.previous_token_end();
        let cause = format!("the expression is nested deeper than the limit of {MAX_DEPTH} levels");
        return report_error(ExpressionError::from_limit(&(end..end), cause));
    }
    Ok(())
}

fn parse_nested<T>(input: &mut Input, parse: impl FnOnce(&mut Input) -> Parsed<T>) -> Parsed<T> {
    let depth = input.state;
    enter_level(input)?;
    let parsed = parse(input)?;
    input.state = depth;
    Ok(parsed)
}

fn parse_connective(
    input: &mut Input,
    keyword: &'static str,
    parse_operand: fn(&mut Input) -> Parsed<Expression>,
    build: fn(Vec<Expression>) -> Syntax,
) -> Parsed<Expression> {
    with_span(input, |input| {
        let mut operands: Vec<Expression> =
            separated(1.., parse_operand, match_token(keyword)).parse_next(input)?;
        Ok(if operands.len() == 1 {
            operands.remove(0)
        } else {
            build(operands).into()
        })
    })
}

fn parse_disjunction(input: &mut Input) -> Parsed<Expression> {
    parse_connective(input, "or", parse_conjunction, Syntax::Or)
}

fn parse_conjunction(input: &mut Input) -> Parsed<Expression> {
    parse_connective(input, "and", parse_not, Syntax::And)
}

fn parse_not(input: &mut Input) -> Parsed<Expression> {
    with_span(input, |input| {
        if !accept_token(input, "not")? {
            return parse_comparison(input);
        }
        Ok(Syntax::Not(Box::new(parse_nested(input, parse_not)?)).into())
    })
}

fn parse_comparison(input: &mut Input) -> Parsed<Expression> {
    let relation = alt((
        match_token("==").value(Relation::Equal),
        match_token("!=").value(Relation::NotEqual),
        match_token("<").value(Relation::Less),
        match_token("<=").value(Relation::LessOrEqual),
        match_token(">").value(Relation::Greater),
        match_token(">=").value(Relation::GreaterOrEqual),
        match_token("in").value(Relation::In),
        (match_token("not"), match_token("in")).value(Relation::NotIn),
    ));
    with_span(input, |input| {
        let first = parse_range(input)?;
        let rest: Vec<_> = repeat(0.., (relation, parse_range)).parse_next(input)?;
        Ok(if rest.is_empty() {
            first
        } else {
            Syntax::Comparison(Box::new(first), rest).into()
        })
    })
}

fn parse_range(input: &mut Input) -> Parsed<Expression> {
    with_span(input, |input| {
        let low = parse_sum(input)?;
        Ok(
            match opt(preceded(match_token(".."), parse_sum)).parse_next(input)? {
                Some(high) => Syntax::Range(Box::new(low), Box::new(high)).into(),
                None => low,
            },
        )
    })
}

fn parse_sum(input: &mut Input) -> Parsed<Expression> {
    let sign = alt((
        match_token("+").value(Sign::Plus),
        match_token("-").value(Sign::Minus),
    ));
    with_span(input, |input| {
        let first = parse_product(input)?;
        let rest: Vec<_> = repeat(0.., (sign, parse_product)).parse_next(input)?;
        Ok(if rest.is_empty() {
            first
        } else {
            Syntax::Sum(Box::new(first), rest).into()
        })
    })
}

fn parse_product(input: &mut Input) -> Parsed<Expression> {
    let depth = input.state;
    let mut left = parse_unary(input)?;
    while let Some(is_product) = opt(alt((
        match_token("*").value(true),
        match_token("%").value(false),
    )))
    .parse_next(input)?
    {
        enter_level(input)?;
        let right = parse_unary(input)?;
        let span = left.span.start..input.previous_token_end();
        let build = if is_product {
            Syntax::Product
        } else {
            Syntax::Remainder
        };
        left = Expression {
            syntax: build(Box::new(left), Box::new(right)),
            span,
        };
    }
    input.state = depth;
    Ok(left)
}

fn parse_unary(input: &mut Input) -> Parsed<Expression> {
    with_span(input, |input| {
        if accept_token(input, "-")? {
            return Ok(Syntax::Negation(Box::new(parse_nested(input, parse_unary)?)).into());
        }
        accept_token(input, "+")?;
        parse_atom(input)
    })
}

fn parse_atom(input: &mut Input) -> Parsed<Expression> {
    if accept_token(input, "[")? {
        return Ok(
            match parse_nested(input, |input| parse_items(input, "]"))? {
                Items::Generator(generator) => generator,
                Items::Single(item) => Syntax::List(vec![item]).into(),
                Items::Separated(items) => Syntax::List(items).into(),
            },
        );
    }
    if accept_token(input, "(")? {
        return Ok(
            match parse_nested(input, |input| parse_items(input, ")"))? {
                // Python would evaluate it later than a list, when its variables may have other values.
                Items::Generator(generator) => {
                    return report_error(ExpressionError::new(
                        &generator.span,
                        "a generator that is no function's argument needs square brackets",
                    ));
                }
                Items::Single(inner) => inner,
                Items::Separated(items) => Syntax::List(items).into(),
            },
        );
    }
    let is_number = |token: &str| token.starts_with(|first: char| first.is_ascii_digit());
    let Some((word, span)) =
        opt(parse_token.verify(|(token, _)| is_number(token) || is_identifier(token)))
            .parse_next(input)?
    else {
        return fail_at_token(input, "a number, a name or a bracket");
    };
    if is_number(word) {
        return parse_integer(word, &span)
            .map(|value| Syntax::Integer(value).into())
            .or_else(report_error);
    }
    if !accept_token(input, "(")? {
        return Ok(Syntax::Name(word.into()).into());
    }
    let arguments = match parse_nested(input, |input| parse_items(input, ")"))? {
        Items::Generator(argument) | Items::Single(argument) => vec![argument],
        Items::Separated(arguments) => arguments,
    };
    Ok(Syntax::Call(word.into(), arguments).into())
}

fn parse_integer(word: &str, span: &Range<usize>) -> Result<u64, ExpressionError> {
    let digits = word.replace('_', "");
    if !digits.bytes().all(|digit| digit.is_ascii_digit()) {
        return Err(ExpressionError::new(
            span,
            "this is neither an integer nor a name: a product needs its *, as in 2*x",
        ));
    }
    // In `max(x, 1,000)` the comma would otherwise silently separate two integers.
    if digits.len() > 1 && digits.starts_with('0') {
        return Err(ExpressionError::new(
            span,
            "an integer has no leading zero, and no comma between thousands",
        ));
    }
    digits
        .parse()
        .map_err(|_| ExpressionError::from_limit(span, "the integer is over the limit of 64 bits"))
}

/// What stands between two brackets.
enum Items {
    Generator(Expression),
    /// One expression with no comma.
    Single(Expression),
    Separated(Vec<Expression>),
}

fn parse_items(input: &mut Input, closer: &'static str) -> Parsed<Items> {
    let mut items = Vec::new();
    while !accept_token(input, closer)? {
        let item = parse_disjunction(input)?;
        if accept_token(input, ",")? {
            items.push(item);
            continue;
        }
        if !items.is_empty() {
            items.push(item);
            expect_token(input, closer)?;
            break;
        }
        let clauses: Vec<_> =
            repeat(0.., preceded(match_token("for"), parse_for_clause)).parse_next(input)?;
        let span = item.span.start..input.previous_token_end();
        expect_token(input, closer)?;
        if clauses.is_empty() {
            return Ok(Items::Single(item));
        }
        return Ok(Items::Generator(Expression {
            syntax: Syntax::Generator(Box::new(item), clauses),
            span,
        }));
    }
    Ok(Items::Separated(items))
}

fn parse_for_clause(input: &mut Input) -> Parsed<ForClause> {
    let Some((variable, _)) =
        opt(parse_token.verify(|(token, _)| is_identifier(token))).parse_next(input)?
    else {
        return fail_at_token(input, "the name of a variable");
    };
    expect_token(input, "in")?;
    let list = parse_disjunction(input)?;
    let filters = repeat(0.., preceded(match_token("if"), parse_disjunction)).parse_next(input)?;
    Ok(ForClause(variable.into(), list, filters))
}
