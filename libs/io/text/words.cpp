#include "io/text/words.hpp"

#include <fmt/format.h>

#include <cmath>

namespace sdcut::app {

bool Words::next_line() {
  words_.clear();
  while (words_.empty() && lines_.next()) {
    const std::string_view line = lines_.line();
    for (std::size_t start = 0, end = 0; start < line.size(); start = ++end) {
      while (end < line.size() && static_cast<unsigned char>(line[end]) > ' ') ++end;
      if (end > start) words_.push_back(line.substr(start, end - start));
    }
  }
  return !words_.empty();
}

double Words::number(std::size_t k, double largest) const {
  const std::optional<double> value = parse_number((*this)[k]);
  if (!value || std::isnan(*value))
    fail(k < size() ? excerpt(words_[k]) + " is not a number" : "a number is missing at the end of the line");
  if (std::abs(*value) > largest)
    fail(fmt::format("{} is beyond the limit of {:g}", excerpt(words_[k]), largest));
  return *value;
}

int Words::integer(std::size_t k, std::int64_t low, std::int64_t high, std::string_view what) const {
  const double value = parse_number((*this)[k]).value_or(0.5);
  if (!(value >= static_cast<double>(low) && value <= static_cast<double>(high)) ||
      value != std::floor(value))
    fail(fmt::format("{} must be a whole number from {} to {}, but is {}", what, low, high,
                     excerpt((*this)[k])));
  return static_cast<int>(value);
}

}  // namespace sdcut::app
