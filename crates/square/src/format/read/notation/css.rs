//! Determines whether CSS hides an HTML element.
//!
//! It evaluates the `hidden` and `style` attributes, and those rules of the page's own style sheets whose selectors
//! consist of names, classes and ids, such as `table.clues .answer`. There is no cascade: an element counts as hidden
//! if any rule hides it. `cssparser` parses the syntax.

use cssparser::{
    AtRuleParser, Delimiter, ParseError, Parser, ParserState, QualifiedRuleParser,
    StyleSheetParser, Token, match_ignore_ascii_case,
};

use sdsq_kernel::error::{Error, Result};

/// Each selector is matched against each element.
const MAX_SELECTORS: usize = 4096;

type Parsed<T> = Result<T, ParseError<()>>;

/// A start tag.
pub(super) struct Tag {
    pub name: String,
    pub attributes: Vec<(String, String)>,
}

impl Tag {
    pub fn get_attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value)
    }

    fn is_hidden_by_attributes(&self) -> bool {
        let is_closed = self.name == "dialog" && self.get_attribute("open").is_none();
        let input_type = self.get_attribute("type").unwrap_or("");
        is_closed
            || self.get_attribute("hidden").is_some()
            || (self.name == "input" && input_type.eq_ignore_ascii_case("hidden"))
            || self
                .get_attribute("style")
                .is_some_and(|style| has_hiding_declaration(&mut Parser::new(style)))
    }

    fn matches_selector(&self, compound: &CompoundSelector) -> bool {
        compound.iter().all(|simple| match simple {
            SimpleSelector::Universal => true,
            SimpleSelector::Type(name) => name.eq_ignore_ascii_case(&self.name),
            SimpleSelector::Id(id) => self.get_attribute("id").map(str::trim) == Some(id),
            SimpleSelector::Class(class) => self
                .get_attribute("class")
                .unwrap_or("")
                .split_whitespace()
                .any(|value| value == class),
        })
    }
}

enum SimpleSelector {
    Universal,
    Type(String),
    Class(String),
    Id(String),
}

/// Selects one element, as `td.answer#first` does.
type CompoundSelector = Vec<SimpleSelector>;
/// From the outermost element to the innermost. A child combinator is treated as a descendant combinator.
type Selector = Vec<CompoundSelector>;

/// The selectors of the rules that hide an element.
#[derive(Default)]
pub(super) struct HidingRules(Vec<Selector>);

impl HidingRules {
    /// Adds a style sheet. At-rules such as `@media` apply only conditionally, and are skipped.
    pub fn add_sheet(&mut self, sheet: &str) -> Result<()> {
        self.0.extend(
            StyleSheetParser::new(&mut Parser::new(sheet), &mut RuleParser)
                .flatten()
                .flatten(),
        );
        if self.0.len() > MAX_SELECTORS {
            return Err(Error::limit(format!(
                "the page has more than the limit of {MAX_SELECTORS} style rules that hide something"
            )));
        }
        Ok(())
    }

    /// `ancestors` run from the outermost to the innermost.
    pub fn is_hidden<'a>(
        &self,
        tag: &Tag,
        ancestors: impl Iterator<Item = &'a Tag> + Clone,
    ) -> bool {
        let is_match = |selector: &Selector| {
            let Some((last, outer)) = selector.split_last() else {
                return false;
            };
            let mut ancestors = ancestors.clone();
            tag.matches_selector(last)
                && outer
                    .iter()
                    .all(|compound| ancestors.any(|tag| tag.matches_selector(compound)))
        };
        tag.is_hidden_by_attributes() || self.0.iter().any(is_match)
    }
}

/// Parses a rule into its supported selectors if it hides, and otherwise into an empty list.
struct RuleParser;

impl AtRuleParser<'_> for RuleParser {
    type Prelude = ();
    type AtRule = Vec<Selector>;
    type Error = ();
}

impl<'i> QualifiedRuleParser<'i> for RuleParser {
    type Prelude = Vec<Selector>;
    type QualifiedRule = Vec<Selector>;
    type Error = ();

    fn parse_prelude(&mut self, input: &mut Parser<'i>) -> Parsed<Vec<Selector>> {
        Ok(input.parse_comma_separated_ignoring_errors(parse_selector))
    }

    fn parse_block(
        &mut self,
        selectors: Vec<Selector>,
        _: &ParserState,
        input: &mut Parser<'i>,
    ) -> Parsed<Vec<Selector>> {
        Ok(if has_hiding_declaration(input) {
            selectors
        } else {
            Vec::new()
        })
    }
}

fn parse_selector(input: &mut Parser) -> Parsed<Selector> {
    let mut selector = Selector::new();
    let mut compound = CompoundSelector::new();
    while let Ok(token) = input.next_including_whitespace().cloned() {
        match token {
            Token::Delim('*') => compound.push(SimpleSelector::Universal),
            Token::Ident(name) => compound.push(SimpleSelector::Type(name.to_string())),
            Token::IDHash(id) | Token::Hash(id) => {
                compound.push(SimpleSelector::Id(id.to_string()))
            }
            Token::Delim('.') => {
                compound.push(SimpleSelector::Class(input.expect_ident()?.to_string()))
            }
            Token::WhiteSpace(_) | Token::Delim('>') => {
                selector.push(std::mem::take(&mut compound))
            }
            _ => return Err(ParseError::unexpected_token()),
        }
    }
    selector.push(compound);
    selector.retain(|compound| !compound.is_empty());
    Ok(selector)
}

/// Whether a declaration list such as `color: red; display: none` makes text invisible or strikes it out.
fn has_hiding_declaration(input: &mut Parser) -> bool {
    let mut is_hiding = false;
    while !input.is_exhausted() {
        is_hiding |= input
            .parse_until_after(Delimiter::Semicolon, parse_declaration)
            .unwrap_or(false);
    }
    is_hiding
}

/// Returns whether the declaration hides text.
fn parse_declaration(input: &mut Parser) -> Parsed<bool> {
    let property = input.expect_ident_cloned()?;
    input.expect_colon()?;
    let mut is_hiding = false;
    while let Ok(token) = input.next() {
        let is_keyword = |keyword: &str| matches!(token, Token::Ident(name) if name.eq_ignore_ascii_case(keyword));
        is_hiding |= match_ignore_ascii_case! { &property,
            "display" => is_keyword("none"),
            "visibility" => is_keyword("hidden") || is_keyword("collapse"),
            "text-decoration" | "text-decoration-line" => is_keyword("line-through"),
            "color" => is_keyword("transparent"),
            "opacity" | "font-size" => is_zero(token),
            _ => false,
        };
    }
    Ok(is_hiding)
}

fn is_zero(token: &Token) -> bool {
    matches!(
        token,
        Token::Number { value: 0.0, .. }
            | Token::Dimension { value: 0.0, .. }
            | Token::Percentage {
                unit_value: 0.0,
                ..
            }
    )
}
