// The program that labels regions as object (+1) or background (-1).
#pragma once

#include <optional>

#include "job/job.hpp"

namespace sdcut::app {

struct Labeling {
  Vector preferences;       // A region on the other side than its sign costs its magnitude.
  Vector fixed;             // +1 or -1 where the label is given, and 0 elsewhere.
  std::vector<Entry> ties;  // Each costs its value if its two regions differ.
  LowRank shared{};         // A further cost, on all regions,
  double constant = 0;      // and a constant that keeps it from being negative.

  struct Range {
    Vector weights;  // The weights of the object's regions must add up to between low and high.
    double low = 0, high = 0;
  };
  std::optional<Range> area{};
  std::vector<Entry> links;  // A value of +1 puts two regions on one side, and -1 on opposite sides.
};

enum class Observed { no, yes };  // Whether the caller's `observe` sees the program.

/// Fixes whatever is linked to a fixed region.
Vector follow_links(Vector fixed, const std::vector<Entry>& links);

/// Leaves the fixed regions out of the program. The result's x covers all regions, or is empty if none is
/// feasible.
Result solve_labeling(const Labeling& labeling, const Job& job, Options options,
                      Observed observed = Observed::yes);

}  // namespace sdcut::app
