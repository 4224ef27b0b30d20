//! The flags that several commands share, grouped as the help shows them.

mod choices;
mod output;
mod work;

pub(super) use choices::{build_difficulty_parser, build_style_parser, format_parser};
pub(super) use output::{FormatArgs, ReportArgs, StoreArgs};
pub(super) use sdsq_args::{DemandArgs, KindArgs, QuestionArgs, SchemeArgs};
pub(super) use work::{EngineArgs, WorkArgs};
