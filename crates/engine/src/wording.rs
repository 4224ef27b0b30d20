//! How a client of the library puts its messages and advice into the client's own terms.

use itertools::Itertools;
use sdsq_kernel::message::Message;

use crate::advice::Hint;
use sdsq_kernel::message::MessagePart;

/// The terms in which a client's users give settings and make calls: flags, keyword arguments, or the fields of a form.
///
/// ```
/// use sdsq::{Question, Wording};
///
/// struct Form;
///
/// impl Wording for Form {
///     fn setting(&self, name: &str, _value: Option<&str>) -> String {
///         format!("the field \"{name}\"")
///     }
///
///     fn call(&self, name: &str) -> String {
///         format!("the button \"{name}\"")
///     }
/// }
///
/// let error = Question::new(5)?.bound(4)?.variables(1).unwrap_err();
/// assert!(Form.message(&error.message()).starts_with("the field \"bound\" clashes"));
/// # Ok::<(), sdsq::Error>(())
/// ```
pub trait Wording {
    /// A [`MessagePart::Setting`] as a user of the client would give it.
    fn setting(&self, name: &str, value: Option<&str>) -> String;

    /// The same for a [`MessagePart::Call`].
    fn call(&self, name: &str) -> String;

    /// One piece of advice, as a phrase that can follow "What might help:".
    fn hint(&self, hint: Hint) -> String {
        self.message(&hint.message())
    }

    /// An error or a reason from the library, with its settings and calls in these terms.
    fn message(&self, message: &Message) -> String {
        let mut worded = String::new();
        for part in message.parts() {
            match part {
                MessagePart::Text(text) => worded += text,
                MessagePart::Setting { name, value } => worded += &self.setting(name, value),
                MessagePart::Call(name) => worded += &self.call(name),
            }
        }
        worded
    }

    /// All the hints in one line, or `None` if there are none.
    fn advice(&self, hints: &[Hint]) -> Option<String> {
        if hints.is_empty() {
            return None;
        }
        Some(hints.iter().map(|&hint| self.hint(hint)).join("; "))
    }
}
