#include "project/outlines.hpp"

#include "pixels/shapes.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kMostBridgeEnds = 400;  // Of each side, that are tried for the shortest bridge.

using Polygon = std::vector<cv::Point>;

void bridge(Polygon& whole, Polygon piece) {
  std::pair<std::size_t, std::size_t> ends;
  double shortest = INFINITY;
  for (std::size_t i = 0; i < whole.size(); i += 1 + whole.size() / kMostBridgeEnds) {
    for (std::size_t j = 0; j < piece.size(); j += 1 + piece.size() / kMostBridgeEnds) {
      if (const double length = (whole[i] - piece[j]).ddot(whole[i] - piece[j]); length < shortest) {
        shortest = length;
        ends = {i, j};
      }
    }
  }
  std::rotate(piece.begin(), piece.begin() + static_cast<Index>(ends.second), piece.end());
  piece.insert(piece.end(), {piece[0], whole[ends.first]});
  whole.insert(whole.begin() + static_cast<Index>(ends.first) + 1, piece.begin(), piece.end());
}

}  // namespace

// The runs go down the columns, and start with one of zeros. From the fourth on, each is stored less the last
// of its kind. A number takes a letter for every five bits, the lowest first, and a sixth bit says that more
// follow.
std::string coco_counts(const Image& mask) {
  const cv::Mat1b columns = view(mask).t();
  std::vector<std::int64_t> runs = {0};
  for (const std::uint8_t pixel : columns) {
    if ((pixel != 0) != (runs.size() % 2 == 0)) runs.push_back(0);
    ++runs.back();
  }
  std::string text;
  for (std::size_t k = 0; k < runs.size(); ++k) {
    std::int64_t rest = runs[k] - (k > 2 ? runs[k - 2] : 0);
    for (bool more = true; more;) {
      const std::int64_t bits = rest & 31;
      rest >>= 5;
      more = rest != (bits >= 16 ? -1 : 0);
      text += static_cast<char>('0' + bits + (more ? 32 : 0));
    }
  }
  return text;
}

std::vector<cv::Point> single_polygon(const Image& mask) {
  std::vector<Polygon> borders;
  cv::findContours(view(mask), borders, cv::RETR_LIST, cv::CHAIN_APPROX_SIMPLE);
  if (borders.empty()) return {};
  std::stable_sort(borders.begin(), borders.end(),
                   [](const Polygon& a, const Polygon& b) { return a.size() > b.size(); });
  Polygon whole = borders[0];
  for (std::size_t k = 1; k < borders.size(); ++k) bridge(whole, borders[k]);
  while (whole.size() < 3) whole.push_back(whole.back());
  return whole;
}

}  // namespace sdcut::app
