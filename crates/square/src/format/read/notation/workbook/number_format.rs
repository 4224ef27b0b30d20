//! Tells whether a cell shows the number that it stores.
//!
//! A number format of Excel has up to four sections between semicolons: for positive numbers, negative numbers, zero
//! and text. In a section, `0`, `#` and `?` stand for digits, and quoted text is shown as it is. So `;;;` shows
//! nothing, `0` shows 2.6 as 3, `0;0` shows −4 as 4, and `0,` shows 2000 as 2. An ods file needs none of this, because
//! it stores the text that was shown.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::layout::Appearance;

/// Excel allows no longer format, and each cell's is read anew.
const MAX_FORMAT_CHARACTERS: usize = 255;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Rendering {
    Exact,
    /// As an empty cell or a dash.
    Blank,
    Altered,
}

/// The format of each of a workbook's cell styles.
#[derive(Default)]
pub(super) struct Styles {
    /// The formats that the workbook defines, by their ids.
    pub formats: BTreeMap<u32, Rc<str>>,
    /// The id of each style's format.
    pub format_ids: Vec<u32>,
}

impl Styles {
    pub fn get_appearance(&self, style: usize) -> Option<Appearance> {
        let id = self.format_ids.get(style)?;
        let format = self.formats.get(id).cloned();
        format
            .or_else(|| get_built_in_format(*id).map(Rc::from))
            .map(Appearance::Format)
    }
}

/// A format that shows the same digits as the one that needs no definition. Dates are refused before this is asked.
fn get_built_in_format(id: u32) -> Option<&'static str> {
    Some(match id {
        1 | 3 | 5 | 6 | 37 | 38 => "0",
        2 | 4 | 7 | 8 | 39 | 40 => "0.00",
        9 => "0%",
        10 => "0.00%",
        11 => "0.00E+00",
        12 => "# ?/?",
        13 => "# ??/??",
        41 | 42 => "0;(0);-",
        43 | 44 => "0.00;(0.00);-",
        48 => "##0.0E+0",
        _ => return None,
    })
}

impl Appearance {
    pub fn render_number(&self, number: f64) -> Rendering {
        match self {
            Appearance::Format(format) => render_with_format(format, number),
            Appearance::Text(text) => compare_displayed_text(text, number),
        }
    }

    pub fn render_text(&self) -> Rendering {
        match self {
            Appearance::Format(format) => match parse_sections(format).get(3) {
                Some(section) if !section.code.contains('@') && !section.is_general() => {
                    section.render_without_digits()
                }
                _ => Rendering::Exact,
            },
            Appearance::Text(text) if text.trim().is_empty() => Rendering::Blank,
            Appearance::Text(_) => Rendering::Exact,
        }
    }
}

#[derive(Default)]
struct Section {
    /// The characters that say how the number is written, in lower case.
    code: String,
    /// The characters that are shown as they are.
    literal: String,
    /// Such as `<0`, from `[<0]`.
    condition: Option<String>,
}

fn parse_sections(format: &str) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut section = Section::default();
    let mut characters = format.chars().take(MAX_FORMAT_CHARACTERS);
    while let Some(character) = characters.next() {
        match character {
            ';' => sections.push(std::mem::take(&mut section)),
            '"' => section
                .literal
                .extend(characters.by_ref().take_while(|&c| c != '"')),
            '\\' => section.literal.extend(characters.next()),
            // The next character only sets the width of a space, or fills the cell.
            '_' | '*' => _ = characters.next(),
            '[' => {
                let inside: String = characters.by_ref().take_while(|&c| c != ']').collect();
                if inside.starts_with(['<', '>', '=']) {
                    section.condition = Some(inside);
                }
            }
            '-' | '−' | '(' | ')' | '1'..='9' if !section.code.ends_with(['e', '/']) => {
                section.literal.push(character)
            }
            _ => section.code.push(character.to_ascii_lowercase()),
        }
    }
    sections.push(section);
    sections
}

fn render_with_format(format: &str, number: f64) -> Rendering {
    let sections = parse_sections(format);
    let has_conditions = sections.iter().any(|section| section.condition.is_some());
    let index = if has_conditions {
        let fitting = sections
            .iter()
            .position(|section| section.applies_to(number));
        fitting.unwrap_or(sections.len())
    } else if number < 0.0 && sections.len() > 1 {
        1
    } else if number == 0.0 && sections.len() > 2 {
        2
    } else {
        0
    };
    let Some(section) = sections.get(index) else {
        return Rendering::Altered;
    };
    // A section that is only for negative numbers has to supply the sign itself.
    let is_for_negatives = match &section.condition {
        Some(condition) => condition == "<0",
        None => index == 1 && !has_conditions && !section.code.contains('@'),
    };
    let has_minus = section.literal.contains(['-', '−', '(']);
    match section.render_magnitude(number.abs()) {
        Rendering::Exact if number != 0.0 && has_minus != is_for_negatives => Rendering::Altered,
        rendering => rendering,
    }
}

fn is_placeholder(character: char) -> bool {
    matches!(character, '0' | '#' | '?')
}

/// Whether a number is whole, but for the error of the 15 digits that a spreadsheet keeps.
fn is_whole(number: f64) -> bool {
    (number - number.round()).abs() <= number.abs() * 1e-14
}

impl Section {
    fn is_general(&self) -> bool {
        self.code.contains("general") || self.code.contains('@')
    }

    fn applies_to(&self, number: f64) -> bool {
        let Some(condition) = &self.condition else {
            return true;
        };
        let limit = condition.trim_start_matches(['<', '>', '=']);
        let Ok(limit) = limit.trim().parse::<f64>() else {
            return false;
        };
        (condition.contains('<') && number < limit)
            || (condition.contains('>') && number > limit)
            || (condition.contains('=') && number == limit)
    }

    fn render_without_digits(&self) -> Rendering {
        let mut rendering = self.literal.chars().chain(self.code.chars());
        if rendering.any(char::is_alphanumeric) {
            Rendering::Altered
        } else {
            Rendering::Blank
        }
    }

    fn render_magnitude(&self, size: f64) -> Rendering {
        let has_digits = self.is_general() || self.code.contains(is_placeholder);
        if !has_digits && self.literal.trim().parse() == Ok(size) {
            return Rendering::Exact;
        }
        let is_unwritten_zero =
            size == 0.0 && !self.is_general() && !self.code.contains(['0', '/']);
        if !has_digits || is_unwritten_zero {
            return self.render_without_digits();
        }
        let adds_digits = self.literal.contains(|c: char| c.is_ascii_digit());
        if !adds_digits && (self.is_general() || self.keeps_every_digit(size)) {
            Rendering::Exact
        } else {
            Rendering::Altered
        }
    }

    fn keeps_every_digit(&self, size: f64) -> bool {
        if let Some((_, denominator)) = self.code.split_once('/') {
            if let Ok(fixed @ 1..) = denominator.trim().parse::<u32>() {
                return is_whole(size * f64::from(fixed));
            }
            let positions = denominator.matches(is_placeholder).count().min(3);
            return (1..10u32.pow(positions as u32))
                .any(|denominator| is_whole(size * f64::from(denominator)));
        }
        let mantissa = self.code.split('e').next().unwrap_or("");
        // Each comma after the last digit divides by a thousand.
        if mantissa
            .rsplit(is_placeholder)
            .next()
            .is_some_and(|end| end.contains(','))
        {
            return size == 0.0;
        }
        let decimals = mantissa
            .split_once('.')
            .map_or("", |(_, decimals)| decimals);
        let mut shift = decimals.matches(is_placeholder).count() as i32;
        shift += 2 * self.code.matches('%').count() as i32;
        if mantissa.len() < self.code.len() && size > 0.0 {
            shift -= size.log10().floor() as i32;
        }
        is_whole(size * 10f64.powi(shift))
    }
}

/// Compares the text that a cell showed with its number, under either convention for points and commas.
fn compare_displayed_text(text: &str, number: f64) -> Rendering {
    let digits = text.trim_matches(|c: char| !c.is_ascii_digit() && c != '.' && c != ',');
    if !text.contains(char::is_alphanumeric) {
        return Rendering::Blank;
    }
    let before_digits = text
        .split(|c: char| c.is_ascii_digit())
        .next()
        .unwrap_or("");
    let has_minus = before_digits.contains(['-', '−', '(']) || text.trim_end().ends_with('-');
    let size = number.abs() * if text.contains('%') { 100.0 } else { 1.0 };
    let ungrouped = digits.replace(|c: char| c.is_whitespace() || c == '\'', "");
    let readings = [
        ungrouped.replace(',', "").parse().ok(),
        ungrouped.replace('.', "").replace(',', ".").parse().ok(),
        parse_mixed_fraction(digits),
    ];
    let is_same = |reading: f64| (reading - size).abs() <= size * 1e-14;
    if has_minus == (number < 0.0) && readings.into_iter().flatten().any(is_same) {
        Rendering::Exact
    } else {
        Rendering::Altered
    }
}

/// The value of a text such as `1 1/2`.
fn parse_mixed_fraction(text: &str) -> Option<f64> {
    let (start, denominator) = text.split_once('/')?;
    let (whole, numerator) = start.rsplit_once(' ').unwrap_or(("0", start));
    let number = |text: &str| text.trim().parse::<f64>().ok();
    Some(number(whole)? + number(numerator)? / number(denominator)?)
}

#[cfg(test)]
mod tests {
    use super::Rendering::{Altered, Blank, Exact};
    use super::{compare_displayed_text, render_with_format};

    #[test]
    fn a_format_shows_hides_or_changes_a_number() {
        let accounting = r#"_(* #,##0_);_(* \(#,##0\);_(* "-"??_);_(@_)"#;
        for (format, number, rendering) in [
            ("General", -2.5, Exact),
            ("@", -4.0, Exact),
            ("#,##0.00", -1987.25, Exact),
            ("0;[Red]-0", -4.0, Exact),
            ("+0;-0;0", 0.0, Exact),
            ("0%", 0.07, Exact),
            ("# ?/?", 0.5, Exact),
            ("0.00E+00", 1980.0, Exact),
            ("[$€-407] 0.00", 3.0, Exact),
            (accounting, -4.0, Exact),
            (accounting, 0.0, Blank),
            (";;;", 3.0, Blank),
            ("0;;0", -3.0, Blank),
            ("#", 0.0, Blank),
            ("[=7]\"\";0", 7.0, Blank),
            ("[=7]\"\";0", -6.0, Exact),
            ("0", 2.6, Altered),
            ("0;0", -4.0, Altered),
            ("-0", 4.0, Altered),
            ("0,", 2000.0, Altered),
            ("0.00E+00", 1987.0, Altered),
            ("\"x\"", 1.0, Altered),
            ("0\"5\"", 1.0, Altered),
        ] {
            assert_eq!(
                render_with_format(format, number),
                rendering,
                "{format} {number}"
            );
        }
    }

    #[test]
    fn a_stored_text_is_compared_with_its_number() {
        for (text, number, rendering) in [
            ("1.987,00 €", 1987.0, Exact),
            ("(4)", -4.0, Exact),
            ("5.00E-01", 0.5, Exact),
            ("1 1/2", 1.5, Exact),
            ("", 3.0, Blank),
            ("3", 2.6, Altered),
            ("4", -4.0, Altered),
        ] {
            assert_eq!(
                compare_displayed_text(text, number),
                rendering,
                "{text} {number}"
            );
        }
    }
}
