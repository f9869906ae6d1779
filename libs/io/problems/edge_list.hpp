// Graphs with one edge a row.
#pragma once

#include <optional>
#include <sdcut/application.hpp>

#include "io/file.hpp"

namespace sdcut::app {

struct EdgeColumns {
  std::size_t from = 0, to = 1;
  std::optional<std::size_t> weight{};
};

/// The columns of a header with names such as source and target, in any order and among others.
std::optional<EdgeColumns> find_edge_columns(const std::vector<std::string>& header);

/// Whether the rows end in attributes, as NetworkX writes them: "0 1 {'weight': 3}".
bool has_edge_attributes(const File& text);

/// Triples, whose weights may be left out; or rows "i j [w]" alone, from 0 if a vertex 0 occurs. In that form
/// an edge that is listed both ways counts once.
Graph read_edge_list(const File& file);

}  // namespace sdcut::app
