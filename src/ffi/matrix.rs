//! A host's matrix against a gauge handle.
