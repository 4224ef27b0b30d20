//! The public calls that put several layers together. `lib.rs` exports them.

pub(crate) mod certificates;
pub(crate) mod certified_list;
pub(crate) mod counting;
pub(crate) mod decoding;
pub(crate) mod encoding;
pub(crate) mod families;
pub(crate) mod growing;
pub(crate) mod proving;
pub(crate) mod records;
pub(crate) mod sameness;
pub(crate) mod short_list;
