// Local shape descriptors, and the candidate matches that they suggest.
#pragma once

#include "numeric/blocks.hpp"
#include "registration/surface.hpp"

namespace sdcut::app {

using Descriptors = detail::Rows<float>;

/// Fast point feature histograms (Rusu, Blodow and Beetz, 2009), as square roots, one row of length 1 a
/// sample.
Descriptors describe(const Samples& samples, double voxel);

/// Each sample's nearest descriptor on the other side; mutual pairs first, then the nearest, up to `most`.
Matches candidate_matches(const Descriptors& source, const Descriptors& target, std::size_t most);

}  // namespace sdcut::app
