#include "io/problems/edge_list.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <unordered_map>

#include "io/problems/matrices.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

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
    const std::string_view number =
        value.substr(0, value.find_first_of(",})"));  // NumPy 2 writes np.float64(2.5).
    plain += trim(number.substr(number.find('(') + 1));
  }
  return {text.name(), std::move(plain)};
}

/// NetworkX names the vertices of a grid by tuples, such as (0, 1), which have blanks in them.
File with_quoted_tuples(const File& text) {
  if (!text.bytes().starts_with('(')) return text;
  std::string quoted;
  int depth = 0;
  bool attributes = false;
  for (const char c : text.bytes()) {
    attributes = c == '{' || (attributes && c != '\n');
    if (!attributes && c == '(' && depth++ == 0) quoted += '"';
    quoted += c;
    if (!attributes && c == ')' && --depth == 0) quoted += '"';
  }
  return {text.name(), std::move(quoted)};
}

/// The number of vertices that a SNAP file's comments state; 0 if they only name its columns.
std::optional<double> snap_vertices(const File& text) {
  std::optional<double> count;
  for (Lines lines(text); lines.next() && (lines.line().starts_with('#') || trim(lines.line()).empty());) {
    const std::string line = lower_case(lines.line());
    const std::size_t nodes = line.find("nodes:");
    if (nodes != std::string::npos && line.find("edges:") != std::string::npos) {
      const std::string_view rest = trim(std::string_view(line).substr(nodes + 6));
      return parse_number(rest.substr(0, rest.find_first_of(" \t,"))).value_or(0);
    }
    if (line.find("nodeid") != std::string::npos || line.find("node1") != std::string::npos) count = 0;
  }
  return count;
}

bool is_vertex_number(std::string_view cell) {
  const double value = parse_number(cell).value_or(-1);
  return value >= 0 && value <= kMostVertices && value == std::floor(value);
}

/// Whether the vertices have names. A lone bad cell among numbers is damage, and is refused where it is read.
bool has_names(Records row, const EdgeColumns& columns) {
  std::int64_t names = 0;
  std::int64_t cells = 0;
  do {
    for (const std::string_view cell : {row[columns.from], row[columns.to]}) {
      if (cell.size() > 7 && !is_vertex_number(cell) &&
          cell.find_first_not_of("0123456789") == std::string_view::npos)
        return true;
      names += static_cast<int>(!cell.empty() && !parse_number(cell));
      ++cells;
    }
  } while (row.next());
  return 4 * names > cells;
}

/// Reads from the current row to the end. Each row has from `least` to `most` cells.
NamedGraph read_edge_rows(Records& row, const EdgeColumns& columns, std::size_t least, std::size_t most,
                          bool named) {
  const std::string expected = fmt::format("{} values as in the first row", most);
  named = named || has_names(row, columns);
  NamedGraph graph;
  std::unordered_map<std::string_view, int> numbers;
  const auto vertex = [&](std::size_t cell) {
    if (!named) return static_cast<int>(row.integer(cell, 0, kMostVertices, "vertex"));
    if (row[cell].empty() || std::ssize(numbers) == kMostVertices)
      row.fail(row[cell].empty() ? "a vertex has no name" : "more vertices than the limit");
    const auto [place, fresh] = numbers.try_emplace(row[cell], static_cast<int>(numbers.size()));
    if (fresh) graph.names.push_back(row.text(cell));
    return place->second;
  };
  std::vector<Entry> edges;
  int lowest = 1;
  int highest = 0;
  do {
    row.expect_size(least, most, expected);
    const int from = vertex(columns.from);
    const int to = vertex(columns.to);
    edges.push_back({from, to, columns.weight ? row.finite(*columns.weight) : 1});
    lowest = std::min({lowest, from, to});
    highest = std::max({highest, from, to});
  } while (row.next());
  for (Entry& edge : edges) edge = {edge.row - lowest, edge.column - lowest, edge.value};
  row.lines().file().blame(
      [&] { require_memory(solver_bytes(highest, static_cast<double>(edges.size())), "the graph"); });
  graph.weights = undirected(edges, highest - lowest + 1);
  return graph;
}

/// SNAP's numbers are names if they have gaps, and a third column is a weight only if a comment says so.
NamedGraph read_snap(const File& text, double stated) {
  Records row(text);
  if (!row.next()) text.fail("has no rows of numbers");
  const std::string remark = row.comment_above() ? lower_case(row.comment_above()->lines().line()) : "";
  const bool timed = row.size() > 2 &&
                     (remark.find("time") != std::string::npos || remark.find("unixts") != std::string::npos);
  const EdgeColumns columns{.weight =
                                row.size() > (timed ? 3 : 2) ? std::optional<std::size_t>(2) : std::nullopt};
  const std::size_t width = std::max<std::size_t>(row.size(), 2);
  Records again = row;
  NamedGraph graph = read_edge_rows(row, columns, width, width, true);
  const auto count = static_cast<double>(graph.names.size());
  const auto within = [&](const std::string& name) {
    return is_vertex_number(name) && *parse_number(name) <= std::max(stated, count);
  };
  if (std::all_of(graph.names.begin(), graph.names.end(), within))
    graph = read_edge_rows(again, columns, width, width, false);
  if (stated > 0 && stated != static_cast<double>(graph.weights.rows()))
    text.note(fmt::format("its comment counts {} vertices, but its edges have {}; it may be cut off", stated,
                          graph.weights.rows()));
  return graph;
}

/// Moves to the first row of a list of names that has no header which we know. False if it is no such list.
bool find_named_rows(Records& row) {
  constexpr int kSample = 2000;
  std::map<std::string_view, int> uses;
  Records sample = row;
  std::size_t width = 0;
  int rows = 0;
  for (; rows < kSample && sample.next(); ++rows) {
    width = sample.size();
    if (rows > 2 && (width < 2 || width > 3 || (sample.is_number(0) && sample.is_number(1)))) return false;
    ++uses[sample[0]];
    ++uses[sample[1]];
  }
  const auto words =
      std::count_if(uses.begin(), uses.end(), [](const auto& use) { return !parse_number(use.first); });
  if (rows < 2 || width < 2 || 2 * words <= std::ssize(uses) || std::ssize(uses) == 2L * rows) return false;
  row.next();
  while (row.size() != width || (width == 3 && !row.is_number(2))) {
    if (!row.next()) return false;
  }
  if (width == 2 && uses[row[0]] == 1 && uses[row[1]] == 1 && rows < kSample &&
      row.lines().line_number() == 1) {
    row.lines().file().note(
        "its first row is taken as a header, since no other row has those names; to make it an edge, put "
        "source,target above it");
    return row.next();
  }
  return !(row.is_number(0) && row.is_number(1));
}

bool has_edge_attributes(const File& text) {
  Records row{Lines(text)};
  return row.next() && row[2].starts_with('{') && trim(row.lines().line()).ends_with('}') &&
         !row[0].starts_with('{');
}

}  // namespace

std::optional<EdgeColumns> find_edge_columns(const std::vector<std::string>& header) {
  const auto column = [&](std::string_view name) {
    return static_cast<std::size_t>(std::find(header.begin(), header.end(), name) - header.begin());
  };
  constexpr std::array<std::pair<const char*, const char*>, 7> kEnds = {{{"source", "target"},
                                                                         {"from", "to"},
                                                                         {"src", "dst"},
                                                                         {"node1", "node2"},
                                                                         {"node_1", "node_2"},
                                                                         {"id_1", "id_2"},
                                                                         {"fromnodeid", "tonodeid"}}};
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

bool is_marked_edge_list(const File& decoded) {
  const File text = with_quoted_tuples(decoded);
  Records row(text);
  return has_edge_attributes(text) || snap_vertices(text) || find_named_rows(row);
}

NamedGraph read_edge_list(const File& file) {
  const File text = with_quoted_tuples(decode_text(file));
  if (const std::optional<double> stated = snap_vertices(text)) return read_snap(text, *stated);
  Records row(has_edge_attributes(text) ? without_attributes(text) : text);
  constexpr int kMostHeadings = 20;
  Records named = row;
  for (int seen = 0; seen < kMostHeadings && named.next() && !named.is_number(0); ++seen) {
    const std::vector<std::string> header = named.names();
    std::optional<EdgeColumns> columns = find_edge_columns(header);
    if (!columns) continue;
    if (!named.next()) file.fail("has no rows of numbers");
    const std::set<std::string> labels = {"", "id", "label", "type", "time", "timestamp", "year"};
    if (!columns->weight && header.size() == 3 && columns->from + columns->to == 1 && named.is_number(2) &&
        !labels.contains(header[2]))
      columns->weight = 2;
    return read_edge_rows(named, *columns, 2, header.size(), false);
  }

  named = row;
  const bool with_names = find_named_rows(named);
  if (with_names) row = named;
  const bool headed = with_names || (!row.skip_heading().empty() && row.size() == 3);
  if (!headed && starts_with_counts(row)) return {{without_loops(read_triples(file))}};
  row.expect_size(2, 3, "'i j' or 'i j weight'");
  return read_edge_rows(row, row.size() == 3 ? EdgeColumns{.weight = 2} : EdgeColumns{}, row.size(),
                        row.size(), with_names);
}

}  // namespace sdcut::app
