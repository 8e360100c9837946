//! The run-time library of the cabc compiler, as source text.
