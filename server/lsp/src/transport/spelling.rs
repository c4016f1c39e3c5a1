//! Lets a client write URIs that the protocol's types refuse, and answers it in its own spelling.
//!
//! Some clients leave spaces, brackets or accented letters in a URI as they are, and find the
//! document of an answer by comparing strings.

use std::borrow::Cow;
use std::mem;

use dashmap::DashMap;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;
use tower_lsp_server::ls_types::Uri;

/// What is left is allowed both in a host and in a path.
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The client's spelling of each document that it opened under an invalid URI, by the valid one.
/// An entry outlives its document, since a job that is being cancelled may still name it.
#[derive(Default)]
pub struct Spellings(DashMap<String, String>);

impl Spellings {
    /// Makes the URIs in a call's parameters valid. Only `didOpen` chooses a document's spelling.
    pub fn escape(&self, method: &str, params: &mut Value) {
        for pointer in ["/textDocument/uri", "/arguments/0/uri"] {
            let Some(Value::String(uri)) = params.pointer_mut(pointer) else { continue };
            let valid = valid_uri(uri);
            let spelling = mem::replace(uri, valid);
            if method != "textDocument/didOpen" {
                continue;
            }
            if spelling == *uri {
                self.0.remove(uri);
            } else {
                self.0.insert(uri.clone(), spelling);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Puts the client's spellings back into an outgoing message.
    pub fn restore(&self, message: &mut Value) {
        match message {
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Object(fields) => {
                for (name, value) in fields {
                    match (name.as_str(), value) {
                        ("uri", Value::String(uri)) => *uri = self.spelling(mem::take(uri)),
                        // A workspace edit without versions has URIs as its keys.
                        ("changes", Value::Object(edits)) => {
                            let old = mem::take(edits).into_iter();
                            edits.extend(old.map(|(uri, list)| (self.spelling(uri), list)));
                        }
                        (_, value) => self.restore(value),
                    }
                }
            }
            _ => {}
        }
    }

    fn spelling(&self, uri: String) -> String {
        self.0.get(&uri).map_or(uri, |spelling| spelling.clone())
    }
}

/// A client that escapes too little also leaves `?` and `#` in a file's name as they are, so in an
/// invalid URI they count as part of the path.
fn valid_uri(uri: &str) -> String {
    match uri.split_once(':') {
        Some((scheme, rest)) if uri.parse::<Uri>().is_err() => {
            let bytes = Cow::from(percent_decode_str(rest));
            format!("{scheme}:{}", percent_encode(&bytes, ESCAPED))
        }
        _ => uri.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    proptest! {
        #[test]
        fn any_text_after_a_scheme_becomes_valid_and_comes_back(
            spelling in "file:/{0,3}([ -~]|[%:/@#]|\\PC){0,12}",
        ) {
            let (spellings, sent) = (Spellings::default(), json!({"textDocument": {"uri": spelling}}));
            let mut params = sent.clone();
            spellings.escape("textDocument/didOpen", &mut params);
            prop_assert!(params["textDocument"]["uri"].as_str().unwrap().parse::<Uri>().is_ok());
            spellings.restore(&mut params);
            prop_assert_eq!(params, sent);
        }
    }
}
