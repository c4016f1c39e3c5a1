//! The ptso command line.
