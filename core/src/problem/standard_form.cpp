#include <sdcut/problem.hpp>
#include <stdexcept>

#include "problem/model.hpp"

namespace sdcut {
namespace {
constexpr Index kLargestWritten = 12000;
}

StandardForm standard_form(const Problem& problem) {
  const detail::SdpModel model = detail::build_model(problem.statement());
  StandardForm form;
  form.size = model.size;
  form.trace = model.trace;
  form.maximize = model.unit < 0;
  form.constant = model.constant;

  detail::SparsePlusLowRank sum;
  const auto& parts = model.cost.parts();
  if (std::all_of(parts.begin(), parts.end(), [&](const auto& part) { return part->add_to(sum); }) &&
      sum.weights.empty()) {
    for (const auto& entry : sum.entries) {
      if (entry.row() <= entry.col())
        form.cost.push_back({entry.row(), entry.col(), model.unit * entry.value()});
    }
  } else {
    if (model.size > kLargestWritten)
      throw std::invalid_argument("the relaxation is too large to write out entry by entry");
    for (int i = 0; i < model.size; ++i) {
      Vector row = Vector::Zero(model.size);
      model.cost.add_column(i, model.unit, row.data());
      for (int j = i; j < model.size; ++j) {
        if (row[j] != 0) form.cost.push_back({i, j, row[j]});
      }
    }
  }

  for (const detail::Rule& rule : model.rules) {
    if ((rule.square.array() != 0).count() > kLargestWritten)
      throw std::invalid_argument("a constraint is too large to write out entry by entry");
  }
  for (const detail::Member& member : model.members) member.family->write(form.rows);
  for (const Vector& vector : model.null_vectors) {
    if ((vector.array() != 0).count() > kLargestWritten)
      throw std::invalid_argument("a constraint is too large to write out entry by entry");
    form.rows.push_back({detail::outer_product(vector, 1), true, 0});
  }
  if (model.domain == detail::Domain::semidefinite) {
    StandardForm::Row trace{{}, true, model.trace};
    for (int i = 0; i < model.size; ++i) trace.matrix.push_back({i, i, 1});
    form.rows.push_back(std::move(trace));
  }
  if (model.contradiction) form.rows.push_back({{{0, 0, 1}}, true, -1});
  return form;
}

}  // namespace sdcut
