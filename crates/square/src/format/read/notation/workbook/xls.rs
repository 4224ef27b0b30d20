//! Reads an xls file (MS-XLS).
//!
//! The file is a list of records, each a 16-bit kind, a 16-bit length and that many bytes. Those of the workbook come
//! first, and say where those of each sheet begin. Calamine skips the ones that hide or format a cell, so they are
//! looked up here.

use std::io::{Cursor, Read};

use calamine::{Reader, Xls, XlsError, XlsOptions};
use cfb::CompoundFile;

use super::errors::{MAX_CELLS, build_cell_limit_error, build_format_error, build_password_error};
use super::layout::{
    Calculation, Layout, MIN_HEIGHT, MIN_WIDTH, Merge, Position, complement_ranges,
};
use super::number_format::Styles;
use super::worksheet::Workbook;
use sdsq_kernel::error::Result;

// The kinds of record, named as in the specification.
const BOF: usize = 0x0809;
const EOF: usize = 0x000a;
const FILE_PASS: usize = 0x002f;
const BOUND_SHEET: usize = 0x0085;
const FORMAT: usize = 0x041e;
const XF: usize = 0x00e0;
const UNCALCED: usize = 0x005e;
const WINDOW_2: usize = 0x023e;
const DEFAULT_ROW_HEIGHT: usize = 0x0225;
const ROW: usize = 0x0208;
const COL_INFO: usize = 0x007d;
const FORMULA: usize = 0x0006;
const NUMBER: usize = 0x0203;
const LABEL: usize = 0x0204;
const LABEL_SST: usize = 0x00fd;
const RK: usize = 0x027e;
const MUL_RK: usize = 0x00bd;

/// The version in the first record of a file of Excel 97 or later.
const BIFF_8: usize = 0x0600;

pub(super) fn read_xls(bytes: &[u8], workbook: &mut Workbook) -> Result<()> {
    let stream = read_workbook_stream(bytes)?;
    let globals = Globals::read_stream(&stream)?;
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS;
    let mut file =
        Xls::new_with_options(Cursor::new(bytes), options).map_err(|cause| match cause {
            XlsError::CellLimitExceeded { .. } => build_cell_limit_error(),
            other => build_format_error(other),
        })?;
    let sheets = file.sheets_metadata().to_vec();
    if sheets.len() != globals.sheet_offsets.len() {
        return Err(build_format_error("a sheet is missing"));
    }
    for (sheet, &offset) in sheets.iter().zip(&globals.sheet_offsets) {
        if !workbook.should_read(sheet) {
            continue;
        }
        let mut layout = read_layout(stream.get(offset..).unwrap_or(&[]), &globals.styles);
        for merge in file
            .merge_cells_by_sheet_name(&sheet.name)
            .map_err(build_format_error)?
        {
            layout.merges.push(Merge {
                first: Position::from_pair(merge.start),
                last: Position::from_pair(merge.end),
            });
        }
        workbook.copy_sheet(&mut file, &sheet.name, layout)?;
    }
    Ok(())
}

fn read_workbook_stream(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut container = CompoundFile::open(Cursor::new(bytes)).map_err(build_format_error)?;
    // An encrypted xlsx file comes in the same kind of container as an xls file.
    if container.exists("EncryptedPackage") {
        return Err(build_password_error());
    }
    let name = if container.exists("Workbook") {
        "Workbook"
    } else {
        "Book"
    };
    let mut stream = Vec::new();
    let source = container.open_stream(name).map_err(build_format_error)?;
    source
        .take(bytes.len() as u64)
        .read_to_end(&mut stream)
        .map_err(build_format_error)?;
    Ok(stream)
}

struct Record<'a> {
    kind: usize,
    data: &'a [u8],
}

/// The 16 bits at an offset, or 0 past the end.
fn read_u16(bytes: &[u8], offset: usize) -> usize {
    match bytes.get(offset..offset + 2) {
        Some(&[low, high]) => u16::from_le_bytes([low, high]).into(),
        _ => 0,
    }
}

/// The records of the workbook or sheet with which the stream begins, without those of the charts in it.
fn read_records(mut stream: &[u8]) -> impl Iterator<Item = Record<'_>> {
    let mut depth = 0;
    std::iter::from_fn(move || {
        loop {
            let kind = read_u16(stream, 0);
            let (data, rest) = stream.get(4..)?.split_at_checked(read_u16(stream, 2))?;
            stream = rest;
            match kind {
                BOF => depth += 1,
                EOF if depth <= 1 => return None,
                EOF => depth -= 1,
                _ => {}
            }
            if depth <= 1 {
                return Some(Record { kind, data });
            }
        }
    })
}

#[derive(Default)]
struct Globals {
    sheet_offsets: Vec<usize>,
    styles: Styles,
}

impl Globals {
    fn read_stream(stream: &[u8]) -> Result<Globals> {
        let mut globals = Globals::default();
        let mut version = BIFF_8;
        for Record { kind, data } in read_records(stream) {
            match kind {
                BOF => version = read_u16(data, 0),
                FILE_PASS => return Err(build_password_error()),
                BOUND_SHEET => globals
                    .sheet_offsets
                    .push(read_u16(data, 0) | read_u16(data, 2) << 16),
                FORMAT => {
                    let format = read_format_text(data, version);
                    globals
                        .styles
                        .formats
                        .insert(read_u16(data, 0) as u32, format.into());
                }
                XF => globals.styles.format_ids.push(read_u16(data, 2) as u32),
                _ => {}
            }
        }
        Ok(globals)
    }
}

/// After the id come a length, since Excel 97 a byte that says whether characters are wide, and the characters.
fn read_format_text(data: &[u8], version: usize) -> String {
    let start = if version == BIFF_8 { 5 } else { 3 };
    let characters = data.get(start..).unwrap_or(&[]);
    if version == BIFF_8 && data.get(4).is_some_and(|flags| flags & 1 == 1) {
        encoding_rs::UTF_16LE
            .decode_without_bom_handling(characters)
            .0
            .into_owned()
    } else {
        characters.iter().map(|&byte| char::from(byte)).collect()
    }
}

fn read_layout(stream: &[u8], styles: &Styles) -> Layout {
    let mut layout = Layout::default();
    let mut shown_rows = Vec::new();
    let mut are_rows_hidden_by_default = false;
    for Record { kind, data } in read_records(stream) {
        let mut record_style = |column: usize, style: usize| {
            if let Some(appearance) = styles.get_appearance(style) {
                let row = read_u16(data, 0);
                layout
                    .appearances
                    .insert(Position { row, column }, appearance);
            }
        };
        match kind {
            FORMULA | NUMBER | LABEL | LABEL_SST | RK => {
                record_style(read_u16(data, 2), read_u16(data, 4))
            }
            // Neighbouring numbers, each in 6 bytes that begin with its style.
            MUL_RK => {
                for (index, number) in data
                    .get(4..)
                    .unwrap_or(&[])
                    .as_chunks::<6>()
                    .0
                    .iter()
                    .enumerate()
                {
                    record_style(read_u16(data, 2) + index, read_u16(number, 0));
                }
            }
            UNCALCED => layout.calculation = Calculation::Unfinished,
            WINDOW_2 => layout.hides_zeros |= read_u16(data, 0) & 0x10 == 0,
            DEFAULT_ROW_HEIGHT => are_rows_hidden_by_default = read_u16(data, 0) & 0x02 != 0,
            ROW => {
                let row = read_u16(data, 0);
                let flags = read_u16(data, 12);
                let points = (read_u16(data, 6) & 0x7fff) as f64 / 20.0;
                let is_height_set = flags & 0x40 != 0;
                if flags & 0x20 != 0 || (is_height_set && points < MIN_HEIGHT) {
                    layout.hidden_rows.push(row..row + 1);
                } else {
                    shown_rows.push(row..row + 1);
                }
            }
            COL_INFO => {
                let characters = read_u16(data, 4) as f64 / 256.0;
                if read_u16(data, 8) & 0x01 != 0 || characters < MIN_WIDTH {
                    layout
                        .hidden_columns
                        .push(read_u16(data, 0)..read_u16(data, 2) + 1);
                }
            }
            _ => {}
        }
    }
    if are_rows_hidden_by_default {
        layout.hidden_rows = complement_ranges(shown_rows);
    }
    layout
}
