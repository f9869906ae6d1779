// Which of the problem formats a file is in.
#pragma once

#include <string>

#include "io/file.hpp"

namespace sdcut::app {

enum class Format { maxcut, edges, qubo, sdpa, metis, mtx, points };

std::string_view to_string(Format format);

/// The format of this name, or else the one that the file's name and content show. Triples "i j w" are a QUBO
/// if some have i = j, and edges otherwise. Throws if there is doubt.
Format choose_format(const File& file, const std::string& name);

}  // namespace sdcut::app
