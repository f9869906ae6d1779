// The sparse SDPA format: maximise tr(F0 Y) subject to tr(Fk Y) = ck, over Y >= 0.
#pragma once

#include <sdcut/problem.hpp>

#include "io/file.hpp"

namespace sdcut::app {

/// Equal entries of one matrix, side by side in a row of its upper triangle. The all-ones matrix is n of
/// these.
struct SdpaRun {
  int matrix = 0;
  int row = 0, column = 0, length = 0;
  double value = 0;
};

struct SdpaFile {
  int size = 0;
  std::vector<double> values;       // ck
  std::vector<Relation> relations;  // An inequality where a constraint has a slack variable.
  Matrix dense_cost;                // F0's upper triangle, transposed, if the file is about that large;
  std::vector<SdpaRun> runs;        // and all other entries, in order, without repeats.
};

/// Reads one semidefinite block, and a diagonal block if that holds only slack variables.
SdpaFile read_sdpa(const File& file);

/// The relaxation, with its constant moved into F0. Its optimum is the relaxation's if the problem maximises,
/// and minus that if it minimises.
std::string write_sdpa(const Problem& problem);

}  // namespace sdcut::app
