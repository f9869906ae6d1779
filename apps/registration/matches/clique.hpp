// The largest set of vertices that are all joined.
#pragma once

#include "job/job.hpp"

namespace sdcut::app {

/// An undirected graph, as a row of bits for each vertex.
class BitGraph {
 public:
  explicit BitGraph(int size)
      : size(size), words(size / 64 + 1), bits_(static_cast<std::size_t>(size) * words) {}

  [[nodiscard]] const std::uint64_t* row(int vertex) const {
    return &bits_[static_cast<std::size_t>(vertex) * words];
  }
  [[nodiscard]] bool joins(int a, int b) const { return (row(a)[b / 64] >> b % 64 & 1) != 0; }
  /// Only in the row of `a`.
  void set(int a, int b) {
    bits_[static_cast<std::size_t>(a) * words + b / 64] |= std::uint64_t{1} << b % 64;
  }
  /// Completes the rows, if each has only its lower vertices so far.
  void mirror();
  [[nodiscard]] std::vector<int> neighbours(int vertex) const;

  int size, words;

 private:
  std::vector<std::uint64_t> bits_;
};

struct Clique {
  std::vector<int> members;  // Rising.
  int bound = 0;             // No clique is larger.
  std::int64_t nodes = 0;
};

/// Branch and bound with greedy colouring (Tomita and Seki, 2003), on the later neighbours of each vertex in
/// the order of the k-cores (Rossi, Gleich and Gebremedhin, 2015). It looks only among the `open` vertices,
/// and only for a clique of more than `known`. It ends at the deadline, or once it has `enough` members.
Clique maximum_clique(const BitGraph& graph, const std::vector<bool>& open, int known, int enough,
                      const Job& job);

}  // namespace sdcut::app
