//! An open document as the editor holds it, with its own arithmetic for positions.

use std::ops::Range;

use serde_json::{Value, json};

use crate::client::Client;

pub struct File {
    pub uri: String,
    pub text: String,
    pub version: u64,
    width: fn(char) -> usize,
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap_or_else(|| panic!("not a list: {list}"))
}

pub fn string(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

impl File {
    pub fn id(&self) -> Value {
        json!({"textDocument": {"uri": self.uri}})
    }

    /// The first place where `pattern` stands; at its `$0`, if it has one.
    pub fn at(&self, pattern: &str) -> Value {
        let start = self.find(&pattern.replace("$0", "")).start;
        let position = self.position(start + pattern.find("$0").unwrap_or(0));
        json!({"textDocument": {"uri": self.uri}, "position": position})
    }

    pub fn find(&self, part: &str) -> Range<usize> {
        let start = self.text.find(part).unwrap_or_else(|| panic!("no `{part}` in the text"));
        start..start + part.len()
    }

    pub fn range(&self, bytes: Range<usize>) -> Value {
        json!({"start": self.position(bytes.start), "end": self.position(bytes.end)})
    }

    pub fn slice(&self, range: &Value) -> &str {
        &self.text[self.offsets(range)]
    }

    /// The text after these edits of the server's.
    pub fn edited(&self, edits: &Value) -> String {
        let mut edits: Vec<_> =
            items(edits).iter().map(|it| (self.offsets(&it["range"]), it)).collect();
        edits.sort_by_key(|(bytes, _)| bytes.start);
        let mut text = self.text.clone();
        for (bytes, edit) in edits.into_iter().rev() {
            text.replace_range(bytes, string(&edit["newText"]));
        }
        text
    }

    /// The same for a workspace edit, which must be meant for this version of this file.
    pub fn changed(&self, edit: &Value) -> String {
        let [change] = items(&edit["documentChanges"]) else { panic!("not one change: {edit}") };
        assert_eq!(change["textDocument"], json!({"uri": self.uri, "version": self.version}));
        self.edited(&change["edits"])
    }

    fn line_starts(&self) -> Vec<usize> {
        let breaks = self.text.match_indices(['\r', '\n']).map(|(at, _)| at);
        let ends = breaks.filter(|&at| !self.text[at..].starts_with("\r\n"));
        std::iter::once(0).chain(ends.map(|at| at + 1)).collect()
    }

    fn position(&self, offset: usize) -> Value {
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset) - 1;
        let character: usize = self.text[starts[line]..offset].chars().map(self.width).sum();
        json!({"line": line, "character": character})
    }

    fn offsets(&self, range: &Value) -> Range<usize> {
        let offset = |position: &Value| {
            let mut offset = self.line_starts()[position["line"].as_u64().unwrap() as usize];
            let mut left = position["character"].as_u64().unwrap() as usize;
            while left > 0 {
                let next = self.text[offset..].chars().next().filter(|c| !"\r\n".contains(*c));
                let next = next.expect("a position within its line");
                (offset, left) = (offset + next.len_utf8(), left - (self.width)(next));
            }
            offset
        };
        offset(&range["start"])..offset(&range["end"])
    }
}

impl Client {
    pub fn open_as(&mut self, uri: &str, language: &str, text: &str) -> File {
        let item = json!({"uri": uri, "languageId": language, "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        let width = match self.server["capabilities"]["positionEncoding"].as_str() {
            Some("utf-8") => char::len_utf8,
            Some("utf-32") => |_| 1,
            _ => char::len_utf16,
        };
        File { uri: uri.to_owned(), text: text.to_owned(), version: 1, width }
    }

    pub fn open(&mut self, text: &str) -> File {
        self.open_as("file:///project/test.ptso", "ptso", text)
    }

    /// Opens a text for a test that is not about its diagnostics.
    pub fn open_settled(&mut self, text: &str) -> File {
        let file = self.open(text);
        self.diagnostics(&file);
        file
    }

    /// Replaces the first `old`, by a change with a range.
    pub fn replace(&mut self, file: &mut File, old: &str, new: &str) {
        let bytes = file.find(old);
        let change = json!({"range": file.range(bytes.clone()), "text": new});
        file.text.replace_range(bytes, new);
        self.change(file, json!([change]));
    }

    /// Types at the start of the first `before`, a change for each character.
    pub fn type_in(&mut self, file: &mut File, before: &str, keys: &str) {
        let start = file.find(before).start;
        for (typed, key) in keys.char_indices() {
            let change = json!({"range": file.range(start + typed..start + typed), "text": key});
            file.text.insert(start + typed, key);
            self.change(file, json!([change]));
            // Changes that wait in the server's inbox would be taken together.
            self.sync();
        }
    }

    /// Replaces the whole text, by a change without a range.
    pub fn rewrite(&mut self, file: &mut File, text: String) {
        self.change(file, json!([{"text": text}]));
        file.text = text;
    }

    pub fn change(&mut self, file: &mut File, changes: Value) {
        file.version += 1;
        let document = json!({"uri": file.uri, "version": file.version});
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": changes}),
        );
    }

    /// The next diagnostics that are published for the file.
    pub fn next_diagnostics(&mut self, file: &File) -> Vec<Value> {
        items(&self.take(is_about(file))["params"]["diagnostics"]).to_vec()
    }

    /// Waits for the analyses, consumes what they have published for the file, and gives the last.
    pub fn diagnostics(&mut self, file: &File) -> Vec<Value> {
        self.settle();
        let last = self.take_arrived(is_about(file)).pop().expect("diagnostics");
        assert_eq!(last["params"]["version"], file.version);
        items(&last["params"]["diagnostics"]).to_vec()
    }

    /// Each of [`Self::diagnostics`] as `code: the text that it marks`, hints aside.
    pub fn marks(&mut self, file: &File) -> Vec<String> {
        let diagnostics = self.diagnostics(file);
        let mark = |it: &Value| format!("{}: {}", string(&it["code"]), file.slice(&it["range"]));
        diagnostics.iter().filter(|it| it["severity"] != 4).map(mark).collect()
    }

    /// Closes the file, stopping its analyses, and consumes its diagnostics up to the empty list.
    pub fn close(&mut self, file: &File) {
        self.notify("textDocument/didClose", file.id());
        self.sync();
        let last = self.take_arrived(is_about(file)).pop().unwrap();
        assert_eq!(last["params"]["diagnostics"], json!([]));
    }

    pub fn hover(&mut self, file: &File, pattern: &str) -> String {
        string(&self.request("textDocument/hover", file.at(pattern))["contents"]["value"])
            .to_owned()
    }

    /// The commands of the lenses on the first name that reads `name`.
    pub fn lenses(&mut self, file: &File, name: &str) -> Vec<Value> {
        let lenses = self.request("textDocument/codeLens", file.id());
        let on_name = items(&lenses).iter().filter(|lens| file.slice(&lens["range"]) == name);
        on_name.map(|lens| lens["command"].clone()).collect()
    }

    pub fn titles(&mut self, file: &File, name: &str) -> Vec<String> {
        self.lenses(file, name).iter().map(|lens| string(&lens["title"]).to_owned()).collect()
    }

    /// Each inlay hint after the line up to it.
    pub fn hints(&mut self, file: &File) -> Vec<String> {
        let params =
            json!({"textDocument": {"uri": file.uri}, "range": file.range(0..file.text.len())});
        let show = |hint: &Value| {
            let start = json!({"line": hint["position"]["line"], "character": 0});
            let line = file.slice(&json!({"start": start, "end": hint["position"]}));
            format!("{} ⟨{}⟩", line.trim(), string(&hint["label"]))
        };
        items(&self.request("textDocument/inlayHint", params)).iter().map(show).collect()
    }

    /// The code actions for a bare cursor, without the diagnostics that a client may add.
    pub fn actions(&mut self, file: &File, pattern: &str) -> Vec<Value> {
        let mut params = file.at(pattern);
        params["range"] = json!({"start": params["position"], "end": params["position"]});
        params["context"] = json!({"diagnostics": []});
        items(&self.request("textDocument/codeAction", params)).to_vec()
    }

    pub fn action_titles(&mut self, file: &File, pattern: &str) -> Vec<String> {
        self.actions(file, pattern).iter().map(|it| string(&it["title"]).to_owned()).collect()
    }

    /// The first action there whose title has these words.
    pub fn action(&mut self, file: &File, pattern: &str, title: &str) -> Value {
        let actions = self.actions(file, pattern);
        let found = actions.iter().find(|action| string(&action["title"]).contains(title));
        found.unwrap_or_else(|| panic!("no `{title}` in {actions:#?}")).clone()
    }

    /// Makes the edits of that action.
    pub fn apply(&mut self, file: &mut File, pattern: &str, title: &str) {
        let fixed = file.changed(&self.action(file, pattern, title)["edit"]);
        self.rewrite(file, fixed);
    }

    /// Runs that action, and gives the title and the HTML of the page that it opens.
    pub fn page(&mut self, file: &File, pattern: &str, title: &str) -> (String, String) {
        let action = self.action(file, pattern, title);
        self.run(&action["command"]);
        let page = self.notification("ptso/showHtml");
        (string(&page["title"]).to_owned(), string(&page["html"]).to_owned())
    }

    /// Runs `ptso.fence`, and gives the text after the edit that it asks for.
    pub fn fenced_by(&mut self, file: &File, command: &Value) -> String {
        let id = self.execute(command);
        let request = self.answer("workspace/applyEdit", json!({"applied": true}));
        self.result(&id);
        file.changed(&request["edit"])
    }
}

pub fn command(name: &str, file: &File, target: &str) -> Value {
    json!({"command": name, "arguments": [{"uri": file.uri, "target": target}]})
}

fn is_about(file: &File) -> impl Fn(&Value) -> bool {
    |it| it["method"] == "textDocument/publishDiagnostics" && it["params"]["uri"] == *file.uri
}
