//! A document's text, and the way between byte offsets and the protocol's positions.

use std::ops;

use ropey::Rope;
use tower_lsp_server::ls_types::{Position, Range};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

/// Clones share their memory.
#[derive(Clone)]
pub struct Text {
    rope: Rope,
    encoding: Encoding,
}

impl Text {
    pub fn new(text: &str, encoding: Encoding) -> Self {
        Self { rope: Rope::from_str(text), encoding }
    }

    pub fn len(&self) -> usize {
        self.rope.len_bytes()
    }

    pub fn slice(&self, bytes: ops::Range<usize>) -> String {
        self.rope.byte_slice(bytes).to_string()
    }

    pub fn replace(&mut self, bytes: ops::Range<usize>, new: &str) {
        let start = self.rope.byte_to_char(bytes.start);
        self.rope.remove(start..self.rope.byte_to_char(bytes.end));
        self.rope.insert(start, new);
    }

    /// A position past the end of a line or of the text means that end, and one inside a
    /// character means its start.
    pub fn offset(&self, position: Position) -> usize {
        let number = position.line as usize;
        let Some(line) = self.rope.get_line(number) else { return self.len() };
        let line_end = line.chars_at(line.len_chars()).reversed();
        let line_end = line_end.take_while(|c| matches!(c, '\r' | '\n')).count();
        let line = line.slice(..line.len_chars() - line_end);
        let column = position.character as usize;
        let chars = match self.encoding {
            Encoding::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Encoding::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
            Encoding::Utf32 => column.min(line.len_chars()),
        };
        self.rope.line_to_byte(number) + line.char_to_byte(chars)
    }

    pub fn offsets(&self, range: Range) -> ops::Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let (rope, offset) = (&self.rope, offset.min(self.len()));
        // In ASCII every encoding counts bytes, which saves three of five searches of the rope.
        if rope.len_chars() == rope.len_bytes() {
            let line = rope.byte_to_line(offset);
            return Position::new(line as u32, (offset - rope.line_to_byte(line)) as u32);
        }
        let end = rope.byte_to_char(offset);
        let line = rope.char_to_line(end);
        let start = rope.line_to_char(line);
        let column = match self.encoding {
            Encoding::Utf8 => rope.char_to_byte(end) - rope.char_to_byte(start),
            Encoding::Utf16 => rope.char_to_utf16_cu(end) - rope.char_to_utf16_cu(start),
            Encoding::Utf32 => end - start,
        };
        Position::new(line as u32, column as u32)
    }

    /// The end of the line that holds `offset`, before its line break.
    pub fn line_end(&self, offset: usize) -> usize {
        self.offset(Position::new(self.position(offset).line, u32::MAX))
    }

    pub fn range(&self, bytes: ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "a\r\né😀\u{2028}b\rc\n";

    #[test]
    fn columns_count_the_units_of_the_encoding() {
        let offset = TEXT.find('b').unwrap();
        for (encoding, column) in [(Encoding::Utf8, 9), (Encoding::Utf16, 4), (Encoding::Utf32, 3)]
        {
            let text = Text::new(TEXT, encoding);
            assert_eq!(text.position(offset), Position::new(1, column));
            assert_eq!(text.offset(Position::new(1, column)), offset);
        }
    }

    #[test]
    fn stray_positions_move_to_the_nearest_real_one() {
        let text = Text::new(TEXT, Encoding::Utf16);
        assert_eq!(text.offset(Position::new(0, 99)), 1);
        assert_eq!(text.offset(Position::new(1, 2)), TEXT.find('😀').unwrap());
        assert_eq!(text.offset(Position::new(1, 99)), TEXT.find('b').unwrap() + 1);
        assert_eq!(text.offset(Position::new(3, 1)), TEXT.len());
        assert_eq!(text.offset(Position::new(99, 0)), TEXT.len());
    }
}
