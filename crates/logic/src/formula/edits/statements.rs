//! Splits the text of a formula into statements in a normal form.

use itertools::Itertools;

use crate::formula::Language;

/// SMT-LIB commands that do not change which models there are.
const SMT_QUERIES: [&str; 5] = ["( set-info", "( set-option", "( get-", "( echo", "( exit"];

pub struct Statement {
    /// Where it begins, counted from 1.
    pub line: usize,
    /// Its tokens with one space between them. A clause has sorted literals and no closing 0.
    pub text: String,
}

struct Token<'a> {
    line: usize,
    text: &'a str,
}

pub(super) fn split_statements(language: Language, text: &str) -> Vec<Statement> {
    let mut statements = Vec::new();
    let mut open: Vec<&str> = Vec::new();
    let mut line = 0;
    let mut depth = 0;
    let mut close = |open: &mut Vec<&str>, line: usize| {
        statements.extend(normalize_statement(language, open).map(|text| Statement { line, text }));
        open.clear();
    };
    for token in tokenize_text(language, text) {
        if open.is_empty() {
            line = token.line;
        }
        depth += i64::from(token.text == "(") - i64::from(token.text == ")");
        let is_terminator = match language {
            Language::Dimacs | Language::Icnf | Language::Wcnf => token.text == "0",
            Language::Opb | Language::Minizinc => token.text == ";",
            Language::Smtlib => false,
        };
        if !is_terminator {
            open.push(token.text);
        }
        if is_terminator || (language == Language::Smtlib && depth <= 0) {
            close(&mut open, line);
        }
    }
    if !open.is_empty() {
        close(&mut open, line);
    }
    statements
}

/// `None` for a statement that does not change which models there are.
fn normalize_statement(language: Language, tokens: &mut [&str]) -> Option<String> {
    match (language, tokens.first().copied()) {
        (Language::Icnf, Some("a")) | (Language::Minizinc, Some("output") | None) => return None,
        (Language::Dimacs | Language::Icnf, _) => tokens.sort_unstable(),
        // The first token is the weight.
        (Language::Wcnf, Some(_)) => tokens[1..].sort_unstable(),
        _ => {}
    }
    let text = tokens.iter().join(" ");
    let is_query = text == "( check-sat )" || SMT_QUERIES.iter().any(|name| text.starts_with(name));
    (!is_query).then_some(text)
}

/// The tokens outside comments and the problem line.
fn tokenize_text(language: Language, text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    let mut line = 1;
    let mut is_line_start = true;
    std::iter::from_fn(move || {
        loop {
            let first = rest.chars().next()?;
            let (length, is_token) = measure_token(language, rest, is_line_start);
            let (text, after) = rest.split_at(length);
            let token = Token { line, text };
            rest = after;
            line += text.matches('\n').count();
            is_line_start =
                matches!(first, '\n' | '\r') || (is_line_start && first.is_whitespace());
            if is_token {
                return Some(token);
            }
        }
    })
}

/// The length in bytes of the token, comment or space with which `text` begins, and whether it is a token.
fn measure_token(language: Language, text: &str, is_line_start: bool) -> (usize, bool) {
    let first = text.chars().next().unwrap_or_default();
    let through = |start: usize, end: &str| {
        text[start..]
            .find(end)
            .map_or(text.len(), |index| start + index + end.len())
    };
    let up_to = |is_end: &dyn Fn(char) -> bool| text.find(is_end).unwrap_or(text.len());
    let rest_of_line = || (up_to(&|c| c == '\n' || c == '\r'), false);
    let is_delimiter = |c: char| match language {
        Language::Dimacs | Language::Icnf | Language::Wcnf => false,
        Language::Opb => c == ';',
        Language::Smtlib => "();".contains(c),
        Language::Minizinc => !c.is_alphanumeric() && c != '_',
    };
    match (language, first) {
        _ if first.is_whitespace() => (first.len_utf8(), false),
        (Language::Dimacs | Language::Icnf | Language::Wcnf, 'c' | 'p') if is_line_start => {
            rest_of_line()
        }
        (Language::Opb, '*') | (Language::Smtlib, ';') | (Language::Minizinc, '%') => {
            rest_of_line()
        }
        (Language::Minizinc, '/') if text.starts_with("/*") => (through(2, "*/"), false),
        (Language::Smtlib | Language::Minizinc, '"') => (through(1, "\""), true),
        (Language::Smtlib, '|') => (through(1, "|"), true),
        _ if is_delimiter(first) => (first.len_utf8(), true),
        _ => (up_to(&|c| c.is_whitespace() || is_delimiter(c)), true),
    }
}
