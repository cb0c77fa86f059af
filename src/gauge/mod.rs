//! Level graphs in, sets of dofs out.
