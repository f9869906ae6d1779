#include "io/problems/graphs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "graphs/matrices.hpp"
#include "io/problems/edge_list.hpp"
#include "io/text/records.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

struct Counts {
  int vertices = 0;
  std::int64_t edges = 0;
  long line = 0;
};

/// Reads a header's counts, and refuses at once those that the file or the memory cannot hold.
Counts read_counts(Records& row, std::size_t edge_cell) {
  const auto vertices = static_cast<int>(row.integer(0, 1, kMostVertices, "the vertex count"));
  const std::int64_t edges = row.integer(edge_cell, 0, kMostEdges, "the edge count");
  if (3 * edges > std::ssize(row.lines().rest())) {
    row.fail(
        fmt::format("the header promises {} entries, more than the file holds; it may be cut off", edges));
  }
  row.lines().file().blame([&] {
    require_memory(solver_bytes(vertices, static_cast<double>(edges)),
                   fmt::format("a graph of {} vertices", vertices));
  });
  return {vertices, edges, row.lines().line_number()};
}

int read_vertex(Records& row, std::size_t cell, int count) {
  return static_cast<int>(row.integer(cell, 1, count, "vertex")) - 1;
}

std::vector<Entry> read_entries(Records& row, const Counts& counts, std::size_t least, std::size_t most) {
  std::vector<Entry> entries;
  entries.reserve(counts.edges);
  while (row.next()) {
    if (std::ssize(entries) == counts.edges)
      row.fail(fmt::format("more than the {} entries that the header promises", counts.edges));
    row.expect_size(least, most, most == 2 ? "'i j'" : "'i j weight'");
    if (entries.empty()) least = most = row.size();
    entries.push_back({read_vertex(row, 0, counts.vertices), read_vertex(row, 1, counts.vertices),
                       row.size() > 2 ? row.finite(2) : 1});
  }
  if (std::ssize(entries) != counts.edges) {
    row.lines().file().fail(
        fmt::format("the header promises {} entries, but the file has {}", counts.edges, entries.size()),
        counts.line);
  }
  return entries;
}

SparseMatrix directed_matrix(const std::vector<Entry>& entries, int size) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  for (const Entry& entry : entries) {
    if (entry.row != entry.column) triplets.emplace_back(entry.row, entry.column, entry.value);
  }
  SparseMatrix matrix(size, size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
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

SparseMatrix undirected(const std::vector<Entry>& entries, int size) {
  const SparseMatrix matrix = directed_matrix(entries, size);
  return matrix.binaryExpr(SparseMatrix(matrix.transpose()), [](double a, double b) {
    return std::abs(a) == std::abs(b) ? std::max(a, b) : std::abs(a) > std::abs(b) ? a : b;
  });
}

Graph read_metis(const File& file) {
  Records row(decode_text(file));
  row.skip_heading();
  row.expect_size(2, 4, "'vertices edges [format]'");
  const Counts counts = read_counts(row, 1);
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
      arcs.push_back({vertex, read_vertex(row, cell, counts.vertices), step == 2 ? row.finite(cell + 1) : 1});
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

Graph read_matrix_market(const File& file) {
  const File text = decode_text(file);
  Lines lines(text);
  while (lines.next() && trim(lines.line()).empty()) {
  }
  const std::string banner = lower_case(lines.line());
  const auto says = [&](const char* word) { return banner.find(word) != std::string::npos; };
  if (!says("%matrixmarket")) lines.fail("a Matrix Market file starts with %%MatrixMarket");
  if (!says("coordinate") || says("complex"))
    lines.fail("only real, integer and pattern matrices in coordinate form are supported");

  Records row(text);
  row.skip_heading();
  row.expect_size(3, 3, "'rows columns entries'");
  if (row.number(0) != row.number(1)) row.fail("the matrix is not square, so it is no graph");
  const Counts counts = read_counts(row, 2);
  const std::size_t cells = says("pattern") ? 2 : 3;
  return {undirected(read_entries(row, counts, cells, cells), counts.vertices)};
}

SparseMatrix read_triples(const File& file) {
  Records row(decode_text(file));
  row.skip_heading();
  row.expect_size(2, 2, "a first row 'n m'");
  const Counts counts = read_counts(row, 1);
  return symmetric_weights(read_entries(row, counts, 2, 3), counts.vertices);
}

Graph read_graph(const File& file, Format format) {
  if (format == Format::metis) return read_metis(file);
  if (format == Format::mtx) return read_matrix_market(file);
  return format == Format::edges ? read_edge_list(file) : Graph{read_triples(file)};
}

}  // namespace sdcut::app
