//! Messages that refer to settings and calls as data, so that each client can name them in its own terms.
//!
//! The library does not know whether its user types `--bound 4`, writes `bound=4` or fills in a form.

use std::fmt;
use std::ops::{Deref, Range};

use serde::Serialize;

use crate::error::Error;

/// The text of an error or a reason, with the settings and calls that it refers to.
///
/// It dereferences to a neutral text, which has those in backticks. [`Message::parts`] gives them as data.
///
/// ```
/// # use sdsq_kernel::message as sdsq;
/// use sdsq::{Message, MessagePart};
///
/// let message = Message::from_iter(["try ".into(), Message::setting_with("bound", 4)]);
/// assert_eq!(message.to_string(), "try `bound=4`");
/// assert_eq!(message.parts()[1], MessagePart::Setting { name: "bound", value: Some("4") });
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Message {
    text: String,
    /// Ascending, each with the bytes of `text` that show it.
    #[serde(skip)]
    references: Vec<(Range<usize>, Reference)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Reference {
    Setting { name: String, value: Option<String> },
    Call(&'static str),
}

/// A piece of a [`Message`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MessagePart<'a> {
    /// Words that suit every client.
    Text(&'a str),
    /// A part of a question or an option, with the value that is meant, if any.
    Setting {
        /// Its name in lower case with underscores, such as `solver_input`.
        name: &'a str,
        /// The value as it is typed, such as `loop` or `1,2`.
        value: Option<&'a str>,
    },
    /// A function of the library, such as `prove`.
    Call(&'a str),
}

/// Concatenates texts and messages into a [`Message`].
#[macro_export]
macro_rules! message {
    ($($part:expr),* $(,)?) => {
        <$crate::message::Message as ::std::iter::FromIterator<_>>::from_iter([$($crate::message::Message::from($part)),*])
    };
}

impl Message {
    /// A reference to a setting, such as `bound`.
    pub fn setting(name: impl ToString) -> Message {
        let name = name.to_string();
        Message::from_reference(
            format!("`{name}`"),
            Reference::Setting { name, value: None },
        )
    }

    /// A reference to a setting with a value.
    pub fn setting_with(name: &str, value: impl ToString) -> Message {
        let value = value.to_string();
        Message::from_reference(
            format!("`{name}={value}`"),
            Reference::Setting {
                name: name.into(),
                value: Some(value),
            },
        )
    }

    /// A reference to a function of the library.
    pub fn call(name: &'static str) -> Message {
        Message::from_reference(format!("`{name}()`"), Reference::Call(name))
    }

    fn from_reference(text: String, reference: Reference) -> Message {
        Message {
            references: vec![(0..text.len(), reference)],
            text,
        }
    }

    /// The parts, in order.
    pub fn parts(&self) -> Vec<MessagePart<'_>> {
        let mut parts = Vec::new();
        let mut start = 0;
        for (range, reference) in &self.references {
            parts.push(MessagePart::Text(&self.text[start..range.start]));
            parts.push(match reference {
                Reference::Setting { name, value } => MessagePart::Setting {
                    name,
                    value: value.as_deref(),
                },
                Reference::Call(name) => MessagePart::Call(name),
            });
            start = range.end;
        }
        parts.push(MessagePart::Text(&self.text[start..]));
        parts.retain(|part| *part != MessagePart::Text(""));
        parts
    }
}

impl FromIterator<Message> for Message {
    fn from_iter<I: IntoIterator<Item = Message>>(messages: I) -> Message {
        let mut joined = Message::default();
        for message in messages {
            let offset = joined.text.len();
            for (range, reference) in message.references {
                joined
                    .references
                    .push((range.start + offset..range.end + offset, reference));
            }
            joined.text += &message.text;
        }
        joined
    }
}

impl From<String> for Message {
    fn from(text: String) -> Message {
        Message {
            text,
            references: Vec::new(),
        }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Message {
        text.to_owned().into()
    }
}

impl Deref for Message {
    type Target = str;

    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Quotes a user's text in a message, short and free of control characters.
pub fn quote_text(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(40)
        .map(|c| if c.is_control() { '\u{fffd}' } else { c })
        .collect();
    format!(
        "\"{shown}{}\"",
        if text.chars().nth(40).is_some() {
            "…"
        } else {
            ""
        }
    )
}

/// The choice that is written as `name`, or an error that lists them all.
pub fn parse_choice<T: Copy + ToString>(what: &str, choices: &[T], name: &str) -> Result<T, Error> {
    choices
        .iter()
        .copied()
        .find(|choice| choice.to_string() == name)
        .ok_or_else(|| {
            let names: Vec<String> = choices.iter().map(T::to_string).collect();
            Error::usage(format!(
                "there is no {what} {}: the {what}s are {}",
                quote_text(name),
                names.join(", ")
            ))
        })
}
