//! Wide characters, line ends, odd edits and the spellings of a URI.

use serde_json::{Value, json};

use crate::DEKKER;
use crate::client::Client;
use crate::file::assert_has;

const WIDE: &str = "var größe // \u{2028}\u{c}\u{85}
proc p {
  /* 😀漢 */ if größe { /* 😀 */ 𐐀終: skip }
}
";

#[test]
fn positions_hold_in_every_encoding_and_with_every_line_end() {
    for encoding in ["utf-8", "utf-16", "utf-32"] {
        let mut client =
            Client::supporting("general.positionEncodings", json!(["other", encoding]));
        assert_eq!(client.server["capabilities"]["positionEncoding"], encoding);
        for line_end in ["\n", "\r\n", "\r"] {
            let mut file = client.open(&WIDE.replace('\n', line_end));
            assert_eq!(client.marks(&file), ["unreachable: 𐐀終"]);
            let hover = client.request("textDocument/hover", file.at("𐐀$0終"));
            assert_eq!(file.slice(&hover["range"]), "𐐀終");
            assert_eq!(
                client.hints(&file),
                ["/* 😀漢 */ if größe { /* 😀 */ 𐐀終: skip } ⟨unreachable⟩"]
            );

            client.replace(&mut file, "skip", &format!("skip{line_end}/* 😀 */ é := 1"));
            assert_eq!(client.marks(&file), ["unknown-name: é", "unreachable: 𐐀終"]);
            client.close(&file);
        }
    }
}

#[test]
fn the_changes_of_one_notification_apply_in_order() {
    let mut client = Client::new();
    let mut file = client.open_settled("proc p {\n}");
    let insert = |line: u32, character: u32, text: &str| {
        let position = json!({"line": line, "character": character});
        json!({"range": {"start": position, "end": position}, "text": text})
    };
    let changes =
        [insert(0, 0, "var x\n"), insert(1, 999, " x := y + z"), insert(99, 0, "\nvar y")];
    client.change(&mut file, json!(changes));
    file.text = "var x\nproc p { x := y + z\n}\nvar y".to_owned();
    assert_eq!(client.marks(&file), ["unknown-name: z"]);
}

#[test]
fn half_a_character_does_not_lose_the_edit() {
    let mut client = Client::new();
    let mut file = client.open_settled("proc p { skip }");
    let change = json!({"textDocument": {"uri": file.uri, "version": 2}, "contentChanges": [{"text": "/* HALF */ proc p { goto l }"}]});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": change});
    client.connection.send_body(message.to_string().replace("HALF", "\\ud83d").as_bytes());
    (file.text, file.version) = ("/* \u{FFFD} */ proc p { goto l }".to_owned(), 2);
    assert_eq!(client.marks(&file), ["unknown-name: l"]);
}

#[test]
fn a_byte_order_mark_is_not_an_error() {
    let mut client = Client::new();
    let file = client.open(&format!("\u{FEFF}{DEKKER}"));
    assert_eq!(client.marks(&file), ["weak-only: clash"]);
}

#[test]
fn one_document_answers_to_every_spelling_of_its_uri() {
    let mut client = Client::new();
    let mut file = client.open_as("file:///c%3A/my%20locks/d%C3%A9%5B1%5D.ptso", "ptso", DEKKER);
    client.diagnostics(&file);
    for uri in
        ["file:///C:/my%20locks/d%c3%a9%5b1%5d.ptso", "file://localhost/c:/my locks/dé[1].ptso"]
    {
        file.uri = uri.to_owned();
        assert_has(&client.hover(&file, "clash"), "0.0225");
    }
    file.uri = "file:///c:/my%20locks/D%C3%A9%5B1%5D.ptso".to_owned();
    assert_eq!(client.request("textDocument/hover", file.at("clash")), Value::Null);
}

#[test]
fn an_untitled_document_needs_no_path() {
    let mut client = Client::new();
    let file = client.open_as("untitled:Untitled-1", "ptso", DEKKER);
    assert_eq!(client.marks(&file), ["weak-only: clash"]);
    let reach = client.lenses(&file, "clash")[0].clone();
    assert_eq!(client.run(&reach), "reach probability: 0.0225, about 1 run in 44");
}
