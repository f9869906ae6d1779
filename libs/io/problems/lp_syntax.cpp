#include "io/problems/lp_syntax.hpp"

#include <fmt/format.h>

#include <unordered_map>

#include "io/problems/lp_tokens.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();
constexpr double kLargestCoefficient = 1e100;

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

  LpFile parse() && {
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
        head.section == constraints ? read_row()
        : head.section == bounds    ? read_bound()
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
    const auto [place, fresh] = places_.try_emplace(token.text, static_cast<int>(found_.variables.size()));
    if (fresh && place->second == kMostVertices)
      file_.fail(fmt::format("more than {} variables, which is the limit", kMostVertices), token.line);
    if (fresh) found_.variables.push_back({std::string(token.text), token.line});
    return place->second;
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
    return sign * (token.kind == LpToken::kNumber && token.number < 1e30 ? token.number : kUnlimited);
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

  void read_bracket(double sign, bool objective, LpSum& sum) {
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

  LpSum read_sum(bool objective) {
    LpSum sum;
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

  void add_row(LpRow row) {
    if (std::isfinite(row.value)) return found_.rows.push_back(std::move(row));
    if (row.relation != (row.value > 0 ? Relation::at_most : Relation::at_least))
      file_.fail("no sum can meet this infinite limit", row.line);
  }

  void read_row() {
    skip_label();
    const long line = tokens_.peek().line;
    const auto left = read_left_limit();
    LpSum sum = read_sum(false);
    if (left) add_row({sum, left->first, left->second, line});
    if (left && !at_relation()) return;
    const Relation relation = read_relation();
    const double value = read_number();
    if (!tokens_.accept("->")) return add_row({std::move(sum), relation, value, line});
    if (left || sum.size() != 1 || sum[0].row < 0 || sum[0].column >= 0 || sum[0].value != 1 ||
        relation != Relation::equal || (value != 0 && value != 1))
      file_.fail("an indicator starts with 'variable = 0' or 'variable = 1'", line);
    read_indicated(sum[0].row, value == 1, line);
  }

  /// "b = 1 -> a'x <= c" is b (a'x - c) <= 0.
  void read_indicated(int indicator, bool when_set, long line) {
    LpSum inner = read_sum(false);
    LpRow row{{}, read_relation(), 0, line};
    inner.push_back({-1, -1, -read_number()});
    for (const Entry& term : inner) {
      if (term.column >= 0 || !std::isfinite(term.value))
        file_.fail("an indicator's constraint must be linear and finite", line);
      row.sum.push_back({indicator, term.row, when_set ? term.value : -term.value});
      if (!when_set) row.sum.push_back(term);
    }
    add_row(std::move(row));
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
      limit(Relation::at_least, -kUnlimited);
      limit(Relation::at_most, kUnlimited);
    } else if (!left || at_relation()) {
      const Relation relation = read_relation();
      limit(relation, read_number());
    }
  }

  void read_type(LpSection section) {
    const long line = tokens_.peek().line;
    const int index = read_variable();
    LpVariable& variable = found_.variables[index];
    if (section == LpSection::semicontinuous)
      file_.fail(fmt::format("the variable {} is semi-continuous, and only binary ones are supported",
                             excerpt(variable.name)),
                 line);
    if (variable.type == LpVariable::Type::binary) return;
    variable.type = section == LpSection::binaries ? LpVariable::Type::binary : LpVariable::Type::integer;
    variable.line = line;
  }

  const File& file_;
  LpTokens tokens_;
  std::unordered_map<std::string_view, int> places_;
  LpFile found_;
};

}  // namespace

LpFile parse_lp(const File& file) { return LpParser(file).parse(); }

}  // namespace sdcut::app
