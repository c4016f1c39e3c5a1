//! Starting, ending, and input that is not the protocol.

use serde_json::{Value, json};

use crate::client::{Client, patient};
use crate::file::{assert_has, command, items, string};
use crate::{DEKKER, ENDLESS, PUBLISH_LOOP};

/// With an analysis and a lens that never find their answers.
fn busy() -> (Client, Value) {
    let mut client = Client::new();
    let file = client.open(ENDLESS);
    let lens = client.execute(&command("ptso.cost", &file, "rare"));
    client.wait_until(|client| client.running.len() == 2);
    (client, lens)
}

/// The exit status, whatever a busy server says on its way out.
fn status(client: &mut Client) -> Option<i32> {
    while client.connection.receive().is_some() {}
    client.take_arrived(|_| true);
    client.end()
}

#[test]
fn exit_ends_a_busy_server_while_its_input_is_open() {
    let (mut client, lens) = busy();
    client.request("shutdown", Value::Null);
    assert_eq!(client.result(&lens), Value::Null);
    client.notify("exit", Value::Null);
    assert_eq!(status(&mut client), Some(0));
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let (mut client, _) = busy();
    client.notify("exit", Value::Null);
    assert_eq!(status(&mut client), Some(1));
}

#[test]
fn the_end_of_the_input_ends_a_busy_server() {
    let (mut client, _) = busy();
    client.connection.send_bytes(b"Content-Length: 100\r\n\r\n{");
    client.connection.server.stdin.take();
    assert_eq!(status(&mut client), Some(0));
}

#[test]
fn requests_outside_the_session_are_refused() {
    let mut client = Client::uninitialized();
    let symbols = json!({"textDocument": {"uri": "file:///a.ptso"}});
    assert_eq!(client.refusal("textDocument/documentSymbol", symbols.clone())["code"], -32002);
    assert_eq!(
        client.request("initialize", json!({"capabilities": {}}))["serverInfo"]["name"],
        "ptso"
    );
    assert_eq!(client.request("textDocument/documentSymbol", symbols.clone()), Value::Null);
    client.request("shutdown", Value::Null);
    assert_eq!(client.refusal("textDocument/documentSymbol", symbols)["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.end(), Some(0));
}

#[test]
fn malformed_messages_get_an_error_and_the_server_goes_on() {
    let mut client = Client::new();
    let file = client.open_settled(DEKKER);
    let deep = "[".repeat(100_000);
    let bodies: [(&[u8], Value, i32); 7] = [
        (b"{not json", Value::Null, -32700),
        (b"", Value::Null, -32700),
        (b"\xff\xfe", Value::Null, -32700),
        (deep.as_bytes(), Value::Null, -32700),
        (b"[1, 2]", Value::Null, -32600),
        (br#"{"jsonrpc": "1.0", "id": "a", "method": "shutdown"}"#, json!("a"), -32600),
        (br#"{"jsonrpc": "2.0", "id": "b", "method": 7}"#, json!("b"), -32600),
    ];
    for (body, id, code) in bodies {
        client.connection.send_body(body);
        assert_eq!(client.response(&id)["error"]["code"], code);
    }
    for headers in ["Content-Length: many", "Content-Length: 99999999999999", "no header"] {
        client.connection.send_bytes(format!("{headers}\r\n\r\n").as_bytes());
        assert_eq!(client.response(&Value::Null)["error"]["code"], -32700);
    }
    assert_eq!(client.refusal("textDocument/hover", json!({"position": 3}))["code"], -32602);
    assert_eq!(client.refusal("$/unknown", json!({}))["code"], -32601);

    client.connection.send(json!({"id": "never asked", "result": 1}));
    client.notify("textDocument/didChange", json!({"textDocument": 1}));
    client.notify("$/cancelRequest", json!({"id": 12345}));
    client.notify("unknown/notification", json!([]));
    assert_has(&client.hover(&file, "wait:"), "0.3871");
}

#[test]
fn a_client_without_capabilities_gets_only_the_plain_protocol() {
    let mut client = Client::with(json!({}), patient());
    assert_eq!(client.server["capabilities"].get("semanticTokensProvider"), None);
    assert_eq!(client.server["capabilities"]["renameProvider"], true);
    let file = client.open(PUBLISH_LOOP);
    let published = client.take(|it| it["params"]["diagnostics"][0].is_object());
    assert_eq!(published["params"].get("version"), None);
    let fields: Vec<_> =
        published["params"]["diagnostics"][0].as_object().unwrap().keys().collect();
    assert_eq!(fields, ["range", "severity", "code", "source", "message"]);

    for pattern in ["torn:", "domain"] {
        let hover = client.request("textDocument/hover", file.at(pattern));
        assert_eq!(hover["contents"]["kind"], "plaintext");
        assert!(!string(&hover["contents"]["value"]).contains('`'), "{hover}");
    }
    let completions = client.request("textDocument/completion", file.at("proc writer"));
    assert!(items(&completions).iter().any(|item| item["label"] == "proc"));
    assert!(!completions.to_string().contains('$'), "{completions}");
    let symbols = client.request("textDocument/documentSymbol", file.id());
    assert!(
        items(&symbols).iter().any(|it| it["name"] == "torn" && it["containerName"] == "reader")
    );
    assert_eq!(client.actions(&file, "torn:"), [] as [Value; 0]);

    client.run(&command("ptso.reach", &file, "reader.torn"));
    assert_eq!(client.message(), "reader.torn, reach probability: 0, unreachable");
    client.close(&file);
}
