//! The default tree keeps its accuracy on meshes of any depth.
