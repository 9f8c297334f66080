//! The protocol's framing: a `Content-Length` header, a blank line, and JSON.

use std::io::{self, BufRead, Read, Write};
use std::sync::{Arc, Mutex, PoisonError};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use crate::error::invalid;
use crate::{Error, Result};

const LONGEST_HEADER: u64 = 4096;
const LARGEST_MESSAGE: u64 = 16 << 20;

/// The next message's bytes, or none at the end of the input. After an error, messages cannot be told apart.
pub fn read_message(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    let broken = |why: &str| io::Error::new(io::ErrorKind::InvalidData, why);
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return if has_headers { Err(broken("the input ends inside a header")) } else { Ok(None) };
        }
        let line = String::from_utf8_lossy(&line);
        match line.trim().split_once(':') {
            None if line.trim().is_empty() && has_headers => break,
            None if line.trim().is_empty() => continue,
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok()
            }
            Some((name, _)) if name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-') => {}
            _ => return Err(broken("a message must start with a Content-Length header")),
        }
        has_headers = true;
    }
    let length: u64 = length.ok_or_else(|| broken("a message has no valid Content-Length"))?;
    if length > LARGEST_MESSAGE {
        return Err(broken("a message is larger than the limit of 16 MB"));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    if body.len() as u64 == length { Ok(Some(body)) } else { Err(broken("the input ends inside a message")) }
}

#[derive(Clone, Deserialize)]
pub struct Request {
    seq: i64,
    pub command: String,
    #[serde(default)]
    arguments: Json,
}

impl Request {
    pub fn arguments<Arguments: DeserializeOwned>(&self) -> Result<Arguments> {
        let given = if self.arguments.is_null() { &json!({}) } else { &self.arguments };
        Arguments::deserialize(given)
            .map_err(|error| invalid!("the arguments of `{}` are wrong: {error}", self.command))
    }
}

/// Any thread may send.
#[derive(Clone)]
pub struct Outlet(Arc<Mutex<(u64, Box<dyn Write + Send>)>>);

impl Outlet {
    pub fn new(output: impl Write + Send + 'static) -> Outlet {
        Outlet(Arc::new(Mutex::new((0, Box::new(output)))))
    }

    fn send(&self, mut message: Json) {
        let (sequence, output) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        *sequence += 1;
        message["seq"] = json!(sequence);
        drop_nulls(&mut message);
        let text = message.to_string();
        // If the client has gone, so has the input, and that ends the session.
        _ = output
            .write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes())
            .and_then(|()| output.flush());
    }

    pub fn event(&self, event: &str, body: Json) {
        self.send(json!({ "type": "event", "event": event, "body": body }));
    }

    pub fn output(&self, category: &str, text: &str) {
        self.event("output", json!({ "category": category, "output": text }));
    }

    pub fn respond(&self, request: &Request, outcome: Result<Json>) {
        let message = outcome.as_ref().err().map(|error| match error {
            Error::Running => "notStopped".into(),
            error => error.to_string(),
        });
        // The text goes in a variable, since braces in a format would be taken for one.
        let explain = |error: Error| json!({ "error": { "id": 1, "format": "{text}", "variables": { "text": error.to_string() } } });
        self.send(json!({
            "type": "response",
            "request_seq": request.seq,
            "command": request.command,
            "success": outcome.is_ok(),
            "message": message,
            "body": outcome.unwrap_or_else(explain),
        }));
    }
}

/// The protocol's optional fields are left out, not null. Only `dataId` may be null.
fn drop_nulls(value: &mut Json) {
    match value {
        Json::Object(fields) => {
            fields.retain(|name, value| !value.is_null() || name == "dataId");
            fields.values_mut().for_each(drop_nulls);
        }
        Json::Array(items) => items.iter_mut().for_each(drop_nulls),
        _ => {}
    }
}
