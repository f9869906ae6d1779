// Square matrices: in Matrix Market form, as "n m" and triples, as a table, or as a NumPy array.
#pragma once

#include <optional>
#include <sdcut/application.hpp>

#include "io/text/records.hpp"

namespace sdcut::app {

struct ListedMatrix {
  int size = 0;
  std::vector<Entry> entries;        // As they are listed, from 0.
  bool mirrored = false;             // Whether the file says that each stands for its mirror image too.
  std::vector<std::string> names{};  // Of the rows, if it has any.
};

struct Counts {
  int vertices = 0;
  std::int64_t edges = 0;
  long line = 0;
};

/// Reads a header's counts, and refuses at once those that the file or the memory cannot hold.
Counts read_counts(Records& row, std::size_t vertex_cell, std::size_t edge_cell);

/// From the current row, "n m", and then its m rows "i j [w]" from 1. Unless `more` may follow, the file must
/// end.
ListedMatrix read_counted_triples(Records& row, bool more = false);

/// Whether the first row of numbers is "n m". The rest must then be triples, or m pairs within n.
bool starts_with_counts(Records row);

bool is_matrix_market(const File& file);
ListedMatrix read_matrix_market(const File& file);

/// Nothing unless the file is a full square table of at least so many rows, perhaps with their names.
std::optional<ListedMatrix> read_square_table(const File& file, int least_size);

/// Repeats add up.
SparseMatrix to_sparse(const ListedMatrix& matrix);

}  // namespace sdcut::app
