//! Runs the programs and commands in the README and in `docs/`, and follows their links.
//!
//! A code block's info string says what is done with it:
//!
//! | Info | Test |
//! |---|---|
//! | `ptso` | `ptso check` accepts it. With `fails` after it, `ptso check` exits with status 1. |
//! | `ptso file=NAME`, `litmus file=NAME` | Also saved, for the later commands of its page. |
//! | `console` | Each `$ ptso …` line runs, and prints what stands under it, if anything does. |
//! | `sh` | Each `ptso …` line runs. |
//! | anything with `ignore` | Nothing. |
//!
//! A command must succeed unless its line ends in `# exits N`. In its output, a line `...` stands
//! for any lines and `…` for any text. Each page has a scratch folder with a copy of `examples/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};
use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(ROOT).join(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|found| found == extension)).collect()
}

fn pages() -> Vec<PathBuf> {
    [files_in("", "md"), files_in("docs", "md")].concat()
}

/// The info string and the text of each fenced block.
fn blocks(markdown: &str) -> Vec<(String, String)> {
    let (mut blocks, mut open) = (Vec::new(), None);
    for event in Parser::new(markdown) {
        match (event, &mut open) {
            (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), _) => {
                open = Some((info.to_string(), String::new()));
            }
            (Event::Text(text), Some((_, body))) => body.push_str(&text),
            (Event::End(TagEnd::CodeBlock), _) => blocks.extend(open.take()),
            _ => {}
        }
    }
    blocks
}

struct Page {
    folder: TempDir,
    runs: usize,
    complaints: Vec<String>,
}

impl Page {
    fn run(markdown: &str) -> Self {
        let mut page = Self { folder: TempDir::new().unwrap(), runs: 0, complaints: Vec::new() };
        let examples = page.folder.path().join("examples");
        fs::create_dir(&examples).unwrap();
        for example in [files_in("examples", "ptso"), files_in("examples", "litmus")].concat() {
            fs::copy(&example, examples.join(example.file_name().unwrap())).unwrap();
        }
        for (info, body) in blocks(markdown) {
            page.block(&info.split_whitespace().collect::<Vec<_>>(), &body);
        }
        page
    }

    fn block(&mut self, info: &[&str], body: &str) {
        let saved = info.iter().find_map(|word| word.strip_prefix("file="));
        let name = saved.unwrap_or("block.ptso");
        fs::write(self.folder.path().join(name), body).unwrap();
        match info {
            _ if info.contains(&"ignore") => {}
            ["ptso", rest @ ..] => {
                let status = i32::from(rest.contains(&"fails"));
                self.command(&format!("ptso check '{name}' # exits {status}"), &[]);
            }
            ["console", ..] => {
                let lines: Vec<&str> = body.lines().collect();
                for run in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
                    self.command(run[0].trim_start_matches("$ "), &run[1..]);
                }
            }
            ["sh", ..] => body.lines().for_each(|line| self.command(line, &[])),
            _ => {}
        }
    }

    fn command(&mut self, line: &str, expected: &[&str]) {
        let words = shlex::split(line).unwrap_or_default();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let arguments = match &words[..] {
            ["ptso", rest @ ..] => rest,
            ["cargo", "run", ..] if let Some(at) = words.iter().position(|word| *word == "--") => {
                &words[at + 1..]
            }
            _ => return,
        };
        let output = match arguments {
            [arguments @ .., ">", file] => {
                let mut output = self.ptso(arguments);
                let path = self.folder.path().join(file.trim_start_matches('/'));
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, std::mem::take(&mut output.stdout)).unwrap();
                output
            }
            _ => self.ptso(arguments),
        };
        let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let status = line.rsplit_once("# exits ").map_or(0, |(_, status)| status.parse().unwrap());
        let expected = expected.join("\n");
        let tidy = if expected.contains("…]") { squeezed } else { str::to_owned };
        let (expected, printed) = (tidy(&expected), tidy(&printed));
        let expected: Vec<&str> = expected.trim_end().lines().collect();
        let agrees =
            expected.is_empty() || fits(&expected, &printed.trim_end().lines().collect::<Vec<_>>());
        if output.status.code() != Some(status) || !agrees {
            self.complaints
                .push(format!("`{line}` ended with {} and printed:\n{printed}", output.status));
        }
    }

    fn ptso(&mut self, arguments: &[&str]) -> Output {
        self.runs += 1;
        let mut command = Command::new(env!("CARGO_BIN_EXE_ptso"));
        command.args(arguments).current_dir(&self.folder).env("NO_COLOR", "1");
        command.stdin(Stdio::null()).output().unwrap()
    }
}

/// A table without the widths of its columns, which depend on the digits that a page leaves out.
fn squeezed(text: &str) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    characters.dedup_by(|next, last| next == last && matches!(next, ' ' | '─'));
    characters.into_iter().collect()
}

fn fits(pattern: &[&str], lines: &[&str]) -> bool {
    match (pattern, lines) {
        (["...", rest @ ..], _) => (0..=lines.len()).any(|skip| fits(rest, &lines[skip..])),
        ([first, rest @ ..], [line, later @ ..]) => line_fits(first, line) && fits(rest, later),
        _ => pattern.is_empty() && lines.is_empty(),
    }
}

fn line_fits(pattern: &str, line: &str) -> bool {
    let Some((before, after)) = pattern.split_once('…') else {
        return pattern.trim_end() == line.trim_end();
    };
    line.strip_prefix(before).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|tail| line_fits(after, tail))
    })
}

#[test]
fn programs_and_commands_do_what_the_pages_say() {
    let (mut runs, mut complaints) = (0, Vec::new());
    for path in pages() {
        let page = Page::run(&fs::read_to_string(&path).unwrap());
        runs += page.runs;
        complaints.extend(page.complaints.iter().map(|text| format!("{}: {text}", path.display())));
    }
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
    assert!(runs >= 20, "only {runs} commands were found");
}

#[test]
fn a_stale_page_is_noticed() {
    let complaints = |markdown: &str| Page::run(markdown).complaints.len();
    assert_eq!(complaints("```console\n$ ptso example\n...\npeterson …\n...\n```"), 0);
    assert_eq!(complaints("```console\n$ ptso example\n...\npatterson …\n...\n```"), 1);
    assert_eq!(complaints("```sh\nptso check missing.ptso\n```"), 1);
    assert_eq!(complaints("```ptso\nproc p { x := 1 }\n```"), 1);
    assert_eq!(complaints("```ptso fails\nproc p { skip }\n```"), 1);
}

#[test]
fn links_lead_to_files() {
    let mut broken = Vec::new();
    for path in pages() {
        for event in Parser::new(&fs::read_to_string(&path).unwrap()) {
            if let Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) = event {
                let file = dest_url.split('#').next().unwrap();
                if !file.contains(':') && !path.with_file_name(file).exists() {
                    broken.push(format!("{}: {dest_url}", path.display()));
                }
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
