use crate::{Error, Span};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Parse {
    text: std::sync::Arc<str>,
}

pub fn parse(text: &str) -> Parse {
    Parse { text: text.into() }
}

pub fn format(_parse: &Parse) -> Result<String, Vec<Error>> {
    unimplemented!()
}

impl Parse {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn errors(&self) -> Vec<Error> {
        unimplemented!()
    }

    pub fn edit(&self, _replaced: Span, _replacement: &str) -> Parse {
        unimplemented!()
    }

    pub fn reparse(&self, text: &str) -> Parse {
        parse(text)
    }
}
