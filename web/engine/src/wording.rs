//! Words the library's messages for the page: a setting is named by its control, or as the visitor typed it.

use sdsq::{Hint, Wording};
use sdsq_args::Flags;

/// Each setting that the form of Find has a control for, with what the page calls that control.
const CONTROL_NAMES: [(&str, &str); 16] = [
    ("avoid", "“Must avoid”"),
    ("bidirectional", "“bidirectional”"),
    ("bound", "“Numbers within ±”"),
    ("concentric", "“concentric”"),
    ("contains", "“Must contain”"),
    ("generic", "“generic”"),
    ("given", "“Your own numbers” under Find"),
    ("magic", "“magic”"),
    ("maximize", "the objective"),
    ("minimal", "“minimal”"),
    ("minimize", "the objective"),
    ("perfect", "“perfect”"),
    ("row", "a row of your own numbers"),
    ("smallest", "“The smallest numbers”"),
    ("timeout", "the time limit"),
    ("where", "the condition"),
];

pub struct PageWording<'a> {
    /// Those of the request. They may come from the form's controls.
    pub flags: &'a str,
}

impl Wording for PageWording<'_> {
    fn setting(&self, name: &str, value: Option<&str>) -> String {
        let control = CONTROL_NAMES.iter().find(|(setting, _)| *setting == name);
        match (control, value) {
            (Some((_, label)), Some(value)) => format!("{label} ({value})"),
            (Some((_, label)), None) => label.to_string(),
            _ if self.flags.contains(&Flags.setting(name, None)) => Flags.setting(name, value),
            (None, Some(_)) => format!("{} under “More flags”", Flags.setting(name, value)),
            (None, None) => name.replace('_', " "),
        }
    }

    fn call(&self, name: &str) -> String {
        format!("the command \"sdsq {name}\"")
    }

    fn hint(&self, hint: Hint) -> String {
        match hint {
            Hint::MoreTime => "more time, by typing --timeout 600 under “More flags”".into(),
            Hint::AnotherSeed => "other random choices, by typing --seed 2 there".into(),
            Hint::Bound => "a limit under “Numbers within ±”".into(),
            Hint::OutsideSolver => {
                "the sdsq program, which has a stronger solver and uses every core".into()
            }
            other => self.message(&other.message()),
        }
    }
}
