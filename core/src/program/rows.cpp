// What a program's rows allow and force.
#include <algorithm>

#include "problem/family.hpp"
#include "problem/size_limits.hpp"
#include "problem/values.hpp"
#include "program/program.hpp"

namespace sdcut::detail {
namespace {

constexpr int kMostPropagationPasses = 50;

/// Fixes the linear terms of which only one sign keeps the row possible. Nothing if it cannot hold.
std::optional<bool> propagate_row(const Row& row, Vector& partial) {
  double known = 0;
  double open = 0;
  for (const auto& [i, j, value] : row.terms) {
    const double product = i == j ? partial[i] : partial[i] * partial[j];
    known += value * product;
    open += product == 0 ? std::abs(value) : 0;
  }
  const double room_above = row.high - (known - open);
  const double room_below = known + open - row.low;
  if (room_above < 0 || room_below < 0) return std::nullopt;
  bool changed = false;
  for (const auto& [i, j, value] : row.terms) {
    if (i != j || partial[i] != 0 || 2 * std::abs(value) <= std::min(room_above, room_below)) continue;
    partial[i] = (value > 0) == (room_above < room_below) ? -1 : 1;
    changed = true;
  }
  return changed;
}

}  // namespace

bool Row::is_linear() const {
  return std::all_of(terms.begin(), terms.end(), [](const Entry& term) { return term.row == term.column; });
}

double Row::l1_norm() const {
  double sum = 0;
  for (const Entry& term : terms) sum += std::abs(term.value);
  return sum;
}

double Row::value(const Vector& spins) const {
  double sum = 0;
  for (const auto& [i, j, value] : terms) sum += value * spins[i] * (i == j ? 1 : spins[j]);
  return sum;
}

bool Row::is_exclusive() const {
  const double weight = terms[0].value;
  return terms.size() > 1 && weight > 0 && high < weight * (3 - static_cast<double>(terms.size())) &&
         std::all_of(terms.begin(), terms.end(),
                     [&](const Entry& term) { return term.row == term.column && term.value == weight; });
}

void add_row(Program& program, Row row) {
  canonicalize(row.terms);
  const double l1_norm = row.l1_norm();
  if (row.low <= -l1_norm && row.high >= l1_norm) return;
  // 1e-13 is 450 epsilons, which a sum of 200,000 terms is unlikely to gather, and only ever widens the row.
  row.low = std::max(row.low, -l1_norm * (row.exact ? 1 : 1 + 1e-13));
  row.high = std::min(row.high, l1_norm * (row.exact ? 1 : 1 + 1e-13));
  CommonDivisor gcd;
  for (const Entry& term : row.terms) gcd.add(term.value);
  if (const double gap = 2 * gcd.size(); gap > 0 && row.low <= row.high) {
    // The values are the L1 norm, less multiples of the gap.
    row.low = l1_norm - gap * std::floor((l1_norm - row.low) / gap);
    row.high = l1_norm - gap * std::ceil((l1_norm - row.high) / gap);
  }
  if (row.low > row.high) {
    program.contradiction = true;
    return;
  }
  if (row.terms[0].value < 0) {
    for (Entry& term : row.terms) term.value = -term.value;
    row.low = -std::exchange(row.high, -row.low);
  }
  // The two ends of a range come as two constraints.
  const auto same = [](const Entry& a, const Entry& b) {
    return a.row == b.row && a.column == b.column && a.value == b.value;
  };
  if (!program.rows.empty() &&
      std::equal(row.terms.begin(), row.terms.end(), program.rows.back().terms.begin(),
                 program.rows.back().terms.end(), same)) {
    Row& last = program.rows.back();
    last.low = std::max(last.low, row.low);
    last.high = std::min(last.high, row.high);
    last.exact = last.exact && row.exact;
    program.contradiction = program.contradiction || last.low > last.high;
    return;
  }
  program.rows.push_back(std::move(row));
}

bool Program::is_feasible(const Vector& spins) const {
  return std::all_of(rows.begin(), rows.end(), [&](const Row& row) {
    const double sum = row.value(spins);
    return sum >= row.low && sum <= row.high;
  });
}

bool propagate(const Program& program, Vector& partial) {
  bool changed = true;
  for (int pass = 0; pass < kMostPropagationPasses && changed; ++pass) {
    changed = false;
    for (const Row& row : program.rows) {
      const std::optional<bool> outcome = propagate_row(row, partial);
      if (!outcome) return false;
      changed = changed || *outcome;
    }
  }
  return !program.contradiction;
}

bool probe(const Program& program, Vector& partial) {
  double terms = 0;
  for (const Row& row : program.rows) terms += static_cast<double>(row.terms.size());
  if (!propagate(program, partial)) return false;
  for (int i = 0; i < program.size() && terms > 0 && terms * program.size() <= kMostProbingWork; ++i) {
    for (const double sign : {1, -1}) {
      Vector tried = partial;
      if (std::exchange(tried[i], sign) != 0 || propagate(program, tried)) continue;
      partial[i] = -sign;
      if (!propagate(program, partial)) return false;
    }
  }
  return true;
}

}  // namespace sdcut::detail
