//! The panic guard and the pointer helpers that every entry point uses.
