//! Files as people save them. `encode` undoes `decode` byte for byte.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::limits;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { bom: bool },
    Utf16Le { bom: bool },
    Utf16Be { bom: bool },
    Windows1252,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Without a byte-order mark. Line ends and unusual spaces are as the file has them.
    pub text: String,
    pub encoding: Encoding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the file is larger than the limit of {} MiB", limits::FILE_BYTES >> 20)]
    TooLarge,
    #[error("the file is not text in UTF-8, UTF-16 or Windows-1252")]
    NotText,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the new text has a character that the file's encoding, Windows-1252, cannot hold")]
pub struct EncodeError;

/// Detects the encoding. A reader need pass no more than [`limits::FILE_BYTES`] + 1 bytes.
pub fn decode(bytes: &[u8]) -> Result<Decoded, DecodeError> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let (encoding, body) = match bytes {
        [0xef, 0xbb, 0xbf, body @ ..] => (Encoding::Utf8 { bom: true }, body),
        [0xff, 0xfe, body @ ..] => (Encoding::Utf16Le { bom: true }, body),
        [0xfe, 0xff, body @ ..] => (Encoding::Utf16Be { bom: true }, body),
        _ => (guess(bytes), bytes),
    };
    let decoder = match encoding {
        Encoding::Utf8 { .. } => encoding_rs::UTF_8,
        Encoding::Utf16Le { .. } => UTF_16LE,
        Encoding::Utf16Be { .. } => UTF_16BE,
        Encoding::Windows1252 => WINDOWS_1252,
    };
    // Almost any bytes decode as UTF-16 or Windows-1252, but only a binary file has a NUL then.
    decoder
        .decode_without_bom_handling_and_without_replacement(body)
        .filter(|text| matches!(encoding, Encoding::Utf8 { .. }) || !text.contains('\0'))
        .map(|text| Decoded { text: text.into_owned(), encoding })
        .ok_or(DecodeError::NotText)
}

/// Programs are largely ASCII, which in UTF-16 has a zero in every other byte.
fn guess(bytes: &[u8]) -> Encoding {
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) > 1 + bytes.len() / 64 {
        if odd >= even {
            Encoding::Utf16Le { bom: false }
        } else {
            Encoding::Utf16Be { bom: false }
        }
    } else if str::from_utf8(bytes).is_ok() {
        Encoding::Utf8 { bom: false }
    } else {
        Encoding::Windows1252
    }
}

pub fn encode(text: &str, encoding: Encoding) -> Result<Vec<u8>, EncodeError> {
    let marked = |bom: bool| bom.then_some(BYTE_ORDER_MARK).into_iter().chain(text.chars());
    let utf16 = |bom: bool, bytes: fn(u16) -> [u8; 2]| {
        marked(bom).collect::<String>().encode_utf16().flat_map(bytes).collect()
    };
    match encoding {
        Encoding::Utf8 { bom } => Ok(marked(bom).collect::<String>().into_bytes()),
        Encoding::Utf16Le { bom } => Ok(utf16(bom, u16::to_le_bytes)),
        Encoding::Utf16Be { bom } => Ok(utf16(bom, u16::to_be_bytes)),
        Encoding::Windows1252 => match WINDOWS_1252.encode(text) {
            (bytes, _, false) => Ok(bytes.into_owned()),
            (_, _, true) => Err(EncodeError),
        },
    }
}
