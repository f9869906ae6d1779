#include "io/models/lp_tokens.hpp"

#include <array>

namespace sdcut::app {
namespace {

using enum LpSection;

// Of two that start alike, the longer comes first.
constexpr std::array<std::pair<std::string_view, LpSection>, 33> kSections = {
    {{"minimize", minimize},
     {"minimise", minimize},
     {"minimum", minimize},
     {"min", minimize},
     {"maximize", maximize},
     {"maximise", maximize},
     {"maximum", maximize},
     {"max", maximize},
     {"subject to", constraints},
     {"such that", constraints},
     {"st", constraints},
     {"s.t.", constraints},
     {"st.", constraints},
     {"lazy constraints", constraints},
     {"user cuts", constraints},
     {"bounds", bounds},
     {"bound", bounds},
     {"binaries", binaries},
     {"binary", binaries},
     {"bin", binaries},
     {"general constraints", unsupported},
     {"generals", generals},
     {"general", generals},
     {"gen", generals},
     {"integers", generals},
     {"integer", generals},
     {"semi-continuous", semicontinuous},
     {"semis", semicontinuous},
     {"semi", semicontinuous},
     {"sos", ordered_sets},
     {"pwlobj", unsupported},
     {"scenario", unsupported},
     {"end", end}}};

bool is_blank(char c) { return c == ' ' || c == '\t'; }

/// Gurobi's names have brackets, as in x[0,-1], and so does a quadratic part.
std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  for (int depth = 0; length < text.size() && !is_blank(text[length]); ++length) {
    const char c = text[length];
    if (c == '[' || c == '(') {
      ++depth;
    } else if (depth > 0 && (c == ']' || c == ')')) {
      --depth;
    } else if (depth == 0 && std::string_view("+-*^<>=:]").find(c) != std::string_view::npos) {
      break;
    }
  }
  return length;
}

/// Such as "\ [xor] <name>: ...".
bool is_constraint_in_comment(std::string_view line) {
  if (!line.starts_with('\\')) return false;
  const std::string_view comment = trim(line.substr(1));
  return comment.starts_with('[') && comment.find("] <") == comment.find(']') &&
         comment.find(">:") != std::string_view::npos;
}

}  // namespace

/// A keyword starts its line, and is neither the name of a row nor the start of a sum.
void LpTokens::take_section(std::string_view& line) {
  constexpr std::size_t kLongest = 24;
  if (line.empty() || line[0] < 'A') return;
  const std::string start = lower_case(line.substr(0, kLongest));
  for (const auto& [word, section] : kSections) {
    if (!start.starts_with(word) || (line.size() > word.size() && !is_blank(line[word.size()]))) continue;
    const std::string_view rest = trim(line.substr(word.size()));
    const bool opens_sum = section == minimize || section == maximize || section == constraints;
    if (!rest.empty() &&
        std::string_view(opens_sum ? ":<>=*^" : ":<>=*^+-").find(rest[0]) != std::string_view::npos)
      return;
    if (!rest.empty() && (section == end || (!opens_sum && is_blank(lines_.line()[0])))) return;
    waiting_.push_back({LpToken::kSection, line.substr(0, word.size()), lines_.line_number(), 0, section});
    // Gurobi gives lazy constraints a level.
    line = word.starts_with("lazy") && parse_number(rest) ? std::string_view() : rest;
    return;
  }
}

void LpTokens::split(std::string_view line) {
  take_section(line);
  for (; !line.empty(); line = trim(line)) {
    LpToken token{LpToken::kSymbol, line.substr(0, 1), lines_.line_number()};
    std::size_t length = 1;
    const char first = line[0];
    if ((first >= '0' && first <= '9') || first == '.') {
      length = read_number(line, token.number);
      if (length == 0) lines_.fail(excerpt(line) + " is not a number");
      token.kind = LpToken::kNumber;
      token.text = line.substr(0, length);
      if (length < line.size() && (line[length] == '.' || line[length] == ','))
        lines_.fail(excerpt(line) + " is not a number");
    } else if (line.starts_with("->")) {
      token.text = line.substr(0, length = 2);
    } else if (first == '<' || first == '>' || first == '=') {
      length =
          line.size() > 1 && (line[1] == '=' || (first == '=' && (line[1] == '<' || line[1] == '>'))) ? 2 : 1;
      if (first == '=' && length == 2) token.text = line.substr(1, 1);
    } else if (std::string_view("+-*^:[]/").find(first) == std::string_view::npos) {
      token.kind = LpToken::kName;
      token.text = line.substr(0, length = name_length(line));
    }
    waiting_.push_back(token);
    line.remove_prefix(length);
  }
}

const LpToken& LpTokens::peek(std::size_t ahead) {
  while (waiting_.size() <= ahead) {
    if (!lines_.next()) {
      waiting_.push_back({.line = lines_.line_number()});
      continue;
    }
    if (is_constraint_in_comment(lines_.line()))
      lines_.fail(
          "this comment holds a constraint that SCIP could not write in LP form, so the model is not whole");
    split(trim(lines_.line().substr(0, lines_.line().find('\\'))));
  }
  return waiting_[ahead];
}

LpToken LpTokens::take() {
  const LpToken token = peek();
  waiting_.pop_front();
  return token;
}

bool LpTokens::accept(std::string_view symbol) {
  if (!peek().is(symbol)) return false;
  waiting_.pop_front();
  return true;
}

void LpTokens::fail(const std::string& cause) {
  const LpToken& next = peek();
  if (next.kind == LpToken::kEndOfFile) lines_.file().fail("the file is cut off: " + cause, next.line);
  lines_.file().fail(cause + ", but found " + excerpt(next.text), next.line);
}

}  // namespace sdcut::app
