function check_system_class ()
  % The methods of cotree_system, on n x n squares with lowest-order edge elements.
  n = 4;
  step = spdiags ([-1, 1] .* ones (n, 1), [0, 1], n, n + 1);
  G = [kron(speye (n + 1), step); kron(step, speye (n + 1))];
  C = [-kron(step, speye (n)), kron(speye (n), step)];
  K = C' * C;
  is_free = full (diag (K) == 2);
  flags = cotree_gauge.BOUNDARY + is_free;
  exact = sin ((1:40)' .^ 2 * [1, 2]);
  is_right = @(a, wanted) norm (C * (a - wanted)) < 1e-12 && isequal (a(~is_free, :), wanted(~is_free, :));

  system = cotree_system (tril (K), G, is_free, [], 2);
  a = system.solve (K * exact, exact);
  assert (is_right (a, exact) && isreal (a) && system.error < 1e-10);
  gauge = system.gauge ();
  assert (a(gauge.tree_dofs (), :), zeros ((n - 1)^2, 2));

  M = spdiags ((41:80)', 0, 40, 40);
  spectrum = eig (full (K(is_free, is_free)), full (M(is_free, is_free)));
  [values, fields] = system.eigen (M, 3);
  assert (values, spectrum((n - 1)^2 + (1:3)), 1e-10);
  assert (fields' * K * fields, diag (values), 1e-10);
  gauged = system.coulomb (M, 1i * a);
  is_inner = ~any (G(~is_free, :));
  assert (is_right (gauged, 1i * exact) && norm (G(:, is_inner)' * M * gauged) < 1e-9);

  system.update (2i * K);
  assert (is_right (system.solve (K * exact, exact / 2i), exact / 2i));
  fails (@() system.solve (double ((1:40)' == 10)), 'incompatible_source', 'source');
  assert (isempty (system.error));

  gauge = cotree_gauge ();
  gauge.set_gradient (G, flags);
  system = cotree_system (K, gauge);
  first = exact(:, [1, 1]);
  assert (is_right (system.solve (K * first, exact(:, 1)), first));

  refused = @(words, varargin) fails (@() cotree_system (varargin{:}), 'invalid_argument', words);
  refused ('transposed', K, G', is_free);
  refused ('flags', K, G, flags);
  refused ('is_free', K, G, is_free(2:end));
  refused ('conducting', K, G, is_free, true);
  refused ('further arguments', K, gauge, is_free);
  refused ('square', C, gauge);
  fails (@() gauge.set_gradient (G', flags), 'invalid_argument', 'transposed');
  fails (@() gauge.set_free_dofs (flags), 'invalid_argument', 'flags');
  fails (@() system.solve (K * exact, exact'), 'invalid_argument', 'fixed must have 40 rows');
end
