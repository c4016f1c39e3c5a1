//! Files as people save them.

use ptso_syntax::{DecodeError, EncodeError, Encoding, LineIndex, decode, encode, limits};

use crate::compiled;

const CLEAN: &str = "// café – naïve\nvar été\nproc p {\n  été := 1 // œ\n  arrêt: skip\n}\n";

#[test]
fn every_encoding_line_end_and_space_gives_the_same_program() {
    let marked = [true, false].into_iter().flat_map(|bom| {
        [Encoding::Utf8 { bom }, Encoding::Utf16Le { bom }, Encoding::Utf16Be { bom }]
    });
    let texts = [
        CLEAN.to_owned(),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(' ', "\t"),
        CLEAN.replace(' ', "\u{a0}"),
    ];
    for encoding in marked.chain([Encoding::Windows1252]) {
        for text in &texts {
            let decoded = decode(&encode(text, encoding).unwrap()).unwrap();
            assert_eq!((&decoded.text, decoded.encoding), (text, encoding));
            assert_eq!(compiled(&decoded.text).program, compiled(CLEAN).program);
        }
    }
}

#[test]
fn encodings_have_the_bytes_that_other_programs_write() {
    assert_eq!(encode("é€", Encoding::Windows1252).unwrap(), b"\xe9\x80");
    assert_eq!(encode("é", Encoding::Utf8 { bom: true }).unwrap(), b"\xef\xbb\xbf\xc3\xa9");
    assert_eq!(encode("é", Encoding::Utf16Le { bom: true }).unwrap(), b"\xff\xfe\xe9\0");
    assert_eq!(encode("é", Encoding::Utf16Be { bom: false }).unwrap(), b"\0\xe9");
    assert_eq!(encode("≠", Encoding::Windows1252), Err(EncodeError));
}

#[test]
fn what_is_not_text_is_refused() {
    let utf32 = b"\xff\xfe\0\0v\0\0\0";
    for bytes in
        [&b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"[..], b"\xff\xfev\0a", b"\xef\xbb\xbf\xe9", utf32]
    {
        assert_eq!(decode(bytes), Err(DecodeError::NotText));
    }
    assert_eq!(decode(&vec![b' '; limits::FILE_BYTES + 1]), Err(DecodeError::TooLarge));
}

#[test]
fn positions_count_characters_and_every_kind_of_line_end() {
    let text = "a\r\nb\réx\n";
    let lines = LineIndex::new(text);
    assert_eq!(lines.position(text.find('x').unwrap()), (3, 2));
    assert_eq!(lines.position(text.len()), (4, 1));
    assert_eq!(&text[lines.line_span(0).range()], "a");
}
