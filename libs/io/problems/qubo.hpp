// QUBO and Ising files.
#pragma once

#include <sdcut/application.hpp>

#include "io/file.hpp"

namespace sdcut::app {

/// What an entry off the diagonal counts for.
enum class Pairs { guess, once, twice };

struct QuboChoices {
  Pairs pairs = Pairs::guess;
  int instance = 0;    // From 1, in a file of several; 0 if none was chosen.
  bool spins = false;  // Whether it is an Ising model, even if the file does not say so.
};

struct Qubo {
  SparseMatrix matrix;  // Symmetric. The objective is y'Qy + offset.
  double offset = 0;
  bool maximize = false;
  bool spins = false;  // Then y is -1 or +1, and the diagonal holds the linear terms.
  std::vector<std::string> names{};
};

/// Whether decoded text has the marks of qbsolv's, dimod's or OR-Library's form.
bool is_marked_qubo(const File& text);

/// Those forms; "n m" and triples; bare triples; Matrix Market; or a full matrix.
Qubo read_qubo(const File& file, const QuboChoices& choices = {});

}  // namespace sdcut::app
