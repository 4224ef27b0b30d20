//! The limits on a workbook, and the errors that are about it as a whole.

use std::fmt::Display;

use sdsq_kernel::error::Error;

pub(super) const MAX_UNPACKED_BYTES: usize = 64 << 20;
/// Counted from A1 to the last row and column in use, over all sheets, since calamine stores the empty cells too.
pub(super) const MAX_CELLS: usize = 1 << 20;

pub(super) fn build_format_error(cause: impl Display) -> Error {
    Error::input(format!(
        "the input cannot be read as an xlsx, xls or ods workbook ({cause}): save the square as CSV"
    ))
}

pub(super) fn build_password_error() -> Error {
    Error::input("the workbook is protected by a password: save a copy without one")
}

pub(super) fn build_size_error() -> Error {
    Error::limit(format!(
        "unpacked, the workbook is over the limit of {} MiB",
        MAX_UNPACKED_BYTES >> 20
    ))
}

pub(super) fn build_cell_limit_error() -> Error {
    Error::limit(format!(
        "the sheets span more than the limit of {MAX_CELLS} cells: is there a stray cell far away?"
    ))
}
