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
  const Program& program;            // In the free variables.
  const Substitution& substitution;  // From the whole program's variables to those.
  const NodeWarmStart* start;        // Null, or of any kind.
  double cutoff;                     // A bound of this much closes the node.
  double offset;                     // Turns a value into the objective, of which tolerances are shares.
  std::uint64_t seed;
  const Stop& stop;
};

struct NodeBound {
  double bound = -kInfinity;  // Proved, rounding included.
  Certificate certificate = Certificate::enumeration;
  /// Columns of scores for the free variables, whose signs are worth trying. The first is the relaxation's
  /// own point, from -1 to 1.
  Matrix scores{};
  bool unfinished = false;  // It has had its turn, and more work would pay.
  std::shared_ptr<const NodeWarmStart> warm_start{};
  double work = 0;  // Counted, in units of about a nanosecond.
};

/// The work of one turn.
inline constexpr double kTurnWork = 4e8;

/// The semidefinite relaxation in dense form, with cuts. For programs of up to about a thousand variables.
/// `in_bits` states it in 0 and 1, with every product of two bits kept from being negative.
NodeBound bound_by_splitting(const NodeTask& task, bool in_bits);

/// Whether most variables are in rows that let only one be +1. Then bits are the better form.
bool is_mostly_exclusive(const Program& program);

/// A packing of frustrated cycles, for a sparse program. It ignores the rows.
NodeBound bound_by_cycles(const NodeTask& task);

/// Whether the couplings are submodular and the rows linear, so that pricing the rows leaves a minimum cut.
bool can_price(const Program& program);

/// Prices the rows into flows, until the bound is within `precision`, relatively, of what any prices give.
NodeBound bound_by_pricing(const NodeTask& task, double precision);

}  // namespace sdcut::detail
