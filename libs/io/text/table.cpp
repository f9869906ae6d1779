#include "io/text/table.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <map>
#include <sstream>

#include "job/limits.hpp"

namespace sdcut::app {
namespace {

constexpr int kSampleRows = 100;
constexpr int kLeastEvidence = 5;  // Rows, before a pattern in them is taken for more than chance.

/// Which cells are numbers in the commonest kind of row near the start.
std::vector<bool> usual_row(Records records) {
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
  constexpr std::array kLabels = {"",        "id",    "index",  "idx",      "row",       "no",    "no.",
                                  "nr",      "nr.",   "name",   "point",    "landmark",  "label", "class",
                                  "cluster", "group", "target", "category", "unnamed: 0"};
  return std::find(kLabels.begin(), kLabels.end(), name) != kLabels.end() || name.ends_with("_id") ||
         name.ends_with(" id") || name.ends_with(".id");
}

/// Whether the first cell goes up by one from the current row on.
bool counts_up(Records rows) {
  const std::optional<double> first = parse_number(rows[0]);
  if (!first) return false;
  int seen = 1;
  for (; seen < kSampleRows && rows.next(); ++seen) {
    if (parse_number(rows[0]) != *first + seen) return false;
  }
  return seen >= kLeastEvidence;
}

/// The header that pandas writes for unnamed columns: ",0,1", or "0,1" above numbers that all have a point.
bool numbers_the_columns(const Records& row) {
  if (row[0].empty()) return row[1] == "0" && row[2] == "1";
  for (std::size_t i = 0; i < std::max<std::size_t>(row.size(), 2); ++i) {
    if (row[i] != std::to_string(i)) return false;
  }
  int seen = 0;
  for (Records below = row; seen < kSampleRows && below.next(); ++seen) {
    for (std::size_t i = 0; i < below.size(); ++i) {
      if (below[i].find_first_of(".e") == std::string_view::npos) return false;
    }
  }
  return seen >= kLeastEvidence && !row.parted_by_spaces();
}

/// The first column with one of the names; failing that, with one of them beside its unit.
std::optional<std::size_t> find_name(const std::vector<std::string>& names,
                                     std::initializer_list<std::string_view> wanted) {
  for (const bool bare : {false, true}) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (std::find(wanted.begin(), wanted.end(), bare ? bare_name(names[i]) : names[i]) != wanted.end())
        return i;
    }
  }
  return std::nullopt;
}

}  // namespace

Table::Table(const File& file) : records_(decode_text(file)), numeric_(usual_row(records_)) {
  std::vector<std::string> one_short;
  while (records_.next()) {
    if (records_.size() == 1 && width() > 1 && records_.is_number(0) && !stated_count_) {
      stated_count_ = records_.number(0);
    } else if (!is_heading()) {
      break;
    } else if (records_.size() >= width()) {
      names_ = records_.names();
      one_short.clear();
    } else if (records_.size() + 1 == width() && width() > 2) {
      one_short = records_.names();
    }
  }
  if (records_.size() == 0) file.fail("has no rows of numbers");
  counted_ = width() > 2 && counts_up(records_);
  if (!one_short.empty() && (counted_ || !numeric_[0])) {
    names_ = one_short;  // R leaves the column of row names without a header.
    names_.insert(names_.begin(), "");
  }
  // More names than columns: a title in words, or a header whose last columns are empty.
  if (names_.size() > width() &&
      std::any_of(names_.begin(), names_.end(), [](auto& name) { return parse_number(name); })) {
    names_.clear();
  }
  if (names_.empty()) take_names_from_comment();
  if (!names_.empty()) numeric_.resize(names_.size(), false);
}

/// NumPy writes its header as a comment. Any remark may have as many words, so it takes more than that.
void Table::take_names_from_comment() {
  const std::optional<Records> comment = records_.comment_above();
  if (!comment || comment->size() != width() || comment->is_number(width() - 1)) return;
  names_ = comment->names();
  if (!(find({"x", "fieldx"}) && find({"y", "fieldy"})) && !(counted_ && names_a_label(names_[0])))
    names_.clear();
}

/// A name such as #12 would silently cost its row.
void Table::check_comment() const {
  const std::optional<Records> row = numeric_[0] ? std::nullopt : records_.comment_above();
  if (!row || row->size() != width() || trim(row->lines().line()).substr(1).starts_with(' ')) return;
  for (std::size_t i = 1; i < width(); ++i) {
    if (row->is_number(i) != numeric_[i]) return;
  }
  row->fail(
      "this could be a comment or a row of data; change its name, or put a space after the comment's mark");
}

bool Table::is_heading() const {
  if (names_.empty() && numbers_the_columns(records_)) return true;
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
  return find_name(names_, names);
}

std::vector<std::size_t> Table::coordinate_columns() const {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < width(); ++i) {
    if (numeric_[i] && (names_.empty() || !names_a_label(names_[i]))) columns.push_back(i);
  }
  if (columns.empty()) records_.lines().file().fail("has no column of coordinates");
  if (counted_ && columns.size() > 2 && columns[0] == 0 && !names_.empty() && !names_[0].starts_with('x') &&
      is_word(names_[0]))
    columns.erase(columns.begin());
  return columns;
}

std::string bare_name(const std::string& header) {
  std::string name = header.substr(0, header.find_first_of("([", 1));
  std::erase_if(name, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; });
  return name;
}

std::string describe_columns(const std::vector<std::size_t>& columns, const std::vector<std::string>& names) {
  std::vector<std::string> used;
  used.reserve(columns.size());
  for (const std::size_t i : columns) used.push_back(names.empty() ? std::to_string(i + 1) : names[i]);
  return used.size() > 8 ? fmt::format("{} columns", used.size())
                         : fmt::format("columns {}", fmt::join(used, ", "));
}

std::vector<std::size_t> choose_columns(const File& file, const std::string& list,
                                        const std::vector<std::string>& names, std::size_t width) {
  std::vector<std::size_t> columns;
  std::istringstream items(list);
  for (std::string item; std::getline(items, item, ',');) {
    item = lower_case(trim(item));
    if (const auto named = parse_number(item) ? std::nullopt : find_name(names, {item})) {
      columns.push_back(*named);
      continue;
    }
    const std::size_t dash = item.find('-');
    const double first = parse_number(item.substr(0, dash)).value_or(0);
    const double last = dash == std::string::npos ? first : parse_number(item.substr(dash + 1)).value_or(0);
    if (!(first >= 1 && last >= first && last <= static_cast<double>(width)) || first != std::floor(first)) {
      file.fail(fmt::format("has no column {}; its columns are 1 to {}{}{}", excerpt(item), width,
                            names.empty() ? "" : ": ", fmt::join(names, ", ")));
    }
    for (auto i = static_cast<std::size_t>(first); i <= static_cast<std::size_t>(last); ++i)
      columns.push_back(i - 1);
  }
  if (columns.empty()) throw UserError("--columns names no column");
  return columns;
}

bool Table::next() {
  bool more = std::exchange(at_first_row_, false) || records_.next();
  // A PTS file with several scans has a count above each.
  for (; more && stated_count_ && records_.size() == 1 && records_.is_number(0); more = records_.next())
    *stated_count_ += records_.number(0);
  check_comment();
  if (!more) return false;
  // Text at the end of a row may be missing. An empty cell is an error only where it is read.
  const auto least =
      static_cast<std::size_t>(numeric_.rend() - std::find(numeric_.rbegin(), numeric_.rend(), true));
  if ((records_.size() < least && !records_.ends_empty()) || records_.size() > width()) {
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
        fmt::format("its count promises {} rows, but it has {}", *stated_count_, rows));
  }
  return Eigen::Map<const Points>(values.data(), rows, std::ssize(columns));
}

}  // namespace sdcut::app
