// Formats that only programs write: words between blanks, with no quotes and no dialects.
#pragma once

#include <cstdint>
#include <vector>

#include "io/text/text.hpp"

namespace sdcut::app {

class Words {
 public:
  /// Takes decoded text.
  explicit Words(const File& text) : lines_(text) {}

  /// Moves to the next line that has a word.
  bool next_line();
  [[nodiscard]] std::string_view text() const { return lines_.line(); }
  [[nodiscard]] std::size_t size() const { return words_.size(); }
  /// Empty beyond the last.
  [[nodiscard]] std::string_view operator[](std::size_t k) const {
    return k < size() ? words_[k] : std::string_view();
  }

  /// A number of at most this magnitude.
  [[nodiscard]] double number(std::size_t k, double largest) const;
  /// A whole number within limits. `what` names it in a message.
  [[nodiscard]] int integer(std::size_t k, std::int64_t low, std::int64_t high, std::string_view what) const;

  /// Of what follows this line.
  [[nodiscard]] std::size_t bytes_left() const { return lines_.rest().size(); }
  [[nodiscard]] long line_number() const { return lines_.line_number(); }
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }

 private:
  Lines lines_;
  std::vector<std::string_view> words_;
};

}  // namespace sdcut::app
