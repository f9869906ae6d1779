#include "presolve/fines.hpp"

#include <algorithm>
#include <numeric>

#include "presolve/presolve.hpp"
#include "program/labels.hpp"

namespace sdcut::detail {
namespace {

using Bits = std::vector<int>;
using Flags = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

struct Group {
  Bits bits;
  int count = 1;         // So many of them are set,
  bool exactly = false;  // or at most so many.
};

class FineFinder {
 public:
  explicit FineFinder(const Program& program)
      : program_(program),
        n_(program.size()),
        cost_(program),
        pairs_(4 * program.couplings),
        margin_(4 * program.error) {}

  /// Groups whose pairs all cost about the same fine, and whose count that fine settles.
  [[nodiscard]] std::vector<Group> cardinalities() const {
    const SparseMatrix heavy = (pairs_.array() > pairs_.maxCoeff() / 2).cast<double>().matrix().sparseView();
    std::vector<Group> groups;
    for (Bits& bits : Components(heavy).members) {
      if (const int count = bits.size() > 3 ? settled_count(bits) : 0; count > 1)
        groups.push_back({std::move(bits), count, true});
    }
    return groups;
  }

  /// Cliques that cover the conflicts: the pairs that cost more than one of the two could ever gain.
  [[nodiscard]] std::vector<Group> cliques() const {
    const Vector gains = -(cost_.linear + pairs_.cwiseMin(0).colwise().sum().transpose());
    const Flags conflicts = Flags::NullaryExpr(n_, n_, [&](Index i, Index j) {
      return pairs_(i, j) > 0 && pairs_(i, j) >= std::min(gains[i], gains[j]) + margin_;
    });
    Flags open = conflicts;
    std::vector<Group> found;
    for (int j = 0; j < n_; ++j) {
      for (int i = j + 1; i < n_; ++i) {
        if (!open(i, j)) continue;
        Bits clique = {j, i};
        // Those with a conflict that is not yet covered are asked first.
        for (const Flags* wanted : std::array<const Flags*, 2>{&open, &conflicts}) {
          for (int k = 0; k < n_; ++k) {
            if ((*wanted)(k, j) &&
                std::all_of(clique.begin(), clique.end(), [&](int own) { return conflicts(k, own); }))
              clique.push_back(k);
          }
        }
        open(clique, clique) = false;
        found.push_back({std::move(clique)});
      }
    }
    std::stable_sort(found.begin(), found.end(),
                     [](const Group& a, const Group& b) { return a.bits.size() > b.bits.size(); });
    return found;
  }

  /// Where the cliques are the rows and the columns of a grid, and setting a bit never costs anything: an
  /// empty line of the longer kind always meets a free line of the other kind, so it can be filled. The other
  /// cliques are dropped.
  bool complete_assignment(std::vector<Group>& cliques) const {
    std::vector<Group> rest = cliques;
    std::vector<Group> rows = take_disjoint(rest);
    std::vector<Group> columns = take_disjoint(rest);
    if (rows.size() < 2 || rows.size() * columns.size() != static_cast<std::size_t>(n_) ||
        rows.size() > columns.size())
      return false;
    const Bits row_of = owners(rows);
    const Bits column_of = owners(columns);
    Flags filled = Flags::Constant(std::ssize(rows), std::ssize(columns), false);
    for (int bit = 0; bit < n_; ++bit) {
      if (row_of[bit] < 0 || column_of[bit] < 0 || std::exchange(filled(row_of[bit], column_of[bit]), true))
        return false;
      const auto beside = [&](int other) {
        return row_of[other] == row_of[bit] || column_of[other] == column_of[bit];
      };
      if (std::min(most_to_set(bit, row_of, beside), most_to_set(bit, column_of, beside)) + margin_ > 0)
        return false;
    }
    for (Group& row : rows) row.exactly = true;
    for (Group& column : columns) column.exactly = rows.size() == columns.size();
    cliques = std::move(rows);
    cliques.insert(cliques.end(), columns.begin(), columns.end());
    return true;
  }

  /// A clique is one-hot if it has a bit that is in no other, and that never costs anything to set.
  void complete_one_hot_groups(std::vector<Group>& cliques) const {
    std::vector<Group> rest = cliques;
    const Bits owner = owners(take_disjoint(rest));
    std::vector<int> memberships(n_);
    for (const Group& clique : cliques) {
      for (const int bit : clique.bits) ++memberships[bit];
    }
    for (Group& clique : cliques) {
      clique.exactly = std::any_of(clique.bits.begin(), clique.bits.end(), [&](int bit) {
        return memberships[bit] == 1 && owner[bit] >= 0 &&
               most_to_set(bit, owner, [&](int other) { return owner[other] == owner[bit]; }) + margin_ <= 0;
      });
    }
  }

  /// Within a group of count k, the sum of the pairs is k (k - 1) / 2, and for k = 1 each pair is 0.
  Problem problem(const std::vector<Group>& groups, double offset, double sign) && {
    Problem problem = Problem::bits(n_);
    for (const auto& [bits, count, exactly] : groups) {
      Entries row;
      for (const int bit : bits) row.entries.push_back({bit, bit, 1});
      problem.require(
          {std::move(row), exactly ? Relation::equal : Relation::at_most, static_cast<double>(count)});
      const double fine = pairs_(bits[0], bits[1]);
      for (const int i : bits) {
        for (const int j : bits) pairs_(i, j) = count == 1 || i == j ? 0 : pairs_(i, j) - fine;
      }
      if (!exactly) continue;
      const double reward = cost_.linear[bits[0]];
      cost_.linear(bits).array() -= reward;
      cost_.constant += count * reward + fine * count * (count - 1) / 2;
    }
    const Expression objective = Sparse{(sign / 2 * pairs_).sparseView()} + Linear{sign * cost_.linear} +
                                 Constant{sign * cost_.constant} + Constant{sign * offset};
    return sign < 0 ? problem.maximize(objective) : problem.minimize(objective);
  }

 private:
  /// With fewer set, setting any bit pays; with more, clearing any does. 0 if there is no such count.
  [[nodiscard]] int settled_count(const Bits& bits) const {
    const int size = static_cast<int>(bits.size());
    int least = size;
    int most = 0;
    for (const int bit : bits) {
      Vector outside = pairs_.col(bit);
      outside(bits).setZero();
      std::vector<double> inside;
      for (const int other : bits) {
        if (other != bit) inside.push_back(pairs_(other, bit));
      }
      std::sort(inside.begin(), inside.end());
      if (inside[0] <= 0) return 0;
      int setting_pays = 0;
      for (double cost = cost_.linear[bit] + outside.cwiseMax(0).sum();
           cost + margin_ <= 0 && ++setting_pays < size;)
        cost += inside[size - 1 - setting_pays];
      int clearing_fails = 0;
      for (double cost = cost_.linear[bit] + outside.cwiseMin(0).sum();
           cost < margin_ && ++clearing_fails < size;)
        cost += inside[clearing_fails - 1];
      least = std::min(least, setting_pays);
      most = std::max(most, clearing_fails);
    }
    return least >= most ? most : 0;
  }

  /// The most that setting a bit can cost, if each owner has one bit set at most, and those `beside` it are
  /// clear.
  [[nodiscard]] double most_to_set(int bit, const Bits& owner, const std::function<bool(int)>& beside) const {
    Vector worst = Vector::Zero(n_);
    double cost = cost_.linear[bit];
    for (SparseMatrix::InnerIterator it(program_.couplings, bit); it; ++it) {
      if (it.value() <= 0 || beside(it.index())) continue;
      if (owner[it.row()] < 0) cost += 4 * it.value();
      if (owner[it.row()] >= 0) worst[owner[it.row()]] = std::max(worst[owner[it.row()]], 4 * it.value());
    }
    return cost + worst.sum();
  }

  /// Moves disjoint cliques out of the list, the first ones first.
  [[nodiscard]] std::vector<Group> take_disjoint(std::vector<Group>& cliques) const {
    std::vector<bool> taken(n_);
    std::vector<Group> chosen;
    std::vector<Group> rest;
    for (Group& clique : cliques) {
      const bool free =
          std::none_of(clique.bits.begin(), clique.bits.end(), [&](int bit) { return taken[bit]; });
      for (const int bit : clique.bits) taken[bit] = taken[bit] || free;
      (free ? chosen : rest).push_back(std::move(clique));
    }
    cliques = std::move(rest);
    return chosen;
  }

  [[nodiscard]] Bits owners(const std::vector<Group>& disjoint) const {
    Bits owner(n_, -1);
    for (int k = 0; k < std::ssize(disjoint); ++k) {
      for (const int bit : disjoint[k].bits) owner[bit] = k;
    }
    return owner;
  }

  const Program& program_;
  int n_;
  BitCost cost_;
  Matrix pairs_;   // What each pair of bits costs if both are set.
  double margin_;  // The change to bits doubles the program's error, and a comparison has it on both sides.
};

bool cover_most(const std::vector<Group>& groups, int size) {
  std::vector<bool> covered(size);
  for (const Group& group : groups) {
    for (const int bit : group.bits) covered[bit] = true;
  }
  return 4 * std::count(covered.begin(), covered.end(), true) > 3L * size;
}

/// Fines are positive, and outweigh what else pulls at a bit.
bool may_have_fines(const Program& program) {
  const auto weights = program.couplings.coeffs();
  return weights.size() > 0 && weights.max(0).sum() > 0.75 * weights.abs().sum();
}

}  // namespace

std::optional<Problem> recover_rows(const Program& program, double offset, bool maximize) {
  if (!may_have_fines(program)) return std::nullopt;
  FineFinder finder(program);
  std::vector<Group> groups = finder.cardinalities();
  if (!cover_most(groups, program.size())) {
    groups = finder.cliques();
    if (!cover_most(groups, program.size())) return std::nullopt;
    if (!finder.complete_assignment(groups)) finder.complete_one_hot_groups(groups);
  }
  return std::move(finder).problem(groups, offset, maximize ? -1 : 1);
}

}  // namespace sdcut::detail
