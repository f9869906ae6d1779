// The weights of the cues in strokes.cpp, in their order. Written by benchmarks/fit/fit_strokes.cpp.
#pragma once

#include <array>

namespace sdcut::app {

inline constexpr std::array kFirstStrokeWeights = {0.814, 0.128, 2.494, -0.228, -3.299, -1.437, 0.229, 0.324, -0.072, -0.051, 0.008, 0.342, -0.049, -0.031, -0.407, 0.721, 0.373};

inline constexpr std::array kLaterStrokeWeights = {
    std::array{0.089, 0.686, 0.239, 0.226, 0.383, 0.673, 0.351, 0.082, 0.018, -0.345, 0.194, 0.540, -0.135, 1.552, 0.154, -2.983},
    std::array{0.055, 0.643, 0.217, 0.249, 0.242, 0.405, 0.273, 0.101, 0.077, -0.204, 0.176, 0.458, -0.076, 1.375, 0.178, -2.442},
};

}  // namespace sdcut::app
