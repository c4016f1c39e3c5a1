//! Findings, hovers, lenses and fixes for ptso, as plain data.
