//! Takes the tables out of a web page.
//!
//! `html5gum` cuts the page into tags and text. This file follows which elements are open, to know what is hidden, and
//! puts each cell in its column, past those that merged cells cover. A table that is hidden as a whole is left out.
//! Anything hidden or struck out within a visible table is refused, since it may or may not be meant.

use html5gum::{DefaultEmitter, Token, Tokenizer};

use super::css::{HidingRules, Tag};
use super::extract::{Extract, Part, is_entry_text, normalize_cell_text};
use crate::format::read::location::{LineCounter, Location};
use crate::format::read::non_grid_text::{Heading, NonGridText};
use sdsq_kernel::error::{Error, Result};

/// How many cells all merged cells together may cover.
const MAX_COVERED: usize = 1 << 20;
/// Browsers, too, stop nesting elements at this depth.
const MAX_DEPTH: usize = 512;
/// Elements that have no closing tag.
const VOID_ELEMENTS: [&str; 13] = [
    "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "source", "track",
    "wbr",
];
/// Elements whose content is no part of the page's text.
const NOT_TEXT: [&str; 10] = [
    "datalist", "noembed", "noframes", "noscript", "rp", "script", "style", "template", "textarea",
    "title",
];
const STRUCK_OUT: [&str; 3] = ["del", "s", "strike"];
const LINE_BREAKING: [&str; 8] = ["br", "p", "div", "li", "h1", "h2", "h3", "h4"];

pub(in crate::format::read) fn is_html(text: &str) -> bool {
    let has = |name: &str| {
        let mut tags = text.split('<').skip(1);
        tags.any(|tag| {
            tag.get(..name.len())
                .is_some_and(|start| start.eq_ignore_ascii_case(name))
        })
    };
    has("table") || (has("tr") && has("td"))
}

pub(in crate::format::read) fn extract_tables(text: &str) -> Result<Extract> {
    let mut page = PageParser {
        rules: collect_hiding_rules(text)?,
        ..PageParser::default()
    };
    let mut lines = LineCounter::new(text, 1);
    for token in tokenize_html(text) {
        match token {
            Token::StartTag(tag) => {
                page.line = lines.get_line_at(tag.span.start);
                let attributes = tag.attributes.iter();
                page.open_element(Tag {
                    name: decode_utf8(&tag.name),
                    attributes: attributes
                        .map(|(key, value)| (decode_utf8(key), decode_utf8(value)))
                        .collect(),
                })?;
            }
            Token::EndTag(tag) => {
                page.line = lines.get_line_at(tag.span.start);
                page.close_element(&decode_utf8(&tag.name))?;
            }
            Token::String(text_node) => page.add_text(&decode_utf8(&text_node))?,
            _ => {}
        }
    }
    page.line = lines.get_line_at(text.len());
    if page.is_within("table") {
        let cause = "a <table> is never closed: is the file cut off?";
        return Err(Error::from_line(page.line, cause));
    }
    page.end_row()?;
    page.extract.parts.append(&mut page.footer);
    Ok(page.extract)
}

fn tokenize_html(text: &str) -> impl Iterator<Item = Token<usize>> {
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    // Without this, a tag within a script would count.
    emitter.naively_switch_states(true);
    Tokenizer::new_with_emitter(text, emitter).flatten()
}

fn decode_utf8(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// A style sheet may come after the table that it is about, so these are gathered first.
fn collect_hiding_rules(text: &str) -> Result<HidingRules> {
    let mut rules = HidingRules::default();
    let mut sheet: Option<String> = None;
    for token in tokenize_html(text) {
        match token {
            Token::StartTag(tag) if tag.name.as_slice() == b"style" => {
                let media = tag.attributes.get(b"media".as_slice());
                let is_for_print = media.is_some_and(|media| media.as_slice() == b"print");
                sheet = (!is_for_print).then(String::new);
            }
            Token::String(text_node) => {
                if let Some(sheet) = &mut sheet {
                    sheet.push_str(&decode_utf8(&text_node));
                }
            }
            Token::EndTag(_) => {
                if let Some(sheet) = sheet.take() {
                    rules.add_sheet(&sheet)?;
                }
            }
            _ => {}
        }
    }
    Ok(rules)
}

#[derive(Clone, Copy, PartialEq)]
enum Visibility {
    Visible,
    /// Hidden or struck out within a table that is shown.
    Ambiguous,
    /// Hidden outside any table that is shown.
    Hidden,
    NotText,
}

struct OpenElement {
    tag: Tag,
    visibility: Visibility,
}

/// How many columns and rows a cell takes.
#[derive(Clone, Copy)]
struct Span {
    columns: usize,
    rows: usize,
}

#[derive(Default)]
struct PageParser {
    extract: Extract,
    rules: HidingRules,
    open_elements: Vec<OpenElement>,
    /// The line of the latest tag.
    line: usize,
    /// The text of the open cell, or else the text since the last cell or paragraph.
    text: String,
    open_cell: Option<Span>,
    row: Vec<String>,
    row_line: usize,
    /// The row has a `td`, and so is no mere header.
    row_has_data: bool,
    /// For each column, how many more rows a merged cell covers.
    covered: Vec<usize>,
    covered_count: usize,
    /// The row is in a `tfoot`, which is shown last wherever it stands in its table.
    is_footer_row: bool,
    footer: Vec<Part>,
}

impl PageParser {
    fn visibility(&self) -> Visibility {
        let innermost = self.open_elements.last();
        innermost.map_or(Visibility::Visible, |element| element.visibility)
    }

    fn is_within(&self, name: &str) -> bool {
        self.open_elements
            .iter()
            .any(|element| element.tag.name == name)
    }

    fn compute_visibility(&self, tag: &Tag) -> Visibility {
        let is_field = tag.name == "textarea" && self.open_cell.is_some();
        if NOT_TEXT.contains(&&*tag.name) && !is_field {
            return Visibility::NotText;
        }
        if self.visibility() != Visibility::Visible {
            return self.visibility();
        }
        let ancestors = self.open_elements.iter().map(|element| &element.tag);
        let is_struck_out = self.open_cell.is_some() && STRUCK_OUT.contains(&&*tag.name);
        let is_folded = self.open_cell.is_some()
            && tag.name == "details"
            && tag.get_attribute("open").is_none();
        if !is_struck_out && !is_folded && !self.rules.is_hidden(tag, ancestors) {
            Visibility::Visible
        } else if self.is_within("tr") || (self.is_within("table") && tag.name != "caption") {
            Visibility::Ambiguous
        } else {
            Visibility::Hidden
        }
    }

    /// Closes the innermost open element of one of these names. Only `</table>` reaches out of a table.
    fn pop(&mut self, names: &[&str]) {
        for (depth, element) in self.open_elements.iter().enumerate().rev() {
            if names.contains(&&*element.tag.name) {
                self.open_elements.truncate(depth);
                return;
            }
            if element.tag.name == "table" {
                return;
            }
        }
    }

    /// HTML lets many closing tags be left out.
    fn close_implied_by(&mut self, name: &str) {
        match name {
            "td" | "th" => self.pop(&["td", "th"]),
            "tr" => self.pop(&["tr", "caption", "colgroup"]),
            "thead" | "tbody" | "tfoot" => {
                self.pop(&["tr", "caption", "colgroup"]);
                self.pop(&["thead", "tbody", "tfoot"]);
            }
            "p" | "div" | "table" => self.pop(&["p"]),
            "li" => self.pop(&["li"]),
            "body" => self.pop(&["head"]),
            _ => {}
        }
    }

    fn open_element(&mut self, tag: Tag) -> Result<()> {
        self.close_implied_by(&tag.name);
        let visibility = self.compute_visibility(&tag);
        match (visibility, &*tag.name) {
            (Visibility::Visible, _) => self.open_visible(&tag)?,
            (Visibility::Ambiguous, "td" | "th") => return Err(self.build_hidden_error("a cell")),
            (Visibility::Ambiguous, "col" | "colgroup") => {
                return Err(self.build_hidden_error("a column"));
            }
            (Visibility::Hidden, "table") => {
                let sentence = format!("line {}: a hidden table is left out", self.line);
                self.extract.skip_warnings.push(sentence);
            }
            _ => {}
        }
        if !VOID_ELEMENTS.contains(&&*tag.name) && self.open_elements.len() < MAX_DEPTH {
            self.open_elements.push(OpenElement { tag, visibility });
        }
        Ok(())
    }

    fn build_hidden_error(&self, what: &str) -> Error {
        let cause = format!(
            "{what} of the table is hidden or struck out: show it if it counts, or else remove it"
        );
        Error::from_line(self.line, cause)
    }

    fn open_visible(&mut self, tag: &Tag) -> Result<()> {
        let is_in_cell = self.open_cell.is_some();
        match &*tag.name {
            "td" | "th" => self.begin_cell(tag)?,
            // Run together, a power would pass for another number.
            "sup" => self.text.push('^'),
            "input" if is_in_cell => self.text.push_str(tag.get_attribute("value").unwrap_or("")),
            "img" if is_in_cell => self
                .text
                .push_str(tag.get_attribute("alt").unwrap_or("<img>")),
            // What these show is not in the page's text. The mark gets the cell refused, where it would pass for open.
            "select" | "canvas" | "object" | "iframe" if is_in_cell => {
                self.text.push_str(&format!("<{}>", tag.name));
            }
            name => self.handle_boundary(name)?,
        }
        Ok(())
    }

    fn close_element(&mut self, name: &str) -> Result<()> {
        let mut elements = self.open_elements.iter().rev();
        let closed = elements.find(|element| element.tag.name == name);
        let visibility = closed.map_or(self.visibility(), |element| element.visibility);
        self.pop(&[name]);
        match name {
            _ if visibility != Visibility::Visible => Ok(()),
            "td" | "th" => self.end_text(),
            _ => self.handle_boundary(name),
        }
    }

    /// Acts on a tag that ends a row, a table or a line of text, whether it opens or closes.
    fn handle_boundary(&mut self, name: &str) -> Result<()> {
        if name == "tr" {
            self.end_row()?;
        } else if name == "table" {
            self.end_row()?;
            self.covered.clear();
            self.extract.parts.append(&mut self.footer);
            self.extract.parts.push(Part::Boundary);
        } else if LINE_BREAKING.contains(&name) {
            if self.open_cell.is_some() {
                self.text.push(' ');
            } else {
                self.end_text()?;
            }
        }
        Ok(())
    }

    fn add_text(&mut self, text_node: &str) -> Result<()> {
        match self.visibility() {
            Visibility::Visible => self.text.push_str(text_node),
            Visibility::Ambiguous if !text_node.trim().is_empty() => {
                return Err(self.build_hidden_error("some text"));
            }
            _ => {}
        }
        Ok(())
    }

    fn begin_cell(&mut self, tag: &Tag) -> Result<()> {
        self.end_text()?;
        if self.row.is_empty() {
            self.row_line = self.line;
            self.is_footer_row = self.is_within("tfoot");
        }
        self.skip_covered();
        self.row_has_data |= tag.name == "td";
        let count = |attribute: &str| match tag.get_attribute(attribute) {
            Some(value) => value.trim().parse().unwrap_or(usize::MAX),
            None => 1,
        };
        self.open_cell = Some(Span {
            columns: count("colspan"),
            rows: count("rowspan"),
        });
        Ok(())
    }

    fn skip_covered(&mut self) {
        while let Some(rows @ 1..) = self.covered.get_mut(self.row.len()) {
            *rows -= 1;
            self.row.push(String::new());
        }
    }

    /// Ends the open cell, or else the text between cells.
    fn end_text(&mut self) -> Result<()> {
        let text = normalize_cell_text(&std::mem::take(&mut self.text));
        let location = Location::from_line(self.line);
        if let Some(span) = self.open_cell.take() {
            self.add_cell(text, span)?;
        } else if Heading::parse(&text).is_some() {
            self.extract.parts.push(Part::Row(location, vec![text]));
        } else if !text.is_empty() {
            self.extract
                .non_grid_texts
                .push(NonGridText { location, text });
        }
        Ok(())
    }

    fn add_cell(&mut self, text: String, span: Span) -> Result<()> {
        let cell_count = span.columns.saturating_mul(span.rows);
        if cell_count != 1 {
            self.covered_count = self.covered_count.saturating_add(cell_count);
            if is_entry_text(&text) || cell_count == 0 || self.covered_count > MAX_COVERED {
                let number = self.row.len() + 1;
                let cause = format!(
                    "cell {number} is merged by colspan or rowspan, so it has no one place"
                );
                return Err(Error::from_line(self.row_line, cause));
            }
        }
        let start = self.row.len();
        let end = start + span.columns;
        self.row.push(text);
        self.row.resize(end, String::new());
        self.covered.resize(self.covered.len().max(end), 0);
        self.covered[start..end].fill(span.rows - 1);
        Ok(())
    }

    fn end_row(&mut self) -> Result<()> {
        self.end_text()?;
        if self.row.is_empty() {
            return Ok(());
        }
        self.skip_covered();
        let row = std::mem::take(&mut self.row);
        let has_data = std::mem::take(&mut self.row_has_data);
        if has_data || row.iter().any(|cell| !cell.is_empty()) {
            let row = Part::Row(Location::from_line(self.row_line), row);
            if self.is_footer_row {
                self.footer.push(row);
            } else {
                self.extract.parts.push(row);
            }
        }
        Ok(())
    }
}
