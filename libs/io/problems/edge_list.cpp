#include "io/problems/edge_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "io/problems/graphs.hpp"
#include "io/text/records.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

/// Whether the first row of numbers is "n m". The rest must then be triples, or m pairs within n.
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

SparseMatrix without_loops(SparseMatrix matrix) {
  matrix.prune([](Index i, Index j, double /*value*/) { return i != j; });
  return matrix;
}

/// Each row's attributes give way to its weight.
File without_attributes(const File& text) {
  constexpr std::string_view kKey = "'weight':";
  std::string plain;
  for (Lines lines(text); lines.next(); plain += '\n') {
    const std::string_view line = lines.line();
    const std::size_t brace = line.find('{');
    plain += line.substr(0, brace);
    if (brace == std::string_view::npos) continue;
    if (!trim(line).ends_with('}'))
      lines.fail("the attributes have no closing brace; the file may be cut off");
    const std::size_t key = line.find(kKey, brace);
    const std::string_view value = key == std::string_view::npos ? "1" : line.substr(key + kKey.size());
    plain += trim(value.substr(0, value.find_first_of(",}")));
  }
  return {text.name(), std::move(plain)};
}

/// Reads from the current row to the end. Each row has from `least` to `most` cells.
Graph read_edge_rows(Records& row, const EdgeColumns& columns, std::size_t least, std::size_t most) {
  const std::string expected = fmt::format("{} values as in the first row", most);
  std::vector<Entry> edges;
  int lowest = 1;
  int highest = 0;
  do {
    row.expect_size(least, most, expected);
    const auto from = static_cast<int>(row.integer(columns.from, 0, kMostVertices, "vertex"));
    const auto to = static_cast<int>(row.integer(columns.to, 0, kMostVertices, "vertex"));
    edges.push_back({from, to, columns.weight ? row.finite(*columns.weight) : 1});
    lowest = std::min({lowest, from, to});
    highest = std::max({highest, from, to});
  } while (row.next());
  for (Entry& edge : edges) edge = {edge.row - lowest, edge.column - lowest, edge.value};
  row.lines().file().blame(
      [&] { require_memory(solver_bytes(highest, static_cast<double>(edges.size())), "the graph"); });
  return {undirected(edges, highest - lowest + 1)};
}

}  // namespace

std::optional<EdgeColumns> find_edge_columns(const std::vector<std::string>& header) {
  const auto column = [&](std::string_view name) {
    return static_cast<std::size_t>(std::find(header.begin(), header.end(), name) - header.begin());
  };
  constexpr std::array<std::pair<const char*, const char*>, 4> kEnds = {
      {{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"node1", "node2"}}};
  for (const auto& [from, to] : kEnds) {
    EdgeColumns columns{column(from), column(to)};
    if (std::max(columns.from, columns.to) == header.size()) continue;
    for (const char* name : {"length", "cost", "value", "w", "weight"}) {
      if (column(name) < header.size()) columns.weight = column(name);
    }
    return columns;
  }
  return std::nullopt;
}

bool has_edge_attributes(const File& text) {
  Records row{Lines(text)};
  return row.next() && row.is_number(0) && row.is_number(1) && row[2].starts_with('{');
}

Graph read_edge_list(const File& file) {
  const File text = decode_text(file);
  Records row(has_edge_attributes(text) ? without_attributes(text) : text);
  for (Records named = row; named.next() && !named.is_number(0);) {
    const std::vector<std::string> header = named.names();
    std::optional<EdgeColumns> columns = find_edge_columns(header);
    if (!columns) continue;
    if (!named.next()) file.fail("has no rows of numbers");
    const std::set<std::string> labels = {"", "id", "label", "type"};
    if (!columns->weight && header.size() == 3 && columns->from + columns->to == 1 && named.is_number(2) &&
        !labels.contains(header[2]))
      columns->weight = 2;
    return read_edge_rows(named, *columns, 2, header.size());
  }

  const bool headed = !row.skip_heading().empty() && row.size() == 3;
  if (!headed && starts_with_counts(row)) return {without_loops(read_triples(file))};
  row.expect_size(2, 3, "'i j' or 'i j weight'");
  return read_edge_rows(row, row.size() == 3 ? EdgeColumns{.weight = 2} : EdgeColumns{}, row.size(),
                        row.size());
}

}  // namespace sdcut::app
