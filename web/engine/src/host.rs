//! What the worker lends the module: a clock, and a way for bytes to get in and out.

use std::time::Duration;

use sdsq::Progress;
use serde_json::{Value, json};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn milliseconds() -> f64;
    fn copy_request(start: *mut u8, length: usize);
    fn post_json(start: *const u8, length: usize);
}

pub fn read_clock() -> Duration {
    Duration::from_micros((milliseconds() * 1000.0) as u64)
}

pub fn read_request(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    // SAFETY: the host writes at most `length` bytes, and keeps no pointer.
    unsafe { copy_request(bytes.as_mut_ptr(), length) };
    bytes
}

pub fn post_message(message: &Value) {
    let text = message.to_string();
    // SAFETY: the host only reads the bytes, and keeps no pointer.
    unsafe { post_json(text.as_ptr(), text.len()) };
}

pub fn post_progress(progress: &Progress) {
    post_message(&json!({ "progress": {
        "activity": progress.activity,
        "done": progress.done,
        "total": progress.total,
    }}));
}
