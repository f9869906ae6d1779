// Branch and bound on a program without rows. Each connected component has a search of its own, and they take
// turns.
#pragma once

#include "branch/race.hpp"
#include "presolve/presolve.hpp"

namespace sdcut::detail {

class ComponentSearch {
 public:
  /// `start` is an answer, and `root` has a bound on the whole program. `loss` is how much better the optimum
  /// of the program that this one was presolved from may be. The program must outlive the search.
  ComponentSearch(const Program& program, double loss, const OptimalityRule& rule, const Node& root,
                  const Vector& start, std::uint64_t seed, Search::Limits limits);

  /// These are as in Search, for the whole program.
  void run(const Stop& stop, const std::function<void()>& report);
  [[nodiscard]] bool finished() const { return unfinished() == 0; }
  [[nodiscard]] Answer best() const;
  [[nodiscard]] double bound() const;
  [[nodiscard]] Certificate certificate() const;
  [[nodiscard]] std::int64_t nodes() const;

 private:
  struct Piece {
    Piece(Program own, double offset);
    Program program;
    Problem problem;
    NodeEvaluator evaluator;
  };
  [[nodiscard]] Index unfinished() const;

  const Program& program_;
  const Components components_;
  double loss_;
  std::int64_t most_nodes_;
  std::deque<Piece> pieces_;
  std::deque<Race> searches_;
};

}  // namespace sdcut::detail
