// What other tools say about how clouds lie to each other: poses, and matches between points.
#pragma once

#include "io/points/clouds.hpp"

namespace sdcut::app {

/// So many square matrices. The file may lack their last rows, and may have each on one line.
std::vector<Matrix> read_poses(const File& file, Index dimension, Index count);

/// Pairs of a source's and a target's point, which the file gives by their places in the clouds' files. A
/// match of a point that was left out, as not finite, is left out too. `names` are those files', for errors.
std::vector<std::pair<int, int>> read_matches(const File& file, const std::array<const Cloud*, 2>& clouds,
                                              const std::array<std::string, 2>& names);

}  // namespace sdcut::app
