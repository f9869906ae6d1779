// The weights of the cues in strokes.cpp, in their order. Written by tools/fit/fit_strokes.cpp.
#pragma once

#include <array>

namespace sdcut::app {

inline constexpr std::array kFirstStrokeWeights = {0.876,  0.549,  2.368,  -0.176, -2.365, 1.601, -0.459,
                                                   0.038,  0.189,  0.363,  -0.092, -0.045, 0.006, 0.320,
                                                   -0.034, -0.011, -0.421, 0.737,  0.401};

inline constexpr std::array kLaterStrokeWeights = {
    std::array{0.071, 1.522, 0.260, 0.211, 0.457, 0.530, 0.337, 0.091, 0.008, -0.219, 0.153, 0.542, 0.176,
               1.444, 0.185, -2.147, 0.658, -0.273},
    std::array{0.031, 1.215, 0.236, 0.229, 0.246, 0.268, 0.267, 0.102, 0.063, -0.104, 0.194, 0.468, 0.177,
               1.275, 0.188, -1.753, 0.550, -0.194},
};

}  // namespace sdcut::app
