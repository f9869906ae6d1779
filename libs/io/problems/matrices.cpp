#include "io/problems/matrices.hpp"

#include <fmt/format.h>

#include "io/npy.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

std::vector<Entry> read_entries(Records& row, const Counts& counts, std::size_t least, std::size_t most,
                                bool more) {
  std::vector<Entry> entries;
  entries.reserve(counts.edges);
  const auto index = [&](std::size_t cell) {
    return static_cast<int>(row.integer(cell, 1, counts.vertices, "vertex")) - 1;
  };
  while (!(more && std::ssize(entries) == counts.edges) && row.next()) {
    if (std::ssize(entries) == counts.edges)
      row.fail(fmt::format("more than the {} entries that the header promises", counts.edges));
    row.expect_size(least, most, most == 2 ? "'i j'" : "'i j weight'");
    if (entries.empty()) least = most = row.size();
    entries.push_back({index(0), index(1), row.size() > 2 ? row.finite(2) : 1});
  }
  if (std::ssize(entries) != counts.edges) {
    row.lines().file().fail(
        fmt::format("the header promises {} entries, but the file has {}", counts.edges, entries.size()),
        counts.line);
  }
  return entries;
}

/// Matrix Market's dense form goes down the columns, and from the diagonal if it is symmetric.
std::vector<Entry> read_columns(Records& row, int size, bool symmetric) {
  std::vector<Entry> entries;
  for (int j = 0; j < size; ++j) {
    for (int i = symmetric ? j : 0; i < size; ++i) {
      if (!row.next()) row.fail("the file is cut off: it has fewer values than its matrix");
      row.expect_size(1, 1, "one value");
      if (const double value = row.finite(0); value != 0) entries.push_back({i, j, value});
    }
  }
  if (row.next()) row.fail("more values than the matrix has");
  return entries;
}

std::optional<ListedMatrix> read_square_array(const File& file, int least_size) {
  const Points values = read_npy_matrix(file);
  if (values.rows() != values.cols() || values.rows() < least_size) return std::nullopt;
  if (!(values.array().abs() <= 1e100).all())
    file.fail("the array has a value that is not finite, or beyond 1e100");
  ListedMatrix matrix{static_cast<int>(values.rows()), {}};
  for (int i = 0; i < matrix.size; ++i) {
    for (int j = 0; j < matrix.size; ++j) {
      if (values(i, j) != 0) matrix.entries.push_back({i, j, values(i, j)});
    }
  }
  return matrix;
}

}  // namespace

Counts read_counts(Records& row, std::size_t vertex_cell, std::size_t edge_cell) {
  const auto vertices = static_cast<int>(row.integer(vertex_cell, 1, kMostVertices, "the vertex count"));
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

bool starts_with_counts(Records row) {
  if (row.size() != 2) return false;
  const double vertices = row.number(0);
  const double edges = row.number(1);
  double rows = 0;
  for (; row.next(); ++rows) {
    if (row.size() == 3) return true;
    if (row.size() != 2 || std::max(row.number(0), row.number(1)) > vertices) return false;
  }
  return rows == edges;
}

ListedMatrix read_counted_triples(Records& row, bool more) {
  row.expect_size(2, 2, "a first row 'n m'");
  const Counts counts = read_counts(row, 0, 1);
  return {counts.vertices, read_entries(row, counts, 2, 3, more)};
}

bool is_matrix_market(const File& file) {
  return lower_case(file.bytes().substr(0, 40)).find("%matrixmarket") != std::string::npos;
}

ListedMatrix read_matrix_market(const File& file) {
  const File text = decode_text(file);
  Lines lines(text);
  while (lines.next() && trim(lines.line()).empty()) {
  }
  const std::string banner = lower_case(lines.line());
  const auto says = [&](const char* word) { return banner.find(word) != std::string::npos; };
  if (!says("%matrixmarket")) lines.fail("a Matrix Market file starts with %%MatrixMarket");
  const bool dense = says("array");
  if (!(says("coordinate") || dense) || says("complex") || (dense && says("skew")))
    lines.fail("only real, integer and pattern matrices are supported");

  Records row(text);
  row.skip_heading();
  row.expect_size(dense ? 2 : 3, dense ? 2 : 3, dense ? "'rows columns'" : "'rows columns entries'");
  if (row.number(0) != row.number(1)) row.fail("the matrix is not square");
  const Counts counts = read_counts(row, 0, dense ? 1 : 2);
  const std::size_t cells = says("pattern") ? 2 : 3;
  ListedMatrix matrix{counts.vertices,
                      dense ? read_columns(row, counts.vertices, says("symmetric"))
                            : read_entries(row, counts, cells, cells, false),
                      says(" symmetric")};
  for (std::size_t k = 0, count = says("skew") ? matrix.entries.size() : 0; k < count; ++k)
    matrix.entries.push_back({matrix.entries[k].column, matrix.entries[k].row, -matrix.entries[k].value});
  return matrix;
}

// The rows are counted first: a header or a column of names shows in the shape, even where the names are
// numbers.
std::optional<ListedMatrix> read_square_table(const File& file, int least_size) {
  if (is_npy(file)) return read_square_array(file, least_size);
  Records row(decode_text(file));
  std::vector<Records> rows;
  std::size_t width = 0;
  constexpr std::size_t kMostHeadings = 3;
  while (row.next()) {
    width = row.size();
    rows.push_back(row);
    if (rows.size() > width + kMostHeadings) return std::nullopt;
  }
  if (rows.empty()) return std::nullopt;
  const bool cornered = rows.size() >= width && rows[rows.size() - width].size() == width &&
                        rows[rows.size() - width][0].empty();
  const std::size_t first = cornered || !rows.back().is_number(0) ? 1 : 0;
  const std::size_t size = width - first;
  if (size < static_cast<std::size_t>(least_size) || rows.size() < size) return std::nullopt;
  for (std::size_t k = 0; k + size < rows.size(); ++k) {
    const bool numbers_columns = k + size + 1 == rows.size() && size > 3 && rows[k][first] == "0" &&
                                 rows[k][first + size - 1] == std::to_string(size - 1);
    if (rows[k].is_number(0) && !numbers_columns) return std::nullopt;
  }
  ListedMatrix matrix{static_cast<int>(size), {}};
  for (int i = 0; i < matrix.size; ++i) {
    Records& own = rows[rows.size() - size + i];
    if (own.size() != width || !own.is_number(first)) return std::nullopt;
    for (int j = 0; j < matrix.size; ++j) {
      if (j > 0 && !own.is_number(first + j) && is_word(own[first + j])) return std::nullopt;
      if (const double value = own.finite(first + j); value != 0) matrix.entries.push_back({i, j, value});
    }
    // Numbers under an empty corner are names only if the columns have the same; else a value is missing.
    if (cornered && own.is_number(0) && own[0] != rows[rows.size() - width][1 + i]) return std::nullopt;
    if (first == 1) matrix.names.push_back(own.text(0));
  }
  if (first == 0 && rows.size() > size && rows[rows.size() - size - 1].size() == size &&
      !rows[rows.size() - size - 1].is_number(0)) {
    for (std::size_t j = 0; j < size; ++j) matrix.names.push_back(rows[rows.size() - size - 1].text(j));
  }
  return matrix;
}

SparseMatrix to_sparse(const ListedMatrix& matrix) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(matrix.entries.size());
  for (const Entry& entry : matrix.entries) triplets.emplace_back(entry.row, entry.column, entry.value);
  SparseMatrix sparse(matrix.size, matrix.size);
  sparse.setFromTriplets(triplets.begin(), triplets.end());
  return sparse;
}

}  // namespace sdcut::app
