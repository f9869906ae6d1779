#include "io/problems/graphs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "graphs/matrices.hpp"
#include "io/npy.hpp"
#include "io/problems/edge_list.hpp"
#include "io/problems/matrices.hpp"
#include "io/problems/qubo.hpp"

namespace sdcut::app {
namespace {

double heavier(double a, double b) {
  return std::abs(a) == std::abs(b) ? std::max(a, b) : std::abs(a) > std::abs(b) ? a : b;
}

SparseMatrix directed_matrix(const std::vector<Entry>& entries, int size, Repeats repeats = Repeats::add) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const Entry& entry : entries) {
    if (entry.row != entry.column) triplets.emplace_back(entry.row, entry.column, entry.value);
  }
  SparseMatrix matrix(size, size);
  matrix.setFromTriplets(triplets.begin(), triplets.end(), [repeats](double a, double b) {
    return repeats == Repeats::add ? a + b : heavier(a, b);
  });
  return matrix;
}

void check_both_ways(const File& file, const SparseMatrix& weights, const std::vector<Entry>& arcs,
                     const std::vector<long>& lines) {
  for (const auto& [from, to, weight] : arcs) {
    const double back = weights.coeff(to, from);
    if (weights.coeff(from, to) != weight)
      file.fail(fmt::format("vertex {} lists vertex {} twice", from + 1, to + 1), lines[from]);
    if (back == weight) continue;
    file.fail(back == 0
                  ? fmt::format("the edge from vertex {} to {} is listed one way only", from + 1, to + 1)
                  : fmt::format("the edge between vertices {} and {} has two weights, {} and {}", from + 1,
                                to + 1, weight, back),
              lines[from]);
  }
}

}  // namespace

SparseMatrix undirected(const std::vector<Entry>& entries, int size, Repeats repeats) {
  const SparseMatrix matrix = directed_matrix(entries, size, repeats);
  return matrix.binaryExpr(SparseMatrix(matrix.transpose()),
                           [](double a, double b) { return heavier(a, b); });
}

Graph read_metis(const File& file) {
  Records row(decode_text(file));
  row.skip_heading();
  row.expect_size(2, 4, "'vertices edges [format]'");
  const Counts counts = read_counts(row, 0, 1);
  const std::int64_t format = row.size() > 2 ? row.integer(2, 0, 111, "the format") : 0;
  if (format % 10 > 1 || format / 10 % 10 > 1) row.fail("the format must be up to three digits, each 0 or 1");
  if (row.size() > 3 && row.integer(3, 0, 1000, "the number of vertex weights") > 1)
    row.fail("only one weight a vertex is supported");
  const bool vertex_weights = format / 10 % 10 == 1;
  const std::size_t first = (format >= 100 ? 1 : 0) + (vertex_weights ? 1 : 0);
  const std::size_t step = 1 + format % 10;

  std::vector<Entry> arcs;
  std::vector<long> lines;
  std::vector<double> weights;
  while (std::ssize(lines) < counts.vertices &&
         row.next(vertex_weights ? Records::Blank::skip : Records::Blank::keep)) {
    const auto vertex = static_cast<int>(lines.size());
    lines.push_back(row.lines().line_number());
    if (row.size() < first || (row.size() - first) % step != 0) row.fail("a weight is missing");
    if (vertex_weights) weights.push_back(row.finite(first - 1));
    if (vertex_weights && weights.back() < 0) row.fail("a vertex weight is negative");
    for (std::size_t cell = first; cell < row.size(); cell += step) {
      arcs.push_back({vertex, static_cast<int>(row.integer(cell, 1, counts.vertices, "vertex")) - 1,
                      step == 2 ? row.finite(cell + 1) : 1});
      if (arcs.back().column == vertex)
        row.fail(fmt::format("vertex {} lists itself (an empty line counts as a vertex)", vertex + 1));
    }
  }
  // An editor may have dropped the empty line of a last, isolated vertex.
  if (std::ssize(lines) + (vertex_weights ? 0 : 1) < counts.vertices) {
    file.fail(
        fmt::format("the header promises {} vertices, but the file has {}", counts.vertices, lines.size()),
        counts.line);
  }
  if (row.next())
    row.fail(fmt::format("more than the {} vertices that the header promises (an empty line counts as one)",
                         counts.vertices));

  Graph graph{directed_matrix(arcs, counts.vertices),
              Eigen::Map<Vector>(weights.data(), std::ssize(weights))};
  check_both_ways(file, graph.weights, arcs, lines);
  if (std::ssize(arcs) != 2 * counts.edges) {
    file.fail(fmt::format("the header promises {} edges, but the file has {}", counts.edges, arcs.size() / 2),
              counts.line);
  }
  return graph;
}

SparseMatrix read_triples(const File& file) {
  Records row(decode_text(file));
  row.skip_heading();
  const ListedMatrix matrix = read_counted_triples(row);
  const SparseMatrix weights = symmetric_weights(matrix.entries, matrix.size);
  if (weights.nonZeros() > 0 && weights.nonZeros() <= std::ssize(matrix.entries) &&
      Vector(weights.diagonal()).isZero(0))
    file.note("lists its edges twice, and repeats add up, so every cut is doubled");
  return weights;
}

NamedGraph read_graph(const File& file, Format format) {
  if (format == Format::lp) file.fail("is an LP file; use 'sdcut solve'");
  if (is_model(format) || format == Format::uai) file.fail("is an MPS, QPLIB or UAI file; use 'sdcut solve'");
  if (format == Format::metis) return {read_metis(file)};
  if (format == Format::qubo) return {{read_qubo(file).matrix}};
  if (format != Format::matrix && !is_npy(file)) {
    const File text = decode_text(file);
    if (format == Format::mtx || is_matrix_market(text)) {
      const ListedMatrix matrix = read_matrix_market(text);
      return {{undirected(matrix.entries, matrix.size)}};
    }
    if (format == Format::dimacs || is_dimacs(text)) return {read_dimacs(text)};
    if (format == Format::edges || is_marked_edge_list(text)) return read_edge_list(text);
    if (!read_square_table(text, 4)) return {{read_triples(text)}};
  }
  const std::optional<ListedMatrix> matrix = read_square_table(file, 1);
  if (!matrix) file.fail("is not a square table of numbers");
  const SparseMatrix listed = to_sparse(*matrix);
  if ((listed - SparseMatrix(listed.transpose())).norm() > 0)
    file.note("the matrix is not symmetric, so each edge gets the heavier of its two directions");
  return {{undirected(matrix->entries, matrix->size)}, matrix->names};
}

}  // namespace sdcut::app
