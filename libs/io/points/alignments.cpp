#include "io/points/alignments.hpp"

#include <fmt/format.h>

#include "io/npy.hpp"
#include "io/text/table.hpp"

namespace sdcut::app {

std::vector<Matrix> read_poses(const File& file, Index dimension, Index count) {
  std::vector<double> values;
  if (is_npy(file)) {
    const Points array = read_npy_matrix(file);
    values.assign(array.data(), array.data() + array.size());
  } else {
    for (Records row(decode_text(file)); row.next();) {
      for (std::size_t k = 0; k < row.size(); ++k) values.push_back(row.finite(k));
    }
  }
  const Index size = dimension + 1;
  const Index each = std::ssize(values) / count;
  if (each * count != std::ssize(values) || (each != size * size && each != size * dimension))
    file.fail(fmt::format("has {} numbers, but a pose in {}-D is a {} x {} matrix{}", values.size(),
                          dimension, size, size,
                          count > 1 ? fmt::format(", and {} scans need one each", count) : ""));
  std::vector<Matrix> poses;
  for (Index k = 0; k < count; ++k) {
    Points pose = Points::Identity(size, size);
    std::copy_n(values.begin() + k * each, each, pose.data());
    poses.emplace_back(pose);
  }
  return poses;
}

std::vector<std::pair<int, int>> read_matches(const File& file, const std::array<const Cloud*, 2>& clouds,
                                              const std::array<std::string, 2>& names) {
  std::vector<std::pair<int, int>> matches;
  const auto add = [&](std::array<double, 2> places, long line) {
    std::array<int, 2> rows{};
    for (const int side : {0, 1}) {
      const std::vector<int>& kept = clouds.at(side)->rows;
      const double place = places.at(side);
      if (const Index count = std::ssize(kept) + clouds.at(side)->skipped;
          !(place >= 0 && place < static_cast<double>(count)) || place != std::floor(place))
        file.fail(fmt::format("{} has no row {}; its {} rows count from 0", names.at(side), place, count),
                  line);
      const auto row = std::lower_bound(kept.begin(), kept.end(), place);
      if (row == kept.end() || *row != place) return;
      rows.at(side) = static_cast<int>(row - kept.begin());
    }
    matches.emplace_back(rows[0], rows[1]);
  };
  if (is_npy(file)) {
    const Points array = read_npy_matrix(file);
    if (array.cols() != 2) file.fail("must have a row for each match, of a source's and a target's row");
    for (const auto& row : array.rowwise()) add({row[0], row[1]}, 0);
  } else {
    Table table(file);
    const auto source = table.find({"source", "src"});
    const auto target = table.find({"target", "tgt", "dst"});
    if (!(source && target) && table.width() != 2) file.fail("needs the header source,target");
    while (table.next())
      add({table.row().finite(source && target ? *source : 0),
           table.row().finite(source && target ? *target : 1)},
          table.row().lines().line_number());
  }
  if (matches.empty()) file.fail("has no match between finite points");
  return matches;
}

}  // namespace sdcut::app
