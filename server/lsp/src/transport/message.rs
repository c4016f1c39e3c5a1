//! Decodes one message body.
//!
//! A dropped `didChange` would leave the server with another text than the editor's, so what real
//! clients get slightly wrong is mended instead of refused.

use serde_json::Value;
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};

pub enum Message {
    /// A request or a notification.
    Call(Request),
    Response(Response),
    /// With the error to send back.
    Malformed(Response),
}

impl Message {
    pub fn unreadable() -> Self {
        Self::Malformed(Response::from_error(Id::Null, Error::parse_error()))
    }

    pub fn decode(body: &[u8]) -> Self {
        let parsed = serde_json::from_slice(body).or_else(|_| {
            serde_json::from_str(&replace_lone_surrogates(&String::from_utf8_lossy(body)))
        });
        let Ok(value): Result<Value, _> = parsed else { return Self::unreadable() };
        let id = value.get("id").and_then(|id| serde_json::from_value(id.clone()).ok());
        let message = match value.get("method") {
            Some(_) => serde_json::from_value(value).map(Self::Call),
            None => serde_json::from_value(with_result(value)).map(Self::Response),
        };
        message.unwrap_or_else(|_| {
            Self::Malformed(Response::from_error(id.unwrap_or_default(), Error::invalid_request()))
        })
    }
}

/// Clients in languages without `null` leave out an empty result.
fn with_result(mut response: Value) -> Value {
    if let Some(fields) = response.as_object_mut()
        && !fields.contains_key("error")
    {
        fields.entry("result").or_insert(Value::Null);
    }
    response
}

/// Editors built on UTF-16 can hold half a character. U+FFFD takes the same single column.
fn replace_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(start) = rest.find('\\') {
        mended.push_str(&rest[..start]);
        rest = &rest[start..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, false),
            (Some(0xD800..=0xDFFF), _) => (6, true),
            _ if rest.starts_with("\\\\") => (2, false),
            _ => (1, false),
        };
        mended.push_str(if is_lone { "\u{FFFD}" } else { &rest[..length] });
        rest = &rest[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let json = r#""\ud83d\ude00 \ud83d \\ud83d \ude00\n\u00e9""#;
        assert_eq!(replace_lone_surrogates(json), r#""\ud83d\ude00 � \\ud83d �\n\u00e9""#);
    }
}
