// What the search for a proof asks of a bound, and what it gets back. Values are a Program's.
#pragma once

#include <memory>
#include <sdcut/solve.hpp>

#include "presolve/cut_network.hpp"
#include "program/program.hpp"

namespace sdcut::detail {

/// What a bound keeps for going on, at the same node or at its children.
struct NodeWarmStart {
  virtual ~NodeWarmStart() = default;
  [[nodiscard]] virtual std::size_t bytes() const = 0;
};

struct NodeTask {
  const Program& program;            // In the free variables. It is empty if the problem is not written out.
  const Substitution& substitution;  // From the whole program's variables to those.
  const NodeWarmStart* start;        // Null, or of any kind.
  double cutoff;                     // A bound of this much closes the node.
  double offset;                     // Turns a value into the objective, of which tolerances are shares.
  std::uint64_t seed;
  const Stop& stop;
  double precision = 1e-7;  // Relative; for a bound that has no other reason to stop.
  /// Whether the cutoff is the best answer's value but for rounding, which an iterative bound never quite
  /// reaches.
  bool strict = false;
  /// If so, and that answer lies in this node, its free spins. The bound need not hold for it.
  Vector incumbent{};
};

struct NodeBound {
  double bound = -kInfinity;  // Proved, rounding included.
  Certificate certificate = Certificate::enumeration;
  /// Columns of scores for the free variables, whose signs are worth trying. The first is the relaxation's
  /// own point, from -1 to 1.
  Matrix scores{};
  Vector answer{};          // Spins of the whole program, from a bound that does its own rounding.
  bool unfinished = false;  // It has had its turn, and more work would pay.
  std::shared_ptr<const NodeWarmStart> warm_start{};
  /// The spins that the free variables are proved to have in every answer below the cutoff, or 0. It may be
  /// empty.
  Vector implied{};
  double work = 0;  // Counted, in units of about a nanosecond.
};

/// The work of one turn.
inline constexpr double kTurnWork = 4e8;

/// One way to bound a node. Any thread may use it.
class Bounder {
 public:
  virtual ~Bounder() = default;
  /// Whether it is worth trying on this whole program, and so on its nodes.
  [[nodiscard]] virtual bool applies(const Program& program) const = 0;
  [[nodiscard]] virtual NodeBound bound(const NodeTask& task) const = 0;
  /// Whether its root may have a better bound than the plain semidefinite relaxation.
  [[nodiscard]] virtual bool can_pass_relaxation() const { return true; }
};

using BounderPointer = std::shared_ptr<const Bounder>;

/// The Lagrangian relaxation of linear rows, for submodular couplings: what is left is a minimum cut.
BounderPointer lagrangian_bounder();

/// A packing of frustrated cycles, for a sparse program without rows.
BounderPointer cycle_bounder();

/// Message passing, for a program whose variables are mostly labels in one-hot groups.
BounderPointer message_passing_bounder();

/// The semidefinite relaxation in dense form, with cutting planes.
BounderPointer dense_sdp_bounder(const Program& program);

/// The Burer-Monteiro relaxation of the problem as it was stated, which needs no Program. The problem must
/// outlive it.
BounderPointer low_rank_bounder(const Problem& problem);

/// Whether most variables are in rows that let only one be +1. The dense SDP bound then works in bits, and
/// keeps every product of two from being negative.
bool is_mostly_exclusive(const Program& program);

}  // namespace sdcut::detail
