// CPLEX LP files.
#include <fmt/format.h>

#include <unordered_map>

#include "io/models/lp_tokens.hpp"
#include "io/models/model.hpp"

namespace sdcut::app {
namespace {

void set_limit(ModelRow& row, Relation relation, double value) {
  if (relation != Relation::at_most) row.low = std::max(row.low, value);
  if (relation != Relation::at_least) row.high = std::min(row.high, value);
}

bool is_infinity(const LpToken& token) {
  return token.kind == LpToken::kName &&
         (lower_case(token.text) == "inf" || lower_case(token.text) == "infinity");
}

Relation reversed(Relation relation) {
  return relation == Relation::equal     ? relation
         : relation == Relation::at_most ? Relation::at_least
                                         : Relation::at_most;
}

class LpParser {
 public:
  explicit LpParser(const File& file) : file_(file), tokens_(decode_text(file)) {}

  ModelFile parse() && {
    using enum LpSection;
    if (tokens_.peek().kind != LpToken::kSection || tokens_.peek().section > maximize)
      tokens_.fail("an LP file starts with Minimize or Maximize");
    found_.maximize = tokens_.take().section == maximize;
    if (lower_case(tokens_.peek().text) == "multi")
      file_.fail("has several objectives, and one is supported", tokens_.peek().line);
    skip_label();
    found_.objective = read_sum(true);
    while (true) {
      if (tokens_.peek().kind != LpToken::kSection)
        tokens_.fail("expected +, -, a section such as Subject To or Binary, or End");
      const LpToken head = tokens_.take();
      if (head.section == end) return std::move(found_);
      if (head.section <= maximize) file_.fail("this is a second objective", head.line);
      while (tokens_.peek().kind != LpToken::kSection && tokens_.peek().kind != LpToken::kEndOfFile) {
        if (head.section == unsupported)
          file_.fail(fmt::format("the section {} is not supported", excerpt(head.text)), head.line);
        head.section == constraints    ? read_row()
        : head.section == bounds       ? read_bound()
        : head.section == ordered_sets ? read_ordered_set()
                                       : read_type(head.section);
      }
    }
  }

 private:
  void skip_label() {
    if (!tokens_.peek(1).is(":") || tokens_.peek().kind == LpToken::kSection) return;
    tokens_.take();
    tokens_.take();
  }

  int read_variable() {
    if (tokens_.peek().kind != LpToken::kName) tokens_.fail("expected a variable");
    const LpToken token = tokens_.take();
    return found_.declare(file_, places_.try_emplace(token.text, found_.variables.size()).first->second,
                          token.text, token.line);
  }

  /// Nothing if there is no sign.
  std::optional<double> read_signs() {
    std::optional<double> sign;
    while (tokens_.peek().is("+") || tokens_.peek().is("-"))
      sign = sign.value_or(1) * (tokens_.take().is("-") ? -1 : 1);
    return sign;
  }

  double read_number() {
    const double sign = read_signs().value_or(1);
    if (tokens_.peek().kind != LpToken::kNumber && !is_infinity(tokens_.peek()))
      tokens_.fail("expected a number");
    const LpToken token = tokens_.take();
    return sign * (token.kind == LpToken::kNumber && token.number < 1e30 ? token.number : kNoLimit);
  }

  [[nodiscard]] bool at_variable() {
    return tokens_.peek().kind == LpToken::kName && !tokens_.peek(1).is(":");
  }

  Entry read_term(double sign, bool bracketed) {
    const bool numbered = tokens_.peek().kind == LpToken::kNumber;
    if (numbered && !(tokens_.peek().number <= kLargestCoefficient))
      tokens_.fail("the limit for a number is 1e100");
    Entry term{-1, -1, sign * (numbered ? tokens_.take().number : 1)};
    const bool times = numbered && tokens_.accept("*");
    if (numbered && !times && !bracketed && !at_variable()) return term;
    if (const std::string word = lower_case(tokens_.peek().text);
        !numbered && (word == "nan" || word == "inf") && tokens_.peek(1).kind == LpToken::kName)
      tokens_.fail("expected a finite coefficient");
    term.row = read_variable();
    if (tokens_.accept("*")) {
      term.column = read_variable();
    } else if (tokens_.accept("^")) {
      if (tokens_.peek().number != 2) tokens_.fail("expected the power 2");
      tokens_.take();
      term.column = term.row;
    }
    if (tokens_.peek().is("*")) tokens_.fail("a product has at most two variables");
    return term;
  }

  void read_bracket(double sign, bool objective, Polynomial& sum) {
    const std::size_t first = sum.size();
    while (!tokens_.accept("]")) {
      const std::optional<double> own = read_signs();
      if (!own && sum.size() > first) tokens_.fail("expected +, - or ]");
      sum.push_back(read_term(sign * own.value_or(1), true));
    }
    if (!tokens_.accept("/"))
      return objective ? tokens_.fail("the objective's bracket must be followed by / 2") : void();
    if (tokens_.peek().number != 2) tokens_.fail("expected / 2");
    tokens_.take();
    for (std::size_t k = first; k < sum.size(); ++k) sum[k].value /= 2;
  }

  Polynomial read_sum(bool objective) {
    Polynomial sum;
    for (bool first = true;; first = false) {
      const std::optional<double> sign = read_signs();
      const LpToken& next = tokens_.peek();
      if (!sign &&
          (!first || !(next.kind == LpToken::kNumber || next.kind == LpToken::kName || next.is("["))))
        return sum;
      if (tokens_.accept("[")) {
        read_bracket(sign.value_or(1), objective, sum);
      } else {
        sum.push_back(read_term(sign.value_or(1), false));
      }
    }
  }

  [[nodiscard]] bool at_relation(std::size_t ahead = 0) {
    const LpToken& token = tokens_.peek(ahead);
    return token.is("<") || token.is(">") || token.is("=");
  }

  Relation read_relation() {
    if (!at_relation()) tokens_.fail("expected +, -, <=, >= or =");
    const LpToken token = tokens_.take();
    return token.is("<") ? Relation::at_most : token.is(">") ? Relation::at_least : Relation::equal;
  }

  /// The start of "-5 <= ...", as the relation that what follows has to the number.
  std::optional<std::pair<Relation, double>> read_left_limit() {
    const std::size_t at = tokens_.peek().is("-") || tokens_.peek().is("+") ? 1 : 0;
    if ((tokens_.peek(at).kind != LpToken::kNumber && !is_infinity(tokens_.peek(at))) || !at_relation(at + 1))
      return std::nullopt;
    const double value = read_number();
    return std::pair(reversed(read_relation()), value);
  }

  void read_right_limit(ModelRow& row) {
    const Relation relation = read_relation();
    set_limit(row, relation, read_number());
  }

  void read_row() {
    skip_label();
    const long line = tokens_.peek().line;
    const auto left = read_left_limit();
    ModelRow row{.sum = read_sum(false), .line = line};
    if (left) set_limit(row, left->first, left->second);
    if (!left || at_relation()) read_right_limit(row);
    if (!tokens_.accept("->")) return found_.rows.push_back(std::move(row));
    if (left || row.sum.size() != 1 || row.sum[0].row < 0 || row.sum[0].column >= 0 ||
        row.sum[0].value != 1 || row.low != row.high || (row.low != 0 && row.low != 1))
      file_.fail("an indicator starts with 'variable = 0' or 'variable = 1'", line);
    ModelRow inner{.sum = read_sum(false), .line = line};
    read_right_limit(inner);
    found_.add_indicated(file_, inner, row.sum[0].row, row.low == 1);
  }

  /// "name: S1:: a:1 b:2", where the name may be left out.
  void read_ordered_set() {
    const auto at_kind = [&](std::size_t ahead) {
      return tokens_.peek(ahead + 1).is(":") && tokens_.peek(ahead + 2).is(":");
    };
    if (!at_kind(0)) skip_label();
    const std::string kind = lower_case(tokens_.peek().text);
    if (!at_kind(0) || (kind != "s1" && kind != "s2")) tokens_.fail("expected S1:: or S2::");
    OrderedSet& set = found_.ordered_sets.emplace_back(OrderedSet{kind[1] - '0', tokens_.take().line});
    while (tokens_.accept(":")) continue;
    while (tokens_.peek().kind == LpToken::kName && !at_kind(0) && !at_kind(2)) {
      const int variable = read_variable();
      if (!tokens_.accept(":")) tokens_.fail("expected a colon and a weight");
      set.members.emplace_back(read_number(), variable);
    }
  }

  void read_bound() {
    const auto left = read_left_limit();
    const int index = read_variable();
    const auto limit = [&](Relation relation, double value) {
      if (relation != Relation::at_most) found_.variables[index].low = value;
      if (relation != Relation::at_least) found_.variables[index].high = value;
    };
    if (left) limit(left->first, left->second);
    if (!left && lower_case(tokens_.peek().text) == "free") {
      tokens_.take();
      limit(Relation::at_least, -kNoLimit);
      limit(Relation::at_most, kNoLimit);
    } else if (!left || at_relation()) {
      const Relation relation = read_relation();
      limit(relation, read_number());
    }
  }

  void read_type(LpSection section) {
    const long line = tokens_.peek().line;
    const int index = read_variable();
    ModelVariable& variable = found_.variables[index];
    if (section == LpSection::semicontinuous)
      file_.fail(
          fmt::format("the variable {} is semi-continuous, and only binary and integer ones are supported",
                      excerpt(variable.name)),
          line);
    if (variable.type == ModelVariable::Type::binary) return;
    variable.type =
        section == LpSection::binaries ? ModelVariable::Type::binary : ModelVariable::Type::integer;
    variable.line = line;
  }

  const File& file_;
  LpTokens tokens_;
  std::unordered_map<std::string_view, std::size_t> places_;
  ModelFile found_;
};

}  // namespace

bool is_lp(const File& text) {
  for (Lines lines(text); lines.next();) {
    const std::string line =
        lower_case(trim(lines.line().substr(0, std::min<std::size_t>(lines.line().find('\\'), 200))));
    const std::string word = line.substr(0, line.find_first_of(" \t"));
    if (!line.empty())
      return word.starts_with("minimi") || word.starts_with("maximi") || line == "min" || line == "max";
  }
  return false;
}

ModelFile parse_lp(const File& file) { return LpParser(file).parse(); }

}  // namespace sdcut::app
