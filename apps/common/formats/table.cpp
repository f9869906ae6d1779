#include "common/formats/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <sstream>

#include "common/limits.hpp"

namespace sdcut::app {
namespace {

/// Which cells are numbers in the commonest kind of row near the start.
std::vector<bool> usual_row(Records records) {
  constexpr int kSampleRows = 100;
  std::map<std::vector<bool>, int> counts;
  std::vector<bool> usual;
  int most = 0;
  for (int seen = 0; seen < kSampleRows && records.next();) {
    std::vector<bool> numeric(records.size());
    for (std::size_t i = 0; i < numeric.size(); ++i) numeric[i] = records.is_number(i);
    if (std::find(numeric.begin(), numeric.end(), true) == numeric.end()) continue;
    ++seen;
    if (const int count = ++counts[numeric]; count >= most) {
      most = count;
      usual = numeric;
    }
  }
  if (usual.empty()) records.lines().file().fail("has no rows of numbers");
  return usual;
}

bool names_a_label(const std::string& name) {
  constexpr std::array kLabels = {"",      "id",    "index",   "idx",   "row",    "no",       "name",
                                  "label", "class", "cluster", "group", "target", "category", "unnamed: 0"};
  return std::find(kLabels.begin(), kLabels.end(), name) != kLabels.end();
}

}  // namespace

Table::Table(const File& file) : records_(decode_text(file)), numeric_(usual_row(records_)) {
  while (records_.next()) {
    if (records_.size() == 1 && width() > 1 && records_.is_number(0) && !stated_count_) {
      stated_count_ = records_.number(0);
    } else if (!is_heading()) {
      break;
    } else if (records_.size() >= width()) {
      names_ = records_.names();
    } else if (records_.size() + 1 == width() && width() > 2 && !numeric_[0]) {
      names_ = records_.names();  // R leaves the column of row names without a header.
      names_.insert(names_.begin(), "");
    }
  }
  if (records_.size() == 0) file.fail("has no rows of numbers");
  // More names than columns: a title in words, or a header whose last columns are empty.
  if (names_.size() > width() &&
      std::any_of(names_.begin(), names_.end(), [](auto& name) { return parse_number(name); })) {
    names_.clear();
  }
  if (!names_.empty()) numeric_.resize(names_.size(), false);
}

bool Table::is_heading() const {
  // The header that pandas writes for unnamed columns: ",0,1".
  if (records_[0].empty() && records_[1] == "0" && records_[2] == "1") return true;
  const auto first =
      static_cast<std::size_t>(std::find(numeric_.begin(), numeric_.end(), true) - numeric_.begin());
  if (records_.is_number(first)) return false;
  bool numbers = false;
  for (std::size_t i = 0; i < records_.size(); ++i) numbers = numbers || records_.is_number(i);
  const bool words = is_word(records_[first]) || (records_[first].empty() && !numbers);
  // A row of the usual width with a number in it is damaged data, unless it can be a title such as "Sample
  // 1".
  const bool title = records_.parted_by_spaces() && names_.empty() && records_[first].size() > 3;
  return words && (!numbers || records_.size() != width() || title);
}

std::optional<std::size_t> Table::find(std::initializer_list<std::string_view> names) const {
  const auto at = std::find_first_of(names_.begin(), names_.end(), names.begin(), names.end());
  if (at == names_.end()) return std::nullopt;
  return at - names_.begin();
}

std::vector<std::size_t> Table::coordinate_columns() const {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < width(); ++i) {
    if (numeric_[i] && (names_.empty() || !names_a_label(names_[i]))) columns.push_back(i);
  }
  if (columns.empty()) records_.lines().file().fail("has no column of coordinates");
  return columns;
}

std::vector<std::size_t> Table::choose(const std::string& list) const {
  std::vector<std::size_t> columns;
  std::istringstream items(list);
  for (std::string item; std::getline(items, item, ',');) {
    item = lower_case(trim(item));
    if (const auto named = find({item})) {
      columns.push_back(*named);
      continue;
    }
    const std::size_t dash = item.find('-');
    const double first = parse_number(item.substr(0, dash)).value_or(0);
    const double last = dash == std::string::npos ? first : parse_number(item.substr(dash + 1)).value_or(0);
    if (!(first >= 1 && last >= first && last <= static_cast<double>(width())) ||
        first != std::floor(first)) {
      records_.lines().file().fail(fmt::format(
          "has no column {}; its columns are {}", excerpt(item),
          names_.empty() ? fmt::format("1 to {}", width()) : fmt::format("{}", fmt::join(names_, ", "))));
    }
    for (auto i = static_cast<std::size_t>(first); i <= static_cast<std::size_t>(last); ++i)
      columns.push_back(i - 1);
  }
  if (columns.empty()) throw UserError("--columns names no column");
  return columns;
}

bool Table::next() {
  if (!std::exchange(at_first_row_, false) && !records_.next()) return false;
  // Text at the end of a row may be missing; a number may not.
  const auto least =
      static_cast<std::size_t>(numeric_.rend() - std::find(numeric_.rbegin(), numeric_.rend(), true));
  if (records_.size() < least || records_.size() > width()) {
    records_.expect_size(width(), width(), fmt::format("{} values as in the other rows", width()));
  }
  return true;
}

Points Table::read(const std::vector<std::size_t>& columns, NotFinite not_finite) {
  std::vector<double> values;
  Index rows = 0;
  while (next()) {
    if (++rows > kMostPoints)
      records_.fail(fmt::format("more than {} rows, which is the limit", kMostPoints));
    for (const std::size_t i : columns)
      values.push_back(not_finite == NotFinite::keep ? records_.number(i) : records_.finite(i));
  }
  if (stated_count_ && *stated_count_ != static_cast<double>(rows)) {
    records_.lines().file().fail(
        fmt::format("its first line promises {} rows, but it has {}", *stated_count_, rows));
  }
  return Eigen::Map<const Points>(values.data(), rows, std::ssize(columns));
}

}  // namespace sdcut::app
