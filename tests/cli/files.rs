//! Files as people save them, and files that must come to no harm.

use std::fs;

use crate::support::{Folder, STORE_BUFFERING, STORE_BUFFERING_LITMUS, command, piped};

/// Each turns a clean text into the bytes of a file.
const SAVERS: [fn(&str) -> Vec<u8>; 7] = [
    |text| format!("\u{feff}{text}").into_bytes(),
    |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
    |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    |text| text.chars().map(|latin| u8::try_from(latin).unwrap()).collect(),
    |text| text.replace('\n', "\r\n").into_bytes(),
    |text| text.replace('\n', "\r").into_bytes(),
];

fn accented() -> String {
    STORE_BUFFERING.replace("left", "côté")
}

#[test]
fn encodings_and_line_ends_do_not_change_the_findings() {
    let check = |name: &str, bytes: Vec<u8>| {
        Folder::with(name, bytes).ptso(&format!("check '{name}'")).exits(0).stdout
    };
    for (name, text) in
        [("my file.ptso", accented()), ("my file.litmus", STORE_BUFFERING_LITMUS.to_owned())]
    {
        let clean = check(name, text.clone().into_bytes());
        assert!(clean.contains("weak-only"), "{clean}");
        for save in SAVERS {
            assert_eq!(check(name, save(&text)), clean);
        }
    }
}

#[test]
fn fences_and_formatting_keep_the_encoding_and_the_line_ends() {
    let (text, fenced) = (accented(), accented().replace(":= 1\n", ":= 1\n  fence\n"));
    for save in SAVERS {
        let folder = Folder::with("a.ptso", save(&text.replace("x := 1", "x:=1")));
        folder.ptso("fmt a.ptso").exits(0);
        assert_eq!(fs::read(folder.path("a.ptso")).unwrap(), save(&text));
        folder.ptso("fence a.ptso --forbid both_zero --write").exits(0);
        assert_eq!(fs::read(folder.path("a.ptso")).unwrap(), save(&fenced));
    }
}

#[test]
fn fmt_checks_without_writing_and_filters_standard_input() {
    let folder =
        Folder::with("a.ptso", "var   x\nproc p{\nx:=1\n}").and("broken.ptso", "proc   p {");
    assert_eq!(folder.ptso("fmt --check a.ptso").exits(1).stdout, "a.ptso is not formatted\n");
    let formatted = piped("fmt -", &folder.text("a.ptso")).exits(0).stdout;
    assert_ne!(folder.text("a.ptso"), formatted);
    assert!(folder.ptso("fmt .").exits(1).stderr.contains("broken.ptso:1:"));
    assert_eq!([folder.text("a.ptso"), folder.text("broken.ptso")], [&formatted, "proc   p {"]);
    folder.ptso("fmt --check a.ptso").exits(0);
}

#[cfg(unix)]
#[test]
fn a_rewrite_keeps_links_and_permissions_and_respects_read_only() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::with("real/a.ptso", STORE_BUFFERING);
    let (real, link) = (folder.path("real/a.ptso"), folder.path("link.ptso"));
    symlink(&real, &link).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o440)).unwrap();
    assert!(
        folder
            .ptso("fence link.ptso --forbid both_zero --write")
            .exits(2)
            .stderr
            .contains("read-only")
    );
    assert_eq!(folder.text("link.ptso"), STORE_BUFFERING);

    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    folder.ptso("fence link.ptso --forbid both_zero --write").exits(0);
    assert!(link.is_symlink() && folder.text("real/a.ptso").contains("fence"));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert_eq!(fs::read_dir(folder.path("real")).unwrap().count(), 1);
}

#[test]
fn oversized_and_binary_files_are_refused_in_one_line() {
    let folder = Folder::with("big.ptso", " ".repeat((4 << 20) + 1))
        .and("binary.ptso", b"\x7fELF\xff\0\x01");
    let refusal = folder.ptso("analyze big.ptso").exits(2).stderr;
    assert_eq!(
        refusal,
        "error: cannot read big.ptso: the file is larger than the limit of 4 MiB\n"
    );
    assert!(folder.ptso("check binary.ptso").exits(2).stderr.contains("not text"));
}

#[test]
fn huge_lines_give_short_output() {
    let deep = format!("proc p {{ assert {}1{} }}", "(".repeat(100_000), ")".repeat(100_000));
    let long = format!("proc p {{ reg r; assert r{} }}", " + r".repeat(200_000));
    for (program, code) in [(deep, "[limit]"), (long, "[fault]")] {
        let text = piped("check -", &program).exits(1).stdout;
        assert!(text.contains(code) && text.len() < 2_000, "{} bytes", text.len());
    }
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let program = "proc p { assert /* \x1b]0;title\x07 \u{9b}2J \u{202e} */ false }";
    let folder = Folder::with("a.ptso", program);
    for line in [
        "check a.ptso",
        "trace a.ptso --target p.fault",
        "trace a.ptso --target '\x1b]0;title\x07'",
    ] {
        let mut coloured = command(line);
        let output = coloured
            .current_dir(folder.path(""))
            .env_remove("NO_COLOR")
            .env("CLICOLOR_FORCE", "1")
            .output()
            .unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(text.contains("title") && text.contains("\x1b["), "{text:?}");
        assert!(
            !text.contains("\x1b]") && !text.contains(['\x07', '\u{9b}', '\u{202e}']),
            "{text:?}"
        );
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    for line in [
        "example",
        "completions bash",
        "analyze examples/dekker.ptso",
        "check examples/dekker.ptso --json",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(line).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()), "{line}");
    }
}
