// DIMACS graphs: "p edge n m", then "e i j [w]" or "a i j w", and perhaps "n i w".
#include <fmt/format.h>

#include "io/problems/graphs.hpp"
#include "io/problems/matrices.hpp"

namespace sdcut::app {

bool is_dimacs(const File& text) {
  Records row{Lines(text)};
  while (row.next() && (row[0] == "c" || row[0] == "C")) {
  }
  return lower_case(row[0]) == "p" && row.size() == 4 && !row.is_number(1) && row.is_number(2) &&
         row.is_number(3);
}

Graph read_dimacs(const File& file) {
  Records row{Lines(decode_text(file))};
  std::optional<Counts> counts;
  std::vector<Entry> edges;
  Vector weights;
  bool flow = false;  // There "n" names the source and the sink.
  while (row.next()) {
    const std::string kind = lower_case(row[0]);
    if (kind.starts_with('c')) continue;
    if (kind == "p" && !counts) {
      row.expect_size(4, 4, "'p edge VERTICES EDGES'");
      const std::string problem = lower_case(row[1]);
      if (problem.ends_with("cnf")) row.fail("this is a DIMACS formula, not a graph");
      flow = problem == "max" || problem == "min";
      counts = read_counts(row, 2, 3);
      continue;
    }
    if (!counts) row.fail("a DIMACS graph starts with 'p edge VERTICES EDGES'");
    const auto vertex = [&](std::size_t cell) {
      return static_cast<int>(row.integer(cell, 1, counts->vertices, "vertex")) - 1;
    };
    if (kind == "e" || kind == "a") {
      row.expect_size(3, 4, "'e i j' or 'e i j weight'");
      edges.push_back({vertex(1), vertex(2), row.size() == 4 ? row.finite(3) : 1});
    } else if (kind != "n" && kind != "v") {
      row.fail(fmt::format("a line of a DIMACS graph starts with c, p, e, a or n, not {}", excerpt(row[0])));
    } else if (!flow && row.size() == 3) {
      if (weights.size() == 0) weights = Vector::Ones(counts->vertices);
      if ((weights[vertex(1)] = row.finite(2)) < 0) row.fail("a vertex weight is negative");
    }
  }
  if (!counts) file.fail("has no line 'p edge VERTICES EDGES'");
  Graph graph{undirected(edges, counts->vertices, Repeats::once), weights};
  // Some writers count each edge in both directions.
  const auto listed = std::ssize(edges);
  if (counts->edges != listed && counts->edges != 2 * listed && 2 * counts->edges != graph.weights.nonZeros())
    file.fail(fmt::format("the header promises {} edges, but the file has {}", counts->edges, listed),
              counts->line);
  if (counts->edges == 2 * listed && listed > 0)
    file.note("has half the edges that its header counts, which is taken to count both directions");
  return graph;
}

}  // namespace sdcut::app
