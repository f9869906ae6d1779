// Aligning two scans that share no points.
#pragma once

#include "job/job.hpp"
#include "registration/pose.hpp"

namespace sdcut::app {

Alignment align_scans(const CloudPair& pair, const RegisterOptions& options, const Job& job);

}  // namespace sdcut::app
