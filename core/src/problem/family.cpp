#include "problem/family.hpp"

#include <algorithm>
#include <tuple>

#include "numeric/parallel.hpp"

namespace sdcut::detail {
namespace {

double sign_of(const Rule& rule) { return rule.relation == Relation::at_least ? -1 : 1; }

class EntryFamily final : public Family {
 public:
  EntryFamily(const std::vector<Rule>& rules, Index size) {
    targets.resize(static_cast<Index>(rules.size()));
    std::vector<Entry> places;
    for (const Rule& rule : rules) {
      double largest = 0;
      for (const Entry& entry : rule.entries) largest = std::max(largest, std::abs(entry.value));
      double square = 0;
      for (const Entry& entry : rule.entries)
        square += std::pow(entry.value / largest, 2) * share(entry.row, entry.column);
      const double scale = sign_of(rule) / (largest * std::sqrt(square));
      targets[static_cast<Index>(inequality.size())] = scale * rule.value;
      for (const Entry& entry : rule.entries) {
        places.push_back({entry.row, entry.column, 1});
        first_.push_back(entry.row);
        second_.push_back(entry.column);
        values_.push_back(scale * entry.value);
        owners_.push_back(static_cast<int>(inequality.size()));
      }
      inequality.push_back(rule.relation != Relation::equal);
    }
    pattern_ = Pattern::of(symmetric_matrix(places, size));
    for (const Entry& place : places) {
      positions_.emplace_back(pattern_->find(place.row, place.column),
                              pattern_->find(place.column, place.row));
    }
  }

  void evaluate(const Rows<float>& factor, double* out) const override { sum_entries(factor, out); }
  void evaluate(const Block& factor, double* out) const override { sum_entries(factor, out); }

  [[nodiscard]] PartPointer weighted(const double* multipliers) const override {
    Vector values = Vector::Zero(static_cast<Index>(pattern_->columns.size()));
    for (std::size_t k = 0; k < values_.size(); ++k) {
      const double half = multipliers[owners_[k]] * values_[k] / 2;
      values[positions_[k].first] += half;
      values[positions_[k].second] += half;
    }
    return sparse_part(pattern_, std::move(values));
  }

  void write(std::vector<StandardForm::Row>& rows) const override {
    const std::size_t base = rows.size();
    for (Index i = 0; i < count(); ++i) rows.push_back({{}, !inequality[i], targets[i]});
    for (std::size_t k = 0; k < values_.size(); ++k) {
      rows[base + owners_[k]].matrix.push_back(
          {first_[k], second_[k], values_[k] * share(first_[k], second_[k])});
    }
  }

 private:
  /// An entry off the diagonal is shared between two places of the matrix.
  static double share(int row, int column) { return row == column ? 1 : 0.5; }

  template <class T>
  void sum_entries(const Rows<T>& factor, double* out) const {
    const auto entries = static_cast<Index>(values_.size());
    Vector dots(entries);
    for_ranges(entries, rows_per_piece(entries, static_cast<double>(factor.cols() + 16)),
               [&](Index begin, Index end) {
                 kernels<T>().row_dots(factor.data(), factor.cols(), &first_[begin], &second_[begin],
                                       end - begin, &dots[begin]);
               });
    std::fill_n(out, count(), 0.0);
    for (Index k = 0; k < entries; ++k) out[owners_[k]] += values_[k] * dots[k];
  }

  std::vector<int> first_, second_, owners_;
  std::vector<double> values_;
  std::vector<std::pair<int, int>> positions_;
  std::shared_ptr<const Pattern> pattern_;
};

class SquareFamily final : public Family {
 public:
  explicit SquareFamily(const std::vector<Rule>& rules) : signs_(rules.size()) {
    targets.resize(signs_.size());
    Block vectors(rules[0].square.size(), count());
    for (Index i = 0; i < count(); ++i) {
      const double length = rules[i].square.stableNorm();
      vectors.col(i) = rules[i].square / length;
      signs_[i] = sign_of(rules[i]);
      targets[i] = signs_[i] * rules[i].value / length / length;
      inequality.push_back(rules[i].relation != Relation::equal);
    }
    vectors_ = std::make_shared<BothPrecisions>(std::move(vectors));
  }

  void evaluate(const Rows<float>& factor, double* out) const override { square(factor, out); }
  void evaluate(const Block& factor, double* out) const override { square(factor, out); }

  [[nodiscard]] PartPointer weighted(const double* multipliers) const override {
    return low_rank_part(vectors_, signs_.cwiseProduct(Eigen::Map<const Vector>(multipliers, count())));
  }

  void write(std::vector<StandardForm::Row>& rows) const override {
    for (Index i = 0; i < count(); ++i) {
      rows.push_back({outer_product(vectors_->get().col(i), signs_[i]), !inequality[i], targets[i]});
    }
  }

 private:
  template <class T>
  void square(const Rows<T>& factor, double* out) const {
    Eigen::Map<Vector>(out, count()) =
        signs_.cwiseProduct(cross(vectors_->get<T>(), factor).rowwise().squaredNorm());
  }

  Vector signs_;
  std::shared_ptr<const BothPrecisions> vectors_;
};

}  // namespace

FamilyPointer entry_family(const std::vector<Rule>& rules, Index size) {
  return std::make_shared<EntryFamily>(rules, size);
}

FamilyPointer diagonal_family(Index size) {
  std::vector<Rule> rules(size);
  for (int i = 0; i < size; ++i) rules[i] = {.entries = {{i, i, 1}}, .value = 1};
  return entry_family(rules, size);
}

FamilyPointer square_family(const std::vector<Rule>& rules) { return std::make_shared<SquareFamily>(rules); }

void canonicalize(std::vector<Entry>& entries) {
  for (Entry& entry : entries) {
    if (entry.row > entry.column) std::swap(entry.row, entry.column);
  }
  const auto place = [](const Entry& entry) { return std::tie(entry.row, entry.column); };
  const auto earlier = [&](const Entry& a, const Entry& b) { return place(a) < place(b); };
  if (!std::is_sorted(entries.begin(), entries.end(), earlier))
    std::stable_sort(entries.begin(), entries.end(), earlier);
  std::size_t kept = 0;
  double gross = 0;
  for (const Entry& entry : entries) {
    if (kept > 0 && place(entries[kept - 1]) == place(entry)) {
      double& sum = entries[kept - 1].value += entry.value;
      gross += std::abs(entry.value);
      if (sum != std::round(4 * sum) / 4 &&
          std::abs(sum) <= 2 * std::numeric_limits<double>::epsilon() * gross)
        sum = 0;
    } else {
      entries[kept++] = entry;
      gross = std::abs(entry.value);
    }
  }
  entries.resize(kept);
  std::erase_if(entries, [](const Entry& entry) { return entry.value == 0; });
}

SparseMatrix symmetric_matrix(const std::vector<Entry>& entries, Index size) {
  std::vector<Eigen::Triplet<double>> halves;
  halves.reserve(2 * entries.size());
  for (const Entry& entry : entries) {
    halves.emplace_back(entry.row, entry.column, entry.value / 2);
    halves.emplace_back(entry.column, entry.row, entry.value / 2);
  }
  SparseMatrix matrix(size, size);
  matrix.setFromTriplets(halves.begin(), halves.end());
  return matrix;
}

std::vector<Entry> outer_product(const Vector& vector, double weight) {
  std::vector<int> support;
  for (int i = 0; i < vector.size(); ++i) {
    if (vector[i] != 0) support.push_back(i);
  }
  std::vector<Entry> entries;
  for (auto i = support.begin(); i != support.end(); ++i) {
    for (auto j = i; j != support.end(); ++j) entries.push_back({*i, *j, weight * vector[*i] * vector[*j]});
  }
  return entries;
}

}  // namespace sdcut::detail
