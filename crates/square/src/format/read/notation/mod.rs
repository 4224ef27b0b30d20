//! The notations that mark their own cells.

mod css;
pub(super) mod extract;
pub(super) mod html;
pub(super) mod workbook;
