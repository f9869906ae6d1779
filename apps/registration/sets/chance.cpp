#include "registration/sets/chance.hpp"

#include "geometry/neighbours.hpp"

namespace sdcut::app {
namespace {

constexpr Index kDensityNeighbours = 4;
constexpr double kLeastError = 1e-12;  // Of the diameter.

/// Near each partner, the number of target points that a ball of radius 1 holds.
std::vector<double> densities_at(const Points& target, const Matches& matches, int dimensions) {
  const Matrix squares = squared_distances(target, target);
  std::vector<double> densities;
  for (const auto& [i, j] : matches) {
    std::vector<double> others(squares.col(j).begin(), squares.col(j).end());
    std::erase(others, 0.0);
    std::sort(others.begin(), others.end());
    const Index count = std::min(kDensityNeighbours, std::ssize(others));
    densities.push_back(
        count == 0 ? 0 : static_cast<double>(count) / std::pow(others[count - 1], dimensions / 2.0));
  }
  return densities;
}

}  // namespace

// A map is tried by putting one source point on any target point, with each further freedom in steps of the
// error. Each other point then finds a partner by chance as often as the target is dense there. But the best
// shift leaves no point exactly on its partner: k errors fit some ball k^d times as often as the one around
// the first.
double false_alarms(const CloudPair& pair, const Matches& matches, const Vector& errors, int freedoms,
                    double diameter) {
  const int dimensions = pair.planar ? 2 : 3;
  const std::vector<double> densities = densities_at(pair.target, matches, dimensions);
  std::vector<Index> order(matches.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return errors[a] < errors[b]; });

  double least = std::numeric_limits<double>::infinity();  // This and the next are logarithms.
  double subsets = 0;
  for (Index count = 1; count <= std::ssize(order); ++count) {
    subsets += std::log(static_cast<double>(pair.source.rows() - count + 1) / static_cast<double>(count));
    const double error = std::max(errors[order[count - 1]], kLeastError * diameter);
    double expected = subsets + std::log(pair.target.rows()) + freedoms * std::log1p(diameter / error) +
                      dimensions * std::log(count);
    for (Index k = 1; k < count; ++k)
      expected += std::log(std::min(1.0, densities[order[k]] * std::pow(error, dimensions)));
    least = std::min(least, expected);
  }
  return std::exp(least);
}

}  // namespace sdcut::app
