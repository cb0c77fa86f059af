classdef cotree_system < handle
  % COTREE_SYSTEM  A singular curl-curl system, which is gauged, factorised and checked.
  %
  %   system = cotree_system (K, G, is_free);   % or (K, G, is_free, conducting, threads)
  %   system = cotree_system (K, gauge);        % a copy of any described cotree_gauge, with its threads
  %   a = system.solve (rhs, fixed);
  %
  % K is real or complex: full, or symmetric with each entry in either triangle. G is the discrete
  % gradient, with a row for each edge-element dof; further unknowns of K may follow those. is_free is
  % true or false for each row of K, and conducting, which may be empty, for each row of G. The bundled
  % solver factorises. cotree.h has the details of each call, under cotree_system_NAME.

  properties (SetAccess = private)
    % The last solve's estimated relative error in B. It is empty if that failed.
    error = [];
  end

  properties (Hidden, SetAccess = private, Transient)
    number = 0;
    owner
  end

  methods
    function self = cotree_system (K, described, varargin)
      if (~isa (described, 'cotree_gauge'))
        described = gauge_of_gradient (size (K, 1), described, varargin{:});
      elseif (~isempty (varargin))
        error ('cotree:invalid_argument', 'a gauge takes no further arguments: it has its own marks and threads');
      end
      [self.number, self.owner] = new_handle ('system_create', described.number);
      self.update (K);
    end

    function update (self, K)
      % The matrix of the next Newton or time step.
      call ('system_set_matrix', self.number, by_rows (K));
    end

    function a = solve (self, rhs, fixed)
      % rhs has a column for each source. fixed is read at the Dirichlet dofs only, and one column of it
      % serves all sources. Leave it out if the Dirichlet columns of K are already eliminated.
      if (nargin < 3)
        fixed = [];
      elseif (iscolumn (fixed))
        fixed = repmat (fixed, 1, size (rhs, 2));
      end
      self.error = [];
      [a, self.error] = call ('system_solve', self.number, full (rhs), full (fixed));
    end

    function copy = gauge (self)
      % A copy of the gauge in use.
      copy = cotree_gauge (self);
    end

    function a = coulomb (self, M, a)
      % The potentials with the same B that are orthogonal to the kernel of K in the mass matrix M.
      a = call ('system_coulomb', self.number, by_rows (M), full (a));
    end

    function [values, fields] = eigen (self, M, count)
      % The lowest non-zero eigenvalues of K x = lambda M x, and their fields as columns.
      [values, fields] = call ('system_eigen', self.number, by_rows (M), count);
    end
  end
end
