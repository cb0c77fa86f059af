function gauge = gauge_of_gradient (n, G, is_free, conducting, threads)
  % The gauge of cotree_system (K, G, is_free, conducting, threads), where K has n rows.
  rows = size (G, 1);
  if (nargin < 3 || numel (is_free) ~= n)
    error ('cotree:invalid_argument', 'is_free must be true or false for each of the %d rows of K', n);
  end
  if (rows > n || (rows < nnz (any (G, 1)) && size (G, 2) <= n))
    error ('cotree:invalid_argument', ...
           'G needs a row for each edge-element dof among the %d rows of K, but is %d x %d; is it transposed?', ...
           n, rows, size (G, 2));
  end
  if (nargin < 4 || isempty (conducting))
    conducting = false (rows, 1);
  elseif (~any (numel (conducting) == [rows, n]))
    error ('cotree:invalid_argument', 'conducting must be true or false for each of the %d rows of G', rows);
  end
  is_free = marks ('is_free', is_free);
  conducting = marks ('conducting', conducting);
  gauge = cotree_gauge ();
  flags = repmat (gauge.BOUNDARY, rows, 1);
  flags(is_free(1:rows)) = gauge.ACTIVE;
  gauge.set_gradient (G, flags + gauge.CONDUCTING * conducting(1:rows));
  gauge.set_free_dofs (is_free);
  if (nargin >= 5)
    gauge.set_threads (threads);
  end
end
