function mask = marks (name, given)
  % A column of truth values. Flags and lists of dofs are refused, which `logical` would turn into such.
  if (~all (given(:) == 0 | given(:) == 1))
    error ('cotree:invalid_argument', '%s must be true or false for each dof, not a list or the flags of edges', name);
  end
  mask = full (logical (given(:)));
end
