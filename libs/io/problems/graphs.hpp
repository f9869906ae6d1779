// Graphs in text.
#pragma once

#include <sdcut/application.hpp>

#include "io/problems/format.hpp"

namespace sdcut::app {

struct NamedGraph : Graph {
  std::vector<std::string> names{};  // Of the vertices, unless the file numbers them all.
};

/// Adjacency lists, with optional vertex and edge weights.
Graph read_metis(const File& file);

/// Whether decoded text starts with a line such as "p edge n m".
bool is_dimacs(const File& text);
Graph read_dimacs(const File& file);

/// "n m", then m rows "i j w" from 1, as a symmetric matrix with its diagonal. Repeated rows add up.
SparseMatrix read_triples(const File& file);

/// Whether an edge that is listed again in the same direction adds its weight.
enum class Repeats { add, once };

/// Each edge gets the heavier of its two directions, and keeps its sign. Loops are left out.
SparseMatrix undirected(const std::vector<Entry>& entries, int size, Repeats repeats = Repeats::add);

/// By the reader for the format. A QUBO keeps its diagonal.
NamedGraph read_graph(const File& file, Format format);

}  // namespace sdcut::app
