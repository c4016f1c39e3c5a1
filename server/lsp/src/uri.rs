//! One identity for the several spellings of a document's URI.

use percent_encoding::percent_decode_str;
use tower_lsp_server::ls_types::Uri;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct DocumentKey(Vec<u8>);

impl DocumentKey {
    /// Clients differ in what they escape, in the case of a drive letter, and in how they write
    /// the local host.
    pub fn of(uri: &Uri) -> Self {
        let mut path = uri.path().decode().to_bytes().into_owned();
        if let [b'/', drive, b':', ..] = path.as_mut_slice() {
            drive.make_ascii_lowercase();
        }
        let host = uri.authority().map(|host| host.as_str()).filter(|&host| host != "localhost");
        let host = percent_decode_str(host.unwrap_or_default()).decode_utf8_lossy();
        let origin = format!("{}://{host}", uri.scheme().as_str());
        let mut key = origin.to_ascii_lowercase().into_bytes();
        key.append(&mut path);
        for (mark, part) in [
            (b'?', uri.query().map(|query| query.decode().to_bytes())),
            (b'#', uri.fragment().map(|fragment| fragment.decode().to_bytes())),
        ] {
            if let Some(part) = part {
                key.extend([0, mark].iter().chain(part.iter()));
            }
        }
        Self(key)
    }
}

/// The last part of the path, which an `untitled:` document has too.
pub fn file_name(uri: &Uri) -> String {
    let path = uri.path().decode().to_string_lossy();
    path.rsplit('/').next().unwrap_or_default().to_owned()
}
