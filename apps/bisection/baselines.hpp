// RatioCut and NCut.
#pragma once

#include <sdcut/bisection.hpp>

namespace sdcut::app {

/// The second eigenvector of the Laplacian, or of the normalised Laplacian. Its signs are the baseline's own
/// cut.
Vector spectral_scores(const Graph& graph, SpectralCut cut, const Options& options);

}  // namespace sdcut::app
