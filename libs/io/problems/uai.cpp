#include "io/problems/uai.hpp"

#include <fmt/format.h>

#include <numeric>

#include "io/text/words.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

constexpr int kMostFieldLabels = 10'000;

/// Line breaks mean nothing in this format.
class WordStream {
 public:
  explicit WordStream(const File& text) : line_(text) {}

  bool has_more() {
    if (next_ == line_.size() && line_.next_line()) next_ = 0;
    return next_ < line_.size();
  }
  std::string_view word() { return line_[take()]; }
  int integer(std::int64_t low, std::int64_t high, std::string_view what) {
    return line_.integer(take(), low, high, what);
  }

  /// Of things that take a word each, so that nothing is set aside for more than the file can hold.
  int count(std::int64_t low, std::int64_t high, std::string_view what) {
    const int value = integer(low, high, what);
    if (static_cast<std::size_t>(value) > line_.size() + line_.bytes_left())
      fail(fmt::format("the file is cut off: it is too short for {}, {}", what, value));
    return value;
  }

  /// Tables repeat their values, and a logarithm costs more than a comparison.
  double energy() {
    const std::size_t at = take();
    if (line_[at] == last_word_) return last_energy_;
    const double value = line_.number(at, std::numeric_limits<double>::max());
    if (value < 0)
      fail("a factor has a negative value; if the file holds logarithms, write their exponentials");
    last_word_ = line_[at];
    return last_energy_ = -std::log(value);
  }

  [[noreturn]] void fail(const std::string& cause) const { line_.fail(cause); }

 private:
  std::size_t take() {
    if (!has_more()) fail("the file is cut off");
    return next_++;
  }

  Words line_;
  std::size_t next_ = 0;
  std::string_view last_word_;
  double last_energy_ = 0;
};

}  // namespace

bool is_uai(const File& text) {
  WordStream words(text);
  const std::string_view first = words.has_more() ? words.word() : "";
  return first == "MARKOV" || first == "BAYES";
}

UaiFile read_uai(const File& file) {
  WordStream words(decode_text(file));
  if (const std::string kind = lower_case(words.word()); kind != "markov" && kind != "bayes")
    words.fail("a UAI file starts with MARKOV or BAYES");
  UaiFile uai;
  uai.labels.resize(words.count(1, kMostVertices, "the number of variables"));
  for (int& count : uai.labels) count = words.integer(1, kMostFieldLabels, "a variable's number of labels");
  file.blame([&] {
    require_memory(solver_bytes(std::accumulate(uai.labels.begin(), uai.labels.end(), 0.0), 0), "the field");
  });
  uai.factors.resize(words.count(0, kMostEdges, "the number of factors"));
  for (UaiFile::Factor& factor : uai.factors) {
    const int order = words.integer(0, kMostVertices, "a factor's number of variables");
    if (order > 2)
      words.fail(fmt::format(
          "this factor has {} variables, and only pairwise fields are supported; toulbar2 takes any", order));
    for (int k = 0; k < order; ++k)
      factor.scope.push_back(words.integer(0, std::ssize(uai.labels) - 1, "a factor's variable"));
    if (order == 2 && factor.scope[0] == factor.scope[1]) words.fail("this factor has one variable twice");
  }
  for (auto& [scope, energies] : uai.factors) {
    const int rows = scope.empty() ? 1 : uai.labels[scope[0]];
    const int columns = scope.size() < 2 ? 1 : uai.labels[scope[1]];
    if (const int size = words.count(1, kMostEdges, "the size of a table"); size != rows * columns)
      words.fail(
          fmt::format("this table has {} values, but its variables' labels make {}", size, rows * columns));
    energies.resize(rows, columns);
    for (double& energy : energies.reshaped<Eigen::RowMajor>()) energy = words.energy();
  }
  if (words.has_more()) words.fail("there is more after the last table");
  return uai;
}

}  // namespace sdcut::app
