//! A trace as text, for a client that has its own window for one.

use serde_json::{Value, json};

use crate::DEKKER;
use crate::client::Client;
use crate::file::{File, assert_has, command, items, string};

fn trace_text(client: &mut Client, file: &File, width: u64) -> Value {
    let mut params = file.id();
    params["width"] = width.into();
    client.request("ptso/traceText", params)
}

fn text(line: &Value) -> String {
    items(&line["pieces"]).iter().map(|piece| string(&piece[0])).collect()
}

#[test]
fn a_trace_is_laid_out_on_request_and_followed_until_it_is_closed() {
    let mut client = Client::supporting("experimental.ptso.traceText", json!(true));
    let mut file = client.open_settled(DEKKER);
    assert_eq!(trace_text(&mut client, &file, 80), Value::Null);
    client.run(&command("ptso.trace", &file, "clash"));
    assert_eq!(client.notification("ptso/showTrace"), json!({"uri": file.uri, "reveal": true}));

    for width in [0, 80, u64::MAX] {
        let sheet = trace_text(&mut client, &file, width);
        let lines = items(&sheet["lines"]);
        assert_has(&text(&lines[sheet["heads"].as_u64().unwrap() as usize]), "step");
        let first_step = lines.iter().find_map(|line| line["statement"].as_u64()).unwrap();
        assert_eq!(file.slice(&sheet["statements"][first_step as usize]), "want[i] := 1");
    }

    client.replace(&mut file, "var want", "/\nvar want");
    assert_eq!(client.notification("ptso/showTrace")["reveal"], false);
    let stale = trace_text(&mut client, &file, 200);
    assert_has(&text(&stale["lines"][0]), "Out of date.");
    assert_eq!((&stale["caution"], stale.get("statements")), (&json!("out of date"), None));

    client.notify("ptso/didCloseTrace", file.id());
    client.replace(&mut file, "/\nvar want", "var want");
    assert_eq!(trace_text(&mut client, &file, 80), Value::Null);
    client.diagnostics(&file);
}
