//! Text to syntax tree and errors for the ptso language.
