#include "bounds/cuts.hpp"

#include <algorithm>

#include "system/system.hpp"

namespace sdcut::detail {
namespace {

// For each variable, in one round.
constexpr double kNewTriangles = 8;
constexpr double kLargerTries = 3, kDeepTries = 12;
constexpr double kLeastViolation = 0.04, kDeepViolation = 0.015;
constexpr int kLargest = 7;
constexpr int kMostExchanges = 3;

template <class T, int Size>
void project_cut(Cut& cut, T* matrix, Index stride) {
  constexpr int kPairs = Size * (Size - 1) / 2;
  constexpr int kLimit = Size / 2;
  std::array<T, Size> signs;
  std::array<T*, Size> rows;
#pragma GCC unroll 7
  for (int a = 0; a < Size; ++a) {
    signs[a] = static_cast<T>(1 - 2 * (cut.negative >> a & 1));
    rows[a] = matrix + cut.indices[a] * stride;
  }
  T sum = kLimit;
#pragma GCC unroll 7
  for (int a = 0; a + 1 < Size; ++a) {
    T part = 0;
#pragma GCC unroll 7
    for (int b = a + 1; b < Size; ++b) part += signs[b] * rows[a][cut.indices[b]];
    sum += signs[a] * part;
  }
  const double before = cut.multiplier;
  cut.multiplier = std::max(0.0, before - sum * (1.0 / kPairs));
  const auto step = static_cast<T>(cut.multiplier - before);
  if (step == 0) return;
#pragma GCC unroll 7
  for (int a = 0; a + 1 < Size; ++a) {
#pragma GCC unroll 7
    for (int b = a + 1; b < Size; ++b) rows[a][cut.indices[b]] += step * signs[a] * signs[b];
  }
}

/// The largest |base + factor * row| from `first` on, by its bits: the magnitude above, and the place below.
SDCUT_WIDE std::int32_t largest_sum(const float* base, const float* row, float factor, int first, int end,
                                    int keep) {
  std::int32_t best = 0;
  for (int k = first; k < end; ++k)
    best = std::max(best, (std::bit_cast<std::int32_t>(base[k] + factor * row[k]) & keep) | k);
  return best;
}

SDCUT_WIDE void add_scaled(float* sums, const float* row, float factor, int count) {
  for (int k = 0; k < count; ++k) sums[k] += factor * row[k];
}

/// Finds broken cuts in a symmetric matrix.
class Separator {
 public:
  template <class T>
  Separator(const Padded<T>& matrix, std::vector<Cut>& cuts)
      : n_(static_cast<int>(matrix.rows())),
        width_(static_cast<int>(Padded<float>::round_up(n_))),
        places_(static_cast<int>(std::bit_ceil(static_cast<unsigned>(width_))) - 1),
        matrix_(n_, n_),
        sums_(1, n_),
        cuts_(cuts),
        seen_(std::bit_ceil(8 * cuts.size() + std::size_t{64} * n_)) {
    matrix_.matrix() = matrix.matrix().template cast<float>();
    matrix_.matrix().diagonal().setZero();
    for (const Cut& cut : cuts) is_new(cut);
  }

  /// For each pair, the third index that breaks a triangle most. It takes the sign that makes the pair's own
  /// entry negative, since every broken triangle has such a pair.
  void add_triangles() {
    struct Found {
      float violation;
      int i, j, k;
    };
    std::vector<Found> found;
    for (int i = 0; i < n_; ++i) {
      for (int j = i + 1; j < n_; ++j) {
        const float own = matrix_[i][j];
        if (3 * std::abs(own) < 1 + kLeastViolation)
          continue;  // The largest of the three is at least a third.
        const float sign = own > 0 ? -1 : 1;
        const int k = largest_sum(matrix_[i], matrix_[j], sign, 0, width_, 0x7FFFFFFF & ~places_) & places_;
        if (k == i || k == j || k >= n_) continue;
        const float violation = std::abs(own) + std::abs(matrix_[i][k] + sign * matrix_[j][k]) - 1;
        if (violation > kLeastViolation / 8) found.push_back({violation, i, j, k});
      }
    }
    const auto end =
        found.begin() + std::min<Index>(std::ssize(found), static_cast<Index>(kNewTriangles * n_));
    std::nth_element(found.begin(), end, found.end(),
                     [](const Found& a, const Found& b) { return a.violation > b.violation; });
    for (auto at = found.begin(); at != end; ++at) {
      const int second = matrix_[at->i][at->j] > 0 ? -1 : 1;
      const int third =
          matrix_[at->i][at->k] + static_cast<float>(second) * matrix_[at->j][at->k] > 0 ? -1 : 1;
      add({{{at->i, 1}, {at->j, second}, {at->k, third}}}, 3);
    }
  }

  /// Grows a cut that holds tightly by two indices, and exchanges them one at a time while that breaks it
  /// more.
  void add_larger(const Cut& from, int size, double least_violation, Random& random) {
    std::fill_n(sums_[0], width_, 0.0F);
    value_ = 0;
    count_ = 0;
    const int skipped = from.size == size ? random.below(size) : -1;
    for (int a = 0; a < from.size; ++a) {
      if (a != skipped) join(count_++, {from.indices[a], from.sign(a)});
    }
    if (skipped >= 0) {
      const int index = random.below(n_);
      if (std::find(from.indices.begin(), from.indices.begin() + size, index) != from.indices.begin() + size)
        return;
      join(count_++, {index, sums_[0][index] > 0 ? -1 : 1});
    }
    for (; count_ < size; ++count_) join(count_, best_newcomer(-1));
    for (int turn = 0, calm = 0; turn < kMostExchanges * size && calm < size; ++turn) {
      const int slot = turn % size;
      const Literal old = members_[slot];
      add_scaled(sums_[0], matrix_[old.index], static_cast<float>(-old.sign), width_);
      value_ -= static_cast<float>(old.sign) * sums_[0][old.index];
      join(slot, best_newcomer(slot));
      calm = members_[slot].index == old.index ? calm + 1 : 0;
    }
    const int limit = size / 2;
    if (value_ < -limit - least_violation) add(members_, size);
  }

 private:
  void join(int slot, Literal literal) {
    members_[slot] = literal;
    value_ += static_cast<float>(literal.sign) * sums_[0][literal.index];
    add_scaled(sums_[0], matrix_[literal.index], static_cast<float>(literal.sign), width_);
  }

  Literal best_newcomer(int free_slot) {
    std::array<float, Cut::kLargest> held{};
    float* sums = sums_[0];
    for (int a = 0; a < count_; ++a) {
      if (a != free_slot) held[a] = std::exchange(sums[members_[a].index], 0);
    }
    const int index =
        std::min(n_ - 1, largest_sum(sums, sums, 0, 0, width_, 0x7FFFFFFF & ~places_) & places_);
    for (int a = count_ - 1; a >= 0; --a) {
      if (a != free_slot) sums[members_[a].index] = held[a];
    }
    return {index, sums[index] > 0 ? -1 : 1};
  }

  /// A table of fingerprints, in which a collision only lets a cut in twice.
  bool is_new(const Cut& cut) {
    std::uint64_t key = cut.negative;
    for (const std::uint16_t index : cut.indices) key = (key ^ index) * 0x9E3779B97F4A7C15ULL + 1;
    return std::exchange(seen_[key >> 32 & (seen_.size() - 1)], key) != key;
  }

  void add(const std::array<Literal, Cut::kLargest>& literals, int size) {
    if (const auto cut = make_cut(literals, size); cut && is_new(*cut)) cuts_.push_back(*cut);
  }

  int n_, width_, places_;
  Padded<float> matrix_, sums_;
  std::vector<Cut>& cuts_;
  std::vector<std::uint64_t> seen_;
  std::array<Literal, Cut::kLargest> members_{};
  int count_ = 0;
  float value_ = 0;
};

}  // namespace

std::optional<Cut> make_cut(std::array<Literal, Cut::kLargest> literals, int size) {
  for (int a = 1; a < size; ++a) {
    for (int b = a; b > 0 && literals[b].index < literals[b - 1].index; --b)
      std::swap(literals[b], literals[b - 1]);
  }
  Cut cut;
  int first_sign = 0;
  for (int a = 0; a < size; ++a) {
    if (a + 1 < size && literals[a].index == literals[a + 1].index) {
      if (literals[a].sign == literals[a + 1].sign) return std::nullopt;
      ++a;
      continue;
    }
    if (first_sign == 0) first_sign = literals[a].sign;
    if (literals[a].sign != first_sign) cut.negative |= 1U << cut.size;
    cut.indices[cut.size++] = static_cast<std::uint16_t>(literals[a].index);
  }
  return cut.size >= 3 ? std::optional(cut) : std::nullopt;
}

template <class T>
void CutPool::project(Padded<T>& matrix) {
  for (Cut& cut : cuts) {
    if (cut.size == 3) {
      project_cut<T, 3>(cut, matrix.data(), matrix.stride());
    } else if (cut.size == 5) {
      project_cut<T, 5>(cut, matrix.data(), matrix.stride());
    } else {
      project_cut<T, 7>(cut, matrix.data(), matrix.stride());
    }
  }
}

template <class T>
double CutPool::renew(const Padded<T>& matrix, Separation separation, Random& random) {
  std::erase_if(cuts, [](const Cut& cut) { return cut.multiplier == 0; });
  const auto n = static_cast<double>(matrix.rows());
  const std::size_t active = cuts.size();
  Separator separator(matrix, cuts);
  separator.add_triangles();
  const bool deep = separation == Separation::deep;
  const bool larger = separation != Separation::triangles && active > 0 && n > Cut::kLargest;
  const int tries = larger ? static_cast<int>((deep ? kDeepTries : kLargerTries) * n) : 0;
  for (int attempt = 0; attempt < tries; ++attempt) {
    const Cut from = cuts[random.below(active)];
    const bool grows = from.size == 3 || (from.size < kLargest && random.below(2) == 0);
    separator.add_larger(from, from.size + (grows ? 2 : 0), deep ? kDeepViolation : kLeastViolation, random);
  }
  // Cuts of one size in a row keep the projection's branches predictable.
  std::stable_sort(cuts.begin(), cuts.end(), [](const Cut& a, const Cut& b) { return a.size < b.size; });
  return n * n * (5 + n / 50) + tries * (400 + 3 * n) + 30 * static_cast<double>(cuts.size());
}

template void CutPool::project(Padded<float>&);
template void CutPool::project(Padded<double>&);
template double CutPool::renew(const Padded<float>&, Separation, Random&);
template double CutPool::renew(const Padded<double>&, Separation, Random&);

}  // namespace sdcut::detail
