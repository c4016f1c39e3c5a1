//! Files at each limit on nesting, on a main thread with the 1 MiB of stack that Windows gives.

#[path = "../protocol/connection.rs"]
#[expect(dead_code, reason = "the server is started in another way here")]
mod connection;

use std::process::Command;

use connection::Connection;
use ptso_syntax::limits::NESTING;
use serde_json::{Value, json};

use crate::support::{Folder, Run};

fn on_a_small_stack(line: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -s 1024 && exec \"$0\" \"$@\"", env!("CARGO_BIN_EXE_ptso")]);
    command.args(shlex::split(line).unwrap());
    command
}

fn nested(open: &str, core: &str, close: &str) -> String {
    [&open.repeat(NESTING), core, &close.repeat(NESTING)].concat()
}

/// Each with its file name. In all of them the target `condition` can be reached, and the
/// innermost operand is evaluated on the way.
fn files() -> Vec<(&'static str, String)> {
    // Every level of precedence stands between two brackets.
    const TALL: &str = "r || 1 && 1 == r + 1 * -(";
    let program = |body: &str, targets: &str| {
        format!("domain 2\nvar x\nproc p {{ reg r; {body} }}\nproc q {{ x := 1 }}\n{targets}\n")
    };
    let ends = "target condition = p.end";
    let tall = format!("r := {}", nested(TALL, "x", ")"));
    let tall_target = nested(&TALL.replace('r', "p.r").replace('(', "final("), "x", ")");
    let links = (1..NESTING).map(|n| format!("target t{n} = !t{}\n", n - 1));
    let chain = format!("target t0 = p.end\n{}target condition = !t255", links.collect::<String>());
    let proposition = nested("(x=2 \\/ x=1 /\\ x=1 => ~", "x=1", ")");
    vec![
        ("blocks.ptso", program(&nested("if r == 0 {", &tall, "}"), ends)),
        ("loops.ptso", program(&nested("while x == 0 {", "skip", "}"), ends)),
        ("signs.ptso", program(&format!("r := !{}x", "!".repeat(NESTING)), ends)),
        ("target.ptso", program("skip", &format!("target condition = {tall_target} || p.end"))),
        ("chain.ptso", program("skip", &chain)),
        ("deep.litmus", format!("X86 T\n{{}}\nP0;\nMOV [x],$1;\nexists {proposition}")),
    ]
}

#[test]
fn every_command_has_room() {
    for (name, text) in files() {
        let folder = Folder::with(name, text);
        let own: &[&str] = if name.ends_with(".ptso") { &["fmt"] } else { &["litmus", "import"] };
        let shared = [
            "check --threads 2",
            "analyze --threads 2 --target condition --target P.end",
            "trace --target condition",
            "fence --forbid P.fault",
            "simulate --threads 2 --runs 100 --target condition",
            "report --threads 2 -o page.html",
            "export --prism",
        ];
        for line in shared.iter().chain(own) {
            let line = line.replace("P.", if name.ends_with(".ptso") { "p." } else { "P0." });
            let output = on_a_small_stack(&line).arg(name).current_dir(folder.path("")).output();
            let output = output.unwrap();
            assert!(output.status.code().is_some(), "{line} {name}: {output:?}");
            let run = Run::from(output);
            assert_eq!(run.status, 0, "{line} {name}: {}", run.stderr);
        }
    }
}

/// Reads up to the result of a request, and keeps `running` as the latest status has it.
fn request(server: &mut Connection, method: &str, params: &Value, running: &mut usize) -> Value {
    server.send(json!({"id": 1, "method": method, "params": params}));
    loop {
        let message = receive(server, running);
        if message.get("method").is_none() {
            return message.get("result").unwrap_or_else(|| panic!("{method}: {message}")).clone();
        }
    }
}

fn receive(server: &mut Connection, running: &mut usize) -> Value {
    let message = server.receive().expect("a running server");
    if message["method"] == "ptso/status" {
        *running = message["params"]["running"].as_array().unwrap().len();
    }
    message
}

#[test]
fn the_language_server_has_room() {
    for (name, text) in files() {
        let (mut server, mut running) = (Connection::of(on_a_small_stack("lsp")), 0);
        let budget = json!({"timeLimit": 3600, "memoryLimit": 4096});
        let start = json!({
            "capabilities": {"experimental": {"ptso": {"status": true}}},
            "initializationOptions": {"background": budget},
        });
        request(&mut server, "initialize", &start, &mut running);
        server.send(json!({"method": "initialized", "params": {}}));
        let (uri, language) = (format!("file:///{name}"), name.split_once('.').unwrap().1);
        let document = json!({"uri": uri, "languageId": language, "version": 1, "text": text});
        server
            .send(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}));
        while running == 0 {
            receive(&mut server, &mut running);
        }
        while running > 0 {
            receive(&mut server, &mut running);
        }
        let middle = json!({"line": 2, "character": text.lines().nth(2).unwrap().len() / 2});
        let params = json!({
            "textDocument": {"uri": uri},
            "position": middle,
            "range": {"start": {"line": 0, "character": 0}, "end": {"line": 4, "character": 0}},
            "context": {"diagnostics": [], "includeDeclaration": true, "triggerKind": 1},
            "options": {"tabSize": 2, "insertSpaces": true},
        });
        let methods = "hover completion definition references documentHighlight documentSymbol \
                       foldingRange formatting semanticTokens/full inlayHint codeAction";
        for method in methods.split(' ') {
            request(&mut server, &format!("textDocument/{method}"), &params, &mut running);
        }
        let lenses = request(&mut server, "textDocument/codeLens", &params, &mut running);
        assert_ne!(lenses.as_array().unwrap().len(), 0, "{name}");
    }
}
