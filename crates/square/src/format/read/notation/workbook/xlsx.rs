//! Reads an xlsx file (Office Open XML, ECMA-376).

use std::collections::BTreeMap;
use std::io::Cursor;
use std::ops::Range;

use calamine::{Data, Reader, Xlsx};

use super::errors::{MAX_CELLS, build_cell_limit_error, build_format_error};
use super::layout::{
    Calculation, Layout, MIN_HEIGHT, MIN_WIDTH, Merge, Position, complement_ranges,
};
use super::number_format::Styles;
use super::package::Package;
use super::worksheet::Workbook;
use super::xml::{Element, Nodes};
use sdsq_kernel::error::Result;

pub(super) fn read_xlsx(
    bytes: &[u8],
    package: &mut Package,
    workbook: &mut Workbook,
) -> Result<()> {
    let mut file = Xlsx::new(Cursor::new(bytes)).map_err(build_format_error)?;
    let contents = WorkbookMetadata::from_package(package)?;
    for metadata in file.sheets_metadata().to_vec() {
        if !workbook.should_read(&metadata) {
            continue;
        }
        let part = contents.sheet_parts.get(&metadata.name);
        let part = part.ok_or_else(|| {
            build_format_error(format!(
                "sheet {} is missing",
                sdsq_kernel::message::quote_text(&metadata.name)
            ))
        })?;
        let mut layout = read_layout(&package.read_text(part)?, &contents.styles)?;
        if layout.calculation == Calculation::Done
            || contents.calculation == Calculation::Unfinished
        {
            layout.calculation = contents.calculation;
        }
        // Cell by cell, so that nothing is stored for the empty ones.
        let mut sheet = workbook.begin_sheet(&metadata.name, layout);
        let mut cells = file
            .worksheet_cells_reader(&metadata.name)
            .map_err(build_format_error)?;
        while let Some(cell) = cells.next_cell_with_formula().map_err(build_format_error)? {
            let position = Position::from_pair(cell.pos);
            let value = Data::from(cell.value);
            if let Some(formula) = &cell.formula {
                sheet.validate_formula(position, formula, &value)?;
            }
            sheet.insert_cell(position, &value)?;
        }
        sheet.finish_sheet()?;
    }
    Ok(())
}

/// What holds for the whole workbook.
#[derive(Default)]
struct WorkbookMetadata {
    /// The part that holds each sheet, by the sheet's name.
    sheet_parts: BTreeMap<String, String>,
    styles: Styles,
    calculation: Calculation,
}

impl WorkbookMetadata {
    fn from_package(package: &mut Package) -> Result<WorkbookMetadata> {
        let main_part = Relationships::from_package(package, "")?
            .by_kind
            .remove("officeDocument");
        let main_part = main_part.unwrap_or_else(|| "xl/workbook.xml".into());
        let relationships = Relationships::from_package(package, &main_part)?;
        let mut contents = WorkbookMetadata::default();
        let xml = package.read_text(&main_part)?;
        let mut nodes = Nodes::new(&xml);
        while let Some(element) = nodes.next_element()? {
            if element.name == "calcPr" {
                contents.calculation = read_calculation(&element);
            } else if element.name == "sheet"
                && let Some(name) = element.get("name")
                && let Some(part) = element.get("id").and_then(|id| relationships.by_id.get(id))
            {
                contents.sheet_parts.insert(name.into(), part.clone());
            }
        }
        let styles_part = relationships
            .by_kind
            .get("styles")
            .map_or("xl/styles.xml", String::as_str);
        if package.has_part(styles_part) {
            contents.styles = read_styles(&package.read_text(styles_part)?)?;
        }
        Ok(contents)
    }
}

/// The parts to which one part refers.
#[derive(Default)]
struct Relationships {
    by_id: BTreeMap<String, String>,
    by_kind: BTreeMap<String, String>,
}

impl Relationships {
    /// The links of `directory/name` are in `directory/_rels/name.rels`.
    fn from_package(package: &mut Package, part: &str) -> Result<Relationships> {
        let (directory, name) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
        let list = format!("{directory}_rels/{name}.rels");
        let mut relationships = Relationships::default();
        if !package.has_part(&list) {
            return Ok(relationships);
        }
        let xml = package.read_text(&list)?;
        let mut nodes = Nodes::new(&xml);
        while let Some(element) = nodes.next_element()? {
            let Some(target) = element.get("Target") else {
                continue;
            };
            let target = match target.strip_prefix('/') {
                Some(from_root) => from_root.to_owned(),
                None => format!("{directory}{}", target.trim_start_matches("./")),
            };
            let kind = element
                .get("Type")
                .and_then(|address| address.rsplit('/').next());
            relationships
                .by_kind
                .insert(kind.unwrap_or("").into(), target.clone());
            relationships
                .by_id
                .insert(element.get("Id").unwrap_or("").into(), target);
        }
        Ok(relationships)
    }
}

fn read_calculation(properties: &Element) -> Calculation {
    let is_manual = properties.get("calcMode") == Some("manual");
    if properties.is_off("calcCompleted") || (is_manual && properties.is_off("calcOnSave")) {
        Calculation::Unfinished
    } else if properties.is_on("fullCalcOnLoad") {
        Calculation::DeferredToReader
    } else {
        Calculation::Done
    }
}

fn read_styles(xml: &str) -> Result<Styles> {
    let mut styles = Styles::default();
    let mut nodes = Nodes::new(xml);
    while let Some(element) = nodes.next_element()? {
        let id = element.get_number("numFmtId").unwrap_or(0);
        match &*element.name {
            // These hold formats too, but no cell refers to them by its style number.
            "cellStyleXfs" | "dxfs" | "extLst" => nodes.skip_element()?,
            "numFmt" => {
                let format = element.get("formatCode").unwrap_or("General");
                styles.formats.insert(id, format.into());
            }
            "xf" => styles.format_ids.push(id),
            _ => {}
        }
    }
    Ok(styles)
}

/// The rows or the columns of a sheet.
#[derive(Default)]
struct Lines {
    hidden: Vec<Range<usize>>,
    rendering: Vec<Range<usize>>,
    are_hidden_by_default: bool,
}

impl Lines {
    fn add_range(&mut self, range: Range<usize>, is_hidden: bool) {
        if is_hidden {
            self.hidden.push(range);
        } else {
            self.rendering.push(range);
        }
    }

    fn into_hidden(self) -> Vec<Range<usize>> {
        if self.are_hidden_by_default {
            complement_ranges(self.rendering)
        } else {
            self.hidden
        }
    }
}

fn read_layout(xml: &str, styles: &Styles) -> Result<Layout> {
    let mut layout = Layout::default();
    let mut rows = Lines::default();
    let mut columns = Lines::default();
    // A row or a cell that does not state its position follows the one before.
    let mut next_row = 0;
    let mut next_cell = Position::default();
    let mut styled_cell = None;
    let mut nodes = Nodes::new(xml);
    while let Some(element) = nodes.next_element()? {
        let is_below = |name: &str, least: f64| {
            element
                .get_number::<f64>(name)
                .is_some_and(|size| size < least)
        };
        let index = |name: &str| {
            element
                .get_number::<u32>(name)
                .map(|number| number.saturating_sub(1) as usize)
        };
        match &*element.name {
            "customSheetViews" | "extLst" => nodes.skip_element()?,
            "sheetView" => layout.hides_zeros |= element.is_off("showZeros"),
            "sheetCalcPr" => layout.calculation = read_calculation(&element),
            "sheetFormatPr" => {
                rows.are_hidden_by_default = element.is_on("zeroHeight");
                columns.are_hidden_by_default = is_below("defaultColWidth", MIN_WIDTH);
            }
            "col" => {
                if let (Some(first), Some(last)) = (index("min"), index("max")) {
                    let is_hidden = element.is_on("hidden") || is_below("width", MIN_WIDTH);
                    columns.add_range(first..last + 1, is_hidden);
                }
            }
            "row" => {
                let row = index("r").unwrap_or(next_row);
                rows.add_range(
                    row..row + 1,
                    element.is_on("hidden") || is_below("ht", MIN_HEIGHT),
                );
                next_row = row + 1;
                next_cell = Position { row, column: 0 };
            }
            "c" => {
                let position = element
                    .get("r")
                    .and_then(parse_position)
                    .unwrap_or(next_cell);
                next_cell.column = position.column + 1;
                styled_cell = Some((position, element.get_number("s").unwrap_or(0)));
            }
            // Only a cell with a value is noted, since whole sheets of empty ones may have a style.
            "v" | "is" => {
                if let Some((position, style)) = styled_cell.take()
                    && let Some(appearance) = styles.get_appearance(style)
                {
                    layout.appearances.insert(position, appearance);
                }
            }
            "mergeCell" => layout
                .merges
                .extend(element.get("ref").and_then(parse_merge)),
            _ => {}
        }
        if layout.appearances.len() > MAX_CELLS {
            return Err(build_cell_limit_error());
        }
    }
    layout.hidden_rows = rows.into_hidden();
    layout.hidden_columns = columns.into_hidden();
    Ok(layout)
}

/// From a range such as `A1:B2`.
fn parse_merge(range: &str) -> Option<Merge> {
    let (first, last) = range.split_once(':')?;
    Some(Merge {
        first: parse_position(first)?,
        last: parse_position(last)?,
    })
}

/// From a name such as `AB12`.
fn parse_position(name: &str) -> Option<Position> {
    let name = name.replace('$', "");
    let (letters, digits) = name.split_at(name.find(|c: char| !c.is_ascii_alphabetic())?);
    let mut column = 0u32;
    for letter in letters.bytes() {
        let digit = u32::from(letter.to_ascii_uppercase() - b'A') + 1;
        column = column.checked_mul(26)?.checked_add(digit)?;
    }
    let row: u32 = digits.parse().ok()?;
    Some(Position::from_pair((
        row.checked_sub(1)?,
        column.checked_sub(1)?,
    )))
}
