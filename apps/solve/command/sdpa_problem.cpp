#include "solve/command/sdpa_problem.hpp"

#include <algorithm>
#include <optional>
#include <span>
#include <stdexcept>

#include "job/job.hpp"

namespace sdcut::app {
namespace {

using Runs = std::span<const SdpaRun>;

std::vector<Runs> split_matrices(const SdpaFile& file) {
  std::vector<Runs> matrices;
  auto start = file.runs.begin();
  for (int k = 0; k <= std::ssize(file.values); ++k) {
    const auto end =
        std::find_if(start, file.runs.end(), [k](const SdpaRun& run) { return run.matrix != k; });
    matrices.emplace_back(start, end);
    start = end;
  }
  return matrices;
}

/// Diagonal equalities with positive weights that cover each index once. Their sum is a weighted trace.
std::vector<std::size_t> cover_diagonal(const SdpaFile& file, const std::vector<Runs>& matrices) {
  std::vector<std::size_t> diagonal;
  for (std::size_t k = 1; k < matrices.size(); ++k) {
    const auto on_diagonal = [&](const SdpaRun& run) {
      return run.row == run.column && run.length == 1 && run.value * file.values[k - 1] > 0;
    };
    if (file.relations[k - 1] == Relation::equal && !matrices[k].empty() &&
        std::all_of(matrices[k].begin(), matrices[k].end(), on_diagonal)) {
      diagonal.push_back(k);
    }
  }
  // Single entries first, since a fixed diagonal is the best case; failing that, the widest first.
  std::stable_sort(diagonal.begin(), diagonal.end(),
                   [&](auto a, auto b) { return matrices[a].size() < matrices[b].size(); });
  for (int order = 0; order < 2; ++order, std::reverse(diagonal.begin(), diagonal.end())) {
    std::vector<bool> covered(file.size);
    std::vector<std::size_t> cover;
    for (const std::size_t k : diagonal) {
      if (std::any_of(matrices[k].begin(), matrices[k].end(),
                      [&](const SdpaRun& run) { return covered[run.row]; }))
        continue;
      for (const SdpaRun& run : matrices[k]) covered[run.row] = true;
      cover.push_back(k);
    }
    if (std::find(covered.begin(), covered.end(), false) == covered.end()) return cover;
  }
  throw std::invalid_argument(
      "the constraints do not fix the trace of Y, which the bound needs: diagonal equalities "
      "with positive weights must cover each index once");
}

std::vector<Entry> scaled_entries(Runs runs, const Vector& scaling) {
  std::vector<Entry> entries;
  for (const SdpaRun& run : runs) {
    for (int j = run.column; j < run.column + run.length; ++j) {
      entries.push_back({run.row, j, (j == run.row ? 1 : 2) * run.value * scaling[run.row] * scaling[j]});
    }
  }
  return entries;
}

/// The g and the weight of a matrix that is weight * gg' to rounding.
std::optional<LowRank> as_rank_one(Runs runs, const Vector& scaling) {
  if (runs.empty() || runs[0].row != runs[0].column) return std::nullopt;
  Index count = 0;
  Index support = 0;
  for (const SdpaRun& run : runs) {
    count += run.length;
    if (run.row == runs[0].row) support += run.length;
  }
  if (support < 2 || count != support * (support + 1) / 2) return std::nullopt;
  const double weight = runs[0].value;
  Vector g = Vector::Zero(scaling.size());
  for (const SdpaRun& run : runs) {
    auto part = g.segment(run.column, run.length).array();
    if (run.row == runs[0].row) part = run.value / weight;
    if ((weight * g[run.row] * part - run.value).abs().maxCoeff() > 1e-14 * std::abs(run.value))
      return std::nullopt;
  }
  return LowRank{g.cwiseProduct(scaling), Vector::Constant(1, weight)};
}

Expression objective_of(Matrix dense, Runs runs, const Vector& scaling) {
  if (dense.size() == 0) return Entries{scaled_entries(runs, scaling)};
  const Index n = dense.rows();
  std::vector<Index> counts(n);
  for_ranges(n, 64, [&](Index begin, Index end) {
    for (Index j = begin; j < end; ++j) {
      auto column = dense.col(j).tail(n - j).array();
      column *= 2 * scaling[j] * scaling.tail(n - j).array();
      column[0] /= 2;
      counts[j] = (column != 0).count();
    }
  });
  if (16 * std::accumulate(counts.begin(), counts.end(), Index{0}) < dense.size())
    return Sparse{dense.sparseView()};
  return Dense{std::move(dense)};
}

}  // namespace

SdpaProblem build_sdpa_problem(SdpaFile file) {
  const std::vector<Runs> matrices = split_matrices(file);
  const std::vector<std::size_t> cover = cover_diagonal(file, matrices);
  const bool fixed_diagonal = std::ssize(cover) == file.size;
  Vector scaling(file.size);
  double trace = 0;
  std::vector<bool> implied(matrices.size());
  for (const std::size_t k : cover) {
    const double value = file.values[k - 1];
    for (const SdpaRun& run : matrices[k])
      scaling[run.row] = std::sqrt(std::abs((fixed_diagonal ? value : 1) / run.value));
    trace += std::abs(value);
    implied[k] = fixed_diagonal || cover.size() == 1;
  }

  Problem problem = fixed_diagonal ? Problem::spins(file.size) : Problem::semidefinite(file.size, trace);
  problem.maximize(objective_of(std::move(file.dense_cost), matrices[0], scaling));
  for (std::size_t k = 1; k < matrices.size(); ++k) {
    if (implied[k]) continue;
    std::optional<LowRank> square = as_rank_one(matrices[k], scaling);
    problem.require(
        {square ? Expression(std::move(*square)) : Expression(Entries{scaled_entries(matrices[k], scaling)}),
         file.relations[k - 1], file.values[k - 1]});
  }
  return {std::move(problem), scaling};
}

}  // namespace sdcut::app
