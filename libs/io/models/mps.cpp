// MPS files, with the sections that CPLEX and Gurobi add.
#include <fmt/format.h>

#include <map>
#include <set>
#include <unordered_map>

#include "io/models/model.hpp"
#include "io/text/words.hpp"

namespace sdcut::app {
namespace {

using Type = ModelVariable::Type;

class MpsParser {
 public:
  explicit MpsParser(const File& file) : file_(file), line_(decode_text(file)) {}

  ModelFile parse() && {
    while (line_.next_line()) {
      const std::string_view text = line_.text();
      if (text.starts_with("*SENSE:Maximize")) {
        file_.note("maximised, as the comment that PuLP writes says");
        found_.maximize = true;
      }
      if (text[0] == '*') continue;
      if (text[0] == ' ' || text[0] == '\t' || !start_section()) {
        if (read_ == nullptr)
          line_.fail("expected a section such as ROWS or COLUMNS, but found " + excerpt(line_[0]));
        (this->*read_)();
      }
      if (section_ == "endata") return finish();
    }
    line_.fail("the file is cut off: it has no ENDATA");
  }

 private:
  struct Row {
    ModelRow row;
    char kind;
    double value = 0;
    std::optional<double> range{};
    int indicator = -1;
    bool when = true;
  };
  using Reader = void (MpsParser::*)();

  bool start_section() {
    static const std::map<std::string, Reader> kReaders = {{"name", nullptr},
                                                           {"endata", nullptr},
                                                           {"objsense", &MpsParser::read_sense},
                                                           {"objsens", &MpsParser::read_sense},
                                                           {"objname", &MpsParser::read_objective_name},
                                                           {"rows", &MpsParser::read_row},
                                                           {"lazycons", &MpsParser::read_row},
                                                           {"usercuts", &MpsParser::read_row},
                                                           {"columns", &MpsParser::read_column},
                                                           {"rhs", &MpsParser::read_side},
                                                           {"ranges", &MpsParser::read_side},
                                                           {"bounds", &MpsParser::read_bound},
                                                           {"quadobj", &MpsParser::read_product},
                                                           {"qmatrix", &MpsParser::read_product},
                                                           {"qsection", &MpsParser::read_product},
                                                           {"qcmatrix", &MpsParser::read_product},
                                                           {"sos", &MpsParser::read_ordered_set},
                                                           {"indicators", &MpsParser::read_indicator}};
    const std::string word = lower_case(line_[0]);
    const auto reader = kReaders.find(word);
    if (reader == kReaders.end() && line_.size() == 1 && !section_.starts_with("obj"))
      line_.fail(fmt::format("the section {} is not supported", excerpt(line_[0])));
    if (reader == kReaders.end() || (line_.size() > 2 && word != "name")) return false;
    section_ = word;
    read_ = reader->second;
    if (word.starts_with("obj") && line_.size() == 2) (this->*read_)();
    if (word == "qsection" || word == "qcmatrix") quadratic_row_ = row_at(1);
    if (word == "quadobj" || word == "qmatrix") quadratic_row_ = objective();
    return true;
  }

  void read_sense() {
    const std::string word = lower_case(line_[line_.size() - 1]);
    if (!word.starts_with("max") && !word.starts_with("min")) line_.fail("expected MAX or MIN");
    found_.maximize = word.starts_with("max");
  }

  void read_objective_name() { objective_name_ = line_[line_.size() - 1]; }

  void read_row() {
    const std::string kind = lower_case(line_[0]);
    if (kind == "n" && line_.size() == 6) line_.fail("has several objectives, and one is supported");
    // A lazy constraint may have a level.
    if (line_.size() < 2 || line_.size() > (section_ == "rows" ? 2 : 3) || kind.size() != 1 ||
        kind.find_first_of("nlge") != 0)
      line_.fail("expected N, L, G or E, and a name without blanks");
    if (!row_places_.try_emplace(line_[1], rows_.size()).second)
      line_.fail(fmt::format("this is a second row {}", excerpt(line_[1])));
    if (kind == "n" && !objective_ && (objective_name_.empty() || objective_name_ == line_[1]))
      objective_ = rows_.size();
    rows_.push_back({{.sum = {}, .line = line_.line_number()}, kind[0]});
  }

  std::size_t objective() const {
    if (!objective_) line_.fail("no row of the kind N is the objective");
    return *objective_;
  }

  std::size_t row_at(std::size_t word) const {
    const auto place = row_places_.find(line_[word]);
    if (place == row_places_.end())
      line_.fail(fmt::format("the section ROWS has no {}", excerpt(line_[word])));
    return place->second;
  }

  int variable_at(std::size_t word) {
    if (word >= line_.size()) line_.fail("expected a variable");
    const std::size_t index = places_.try_emplace(line_[word], found_.variables.size()).first->second;
    if (index == found_.variables.size() && section_ != "columns" && section_ != "bounds")
      line_.fail(fmt::format("the section COLUMNS has no {}", excerpt(line_[word])));
    bounded_.resize(places_.size());
    return found_.declare(file_, index, line_[word], line_.line_number());
  }

  void read_column() {
    if (line_[1] == "'MARKER'" || (line_[1] == "MARKER" && line_.size() == 3 && !parse_number(line_[2]))) {
      if (line_[2].find("INT") == std::string_view::npos) line_.fail("expected 'INTORG' or 'INTEND'");
      integers_ = line_[2].find("INTORG") != std::string_view::npos;
      return;
    }
    if (line_.size() % 2 == 0)
      line_.fail("expected a variable, and then rows with their values; no name may have a blank");
    const int variable = variable_at(0);
    if (integers_) found_.variables[variable].type = Type::integer;
    for (std::size_t k = 1; k < line_.size(); k += 2)
      rows_[row_at(k)].row.sum.push_back({variable, -1, line_.number(k + 1, kLargestCoefficient)});
  }

  /// The name of the set may be left out.
  void read_side() {
    std::string_view& set = sets_[section_];
    if (line_.size() % 2 == 1 && set.empty()) set = line_[0];
    if (line_.size() % 2 == 1 && set != line_[0])
      line_.fail("this is a second set of values, and one is supported");
    for (std::size_t k = line_.size() % 2; k < line_.size(); k += 2) {
      const double value = as_limit(line_.number(k + 1, kNoLimit));
      if (section_ == "rhs") rows_[row_at(k)].value = value;
      if (section_ == "ranges") rows_[row_at(k)].range = value;
    }
  }

  void read_bound() {
    const std::string kind = lower_case(line_[0]);
    const bool valued = kind == "up" || kind == "lo" || kind == "fx" || kind == "li" || kind == "ui";
    if (kind == "sc" || kind == "si") line_.fail("semi-continuous variables are not supported");
    if (!valued && kind != "fr" && kind != "mi" && kind != "pl" && kind != "bv")
      line_.fail(excerpt(line_[0]) + " is no kind of bound");
    const bool unnamed = valued ? line_.size() < 4
                                : line_.size() == 2 || (line_.size() == 3 && !places_.contains(line_[2]) &&
                                                        parse_number(line_[2]));
    const int index = variable_at(unnamed ? 1 : 2);
    const double value = valued ? as_limit(line_.number(unnamed ? 2 : 3, kNoLimit)) : 0;
    ModelVariable& variable = found_.variables[index];
    if ((kind == "up" || kind == "ui") && value < 0 && !bounded_[index]) variable.low = -kNoLimit;
    bounded_[index] = true;
    if (kind == "lo" || kind == "li" || kind == "fx") variable.low = value;
    if (kind == "up" || kind == "ui" || kind == "fx") variable.high = value;
    if (kind == "fr" || kind == "mi") variable.low = -kNoLimit;
    if (kind == "fr" || kind == "pl") variable.high = kNoLimit;
    if (kind == "li" || kind == "ui") variable.type = Type::integer;
    if (kind == "bv") variable.type = Type::binary;
  }

  /// QUADOBJ and QSECTION list one triangle of the Q of x'Qx / 2, QMATRIX all of it, and QCMATRIX all of a Q
  /// that is not halved.
  void read_product() {
    if (line_.size() != 3) line_.fail("expected two variables and a value");
    const Entry term{variable_at(0), variable_at(1), line_.number(2, kLargestCoefficient)};
    const bool halved = section_ == "qmatrix" || (section_ != "qcmatrix" && term.row == term.column);
    if (!halved && section_ != "qcmatrix" && triangle_.contains({quadratic_row_, term.column, term.row}))
      line_.fail(
          "this section takes one triangle of its matrix, and this entry's mirror image is listed too; call "
          "it QMATRIX");
    if (!halved && section_ != "qcmatrix") triangle_.insert({quadratic_row_, term.row, term.column});
    rows_[quadratic_row_].row.sum.push_back({term.row, term.column, halved ? term.value / 2 : term.value});
  }

  void read_ordered_set() {
    if ((line_[0] == "S1" || line_[0] == "S2") && !(places_.contains(line_[0]) && parse_number(line_[1])))
      return found_.ordered_sets.push_back({line_[0][1] - '0', line_.line_number()});
    if (found_.ordered_sets.empty() || line_.size() < 2)
      line_.fail("expected S1 or S2, and then variables with their weights");
    found_.ordered_sets.back().members.emplace_back(line_.number(line_.size() - 1, kLargestCoefficient),
                                                    variable_at(line_.size() - 2));
  }

  void read_indicator() {
    if (line_[0] != "IF" || (line_[3] != "0" && line_[3] != "1"))
      line_.fail("expected IF, a row, a variable, and 0 or 1");
    Row& row = rows_[row_at(1)];
    row.indicator = variable_at(2);
    row.when = line_[3] == "1";
  }

  ModelFile finish() {
    if (objective_ || !objective_name_.empty()) {
      Row& own = rows_[objective()];
      if (std::isinf(own.value)) file_.fail("the objective's constant is infinite");
      found_.objective = std::move(own.row.sum);
      found_.objective.push_back({-1, -1, -own.value});
    }
    for (auto& [row, kind, value, range, indicator, when] : rows_) {
      if (kind == 'n') continue;
      const double width = range ? std::abs(*range) : kind == 'e' ? 0 : kNoLimit;
      const bool upwards = kind == 'g' || (kind == 'e' && range.value_or(0) > 0);
      row.low = upwards ? value : std::isinf(width) ? -width : value - width;
      row.high = !upwards ? value : std::isinf(width) ? width : value + width;
      indicator < 0 ? found_.rows.push_back(std::move(row))
                    : found_.add_indicated(file_, row, indicator, when);
    }
    // As CPLEX, Gurobi, SCIP and HiGHS have it.
    for (std::size_t k = 0; k < bounded_.size(); ++k) {
      if (found_.variables[k].type == Type::integer && !bounded_[k]) found_.variables[k].type = Type::binary;
    }
    return std::move(found_);
  }

  const File& file_;
  Words line_;
  ModelFile found_;
  std::string section_;
  Reader read_ = nullptr;
  std::vector<Row> rows_;
  std::unordered_map<std::string_view, std::size_t> places_, row_places_;
  std::map<std::string, std::string_view> sets_;
  std::set<std::tuple<std::size_t, int, int>> triangle_;
  std::vector<bool> bounded_;
  std::string_view objective_name_;
  std::optional<std::size_t> objective_;
  std::size_t quadratic_row_ = 0;
  bool integers_ = false;
};

}  // namespace

bool is_mps(const File& text) {
  Words line(text);
  for (int seen = 0; seen < 6 && line.next_line(); seen += line.text()[0] == '*' ? 0 : 1) {
    if (line.size() == 1 && line[0] == "ROWS")
      return line.next_line() && line[0].size() == 1 && line.size() > 1;
  }
  return false;
}

ModelFile parse_mps(const File& file) { return MpsParser(file).parse(); }

}  // namespace sdcut::app
