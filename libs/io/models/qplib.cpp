// QPLIB's own format (Furini et al., 2019): a fixed sequence of lines, each of which may end in a remark.
#include <fmt/format.h>

#include "io/models/model.hpp"
#include "io/text/words.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

class QplibParser {
 public:
  QplibParser(const File& file, bool pairs_twice)
      : file_(file), line_(decode_text(file)), pairs_twice_(pairs_twice) {}

  ModelFile parse() && {
    next("the problem's name");
    next("the problem's type");
    const std::string type = lower_case(line_[0]);
    if (type.size() != 3 || type.find_first_of("ldcq") != 0 || type.find_first_of("cbmig", 1) != 1 ||
        type.find_first_of("nbldcq", 2) != 2)
      line_.fail("expected the problem's type, such as QBL, but found " + excerpt(line_[0]));
    read_sizes(type[2] != 'n' && type[2] != 'b');
    if (type[0] != 'l')
      read_list("the objective's products", [&] { found_.objective.push_back(product_at(0)); });
    read_vector("the objective's coefficients", n_, kLargestCoefficient, [&](int k, double value) {
      if (value != 0) found_.objective.push_back({k, -1, value});
    });
    found_.objective.push_back({-1, -1, next("the objective's constant").number(0, kLargestCoefficient)});
    if (type.find_first_of("dcq", 2) == 2)
      read_list("the constraints' products", [&] { row().sum.push_back(product_at(1)); });
    if (constrained_)
      read_list("the constraints' coefficients", [&] {
        row().sum.push_back({variable_at(1), -1, line_.number(2, kLargestCoefficient)});
      });
    read_limits(type[1] != 'b');
    read_types(type[1]);
    read_names();
    return std::move(found_);
  }

 private:
  const Words& next(std::string_view what) {
    while (line_.next_line()) {
      if (line_[0].find_first_of("!%#") != 0) return line_;
    }
    line_.fail(fmt::format("the file is cut off before {}", what));
  }

  void read_sizes(bool constrained) {
    const std::string sense = lower_case(next("minimize or maximize")[0]);
    if (!sense.starts_with("minimi") && !sense.starts_with("maximi"))
      line_.fail("expected minimize or maximize");
    found_.maximize = sense.starts_with("max");
    n_ = next("the number of variables").integer(0, 1, kMostVertices, "the number of variables");
    constrained_ = constrained;
    m_ = constrained
             ? next("the number of constraints").integer(0, 0, kMostVertices, "the number of constraints")
             : 0;
    file_.blame([&] { require_memory(solver_bytes(n_, m_), "the program"); });
    for (int k = 0; k < n_; ++k) found_.declare(file_, k, fmt::format("x{}", k + 1), 0);
    found_.rows.resize(m_);
  }

  void read_list(std::string_view what, const std::function<void()>& read_entry) {
    const std::string counted = fmt::format("the number of {}", what);
    for (int left = next(counted).integer(0, 0, kMostEdges, counted); left > 0; --left) {
      next(fmt::format("the last of {}", what));
      read_entry();
    }
  }

  /// A default, and then the entries that differ from it.
  void read_vector(std::string_view what, int size, double largest,
                   const std::function<void(int, double)>& take) {
    std::vector<double> values(size, next(what).number(0, largest));
    read_list(what, [&] { values[line_.integer(0, 1, size, "the index") - 1] = line_.number(1, largest); });
    for (int k = 0; k < size; ++k) take(k, values[k]);
  }

  [[nodiscard]] int variable_at(std::size_t word) const {
    return line_.integer(word, 1, n_, "the variable") - 1;
  }
  ModelRow& row() { return found_.rows[line_.integer(0, 1, m_, "the constraint") - 1]; }

  Entry product_at(std::size_t word) {
    Entry term{variable_at(word), variable_at(word + 1), line_.number(word + 2, kLargestCoefficient) / 2};
    if (term.row != term.column && pairs_twice_) term.value *= 2;
    if (term.row != term.column && !pairs_twice_ && !std::exchange(noted_, true))
      file_.note(
          "each listed product counts half its value, as in QPLIB's own files; --pairs twice mirrors them");
    return term;
  }

  void read_limits(bool bounded) {
    // QPLIB writes the largest double, rounded up.
    const double infinity = parse_number(next("the value of infinity")[0]).value_or(kNoLimit);
    const auto read = [&](std::string_view what, auto& items, auto limit) {
      read_vector(what, static_cast<int>(items.size()), kNoLimit, [&](int k, double value) {
        items[k].*limit = std::abs(value) >= std::max(infinity, 1.0) ? value * kNoLimit : as_limit(value);
      });
    };
    if (constrained_) read("the constraints' lower limits", found_.rows, &ModelRow::low);
    if (constrained_) read("the constraints' upper limits", found_.rows, &ModelRow::high);
    if (bounded) read("the variables' lower limits", found_.variables, &ModelVariable::low);
    if (bounded) read("the variables' upper limits", found_.variables, &ModelVariable::high);
  }

  void read_types(char kind) {
    using Type = ModelVariable::Type;
    for (ModelVariable& variable : found_.variables)
      variable.type = kind == 'b' ? Type::binary : kind == 'i' ? Type::integer : Type::continuous;
    if (kind != 'm' && kind != 'g') return;
    read_vector("the variables' types", n_, 2, [&](int k, double type) {
      found_.variables[k].type = type == 2 ? Type::binary : type == 0 ? Type::continuous : Type::integer;
    });
  }

  void read_names() {
    const auto ignore = [](int /*index*/, double /*value*/) {};
    read_vector("the starting values", n_, kNoLimit, ignore);
    if (constrained_) read_vector("the constraints' multipliers", m_, kNoLimit, ignore);
    read_vector("the bounds' multipliers", n_, kNoLimit, ignore);
    read_list("the variables' names", [&] {
      if (line_.size() < 2) line_.fail("expected a variable and its name");
      found_.variables[variable_at(0)].name = line_[1];
    });
  }

  const File& file_;
  Words line_;
  bool pairs_twice_, noted_ = false, constrained_ = false;
  int n_ = 0, m_ = 0;
  ModelFile found_;
};

}  // namespace

ModelFile parse_qplib(const File& file, bool pairs_twice) { return QplibParser(file, pairs_twice).parse(); }

}  // namespace sdcut::app
