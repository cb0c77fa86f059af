// The whole path that a host pays for, through the C interface, beside LEMON and petgraph.
// With the argument "quick" it leaves out petgraph and the largest grid.
#include <cotree.h>
#include <lemon/kruskal.h>
#include <lemon/smart_graph.h>
#include <malloc.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <fstream>
#include <numeric>
#include <random>
#include <string>
#include <vector>

extern "C" int64_t petgraph_tree(size_t n_edges, const int64_t *nodes, const int8_t *flags);

namespace {

void require(bool holds) {
  if (holds) return;
  std::fprintf(stderr, "wrong result: %s\n", cotree_last_error());
  std::exit(1);
}

// The edges of a cube of n x n x n nodes with Dirichlet sides.
struct Grid {
  int64_t n_nodes, tree_size;
  std::vector<int64_t> nodes, dofs;
  std::vector<int8_t> flags;

  explicit Grid(int64_t n, int64_t first_dof = 0)
      : n_nodes(n * n * n), tree_size((n - 2) * (n - 2) * (n - 2)) {
    const int64_t strides[] = {1, n, n * n};
    for (int64_t node = 0; node < n_nodes; node++)
      for (int d = 0; d < 3; d++) {
        auto at = [&](int axis) { return node / strides[axis % 3] % n; };
        if (at(d) == n - 1) continue;
        bool inner = at(d + 1) % (n - 1) != 0 && at(d + 2) % (n - 1) != 0;
        nodes.insert(nodes.end(), {node, node + strides[d]});
        flags.push_back(inner ? COTREE_EDGE_ACTIVE : COTREE_EDGE_BOUNDARY);
        dofs.push_back(inner ? first_dof++ : -1);
      }
  }

  int64_t size() const { return static_cast<int64_t>(flags.size()); }

  // Nodes, edges and dofs each get a random order of their own.
  Grid shuffled() const {
    std::mt19937_64 random(1);
    auto permutation = [&](int64_t count) {
      std::vector<int64_t> numbers(count);
      std::iota(numbers.begin(), numbers.end(), 0);
      std::shuffle(numbers.begin(), numbers.end(), random);
      return numbers;
    };
    auto labels = permutation(n_nodes), places = permutation(size()), names = permutation(size());
    Grid grid = *this;
    for (int64_t edge = 0; edge < size(); edge++) {
      int64_t from = places[edge];
      for (int end = 0; end < 2; end++) grid.nodes[2 * edge + end] = labels[nodes[2 * from + end]];
      grid.flags[edge] = flags[from];
      grid.dofs[edge] = names[edge];
    }
    return grid;
  }

  // Indices into a tensor grid of 2^20 nodes a side, near 2^62; or labels with no pattern at all.
  Grid sparse(int64_t n, bool scrambled) const {
    Grid grid = *this;
    for (int64_t &label : grid.nodes) {
      uint64_t mixed = label * 0xD6E8FEB86659FD93u;
      label = scrambled ? ((mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93u) >> 1
                        : (int64_t{1} << 62) + label % n + (label / n % n << 20) + (label / n / n << 40);
    }
    return grid;
  }

  void set(cotree_gauge *gauge, int32_t level) const {
    require(!cotree_gauge_set_level(gauge, level, size(), nodes.data(), flags.data(), dofs.data()));
  }
};

template <class Work>
double best_seconds(int runs, Work work) {
  double best = 1e300;
  for (int run = 0; run < runs; run++) {
    auto start = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return best;
}

double ours(const Grid &grid, int32_t order, int runs = 7) {
  std::vector<int64_t> tree(grid.tree_size);
  return 1e9 / grid.size() * best_seconds(runs, [&] {
    cotree_gauge *gauge;
    int64_t count;
    require(!cotree_gauge_create(0, &gauge) && !cotree_gauge_set_order(gauge, order));
    grid.set(gauge, 0);
    require(!cotree_gauge_compute(gauge) && !cotree_gauge_tree_dofs(gauge, grid.tree_size, tree.data(), &count));
    require(count == grid.tree_size);
    cotree_gauge_destroy(gauge);
  });
}

double with_lemon(const Grid &grid) {
  using Graph = lemon::SmartGraph;
  return 1e9 / grid.size() * best_seconds(3, [&] {
    Graph graph;
    graph.reserveNode(grid.n_nodes);
    graph.reserveEdge(grid.size());
    for (int64_t node = 0; node < grid.n_nodes; node++) graph.addNode();
    for (int64_t edge = 0; edge < grid.size(); edge++)
      graph.addEdge(graph.nodeFromId(grid.nodes[2 * edge]), graph.nodeFromId(grid.nodes[2 * edge + 1]));
    Graph::EdgeMap<int> weights(graph);
    Graph::EdgeMap<bool> taken(graph);
    for (int64_t edge = 0; edge < grid.size(); edge++) weights[graph.edgeFromId(edge)] = grid.flags[edge];
    lemon::kruskal(graph, weights, taken);
    int64_t count = 0;
    for (int64_t edge = 0; edge < grid.size(); edge++)
      count += grid.flags[edge] == COTREE_EDGE_ACTIVE && taken[graph.edgeFromId(edge)];
    require(count == grid.tree_size);
  });
}

double with_petgraph(const Grid &grid) {
  return 1e9 / grid.size() * best_seconds(1, [&] {
    require(petgraph_tree(grid.flags.size(), grid.nodes.data(), grid.flags.data()) == grid.tree_size);
  });
}

double resident_bytes(const std::string &key) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word && word != key;) continue;
  status >> kilobytes;
  return 1024 * kilobytes;
}

double peak_bytes_an_edge(const Grid &grid, int32_t order) {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;
  double before = resident_bytes("VmRSS:");
  ours(grid, order, 1);
  return (resident_bytes("VmHWM:") - before - 8.0 * grid.tree_size) / grid.size();
}

void levels(const Grid &large, int32_t order) {
  Grid small(32, large.size()), twin(150, large.size());
  cotree_gauge *gauge = nullptr;
  auto anew = [&](const Grid &second, int32_t threads) {
    return best_seconds(5, [&] {
      cotree_gauge_destroy(gauge);
      require(!cotree_gauge_create(0, &gauge) && !cotree_gauge_set_order(gauge, order));
      large.set(gauge, 0);
      second.set(gauge, 1);
      require(!cotree_gauge_set_threads(gauge, threads) && !cotree_gauge_compute(gauge));
    });
  };
  double one = anew(twin, 1), two = anew(twin, 2), whole = anew(small, 1);
  double again = best_seconds(5, [&] {
    small.set(gauge, 1);
    require(!cotree_gauge_compute(gauge));
  });
  cotree_gauge_destroy(gauge);
  std::printf("%-14s replacing a level of 1%% costs %.1f%%; two equal levels on two threads take %.2f of one\n",
              order == COTREE_ORDER_INPUT ? "input" : "breadth-first", 100 * again / whole, two / one);
}

}  // namespace

int main(int argc, char **) {
  const bool quick = argc > 1;
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const int32_t input = COTREE_ORDER_INPUT, breadth = COTREE_ORDER_BREADTH_FIRST;
  {
    const Grid grid(150), shuffled = grid.shuffled();
    std::printf("%.3g edges, ns an edge\n%-28s %7s %7s %7s %9s %15s %13s\n", double(grid.size()), "", "input",
                "breadth", "LEMON", "petgraph", "LEMON / ours", "bytes an edge");
    for (const Grid *dense : {&grid, &shuffled}) {
      double a = ours(*dense, input), b = ours(*dense, breadth), lemon = with_lemon(*dense);
      std::printf("%-28s %7.1f %7.1f %7.1f %9.0f %7.1f %7.1f %6.1f %6.1f\n", dense == &grid ? "grid order" : "shuffled",
                  a, b, lemon, quick ? 0 : with_petgraph(*dense), lemon / a, lemon / b,
                  peak_bytes_an_edge(*dense, input), peak_bytes_an_edge(*dense, breadth));
      for (bool scrambled : {false, true}) {
        const Grid sparse = dense->sparse(150, scrambled);
        double c = ours(sparse, input), d = ours(sparse, breadth);
        std::printf("  %-26s %7.1f %7.1f   (%.1f and %.1f times dense) %13.1f %6.1f\n",
                    scrambled ? "random 63-bit labels" : "tensor labels near 2^62", c, d, c / a, d / b,
                    peak_bytes_an_edge(sparse, input), peak_bytes_an_edge(sparse, breadth));
      }
    }
    for (int32_t order : {input, breadth}) levels(grid, order);
  }
  for (int64_t n : {70, 150, 322}) {
    if (quick && n == 322) break;
    const Grid grid(n), shuffled = grid.shuffled();
    std::printf("%.1e edges: grid order %.1f and %.1f, shuffled %.1f and %.1f\n", double(grid.size()), ours(grid, input, 3),
                ours(grid, breadth, 3), ours(shuffled, input, 3), ours(shuffled, breadth, 3));
  }
}
