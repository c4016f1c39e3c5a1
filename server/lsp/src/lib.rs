//! The ptso language server.
