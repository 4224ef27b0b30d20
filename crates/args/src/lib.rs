//! The flags that state a question, and messages in terms of flags. The command line and the page's links share them.

#![deny(unsafe_code)]

mod objective;
mod question;
mod values;
mod wording;

pub use objective::ObjectiveArgs;
pub use question::{DemandArgs, KindArgs, QuestionArgs, SchemeArgs};
pub use wording::Flags;
