// Discriminative clustering (Joulin, Bach and Ponce, 2010): a labelling costs what a kernel classifier of the
// SIFT samples would get wrong about it.
#pragma once

#include "cosegmentation/fast/member.hpp"
#include "job/job.hpp"

namespace sdcut::app {

/// For labels x of all regions, the ridge regression's mean loss is x' diag(shares) x - |fit' x|^2.
struct Discriminant {
  Vector shares;  // Of the samples, in each region.
  Matrix fit;
};

/// The kernel is exp(-0.1 chi^2), in Nystrom form on `landmarks` samples. The ridge leaves `freedom` degrees
/// of freedom. Time and memory are linear in the number of photos. The result is empty if the job is past its
/// deadline.
Discriminant fit_discriminant(const std::vector<Member>& members, Index landmarks, double freedom,
                              std::uint64_t seed, const Job& job);

}  // namespace sdcut::app
