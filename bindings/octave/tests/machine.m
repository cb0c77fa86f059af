function machine ()
  % The host of bindings/tests/test_system_hosts.py in Octave.
  lines = cellfun (@(line) sscanf (line, '%f'), strsplit (fileread ('case'), "\n"), 'UniformOutput', false);
  [sizes, is_free, offsets, columns, g_offsets, g_columns, g_values] = lines{1:7};
  numbers = @(k) lines{k}(1:2:end) + 1i * lines{k}(2:2:end);
  row_of = @(starts) repelem ((1:numel (starts) - 1)', diff (starts));
  K = sparse (row_of (offsets), columns, numbers (8), sizes(1), sizes(1));
  G = sparse (row_of (g_offsets), g_columns, g_values, sizes(3), max (g_columns));

  system = cotree_system (K, G, is_free);
  solution = system.solve (numbers (9), numbers (10));
  gauge = system.gauge ();
  printed = [solution; gauge.multiply(K, solution)];
  fprintf ('%.17g %.17g\n', [real(printed), imag(printed)]');
end
