// The points of a LAZ file, through LASzip, if the build found that.
#pragma once

#include <array>
#include <cstdint>
#include <functional>

#include "io/file.hpp"

namespace sdcut::app {

struct LasPoint {
  std::array<std::int32_t, 3> steps;  // Of the header's scale.
  std::array<std::uint16_t, 3> color;
  int classification;
  bool withheld;
};

void read_laz_points(const File& file, std::uint64_t count, const std::function<void(const LasPoint&)>& add);

}  // namespace sdcut::app
