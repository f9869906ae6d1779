// Which columns of a table, or of a NumPy array, are the coordinates of its points.
#pragma once

#include <sdcut/application.hpp>

#include "io/file.hpp"

namespace sdcut::app {

enum class PointKind {
  features,   // Any number of coordinates, all finite.
  positions,  // Two or three, which may be NaN, and perhaps a colour.
  any,        // Positions if there are two or three, or the columns are named as axes; else features.
};

struct PointTable {
  Points points;
  Points colors;                     // Empty, or three columns that may be a colour.
  std::string columns;               // Which were taken, in words.
  Index width = 0;                   // Of the table.
  std::vector<std::string> names{};  // Of few positions, if a column gives each its own.
};

/// `chosen` is the user's list of columns, or empty. A first column without a name that is plainly no
/// coordinate is left out, with a note; one that is in doubt is refused.
PointTable read_point_table(const File& file, PointKind kind, const std::string& chosen);

}  // namespace sdcut::app
