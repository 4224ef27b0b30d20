//! The library as the page's worker calls it: one JSON request in, one JSON reply out. `web/src/protocol.ts` describes
//! both from the other side.

mod check;
mod command;
mod drawing;
mod find;
mod host;
mod play;
mod wording;

use sdsq::{Error, Wording};
use serde::Deserialize;
use serde_json::{Value, json};

use find::Search;
use wording::PageWording;

#[derive(Deserialize)]
#[serde(tag = "call", rename_all = "lowercase")]
enum Request {
    Check { text: String, flags: Option<String> },
    Find { flags: String, prove: bool },
    Play { flags: String },
    Validate { commands: Vec<String> },
}

fn describe_error(error: &Error, flags: &str) -> String {
    PageWording { flags }.message(&error.message())
}

fn handle_request(request: &[u8]) -> Result<Value, String> {
    let request = serde_json::from_slice(request).map_err(|cause| cause.to_string())?;
    let (result, flags) = match &request {
        Request::Check { text, flags } => (
            check::check_text(text, flags.as_deref()),
            flags.as_deref().unwrap_or_default(),
        ),
        Request::Find { flags, prove } => (
            Search::parse(flags).and_then(|search| search.run_search(*prove)),
            flags.as_str(),
        ),
        Request::Play { flags } => (play::prepare_puzzle(flags), flags.as_str()),
        Request::Validate { commands } => {
            let find_error =
                |flags: &String| Some(describe_error(&Search::parse(flags).err()?, flags));
            return Ok(commands.iter().map(find_error).collect());
        }
    };
    result.map_err(|error| describe_error(&error, flags))
}

/// Fetches a request of `length` bytes from the host, and posts its progress and its reply.
#[unsafe(no_mangle)]
pub extern "C" fn serve(length: usize) {
    sdsq::set_clock(host::read_clock);
    std::panic::set_hook(Box::new(|panic| {
        host::post_message(&json!({ "error": Error::internal(panic.to_string()).to_string() }));
    }));
    host::post_message(&match handle_request(&host::read_request(length)) {
        Ok(reply) => json!({ "reply": reply }),
        Err(error) => json!({ "error": error }),
    });
}
