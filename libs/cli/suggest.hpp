// "Did you mean ...?" Header only, so that the small front program needs no library.
#pragma once

#include <algorithm>
#include <numeric>
#include <string>
#include <vector>

namespace sdcut::app {

inline std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

/// A sentence that names the known word closest to the typed one; empty if none is close.
inline std::string suggestion(const std::string& typed, const std::vector<std::string>& known) {
  std::string best;
  std::size_t least = 2 + typed.size() / 4;
  for (const std::string& word : known) {
    const bool prefix = typed.size() > 3 && (word.starts_with(typed) || typed.starts_with(word));
    const std::size_t distance = prefix ? 1 : edit_distance(typed, word);
    if (distance < least || (best.empty() && distance == least)) best = word;
    least = std::min(least, distance);
  }
  return best.empty() ? "" : " Did you mean '" + best + "'?";
}

}  // namespace sdcut::app
