// `sdcut register` with three scans or more, and what it shares with the form for two.
#pragma once

#include <sdcut/registration.hpp>

#include "cli/invocation.hpp"
#include "io/points/clouds.hpp"

namespace sdcut::app {

/// Reads and checks the operands, which must all have one dimension.
std::vector<Cloud> read_clouds(Invocation& run);

std::string matrix_text(const Matrix& matrix);

int register_many(Invocation& run, std::vector<Cloud> clouds, const RegisterOptions& options);

}  // namespace sdcut::app
