// A matching's variables form a K x L grid. Each row of it (with the source's "unmatched" variable, if it has
// one) and each column is a clique, in which at most one variable is 1.
#include <numbers>

#include "numeric/parallel.hpp"
#include "problem/family.hpp"

namespace sdcut::detail {
namespace {

constexpr double kUnitNorm = 1 / std::numbers::sqrt2;  // The two entries of a B_i.

struct Clique {
  std::vector<int> members;
  Index offset = 0;  // Of its first constraint; the pairs (a, b < a) follow in order.

  [[nodiscard]] Index size() const { return static_cast<Index>(members.size()); }
  [[nodiscard]] Index pair(Index a, Index b) const { return offset + a * (a - 1) / 2 + b; }
};

/// The rows' cliques, then the columns'. Cliques of one kind share no variable.
struct Cliques {
  std::vector<Clique> all;
  Index rows = 0;
  Index size = 0;
  std::vector<std::vector<std::pair<int, int>>> places;  // For each variable: (clique, position in it).

  template <class Body>
  void for_each(const Body& body) const {
    const ThreadScope threads(size < 400 ? 1 : 0);
    parallel_for(rows, [&](Index i) { body(all[i]); });
    parallel_for(static_cast<Index>(all.size()) - rows, [&](Index i) { body(all[rows + i]); });
  }
};

class ExclusionPart final : public PartOf<ExclusionPart> {
 public:
  ExclusionPart(std::shared_ptr<const Cliques> cliques, Vector values)
      : cliques_(std::move(cliques)), values_(std::move(values)) {}

  template <class T>
  void multiply(const Rows<T>& block, Rows<T>& out) const {
    cliques_->for_each([&](const Clique& clique) {
      Rows<T> square(clique.size(), clique.size());
      for (Index a = 0; a < clique.size(); ++a) {
        square(a, a) = 0;
        const double* values = values_.data() + clique.pair(a, 0);
        for (Index b = 0; b < a; ++b) square(a, b) = square(b, a) = static_cast<T>(values[b]);
      }
      out(clique.members, Eigen::indexing::all) +=
          times<T>(square, block(clique.members, Eigen::indexing::all));
    });
  }

  void add_column(Index j, double factor, double* out) const override {
    for_column(j, [&](int i, double value) { out[i] += factor * value; });
  }
  [[nodiscard]] double entry(Index i, Index j) const override {
    double sum = 0;
    for_column(j, [&](int row, double value) { sum += row == i ? value : 0; });
    return sum;
  }
  void enclose(Enclosure& enclosure) const override {
    for (Index j = 0; j < size(); ++j) {
      for_column(j, [&](int /*row*/, double value) {
        enclosure.lower[j] -= std::abs(value);
        enclosure.upper[j] += std::abs(value);
      });
    }
  }
  [[nodiscard]] double work() const override { return 2.0 * static_cast<double>(values_.size()); }
  [[nodiscard]] Index size() const override { return cliques_->size; }

 private:
  template <class Body>
  void for_column(Index j, const Body& body) const {
    for (const auto& [index, a] : cliques_->places[j]) {
      const Clique& clique = cliques_->all[index];
      for (int b = 0; b < clique.size(); ++b) {
        if (b != a) body(clique.members[b], values_[clique.pair(std::max(a, b), std::min(a, b))]);
      }
    }
  }

  std::shared_ptr<const Cliques> cliques_;
  Vector values_;
};

class ExclusionFamily final : public Family {
 public:
  ExclusionFamily(const MatchingShape& shape, Index size) {
    auto cliques = std::make_shared<Cliques>();
    cliques->rows = shape.sources;
    cliques->size = size;
    cliques->all.resize(shape.sources + shape.targets);
    cliques->places.resize(size);
    const auto join = [&](Index clique, Index variable) {
      cliques->places[variable].emplace_back(clique, cliques->all[clique].size());
      cliques->all[clique].members.push_back(static_cast<int>(variable));
    };
    for (Index i = 0; i < shape.sources; ++i) {
      for (Index j = 0; j < shape.targets; ++j) {
        join(i, i * shape.targets + j);
        join(shape.sources + j, i * shape.targets + j);
      }
      if (shape.optional) join(i, shape.sources * shape.targets + i);
    }
    Index pairs = 0;
    for (Clique& clique : cliques->all) {
      clique.offset = pairs;
      pairs = clique.pair(clique.size(), 0);
    }
    targets = Vector::Zero(pairs);
    inequality.assign(pairs, false);
    cliques_ = std::move(cliques);
  }

  void evaluate(const Rows<float>& factor, double* out) const override { gram_entries(factor, out); }
  void evaluate(const Block& factor, double* out) const override { gram_entries(factor, out); }

  [[nodiscard]] PartPointer weighted(const double* multipliers) const override {
    return std::make_shared<ExclusionPart>(cliques_,
                                           kUnitNorm * Eigen::Map<const Vector>(multipliers, count()));
  }

  void write(std::vector<StandardForm::Row>& rows) const override {
    for (const Clique& clique : cliques_->all) {
      for (Index a = 0; a < clique.size(); ++a) {
        for (Index b = 0; b < a; ++b)
          rows.push_back({{{clique.members[b], clique.members[a], kUnitNorm}}, true, 0});
      }
    }
  }

 private:
  template <class T>
  void gram_entries(const Rows<T>& factor, double* out) const {
    cliques_->for_each([&](const Clique& clique) {
      const Rows<T> rows = factor(clique.members, Eigen::indexing::all);
      const Rows<T> gram = times<T>(rows, rows.transpose());
      for (Index a = 1; a < clique.size(); ++a) {
        Eigen::Map<Vector>(out + clique.pair(a, 0), a) =
            2 * kUnitNorm * gram.row(a).head(a).template cast<double>();
      }
    });
  }

  std::shared_ptr<const Cliques> cliques_;
};

}  // namespace

FamilyPointer exclusion_family(const MatchingShape& shape, Index size) {
  return std::make_shared<ExclusionFamily>(shape, size);
}

}  // namespace sdcut::detail
