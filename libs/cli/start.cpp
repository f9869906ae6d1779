#include "cli/start.hpp"

#include <fmt/format.h>

#include "io/text/records.hpp"

namespace sdcut::app {

Flag start_flag() {
  return {"start", "FILE", "start from this answer: an earlier labels.txt, labels.csv or solution.sol"};
}

Vector read_start(Invocation& run, Index count, const std::vector<std::string>& names, int low, int high) {
  if (!run.arguments.has("start")) return {};
  // It is not protected, since a run may improve on its own earlier result.
  return read_answer(File(run.arguments.text("start")), count, names, low, high);
}

Vector read_answer(const File& file, Index count, const std::vector<std::string>& names, int low, int high) {
  std::map<std::string, Index, std::less<>> places;
  for (Index k = 0; k < std::ssize(names); ++k) places[names[k]] = k;
  Vector labels = Vector::Constant(count, NAN);
  Index given = 0;
  for (Records row(decode_text(file)); row.next();) {
    if (given == 0 && row.names() == std::vector<std::string>{"name", "label"}) continue;
    row.expect_size(1, names.empty() ? 1 : 2, "a label, after its name if the variables have names");
    auto named = places.find(row.text(0));
    if (named == places.end() && row[0].starts_with('\''))
      named = places.find(row.text(0).substr(1));  // As csv_cell guards a formula.
    if (row.size() == 2 && named == places.end())
      row.fail(fmt::format("the problem has no variable {}", excerpt(row[0])));
    if (given == count) row.fail(fmt::format("has more labels than the problem's {} variables", count));
    double& label = labels[row.size() == 2 ? named->second : given];
    if (!std::isnan(label)) row.fail("gives a variable a second label");
    label = static_cast<double>(row.integer(row.size() - 1, low, high, "the label"));
    ++given;
  }
  if (given < count) file.fail(fmt::format("has {} labels, but the problem has {} variables", given, count));
  return labels;
}

}  // namespace sdcut::app
