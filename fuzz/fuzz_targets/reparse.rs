//! A text and edits to it, separated by `$`. An edit is two bytes of position, one of length, and
//! the replacement.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut parts = bytes.split(|&byte| byte == b'$');
    let mut parse = ptso_syntax::parse(&String::from_utf8_lossy(parts.next().unwrap_or_default()));
    for edit in parts.take(8) {
        if let [low, high, length, replacement @ ..] = edit {
            let start = u16::from_le_bytes([*low, *high]).into();
            let replacement = String::from_utf8_lossy(replacement);
            parse = ptso_fuzz::check_edit(&parse, start, usize::from(length % 32), &replacement);
        }
    }
});
