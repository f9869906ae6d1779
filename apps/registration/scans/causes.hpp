// Mistakes in the input that make a registration fail, or seem to succeed.
#pragma once

#include "job/job.hpp"
#include "registration/common/pose.hpp"

namespace sdcut::app {

/// Whether x and y are a longitude and a latitude beside a height, so that no rigid motion fits.
bool is_in_degrees(const Points& points);

/// For scans that could not be aligned: the words for a change of units that aligns them, or nothing.
std::string find_other_units(const CloudPair& pair, const Options& solver, const Job& job);

}  // namespace sdcut::app
