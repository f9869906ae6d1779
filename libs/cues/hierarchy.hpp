// Ever larger segments, made by merging the regions that are most alike.
#pragma once

#include "cues/network.hpp"
#include "vision/regions/regions.hpp"

namespace sdcut::app {

class Hierarchy {
 public:
  static constexpr int kLevels = 15;  // Each has about two thirds of the segments of the one before.
  // Levels whose segments hold about 5, 17, 60 and 130 regions.
  static constexpr int kPatches = 4, kParts = 7, kThings = 10, kAreas = 12;

  Hierarchy() = default;
  explicit Hierarchy(const Regions& regions);

  /// For each region, the first level at which its segment holds a source, as a share of all levels.
  [[nodiscard]] Array joined_at(const Array& sources) const;
  /// For each segment of a level, the sum of its regions' rows.
  [[nodiscard]] Matrix sums(int level, const Matrix& values) const;
  /// For each region, the mean over its segment, by area.
  [[nodiscard]] Array mean(int level, const Array& values) const;
  [[nodiscard]] const std::vector<int>& segments(int level) const { return segments_[level]; }

 private:
  Array areas_;
  std::vector<std::vector<int>> segments_;  // For each level and region.
  std::vector<int> counts_;
};

}  // namespace sdcut::app
