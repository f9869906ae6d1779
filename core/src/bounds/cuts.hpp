// Hypermetric cuts: any odd number of spins, each with either sign, cannot add up to 0. So b'Yb >= 1 for a b
// of three, five or seven entries of +-1: the triangle, pentagonal and heptagonal inequalities.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "numeric/padded.hpp"

namespace sdcut::detail {

/// The sum over pairs of b_i b_j Y_ij is at least -(size - 1) / 2.
struct Cut {
  static constexpr int kLargest = 7;

  [[nodiscard]] int sign(int k) const { return (negative >> k & 1) != 0 ? -1 : 1; }
  [[nodiscard]] int limit() const { return size / 2; }

  std::array<std::uint16_t, kLargest> indices{};  // Rising.
  std::uint8_t size = 0;
  std::uint8_t negative = 0;  // A bit for each index; never the first.
  double multiplier = 0;
};

/// An index with its sign.
struct Literal {
  int index, sign;
};

/// Nothing if an index comes twice with one sign, or fewer than three are left once opposite ones cancel.
std::optional<Cut> make_cut(std::array<Literal, Cut::kLargest> literals, int size);

/// How hard new cuts are looked for.
enum class Separation { triangles, usual, deep };

class CutPool {
 public:
  /// One pass of Hildreth's method: moves the upper triangle of Y onto each cut in turn, and takes back what
  /// an earlier pass moved too far.
  template <class T>
  void project(Padded<T>& matrix);

  /// Drops the cuts that have no multiplier, and adds those that the matrix breaks most. Returns the work.
  template <class T>
  double renew(const Padded<T>& matrix, Separation separation, Random& random);

  /// Adds `scale` times each multiplier times its row, -b_i b_j, to the upper triangle. Returns the sum of
  /// the multipliers times the limits, unscaled.
  template <class Target>
  double add_to(Target& matrix, double scale) const {
    double offset = 0;
    for (const Cut& cut : cuts) {
      offset += cut.multiplier * cut.limit();
      for (int a = 0; a < cut.size; ++a) {
        for (int b = a + 1; b < cut.size; ++b)
          matrix(cut.indices[a], cut.indices[b]) -=
              static_cast<typename Target::Scalar>(scale * cut.multiplier * cut.sign(a) * cut.sign(b));
      }
    }
    return offset;
  }

  std::vector<Cut> cuts;
};

}  // namespace sdcut::detail
