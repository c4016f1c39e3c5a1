//! Splits the input into message bodies, and finds the next message after a broken one.

use std::io::{self, BufRead, Read};

/// Far above the largest file that compiles, so that a larger one still gets its diagnostic.
const MAX_BODY: u64 = 1 << 30;
const LENGTH_HEADER: &[u8] = b"content-length:";

#[derive(Debug, PartialEq, Eq)]
pub enum Frame {
    Body(Vec<u8>),
    /// A block of headers without a usable length.
    Garbage,
}

/// The next frame, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Frame>> {
    let mut length = None;
    let mut has_headers = false;
    let mut line = Vec::new();
    loop {
        line.clear();
        if input.take(MAX_BODY).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        if !line.trim_ascii().is_empty() {
            has_headers = true;
            length = content_length(&line).or(length);
        } else if has_headers {
            break;
        }
    }
    let Some(length) = length else { return Ok(Some(Frame::Garbage)) };
    let mut body = Vec::new();
    let is_whole = input.take(length).read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then_some(Frame::Body(body)))
}

/// The header may stand anywhere in the line: a body has no line end, so whatever is left of a
/// broken one runs into the next header.
fn content_length(line: &[u8]) -> Option<u64> {
    let is_header = |window: &[u8]| window.eq_ignore_ascii_case(LENGTH_HEADER);
    let start = line.windows(LENGTH_HEADER.len()).rposition(is_header)? + LENGTH_HEADER.len();
    let length = str::from_utf8(&line[start..]).ok()?.trim().parse().ok()?;
    (length <= MAX_BODY).then_some(length)
}

pub fn encode(body: &str) -> Vec<u8> {
    format!("Content-Length: {}\r\n\r\n{body}", body.len()).into_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(mut input: &[u8]) -> Vec<Frame> {
        std::iter::from_fn(|| read(&mut input).unwrap()).collect()
    }

    fn body(text: &str) -> Frame {
        Frame::Body(text.into())
    }

    #[test]
    fn headers_come_in_any_order_case_and_number() {
        let input = b"A: 1\r\ncontent-length: 2\r\nB: 2\r\n\r\n{}\r\nContent-Length:1\n\n7";
        assert_eq!(frames(input), [body("{}"), body("7")]);
    }

    #[test]
    fn reading_resumes_after_a_wrong_length() {
        let input =
            b"Content-Length: 1\r\n\r\n[1]Content-Length: x\r\n\r\n[2]Content-Length: 3\r\n\r\n[3]";
        assert_eq!(frames(input), [body("["), Frame::Garbage, body("[3]")]);
    }

    #[test]
    fn a_body_that_is_cut_short_is_the_end() {
        assert_eq!(frames(b"Content-Length: 9\r\n\r\n{}"), []);
    }
}
