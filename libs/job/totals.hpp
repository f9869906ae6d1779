// The summary of many programs.
#pragma once

#include <sdcut/solve.hpp>
#include <vector>

namespace sdcut::app {

/// The programs are independent, so their objectives and bounds add up.
inline Summary sum_of(const std::vector<Summary>& summaries) {
  Summary total{.status = Status::optimal,
                .objective = 0,
                .certificate = Certificate::enumeration,
                .regularized = {},
                .seconds = {}};
  for (const Summary& own : summaries) {
    total.status = std::max(total.status, own.status);
    total.objective += own.objective;
    total.bound += own.bound;
    total.relaxation += own.relaxation;
    total.certificate = weaker(total.certificate, own.certificate);
    total.rank = std::max(total.rank, own.rank);
    total.iterations += own.iterations;
    total.nodes += own.nodes;
    for (const auto stage : {&Timings::relax, &Timings::certify, &Timings::round, &Timings::branch})
      total.seconds.*stage += own.seconds.*stage;
  }
  total.gap = relative_gap(total.objective, total.bound);
  return total;
}

}  // namespace sdcut::app
