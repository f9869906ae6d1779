// The program that gives each region one of many labels.
#pragma once

#include "job/job.hpp"

namespace sdcut::app {

/// `costs` has a row for each region and a column for each label, and each tie costs its value if its two
/// regions differ. `labels` has each marked region's, from 1, and the answer fills in the rest.
Summary solve_potts(Matrix costs, const std::vector<Entry>& ties, std::vector<int>& labels, const Job& job,
                    Options options);

}  // namespace sdcut::app
