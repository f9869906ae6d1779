// The matching program on candidate matches.
#pragma once

#include "registration/scans/surface.hpp"

namespace sdcut::app {

/// Which candidates could both be right: they keep the distance, the angles of the normals and the
/// handedness, and share no point.
class Consistency {
 public:
  /// The samples must outlive this. Between level scans, candidates keep their difference in height too.
  Consistency(const Samples& source, const Samples& target, Matches given, double voxel,
              const DegreesOfFreedom& freedom);

  const Samples &source, &target;
  const Matches candidates;

  /// The candidates with the most consistent triples, best first.
  [[nodiscard]] std::vector<int> strongest(std::size_t count) const;

  /// A candidate, and the partners that it shares most partners with.
  [[nodiscard]] std::vector<int> neighbourhood(int seed, std::size_t count) const;

  /// Of the open candidates, the few that are left when those with the fewest partners are taken out in turn;
  /// and the most that can all agree, in a group that has one of the others.
  [[nodiscard]] std::pair<std::vector<int>, int> k_core(Eigen::Array<bool, Eigen::Dynamic, 1> open,
                                                        std::size_t count) const;

  /// Chooses among these candidates, each with "no match" as the alternative: every two chosen ones earn 1 if
  /// they are consistent, and cost 1 if not.
  [[nodiscard]] Problem program(const std::vector<int>& members) const;

 private:
  [[nodiscard]] bool consistent(std::size_t a, std::size_t b) const {
    return (bits_[a * words_ + b / 64] >> (b % 64) & 1) != 0;
  }

  std::size_t words_;
  std::vector<std::uint64_t> bits_;
  std::vector<std::vector<std::pair<int, int>>> partners_;  // Shared partners, and the partner.
  std::vector<double> strengths_;
};

}  // namespace sdcut::app
