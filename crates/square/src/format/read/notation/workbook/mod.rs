//! Takes the sheets out of an xlsx, xls or ods file.
//!
//! `calamine` gives the values that a workbook stores. What a person sees may differ: rows are hidden, cells are
//! merged, a number format rounds. So the file of each format also gathers each sheet's [`layout::Layout`], and
//! [`worksheet`] refuses a sheet that does not show what it stores.

mod errors;
mod layout;
mod number_format;
mod ods;
mod package;
mod worksheet;
mod xls;
mod xlsx;
mod xml;

use super::extract::Extract;
use package::Package;
use sdsq_kernel::error::{Error, Result};
use worksheet::Workbook;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xd0\xcf\x11\xe0";

pub(in crate::format::read) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP) || bytes.starts_with(COMPOUND_FILE)
}

/// The rows of each visible sheet, from A1 on. `clue_order` is the order of the grid if clues are read.
pub(in crate::format::read) fn extract_sheets(
    bytes: &[u8],
    clue_order: Option<usize>,
) -> Result<Extract> {
    let mut workbook = Workbook::new(clue_order);
    if bytes.starts_with(COMPOUND_FILE) {
        xls::read_xls(bytes, &mut workbook)?;
        return Ok(workbook.into_extract());
    }
    let mut package = Package::open(bytes)?;
    if package.has_part("xl/workbook.bin") {
        let cause =
            "the input is a binary xlsb workbook, which cannot be read: save it as xlsx or CSV";
        return Err(Error::input(cause));
    }
    if package.has_part("content.xml") || package.has_part("encrypted-package") {
        ods::read_ods(bytes, &mut package, &mut workbook)?;
    } else {
        xlsx::read_xlsx(bytes, &mut package, &mut workbook)?;
    }
    Ok(workbook.into_extract())
}
