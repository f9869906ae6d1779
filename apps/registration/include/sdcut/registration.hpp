// Matches two small point sets, or aligns two scans.
#pragma once

#include <optional>
#include <sdcut/application.hpp>
#include <string>

namespace sdcut {

enum class RegisterMode {
  automatic,   ///< Point sets if the two sizes multiply to at most 22,500; scans otherwise.
  point_sets,  ///< The program on every pair of a source and a target point.
  scans,       ///< The program on candidate matches between local descriptors, then ICP.
};

struct RegisterOptions : Settings {
  RegisterMode mode = RegisterMode::automatic;

  // For point sets.
  bool estimate_scale = false;
  Points source_features{};  ///< One row for each point, in both or neither. Similar rows attract.
  Points target_features{};

  /// For scans: the spacing that they are thinned to. Without it, it comes from the data.
  std::optional<double> voxel{};
};

struct Registration {
  RegisterMode mode = RegisterMode::point_sets;  ///< The one that was used.
  /// Takes source coordinates to the target's: 4 x 4, or 3 x 3 in 2-D. Never a reflection.
  Matrix target_from_source;
  double scale = 1;
  std::vector<std::pair<int, int>> matches;  ///< Rows of the source and the target.

  bool aligned = false;
  std::string doubt;   ///< Why not, if not aligned.
  double overlap = 0;  ///< The share of the smaller cloud that has a partner.
  double rmse = 0;     ///< Among those, in the target's units.
  /// What other lengths are multiples of: the voxel of scans, or the tolerance on distances of point sets.
  double length = 0;

  Summary summary;  ///< Of the matching program, which maximises consistency.
};

/// Points are 2-D or 3-D. Throws std::invalid_argument for too few, collinear or mixed ones.
Registration register_points(const Points& source, const Points& target, const RegisterOptions& options = {});

}  // namespace sdcut
