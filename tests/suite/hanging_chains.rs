//! Exact gradients on long chains of hanging nodes.
