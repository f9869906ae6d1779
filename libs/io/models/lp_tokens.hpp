// The words of a CPLEX LP file.
#pragma once

#include <deque>

#include "io/text/text.hpp"

namespace sdcut::app {

enum class LpSection {
  minimize,
  maximize,
  constraints,
  bounds,
  binaries,
  generals,
  semicontinuous,
  ordered_sets,
  unsupported,
  end
};

struct LpToken {
  enum Kind { kSection, kName, kNumber, kSymbol, kEndOfFile } kind = kEndOfFile;
  std::string_view text{};  // A relation is always "<", ">" or "=".
  long line = 0;
  double number = 0;
  LpSection section = LpSection::end;

  [[nodiscard]] bool is(std::string_view symbol) const { return kind == kSymbol && text == symbol; }
};

class LpTokens {
 public:
  /// Takes decoded text.
  explicit LpTokens(const File& text) : lines_(text) {}

  const LpToken& peek(std::size_t ahead = 0);
  LpToken take();
  /// Takes the symbol if it is next.
  bool accept(std::string_view symbol);
  /// At the next token.
  [[noreturn]] void fail(const std::string& cause);

 private:
  void split(std::string_view line);
  void take_section(std::string_view& line);

  Lines lines_;
  std::deque<LpToken> waiting_;
};

}  // namespace sdcut::app
