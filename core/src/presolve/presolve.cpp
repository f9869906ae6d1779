#include "presolve/presolve.hpp"

#include <algorithm>

#include "numeric/double_double.hpp"
#include "program/enumerate.hpp"

namespace sdcut::detail {
namespace {

constexpr int kMostReductions = 100;
constexpr double kLeastProgress =
    1e-3;  // The share of the variables that a round must remove to earn another.

/// A variable follows its field, or one neighbour, if that outweighs all else that pulls at it. One that is
/// followed stays for this round, so the choices cannot form a loop.
Substitution follow_dominant(const Program& program, Ties ties) {
  const int n = program.size();
  std::vector<int> leaders(n, -1);
  Vector signs = Vector::Zero(n);
  std::vector<bool> followed(n);
  for (int i = 0; i < n; ++i) {
    if (followed[i]) continue;
    double strongest = program.fields[i];
    double total = std::abs(strongest);
    int leader = -1;
    for (SparseMatrix::InnerIterator it(program.couplings, i); it; ++it) {
      total += std::abs(it.value());
      if (std::abs(it.value()) <= std::abs(strongest)) continue;
      strongest = it.value();
      leader = it.index();
    }
    // The margin is more than the rounding in a sum of four million magnitudes.
    const double lead = 2 * std::abs(strongest) - total * (program.error > 0 ? 1 + 1e-9 : 1);
    if ((lead <= 0 && total > 0 && (ties == Ties::keep || lead < 0)) || (leader >= 0 && signs[leader] != 0))
      continue;
    leaders[i] = leader;
    signs[i] = strongest < 0 ? 1 : -1;
    if (leader >= 0) followed[leader] = true;
  }
  Substitution substitution = Substitution::fixing(signs);
  for (int i = 0; i < n; ++i) {
    if (leaders[i] >= 0) substitution.places[i] = substitution.places[leaders[i]];
  }
  return substitution;
}

class Presolver {
 public:
  Presolver(const Program& program, const Stop& stop)
      : found_{program, Substitution::fixing(Vector::Zero(program.size()))}, stop_(stop) {}

  Presolved run(Ties ties) && {
    for (int round = 0; round < kMostReductions && found_.program.size() > 0 && !stop_(); ++round) {
      const int before = found_.program.size();
      const auto slow = [&] { return before - found_.program.size() <= kLeastProgress * before; };
      if (round > 0) apply(follow_dominant(found_.program, ties));
      if (slow()) apply(Substitution::fixing(settle_components()));
      if (slow() && round > 0) break;
    }
    if (found_.program.size() < std::ssize(found_.substitution.places)) found_.loss += found_.program.error;
    return std::move(found_);
  }

 private:
  void apply(const Substitution& substitution) {
    if (substitution.size == found_.program.size()) return;
    found_.program = substitute(found_.program, substitution);
    found_.substitution = found_.substitution.then(substitution);
  }

  /// The spins that the components' flows and enumerations fix.
  Vector settle_components() {
    const Program& program = found_.program;
    const Components components(program.couplings);
    Vector partial = Vector::Zero(program.size());
    DoubleDouble bound = program.constant - program.error - found_.loss;
    for (std::size_t k = 0; k < components.members.size(); ++k) {
      if (k % 64 == 0 && stop_()) return partial;
      const std::vector<int>& members = components.members[k];
      const bool whole = std::ssize(members) == program.size();
      const Program piece = whole ? Program() : components.extract(program, k);
      const Program& part = whole ? program : piece;
      Vector spins = Vector::Zero(part.size());
      if (components.balanced[k]) {
        for (int i = 0; i < part.size(); ++i) spins[i] = components.signs[members[i]];
        bound += cut_balanced(part, spins);
      } else if (std::ssize(members) <= kMostEnumeratedInParts) {
        const Answer best =
            enumerate(part, kInfinity, [&](const Vector& tried) { return part.value(tried); });
        spins = best.spins;
        bound += best.value - part.constant;
      } else {
        bound += qpbo(part, spins);
      }
      for (int i = 0; i < part.size(); ++i) partial[members[i]] = spins[i];
    }
    found_.bound = std::max(found_.bound, std::nextafter(static_cast<double>(bound), -kInfinity));
    return partial;
  }

  /// Solves the network, and charges what rounding leaves between its cut and its flow. Empty if it is
  /// stopped.
  Vector cut(const std::vector<Entry>& edges, const Vector& fields, DoubleDouble& bound) {
    CutNetwork network(static_cast<int>(fields.size()), edges);
    const bool finished = network.solve(fields, stop_);
    bound = network.bound();
    if (!finished) return {};
    Vector spins = network.spins();
    if (found_.program.error == 0) return spins;  // Then the flow was exact.
    DoubleDouble value = 0;
    for (Index i = 0; i < spins.size(); ++i) value += fields[i] * spins[i];
    for (const auto& [i, j, weight] : edges) value += weight * std::abs(spins[i] - spins[j]);
    found_.loss += static_cast<double>(value - bound);
    return spins;
  }

  /// Given the signs that make the part submodular, finds its optimum. Returns a bound.
  DoubleDouble cut_balanced(const Program& part, Vector& spins) {
    std::vector<Entry> edges;
    const DoubleDouble total = attractive_edges(part.couplings, edges);
    DoubleDouble bound = 0;
    const Vector sides = cut(edges, part.fields.cwiseProduct(spins), bound);
    spins = sides.size() > 0 ? Vector(sides.cwiseProduct(spins)) : Vector::Zero(part.size());
    return bound - total;
  }

  /// Roof duality, or QPBO (Kolmogorov and Rother, 2007): with a second vertex for each -s_i, every coupling
  /// attracts. Where the two disagree as they should, some optimum agrees with them (Hammer, Hansen and
  /// Simeone, 1984). Returns a bound.
  DoubleDouble qpbo(const Program& part, Vector& spins) {
    const int n = part.size();
    if (part.fields.isZero(0) || static_cast<double>(part.couplings.nonZeros()) > kMostQpboEntries)
      return -part.l1_norm() * (1 + 1e-9);  // A sum of up to four million magnitudes errs by less.
    std::vector<Entry> edges;
    const DoubleDouble total = attractive_edges(part.couplings, edges);
    for (std::size_t k = 0, count = edges.size(); k < count; ++k) {
      const auto [i, j, weight] = edges[k];
      const int across = part.couplings.coeff(i, j) > 0 ? n : 0;
      edges[k].column += across;
      edges.push_back({i + n, j + n - across, weight});
    }
    Vector fields(2 * n);
    fields << part.fields, -part.fields;
    DoubleDouble bound = 0;
    if (const Vector sides = cut(edges, fields, bound); sides.size() > 0)
      spins = (sides.head(n) - sides.tail(n)) / 2;
    return 0.5 * bound - total;
  }

  Presolved found_;
  const Stop& stop_;
};

}  // namespace

Presolved presolve(const Program& program, Ties ties, const Stop& stop) {
  return Presolver(program, stop).run(ties);
}

}  // namespace sdcut::detail
