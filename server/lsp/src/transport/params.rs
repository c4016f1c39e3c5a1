//! Cuts a call's parameters down to what the server reads.
//!
//! The protocol's types refuse a whole message for one value that they do not know, even in a field
//! that no handler looks at. The specification wants such values ignored.

use serde_json::{Value, json};

pub fn trim(method: &str, params: Option<Value>) -> Option<Value> {
    match method {
        "shutdown" => return None,
        "initialized" => return Some(json!({})),
        _ => {}
    }
    let Some(Value::Object(mut fields)) = params else { return params };
    fields.remove("workDoneToken");
    fields.remove("partialResultToken");
    match method {
        // Only `experimental` takes any JSON, so all of the capabilities travel in it.
        "initialize" => {
            return Some(json!({
                "capabilities": {"experimental": fields.get("capabilities")},
                "initializationOptions": fields.get("initializationOptions"),
            }));
        }
        "textDocument/completion" | "textDocument/signatureHelp" => {
            fields.remove("context");
        }
        // The diagnostics may be another server's, and the handler has its own.
        "textDocument/codeAction" => {
            let only = fields.get("context").and_then(|context| context["only"].as_array());
            let only = only.map(|kinds| Vec::from_iter(kinds.iter().filter(|it| it.is_string())));
            let context = json!({"diagnostics": [], "only": only});
            fields.insert("context".to_owned(), context);
        }
        // The formatter has one style, but the type demands these two options.
        "textDocument/formatting" => {
            fields.insert("options".to_owned(), json!({"tabSize": 2, "insertSpaces": true}));
        }
        // Clients write an empty list as `null` or `{}` too.
        "workspace/executeCommand" => {
            fields.retain(|_, value| !value.is_null() && *value != json!({}));
        }
        _ => {}
    }
    Some(Value::Object(fields))
}
