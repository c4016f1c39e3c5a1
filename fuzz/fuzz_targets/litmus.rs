//! Any bytes as a litmus test. One that is accepted must import as a program that compiles.
#![no_main]

use ptso_formats::litmus;
use ptso_program::Compiled;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(ptso_syntax::Decoded { text, .. }) = ptso_syntax::decode(bytes) else { return };
    match litmus::compile(&text) {
        Err(errors) => ptso_fuzz::check_errors(&text, &errors),
        Ok(litmus::Litmus { program, source_map, .. }) => {
            ptso_fuzz::check_compiled(&text, &Compiled { program, source_map });
            if let Ok(imported) = litmus::import(&text) {
                let result = ptso_program::compile(&imported, &[]);
                assert!(result.is_ok(), "{imported}\n{result:?}");
            }
        }
    }
});
