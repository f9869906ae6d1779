#include "programs.hpp"

#include <sdcut/combinatorial.hpp>

#include "io/models/binary_form.hpp"

namespace sdcut::python {
namespace {

/// A row of `terms` is the index of a constraint, two variables and a factor. -1 stands for the constant 1.
void require_rows(Problem& problem, bool spins, const Points& terms, const Vector& low, const Vector& high) {
  std::vector<Entries> products(low.size());
  std::vector<Expression> sums(low.size());
  std::vector<Vector> linear(low.size());
  for (const auto& term : terms.rowwise()) {
    const Eigen::Vector3i index = term.head<3>().cast<int>();
    if (index[1] < 0) {
      sums.at(index[0]).terms.emplace_back(Constant{term[3]});
    } else if (index[2] >= 0 || !spins) {
      products.at(index[0]).entries.push_back({index[1], index[2] < 0 ? index[1] : index[2], term[3]});
    } else {
      if (linear.at(index[0]).size() == 0) linear[index[0]].setZero(problem.size());
      linear[index[0]][index[1]] += term[3];
    }
  }
  for (Index r = 0; r < low.size(); ++r) {
    Expression sum = std::move(products[r]) + std::move(sums[r]);
    if (linear[r].size() > 0) sum = std::move(sum) + Linear{std::move(linear[r])};
    if (low[r] == high[r]) problem.require(sum == low[r]);
    if (low[r] != high[r] && low[r] != -app::kNoLimit) problem.require(sum >= low[r]);
    if (low[r] != high[r] && high[r] != app::kNoLimit) problem.require(sum <= high[r]);
  }
}

py::tuple solve_with(const py::dict& keywords, const std::function<Result(const Settings&)>& solver) {
  Settings settings;
  Result found;
  run(settings, keywords, [&] { found = solver(settings); });
  return py::make_tuple(from_summary(found), from_points(found.x));
}

/// From (quadratic, linear, square, constant), of which the first may be a packed matrix or an array.
Expression to_expression(const py::tuple& parts) {
  Expression sum;
  if (py::isinstance<py::tuple>(parts[0])) {
    sum = Sparse{to_sparse(parts[0])};
  } else if (!parts[0].is_none()) {
    sum = Dense{to_points(parts[0])};
  }
  if (!parts[1].is_none()) sum = std::move(sum) + Linear{to_vector(parts[1])};
  if (!parts[2].is_none()) sum = std::move(sum) + Square{to_vector(parts[2])};
  if (const auto constant = parts[3].cast<double>(); constant != 0) sum = std::move(sum) + Constant{constant};
  return sum;
}

py::tuple solve_problem(Index size, bool spins, bool maximize, const py::tuple& objective,
                        const std::vector<std::tuple<py::tuple, int, double>>& constraints,
                        const std::vector<py::tuple>& blocks, const py::dict& keywords) {
  Problem problem = spins ? Problem::spins(size) : Problem::bits(size);
  maximize ? problem.maximize(to_expression(objective)) : problem.minimize(to_expression(objective));
  for (const auto& [parts, relation, value] : constraints)
    problem.require({to_expression(parts), static_cast<Relation>(relation), value});
  for (const py::tuple& block : blocks)
    require_rows(problem, spins, to_points(block[0]), to_vector(block[1]), to_vector(block[2]));
  return solve_with(keywords, [&](const Settings& settings) { return solve(problem, settings.solver); });
}

py::tuple label_field(const py::list& unary, const py::object& edges, const py::list& tables,
                      const py::dict& keywords) {
  MarkovField field;
  for (const py::handle costs : unary) field.unary.push_back(to_vector(costs));
  for (const py::handle table : tables) field.tables.emplace_back(to_points(table));
  const Points listed = to_points(edges);
  for (const auto& edge : listed.rowwise())
    field.edges.push_back(
        {static_cast<int>(edge[0]), static_cast<int>(edge[1]), static_cast<int>(edge[2]), edge[3]});
  Settings settings;
  FieldLabelling found;
  run(settings, keywords, [&] { found = solve_field(field, settings); });
  return py::make_tuple(from_summary(found), found.labels);
}

py::tuple match(const py::tuple& packed, int sources, int targets, const py::dict& keywords) {
  const SparseMatrix affinity = to_sparse(packed);
  Settings settings;
  GraphMatching found;
  run(settings, keywords, [&] { found = match_graphs(affinity, sources, targets, settings); });
  return py::make_tuple(from_summary(found), found.targets);
}

py::object from_terms(const std::vector<double>& cells, Index width) {
  return from_points(Eigen::Map<const Points>(cells.data(), std::ssize(cells) / width, width));
}

py::object from_polynomial(const app::Polynomial& sum) {
  std::vector<double> cells;
  for (const auto& [i, j, value] : sum) cells.insert(cells.end(), {1.0 * i, 1.0 * j, value});
  return from_terms(cells, 3);
}

py::tuple read_model(const std::string& path) {
  app::BinaryModel model;
  const py::list notes = read_file(path, [&](const app::File& file) {
    const app::Format format = app::choose_format(file, "", app::Use::solving);
    if (!is_model(format)) file.fail("is not an LP, MPS or QPLIB file");
    model = app::read_model(file, format);
  });
  std::vector<double> cells;
  std::vector<double> low;
  std::vector<double> high;
  for (const app::ModelRow& row : model.rows) {
    for (const auto& [i, j, value] : row.sum)
      cells.insert(cells.end(), {static_cast<double>(low.size()), 1.0 * i, 1.0 * j, value});
    low.push_back(row.low);
    high.push_back(row.high);
  }
  py::list variables;
  for (const auto& own : model.variables)
    variables.append(py::make_tuple(own.name, from_polynomial(own.value)));
  return py::make_tuple(model.size, model.maximize, from_polynomial(model.objective), from_terms(cells, 4),
                        low, high, variables, notes);
}

}  // namespace

void define_programs(py::module_& module) {
  module.def("max_cut", [](const py::tuple& packed, const py::dict& keywords) {
    return solve_with(keywords, [graph = Graph{to_sparse(packed)}](const Settings& settings) {
      return max_cut(graph, settings);
    });
  });
  module.def("solve_qubo", [](const py::tuple& packed, const py::dict& keywords) {
    return solve_with(keywords,
                      [q = to_sparse(packed)](const Settings& settings) { return solve_qubo(q, settings); });
  });
  module.def("solve", solve_problem);
  module.def("solve_field", label_field);
  module.def("match_graphs", match);
  module.def("read_model", read_model);
}

}  // namespace sdcut::python
