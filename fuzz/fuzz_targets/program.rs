//! Any bytes, through the decoder, the parser, the checker and the formatter.
#![no_main]

use ptso_syntax::{decode, encode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(decoded) = decode(bytes) {
        assert_eq!(encode(&decoded.text, decoded.encoding).as_deref(), Ok(bytes));
        ptso_fuzz::check_text(&decoded.text);
    }
});
