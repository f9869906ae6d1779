// Whether a file is the one that was published.
#pragma once

#include "networks/published.hpp"

namespace sdcut::app {

/// What is wrong with the file; empty if its size and its SHA-256 are the published ones.
std::string fault_of(const std::filesystem::path& path, const networks::Published& file);

}  // namespace sdcut::app
