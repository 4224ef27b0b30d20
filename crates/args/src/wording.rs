//! Words the library's messages in terms of flags and commands.

use sdsq_engine::advice::Hint;
use sdsq_engine::wording::Wording;

/// Turns `` `scheme=loop` `` into `--scheme loop`, and `` `prove()` `` into `` `sdsq prove` ``.
pub struct Flags;

impl Wording for Flags {
    fn setting(&self, name: &str, value: Option<&str>) -> String {
        let flag = format!("--{}", name.replace('_', "-"));
        match value {
            Some(value) => format!("{flag} {}", shell_words::quote(value)),
            None => flag,
        }
    }

    fn call(&self, name: &str) -> String {
        format!("`sdsq {name}`")
    }

    fn hint(&self, hint: Hint) -> String {
        match hint {
            Hint::DefaultEngine => {
                "the default engine, which runs when there is no --engine or --solver".into()
            }
            Hint::OutsideSolver => {
                "a solver of your own, with --solver or on the formula from `sdsq encode`".into()
            }
            other => self.message(&other.message()),
        }
    }
}
