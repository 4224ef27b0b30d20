//! Reads an ods file (OpenDocument).
//!
//! The file says how often a row or a cell repeats, and calamine makes every copy as it opens the file. So the pass
//! that gathers the layouts comes first, and also counts the copies against the limits.

use std::collections::BTreeSet;
use std::io::Cursor;
use std::ops::Range;

use calamine::{Ods, Reader};

use super::errors::{
    MAX_CELLS, MAX_UNPACKED_BYTES, build_cell_limit_error, build_format_error,
    build_password_error, build_size_error,
};
use super::layout::{Appearance, Layout, MIN_HEIGHT, Merge, Position};
use super::package::Package;
use super::worksheet::Workbook;
use super::xml::{Element, Node, Nodes};
use sdsq_kernel::error::Result;

pub(super) fn read_ods(bytes: &[u8], package: &mut Package, workbook: &mut Workbook) -> Result<()> {
    let manifest = package.read_text("META-INF/manifest.xml")?;
    let mut nodes = Nodes::new(&manifest);
    while let Some(element) = nodes.next_element()? {
        if element.name == "encryption-data" {
            return Err(build_password_error());
        }
    }
    let layouts = read_layouts(&package.read_text("content.xml")?)?;
    let mut file = Ods::new(Cursor::new(bytes)).map_err(build_format_error)?;
    let sheets = file.sheets_metadata().to_vec();
    if sheets.len() != layouts.len() {
        return Err(build_format_error("a sheet is missing"));
    }
    for (sheet, layout) in sheets.iter().zip(layouts) {
        if workbook.should_read(sheet) {
            workbook.copy_sheet(&mut file, &sheet.name, layout)?;
        }
    }
    Ok(())
}

fn read_layouts(xml: &str) -> Result<Vec<Layout>> {
    let mut scan = ContentScanner::default();
    let mut layouts = Vec::new();
    let mut nodes = Nodes::new(xml);
    while let Some(node) = nodes.next_node()? {
        match node {
            Node::Open(element)
                if matches!(&*element.name, "table-cell" | "covered-table-cell") =>
            {
                scan.add_cell(&element, CellContent::read_cell(&mut nodes)?)?;
            }
            // Drawings and the caches of links may hold tables that are no sheets.
            Node::Open(element) if matches!(&*element.name, "shapes" | "dde-links") => {
                nodes.skip_element()?
            }
            Node::Open(element) => scan.open_element(&element),
            Node::Close(name) if name == "table" => {
                let sheet = std::mem::take(&mut scan.sheet);
                scan.earlier_cells += sheet.height * sheet.width;
                layouts.push(sheet.layout);
            }
            Node::Close(name) if is_group(&name) => scan.close_group(),
            _ => {}
        }
    }
    Ok(layouts)
}

fn is_group(name: &str) -> bool {
    matches!(name, "table-row-group" | "table-column-group")
}

/// A number of repeats or of spanned cells. One that cannot be read counts as too many.
fn read_count(element: &Element, attribute: &str) -> usize {
    match element.get(attribute) {
        Some(_) => element.get_number(attribute).unwrap_or(usize::MAX).max(1),
        None => 1,
    }
}

/// Whether a length such as `0.1cm` is too small to show a digit.
fn is_thin(length: &str) -> bool {
    let number = length.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let points_per_unit = match &length[number.len()..] {
        "in" => 72.0,
        "cm" => 72.0 / 2.54,
        "mm" => 72.0 / 25.4,
        "pc" => 12.0,
        _ => 1.0,
    };
    number
        .parse::<f64>()
        .is_ok_and(|number| number * points_per_unit < MIN_HEIGHT)
}

#[derive(Default)]
struct CellContent {
    /// The text of its paragraphs, if it has any.
    rendering: Option<String>,
    /// The bytes that its text takes once runs of spaces are written out.
    size: usize,
}

impl CellContent {
    /// Reads to the end of the cell that was just opened.
    fn read_cell(nodes: &mut Nodes) -> Result<CellContent> {
        let mut content = CellContent::default();
        let mut depth = 1usize;
        // Comments and drawings within a cell have paragraphs too, but deeper down.
        let mut is_in_paragraph = false;
        while depth > 0 {
            match nodes.next_node()? {
                Some(Node::Open(element)) => {
                    if depth == 1 {
                        is_in_paragraph = element.name == "p";
                    }
                    if is_in_paragraph {
                        content.rendering.get_or_insert_default();
                    }
                    let spaces = if element.name == "s" {
                        read_count(&element, "c")
                    } else {
                        1
                    };
                    content.size = content.size.saturating_add(spaces);
                    depth += 1;
                }
                Some(Node::Text(text)) => {
                    content.size = content.size.saturating_add(text.len());
                    if is_in_paragraph && depth > 1 {
                        content.rendering.get_or_insert_default().push_str(&text);
                    }
                }
                Some(Node::Close(_)) => depth -= 1,
                None => break,
            }
        }
        Ok(content)
    }
}

#[derive(Default)]
struct ContentScanner {
    /// The name of the style that is being defined.
    style: String,
    /// The styles that leave a row or a column no room.
    thin_styles: BTreeSet<String>,
    /// How many groups of rows or columns are open, counted from the outermost that is folded away.
    folded_groups: usize,
    sheet: SheetState,
    earlier_cells: usize,
    bytes: usize,
}

#[derive(Default)]
struct SheetState {
    layout: Layout,
    columns_declared: usize,
    /// The row that is being read, with its repeats.
    rows: Range<usize>,
    next_column: usize,
    height: usize,
    width: usize,
}

impl ContentScanner {
    fn open_element(&mut self, element: &Element) {
        match &*element.name {
            "style" => self.style = element.get("name").unwrap_or("").into(),
            "table-row-properties" | "table-column-properties" => {
                let size = element.get("row-height").or(element.get("column-width"));
                if size.is_some_and(is_thin) && !element.is_on("use-optimal-row-height") {
                    self.thin_styles.insert(self.style.clone());
                }
            }
            "table-column" => {
                let start = self.sheet.columns_declared;
                let end = start.saturating_add(read_count(element, "number-columns-repeated"));
                self.sheet.columns_declared = end;
                if self.is_hidden(element) {
                    self.sheet.layout.hidden_columns.push(start..end);
                }
            }
            "table-row" => {
                let start = self.sheet.rows.end;
                let end = start.saturating_add(read_count(element, "number-rows-repeated"));
                self.sheet.rows = start..end;
                self.sheet.next_column = 0;
                if self.is_hidden(element) {
                    self.sheet.layout.hidden_rows.push(start..end);
                }
            }
            name if is_group(name) && (self.folded_groups > 0 || element.is_off("display")) => {
                self.folded_groups += 1;
            }
            _ => {}
        }
    }

    fn close_group(&mut self) {
        self.folded_groups = self.folded_groups.saturating_sub(1);
    }

    fn is_hidden(&self, line: &Element) -> bool {
        self.folded_groups > 0
            || matches!(line.get("visibility"), Some("collapse" | "filter"))
            || line
                .get("style-name")
                .is_some_and(|style| self.thin_styles.contains(style))
    }

    fn add_cell(&mut self, cell: &Element, content: CellContent) -> Result<()> {
        let sheet = &mut self.sheet;
        let first = Position {
            row: sheet.rows.start,
            column: sheet.next_column,
        };
        let repeats = read_count(cell, "number-columns-repeated");
        sheet.next_column = first.column.saturating_add(repeats);
        let last = Position {
            row: first
                .row
                .saturating_add(read_count(cell, "number-rows-spanned") - 1),
            column: first
                .column
                .saturating_add(read_count(cell, "number-columns-spanned") - 1),
        };
        if first != last {
            sheet.layout.merges.push(Merge { first, last });
        }

        let holders = [
            "value-type",
            "value",
            "string-value",
            "date-value",
            "time-value",
            "boolean-value",
            "formula",
        ];
        if holders.iter().all(|name| cell.get(name).is_none()) {
            // Calamine takes such a cell for empty, though a spreadsheet shows its text.
            if content
                .rendering
                .is_some_and(|text| !text.trim().is_empty())
            {
                sheet.layout.untyped_cells.push(first);
            }
            return Ok(());
        }
        sheet.height = sheet.rows.end;
        sheet.width = sheet.width.max(sheet.next_column);
        if sheet.height.saturating_mul(sheet.width) > MAX_CELLS - self.earlier_cells {
            return Err(build_cell_limit_error());
        }
        let copies = sheet.rows.len().saturating_mul(repeats);
        let size = content.size.saturating_add(cell.size());
        self.bytes = self.bytes.saturating_add(copies.saturating_mul(size));
        if self.bytes > MAX_UNPACKED_BYTES {
            return Err(build_size_error());
        }
        // The copies show the same, so the first stands for them all.
        if let Some(text) = content.rendering {
            sheet
                .layout
                .appearances
                .insert(first, Appearance::Text(text));
        }
        Ok(())
    }
}
