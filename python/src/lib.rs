//! The native part of the Python package: public items of `sdsq`, with as little around them as will do. Results cross
//! as the library's JSON records beside a square, and the package gives them their classes.

mod answers;
mod calls;
mod listing;
mod messages;
mod question;
mod square;
mod work;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::answers::{booklet, decode, explain, find, optimize, prove, puzzle, smallest};
    #[pymodule_export]
    use crate::calls::{
        compare, count, encode, estimate, generalize, merge, run_program, table, verify,
    };
    #[pymodule_export]
    use crate::listing::Listing;
    #[pymodule_export]
    use crate::question::NativeQuestion;
    #[pymodule_export]
    use crate::square::{NativeSquare, is_open_marker, parse_entry, read};
    #[pymodule_export]
    #[allow(non_upper_case_globals, reason = "Python's name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
