// Graphs with one edge a row.
#pragma once

#include <optional>

#include "io/problems/graphs.hpp"

namespace sdcut::app {

struct EdgeColumns {
  std::size_t from = 0, to = 1;
  std::optional<std::size_t> weight{};
};

/// The columns of a header with names such as source and target, in any order and among others.
std::optional<EdgeColumns> find_edge_columns(const std::vector<std::string>& header);

/// Whether decoded text can only be a list of edges: by SNAP's comments, by rows that end in attributes as
/// NetworkX writes them, "0 1 {'weight': 3}", or by two columns of names that recur.
bool is_marked_edge_list(const File& text);

/// Triples, whose weights may be left out; or rows "i j [w]" alone, with names or with numbers, which start
/// at 0 if a vertex 0 occurs. In that form an edge that is listed both ways counts once.
NamedGraph read_edge_list(const File& file);

}  // namespace sdcut::app
