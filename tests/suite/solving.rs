//! A host's system, solved in one checked call.
