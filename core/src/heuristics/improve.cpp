#include "heuristics/improve.hpp"

#include <algorithm>
#include <numeric>

#include "heuristics/cooling.hpp"
#include "heuristics/guided.hpp"
#include "heuristics/labelling.hpp"
#include "presolve/presolve.hpp"
#include "program/walk.hpp"

namespace sdcut::detail {
namespace {

constexpr int kMostDescents = 100;
constexpr double kClusterSweeps = 300;
constexpr int kClusterTries = 3;

double sweep_work(const Program& program) {
  return 3.0 * program.size() + 0.4 * static_cast<double>(program.couplings.nonZeros());
}

Vector descend(const Program& program, const Vector& start) {
  Walk walk(program, start);
  for (int pass = 0, moved = 1; moved > 0 && pass < kMostDescents; ++pass) {
    moved = 0;
    for (int i = 0; i < program.size(); ++i) {
      if (walk.change(i) >= -program.error) continue;
      walk.flip(i);
      ++moved;
    }
  }
  return walk.spins();
}

/// Every variable joins those of its neighbours to which it stands alike in all parents. The first parent is
/// then all ones.
Substitution clusters_of(const Program& program, const std::vector<const Vector*>& parents) {
  const Vector& first = *parents[0];
  std::vector<unsigned> kinds(program.size());
  for (const Vector* parent : parents) {
    for (int i = 0; i < program.size(); ++i)
      kinds[i] = 2 * kinds[i] + static_cast<unsigned>((*parent)[i] != first[i]);
  }
  Substitution clusters{std::vector<int>(program.size(), -1), first};
  std::vector<int> open;
  for (int root = 0; root < program.size(); ++root) {
    if (clusters.places[root] >= 0) continue;
    clusters.places[root] = clusters.size++;
    for (open = {root}; !open.empty();) {
      const int at = open.back();
      open.pop_back();
      for (SparseMatrix::InnerIterator it(program.couplings, at); it; ++it) {
        if (clusters.places[it.row()] >= 0 || kinds[it.row()] != kinds[root]) continue;
        clusters.places[it.row()] = clusters.places[root];
        open.push_back(it.index());
      }
    }
  }
  return clusters;
}

/// Takes from `other` each connected piece of the difference that pays. The pieces do not touch, so each can
/// be judged alone. Without fields, that goes for the pieces where they agree as well.
void take_better_pieces(const Program& program, Vector& own, const Vector& other) {
  const Substitution pieces = clusters_of(program, {&own, &other});
  own = pieces.expand(descend(substitute(program, pieces), Vector::Ones(pieces.size)));
}

}  // namespace

Vector follow_scores(const Program& program, const Vector& scores) {
  Vector signs = scores.unaryExpr([](double score) { return score > 0 ? 1.0 : -1.0; });
  if (program.is_feasible(signs)) return signs;
  std::vector<int> order(program.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return scores[a] > scores[b]; });
  RowWalk rows(program, -Vector::Ones(program.size()));
  for (const int i : order) {
    bool mends = false;
    bool breaks = false;
    rows.for_rows(i, [&](int row, double value) {
      mends = mends || rows.excess(row, value) < rows.excess(row);
      breaks = breaks || rows.excess(row, value) > rows.excess(row);
    });
    if (!breaks && (mends || scores[i] > 0)) rows.flip(i);
  }
  return rows.spins();
}

Vector improve(const Program& program, const Vector& start, double work, Random& random, const Stop& stop) {
  if (!program.rows.empty()) {
    Vector repaired = anneal_by_chains(program, start, 0, random, stop);
    if (work <= 0) return repaired;
    const std::optional<Vector> annealed =
        repaired.size() > 0 ? anneal_labels(program, repaired, work, random, stop) : std::nullopt;
    if (!annealed) return anneal_by_chains(program, start, work, random, stop);
    return guided_local_search(program, *annealed, work / 2, random, stop).value_or(*annealed);
  }
  if (work <= 0) return descend(program, start);
  const Cooling cooling(Walk(program, random_block(program.size(), 1, random).cwiseSign()), program.size(),
                        random);
  const double sweeps = std::ceil(work / sweep_work(program));
  const Index between_looks = 1 + 20000 / program.size();
  Walk walk(program, start);
  cooling.run(walk, random, [&](Index sweep) {
    return sweep % between_looks == 0 && stop() ? 1 : static_cast<double>(sweep) / sweeps;
  });
  return walk.spins();
}

Vector recombine(const Program& program, const std::vector<const Vector*>& parents, Random& random,
                 const Stop& stop) {
  const Substitution clusters = clusters_of(program, parents);
  const Program coarse = substitute(program, clusters);
  const Presolved reduced = presolve(coarse, Ties::remove, stop);
  Vector best = descend(reduced.program, reduced.substitution.project(Vector::Ones(clusters.size)));
  for (int attempt = 0; attempt < kClusterTries && best.size() > 0 && !stop(); ++attempt) {
    const Vector other =
        improve(reduced.program, best, kClusterSweeps * sweep_work(reduced.program), random, stop);
    take_better_pieces(reduced.program, best, other);
  }
  Vector child = *parents[0];
  const Vector found = clusters.expand(reduced.substitution.expand(best));
  if (program.value(found) <= program.value(child)) child = found;
  return descend(program, child);
}

}  // namespace sdcut::detail
