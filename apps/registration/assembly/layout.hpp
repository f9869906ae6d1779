// From the chosen links to groups of scans with poses.
#pragma once

#include "registration/assembly/links.hpp"

namespace sdcut::app {

/// Why a group was not joined to another, from the least that was found to the most.
enum class Refusal { no_link, contradicted, doubtful, crossing };

struct Layout {
  std::vector<int> groups;        // Each scan's, by its first scan.
  std::vector<Pose> poses;        // Into that scan's frame.
  std::vector<bool> used;         // For each link.
  std::vector<Refusal> refusals;  // For each scan, about its group.
  std::vector<Summary> joins{};   // Of the leading link of each join.

  [[nodiscard]] std::vector<int> members(int group) const;
};

/// The program sees loops of three. Longer ones are tested here: two groups join where most merit agrees on
/// their pose, the best join first, unless their scans would then cross or one doubtful link is all that
/// holds them.
Layout lay_out(const Surfaces& surfaces, const std::vector<Link>& links, const std::vector<bool>& chosen,
               const DegreesOfFreedom& freedom);

}  // namespace sdcut::app
