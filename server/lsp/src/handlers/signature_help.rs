//! `textDocument/signatureHelp`.

use std::ops::Range;

use ptso_ide::editing::{self, Signature};
use ptso_ide::results::Markup;
use tower_lsp_server::ls_types::{
    Documentation, MarkupContent, MarkupKind, ParameterInformation, ParameterLabel, SignatureHelp,
    SignatureInformation,
};

use crate::session::Snapshot;
use crate::text::Encoding;

pub fn handle(snapshot: &Snapshot, offset: usize) -> Option<SignatureHelp> {
    let supports = snapshot.supports();
    let (Signature { label, parameters, meaning }, active) =
        editing::signature_help(snapshot.document.parse.as_ref()?, offset)?;
    let (mut byte, mut column) = (0, 0);
    let mut advance = |to: usize| {
        column += width(&label[std::mem::replace(&mut byte, to)..to], supports.encoding);
        column as u32
    };
    let parameter = |bytes: Range<usize>| ParameterInformation {
        label: if supports.parameter_offsets {
            ParameterLabel::LabelOffsets([advance(bytes.start), advance(bytes.end)])
        } else {
            ParameterLabel::Simple(label[bytes].to_owned())
        },
        documentation: None,
    };
    let parameters = Some(parameters.into_iter().map(parameter).collect());
    let documentation = meaning.map(String::from).map(|value| {
        if supports.markdown_signatures {
            Documentation::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value })
        } else {
            Documentation::String(Markup::Plain.of_markdown(value))
        }
    });
    let signature =
        SignatureInformation { label, documentation, parameters, active_parameter: None };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(active as u32),
    })
}

fn width(text: &str, encoding: Encoding) -> usize {
    match encoding {
        Encoding::Utf8 => text.len(),
        Encoding::Utf16 => text.encode_utf16().count(),
        Encoding::Utf32 => text.chars().count(),
    }
}
