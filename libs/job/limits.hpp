// The largest inputs that are accepted. docs/formats.md lists them for users.
#pragma once

#include <cstdint>
#include <string>

namespace sdcut::app {

inline constexpr std::int64_t kMostPixels = 200'000'000;
inline constexpr std::size_t kMostUnpackedBytes = std::size_t{2} << 30;
inline constexpr std::int64_t kMostPoints = 100'000'000;
inline constexpr std::int64_t kMostVertices = 20'000'000;
inline constexpr std::int64_t kMostEdges = 500'000'000;
inline constexpr std::int64_t kMostDenseVertices = 20'000;   // For a model with an n x n matrix.
inline constexpr std::int64_t kMostMatchVariables = 40'000;  // K x L, for the full matching program.
inline constexpr std::int64_t kMostSetPoints = 1000;         // K or L alone.

/// Throws std::invalid_argument if `what` would need more memory than the process can have.
void require_memory(double bytes, const std::string& what);

/// About what the solver needs for a sparse program.
inline double solver_bytes(double variables, double entries) { return 2200 * variables + 150 * entries; }

}  // namespace sdcut::app
