// Local shape descriptors, and the candidate matches that they suggest.
#pragma once

#include "numeric/blocks.hpp"
#include "registration/scans/surface.hpp"

namespace sdcut::app {

using Descriptors = detail::Rows<float>;

/// Which side of the surface a normal is on.
enum class NormalOrientation {
  by_bend,  // Away from the neighbours, at each sample by itself.
  outward,  // As the surface has them,
  inward,   // or all reversed.
};

/// A surface's coarse samples, with a descriptor each.
struct View {
  Samples samples;
  Descriptors descriptors;
};

/// Fast point feature histograms (Rusu, Blodow and Beetz, 2009), as square roots, in rows of length 1.
View describe(const Surface& surface, NormalOrientation orientation);

/// The user's own descriptors of two scans, a row for each point, made fit for the same comparison.
std::array<View, 2> adopt_descriptors(const Surface& source, const Points& source_features,
                                      const Surface& target, const Points& target_features);

/// Each sample's nearest descriptor on the other side; mutual pairs first, then the nearest, up to `most`.
/// Between `level` scans, their normals must rise equally.
Matches candidate_matches(const View& source, const View& target, bool level, std::size_t most);

}  // namespace sdcut::app
