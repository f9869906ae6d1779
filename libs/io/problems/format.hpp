// Which of the problem formats a file is in.
#pragma once

#include <string>

#include "io/file.hpp"

namespace sdcut::app {

enum class Format { maxcut, edges, qubo, sdpa, metis, mtx, points, dimacs, matrix, lp, mps, qplib, uai };

/// Whether it states an objective and constraints in named variables.
inline bool is_model(Format format) {
  return format == Format::lp || format == Format::mps || format == Format::qplib;
}

std::string_view to_string(Format format);

/// What the command can use. A matrix or a list with a diagonal is a graph to one, and in doubt to the other.
enum class Use { any, solving };

/// The format of this name, or else the one that the file's name and content show. Triples "i j w" are a QUBO
/// if some have i = j, and edges otherwise. Throws if there is doubt.
Format choose_format(const File& file, const std::string& name, Use use = Use::any);

}  // namespace sdcut::app
