//! Sorts the lines around given cells into rows and text, and accounts for each line that is no row.

use crate::entry_parser::is_reserved_name;
use crate::format::read::delimiters::Label;
use crate::format::read::grid::{Row, build_scheme_error};
use crate::format::read::non_grid_text::{Heading, NonGridText, is_headline};
use crate::format::read::table::{Item, Line, Lines};
use crate::format::read::tokens::Tokens;
use sdsq_kernel::error::Result;
use sdsq_kernel::message::quote_text;
use sdsq_kernel::shape::Shape;

#[derive(Default)]
pub(super) struct ClassifiedLines<'a> {
    /// The rows between one title and the next. None is without a row.
    pub sections: Vec<Vec<Line<'a>>>,
    /// A title stands above the first row, so the grid need not begin in the corner of its file.
    pub has_title: bool,
    pub notes: Vec<NonGridText>,
}

struct LineClassifier<'a, 't> {
    shape: Shape,
    tokens: &'t Tokens<'a>,
    warnings: &'t mut Vec<String>,
    classified: ClassifiedLines<'a>,
    /// The rows since the last title.
    section: Vec<Line<'a>>,
    last_layer: Option<usize>,
}

pub(super) fn classify_lines<'a>(
    lines: Lines<'a>,
    shape: Shape,
    tokens: &Tokens<'a>,
    warnings: &mut Vec<String>,
) -> Result<ClassifiedLines<'a>> {
    // Skipped as a rule, a row such as `- - -` would move every later row up.
    if let Some(rule) = lines
        .dashed_rules
        .iter()
        .find(|rule| rule.cells >= shape.order)
    {
        return Err(rule
            .location
            .make_error("this could be a rule or a row: mark open cells with . or ?"));
    }
    let mut classifier = LineClassifier {
        shape,
        tokens,
        warnings,
        classified: ClassifiedLines::default(),
        section: Vec::new(),
        last_layer: None,
    };
    for item in lines.items {
        match item {
            Item::Boundary => classifier.end_section(),
            Item::Heading(heading, non_grid_text) => {
                classifier.add_heading(heading, &non_grid_text)?
            }
            Item::Line(line) => classifier.add_line(line)?,
        }
    }
    classifier.end_section();

    let mut classified = classifier.classified;
    if classified.sections.len() > shape.layers {
        classified
            .sections
            .retain(|section| section.iter().any(|line| !line.row.is_empty(tokens)));
    }
    if let [section] = &classified.sections[..] {
        let parts: Vec<_> = section
            .chunk_by(|_, next| next.blank_lines_before == 0)
            .collect();
        if shape.layers == 1 {
            validate_blank_lines(&parts, shape.order, tokens)?;
        } else if parts.len() == shape.layers {
            classified.sections = parts.into_iter().map(<[Line]>::to_vec).collect();
        }
    }
    Ok(classified)
}

/// Among empty cells, a blank line could be an empty row, and then the last row would be sums. If every row follows a
/// blank line, that is only how the file is spaced.
fn validate_blank_lines(parts: &[&[Line]], order: usize, tokens: &Tokens) -> Result<()> {
    let rows: Vec<&Row> = parts
        .iter()
        .copied()
        .flatten()
        .map(|line| &line.row)
        .collect();
    let has_empty_cell = rows
        .iter()
        .flat_map(|row| &row.cells)
        .any(|&cell| tokens.is_empty(cell));
    if rows.len() == order && (2..order).contains(&parts.len()) && has_empty_cell {
        let cause = "a blank line comes before this row: remove it, or give it its cells";
        return Err(parts[1][0].row.location.make_error(cause));
    }
    Ok(())
}

impl<'a> LineClassifier<'a, '_> {
    fn end_section(&mut self) {
        if !self.section.is_empty() {
            self.classified
                .sections
                .push(std::mem::take(&mut self.section));
        }
    }

    fn add_heading(&mut self, heading: Heading, non_grid_text: &NonGridText) -> Result<()> {
        if heading.scheme != self.shape.scheme {
            return Err(build_scheme_error(
                &non_grid_text.location,
                heading.scheme,
                self.shape.scheme,
            ));
        }
        let is_next = match self.last_layer.replace(heading.number) {
            Some(last) => heading.number.checked_sub(1) == Some(last),
            None => heading.number <= 1,
        };
        if !is_next {
            return Err(non_grid_text.location.make_error(format!(
                "the title {} is out of order: give every layer, first to last",
                quote_text(&non_grid_text.text)
            )));
        }
        if non_grid_text.says_more_than_heading() {
            non_grid_text.validate_text(self.shape.order, self.warnings)?;
        }
        self.end_section();
        Ok(())
    }

    fn add_line(&mut self, line: Line<'a>) -> Result<()> {
        let order = self.shape.order;
        let non_grid_text = NonGridText::from_title(&line.row.location, line.text);
        if non_grid_text.accept_as_rules(self.shape.scheme, self.warnings) {
            self.end_section();
        } else if non_grid_text.is_note(order) {
            self.classified.notes.push(non_grid_text);
        } else if is_headline(line.text) {
            self.warnings.push(non_grid_text.format_warning());
            self.end_section();
        } else if line.text.contains(['<', '>', '≤', '≥']) && non_grid_text.states_relation(order)
        {
            return Err(non_grid_text.build_error());
        } else if line.is_title(self.tokens) && !line.is_labelled_sums(self.tokens) {
            self.validate_title(&non_grid_text, &line.row)?;
            self.end_section();
            self.classified.has_title |= self.classified.sections.is_empty();
        } else if self.accepts_label(line.label) {
            self.section.push(line);
        } else {
            return Err(non_grid_text.location.make_error(format!(
                "the label of {} is neither this row's number nor \"sums\"",
                quote_text(&non_grid_text.text)
            )));
        }
        Ok(())
    }

    /// Whether the next row may have this label. Rows count from 0 or from 1.
    fn accepts_label(&self, label: Option<Label>) -> bool {
        let index = self.section.len();
        match label {
            None => true,
            Some(Label::Row(number)) => {
                index < self.shape.order && (index..=index + 1).contains(&number)
            }
            Some(Label::Sums) => index >= self.shape.order,
            Some(Label::Other) => false,
        }
    }

    fn validate_title(&mut self, non_grid_text: &NonGridText, row: &Row) -> Result<()> {
        let is_caption = non_grid_text.text.starts_with("Fig");
        if !is_caption && (self.is_like_row(row) || self.is_at_row_position(row)) {
            // Most likely it is a row with a word in it, and that is the better thing to report.
            row.validate_filled_cells(self.tokens)?;
            return Err(non_grid_text.build_error());
        }
        if non_grid_text.is_constraint(self.shape.order)
            || non_grid_text.text.to_lowercase().contains("diag")
        {
            return Err(non_grid_text.build_error());
        }
        // Excel's first line may name the delimiter.
        if !non_grid_text.text.starts_with("sep=") {
            self.warnings.push(non_grid_text.format_warning());
        }
        Ok(())
    }

    /// Whether it is as wide as the grid, which has begun and still lacks rows.
    fn is_at_row_position(&self, row: &Row) -> bool {
        let order = self.shape.order;
        let has_begun = self
            .section
            .iter()
            .any(|line| !line.row.is_empty(self.tokens));
        let has_empty_cell = row.cells.iter().any(|&cell| self.tokens.is_empty(cell));
        has_begun && self.section.len() < order && row.cells.len() >= order && has_empty_cell
    }

    fn is_like_row(&self, row: &Row) -> bool {
        let tokens = self.tokens;
        let length = row.cells.len();
        let numbers = row
            .cells
            .iter()
            .filter(|&&cell| tokens.is_number(cell))
            .count();
        let has_reserved_word = length >= self.shape.order
            && row.cells.iter().any(|&cell| tokens.is_empty(cell))
            && row
                .cells
                .iter()
                .any(|&cell| is_reserved_name(tokens.get_text(cell)));
        // In a spreadsheet, a title has no number in a cell of its own.
        let has_lone_number = numbers > 0 && row.cells.iter().any(|&cell| tokens.is_empty(cell));
        has_lone_number
            || has_reserved_word
            || row.cells.iter().any(|&cell| tokens.is_open(cell))
            || row.begins_with_numbers(tokens)
            || (length >= self.shape.order && 2 * numbers >= length)
    }
}
