// Graphs and QUBO matrices in text.
#pragma once

#include <sdcut/application.hpp>

#include "io/problems/format.hpp"

namespace sdcut::app {

/// Adjacency lists, with optional vertex and edge weights.
Graph read_metis(const File& file);

/// A square Matrix Market matrix. Each entry off the diagonal is an edge; where a general matrix has both
/// (i, j) and (j, i), the larger in magnitude stands. Values keep their signs.
Graph read_matrix_market(const File& file);

/// "n m", then m rows "i j w" from 1, as a symmetric matrix with its diagonal. Repeated rows add up.
SparseMatrix read_triples(const File& file);

/// Each edge gets the heavier of its two directions.
SparseMatrix undirected(const std::vector<Entry>& entries, int size);

/// By the reader for the format. A QUBO keeps its diagonal.
Graph read_graph(const File& file, Format format);

}  // namespace sdcut::app
