// Finds the structure in an SDPA file: what fixes its trace, and which constraints are of rank one.
#pragma once

#include "io/problems/sdpa.hpp"

namespace sdcut::app {

struct SdpaProblem {
  Problem problem;
  Vector scaling;  // The file's Y is S X S, with this diagonal S.
};

/// Throws std::invalid_argument if the constraints do not fix the trace.
SdpaProblem build_sdpa_problem(SdpaFile file);

}  // namespace sdcut::app
