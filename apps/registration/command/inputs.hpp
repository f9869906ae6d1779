// What `sdcut register` reads: the clouds, and the files that its flags name.
#pragma once

#include <sdcut/registration.hpp>

#include "cli/invocation.hpp"
#include "io/points/clouds.hpp"

namespace sdcut::app {

struct Scan : Cloud {
  File file;
  std::string name;  // Its stem, with its folder or its number if another scan has the same.
};

/// Reads and checks the operands, which must all have one dimension. Points that a survey calls noise are
/// left out.
std::vector<Scan> read_scans(Invocation& run);

RegisterOptions read_options(Invocation& run, const std::vector<Scan>& scans);

}  // namespace sdcut::app
