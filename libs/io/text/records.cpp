#include "io/text/records.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

namespace sdcut::app {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_space(char c) { return c == ' ' || c == '\t'; }

/// Whether the text starts with a # that is not part of a spreadsheet's error value.
bool starts_remark(std::string_view text) {
  constexpr std::array kErrors = {"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return text.starts_with('#') && std::none_of(kErrors.begin(), kErrors.end(),
                                               [&](const char* error) { return text.starts_with(error); });
}

bool is_comment(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  return starts_remark(line) || line.starts_with('%') || line.starts_with("//");
}

/// The separator that one line suggests, or 0 if it shows none.
char separator_of(std::string_view line) {
  std::string bare;
  bool quoted = false;
  for (const char c : line) {
    if (c == '#' && !quoted) break;
    if (c == '"') quoted = !quoted;
    bare += quoted || c == '"' ? 'q' : c;
  }
  const std::string_view text = trim(bare);
  if (text.find(';') < text.size() - 1) return ';';
  if (text.find('|') != kNowhere) return '|';
  bool spaced_numbers = false;  // As in "1 2", or "1,5 2,5", where a comma is decimal.
  bool loose_comma = false;     // One that is not between two digits.
  for (std::size_t i = 1; i < text.size(); ++i) {
    const char after = i + 1 < text.size() ? text[i + 1] : ' ';
    if (text[i] == ',' && !(is_digit(text[i - 1]) && is_digit(after))) loose_comma = true;
    if (text[i] == ' ' && is_digit(text[i - 1])) {
      const char next = text[text.find_first_not_of(' ', i)];
      spaced_numbers = spaced_numbers || is_digit(next) || next == '-' || next == '+' || next == '.';
    }
  }
  const bool tabs = text.find('\t') != kNowhere;
  if (text.find(',') != kNowhere &&
      (loose_comma ? !tabs || text.find(",\t") != kNowhere : !spaced_numbers && !tabs))
    return ',';
  if (tabs && !spaced_numbers && text.find("\t\t") == kNowhere) return '\t';
  if (text.ends_with(';')) return ';';
  return text.find_first_of(" \t") != kNowhere ? ' ' : '\0';
}

char choose_separator(const File& text) {
  constexpr int kSampleLines = 200;
  std::map<char, int> votes;
  std::map<char, int> wordy_votes;  // They count if no line has a digit.
  Lines lines(text);
  for (int seen = 0; seen < kSampleLines && lines.next();) {
    const std::string_view line = trim(lines.line());
    if (line.size() == 5 && lower_case(line).starts_with("sep=")) return line[4];
    if (is_comment(line)) continue;
    if (std::none_of(line.begin(), line.end(), is_digit)) {
      if (const char separator = separator_of(line)) ++wordy_votes[separator];
      continue;
    }
    ++seen;
    // A title may hold anything, so rows that start like a number count for more.
    if (const char separator = separator_of(line)) votes[separator] += is_word(line) ? 1 : 4;
  }
  if (votes.empty()) votes = wordy_votes;
  // White space also covers tabs, so a file that mixes them is read by it.
  if (votes[' '] >= 4) votes[' '] += std::exchange(votes['\t'], 0);
  const auto best =
      std::max_element(votes.begin(), votes.end(), [](auto a, auto b) { return a.second < b.second; });
  return best->second > 0 ? best->first : ' ';
}

std::optional<double> parse_with_comma(std::string_view cell) {
  if (cell.find(',') == kNowhere) return std::nullopt;
  std::string copy(cell);
  copy[cell.find(',')] = '.';
  return parse_number(copy);
}

/// As in "1,234.5", "1.234,5", "1,234,567", "1'234" or "1 234,5", none of which can be read in another way.
std::optional<double> parse_grouped(std::string_view cell) {
  const std::size_t first = cell.find_first_of(",.' ");
  const std::size_t start = cell.find_first_not_of("+-");
  if (first == kNowhere || first <= start || first > start + 3 || cell[start] == '0') return std::nullopt;
  std::string plain(cell.substr(0, first));
  std::size_t at = first;
  for (; at + 3 < cell.size() && cell[at] == cell[first] &&
         std::all_of(&cell[at + 1], &cell[at + 3] + 1, is_digit);
       at += 4)
    plain += cell.substr(at + 1, 3);
  const bool fraction = at < cell.size() && cell[at] != cell[first] && (cell[at] == '.' || cell[at] == ',');
  const bool sure = fraction || at > first + 4 || cell[first] == '\'' || cell[first] == ' ';
  if (at == first || !sure || (at < cell.size() && !fraction)) return std::nullopt;
  return parse_number(fraction ? plain + "." + std::string(cell.substr(at + 1)) : plain);
}

/// As in "1,234".
bool could_group_thousands(std::string_view cell) {
  if (cell.starts_with('-') || cell.starts_with('+')) cell.remove_prefix(1);
  const std::size_t comma = cell.find(',');
  return comma >= 1 && comma <= 3 && cell[0] != '0' && cell.size() == comma + 4;
}

}  // namespace

std::vector<double> list_at(const Records& row, std::size_t cell) {
  const double length = parse_number(row[cell]).value_or(0);
  if (!(length > 0 && static_cast<double>(cell) + length < static_cast<double>(row.size()))) return {};
  std::vector<double> list(static_cast<std::size_t>(length));
  for (double& value : list) value = parse_number(row[++cell]).value_or(-1);
  return list;
}

bool is_word(std::string_view cell) {
  if (cell.starts_with('"')) cell.remove_prefix(1);
  if (cell.empty() || is_digit(cell[0]) || cell[0] == '-' || cell[0] == '+' || cell[0] == '.' ||
      cell[0] == '?' || cell[0] == '#')
    return false;
  const std::string lower = lower_case(cell);
  return lower != "na" && lower != "n/a" && lower != "null" && lower != "none";
}

Records::Records(const File& text) : lines_(text), separator_(choose_separator(text)) {}

void Records::split(std::string_view line) {
  const bool spaces = separator_ == ' ';
  for (std::size_t at = 0; at <= line.size(); ++at) {
    while (at < line.size() && is_space(line[at]) && (spaces || line[at] != separator_)) ++at;
    if (at == line.size() || (line[at] == '#' && starts_remark(line.substr(at)))) break;
    const std::size_t start = at;
    if (line[at] == '"') {
      at = line.find('"', at + 1);
      while (at < line.size() - 1 && line[at + 1] == '"') at = line.find('"', at + 2);
      at = std::min(at, line.size());
    }
    while (at < line.size() && line[at] != separator_ && !(spaces && line[at] == '\t') &&
           !(line[at] == '#' && at > start && is_space(line[at - 1]))) {
      ++at;
    }
    std::string_view cell = trim(line.substr(start, at - start));
    if (cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\'')) {
      cell = trim(cell.substr(1, cell.size() - 2));
    }
    cells_.push_back(cell);
    if (at < line.size() && line[at] == '#') break;
  }
  ends_empty_ = !spaces && (line.ends_with(separator_) || (!cells_.empty() && cells_.back().empty()));
  while (!cells_.empty() && cells_.back().empty()) cells_.pop_back();
}

bool Records::next(Blank blank) {
  comment_.reset();
  while (lines_.next()) {
    cells_.clear();
    if (is_comment(trim(lines_.line()))) {
      comment_ = lines_;
      continue;
    }
    split(lines_.line());
    if (!cells_.empty() || blank == Blank::keep) return true;
  }
  cells_.clear();
  if (comma_line_ > 0 && point_line_ > 0) {
    lines_.file().fail(
        fmt::format("a number here has a comma, but line {} has a decimal point; save the file with one "
                    "decimal mark and no thousands separators",
                    point_line_),
        comma_line_);
  }
  if (comma_line_ > 0 && !comma_is_decimal_ && separator_ != ';') {
    lines_.file().fail(
        "a comma in a number may be a decimal mark or group thousands; save the file with decimal "
        "points and no thousands separators",
        comma_line_);
  }
  return false;
}

std::optional<Records> Records::comment_above() const {
  if (!comment_) return std::nullopt;
  Records row(*comment_);
  row.separator_ = separator_;
  const std::string_view line = trim(comment_->line());
  row.split(line.substr(std::min(line.find_first_not_of("#%/"), line.size())));
  return row;
}

std::vector<std::string> Records::skip_heading() {
  std::vector<std::string> header;
  while (next()) {
    if (is_number(0) || !(is_word(cells_[0]) || cells_[0].empty())) return header;
    header = names();
  }
  lines_.file().fail("has no rows of numbers");
}

std::string Records::text(std::size_t i) const {
  std::string name((*this)[i]);
  for (std::size_t at = 0; (at = name.find("\"\"", at)) != kNowhere;) name.erase(++at, 1);
  return name;
}

std::vector<std::string> Records::names() const {
  std::vector<std::string> lower;
  lower.reserve(cells_.size());
  for (const std::string_view cell : cells_) lower.push_back(lower_case(cell));
  return lower;
}

bool Records::is_number(std::size_t i) const {
  return parse_number((*this)[i]) || parse_with_comma((*this)[i]) || parse_grouped((*this)[i]);
}

double Records::number(std::size_t i) {
  const std::string_view cell = (*this)[i];
  if (const auto value = parse_number(cell)) {
    if (point_line_ == 0 && cell.find('.') != kNowhere) point_line_ = lines_.line_number();
    return *value;
  }
  if (const auto value = parse_with_comma(cell)) {
    if (comma_line_ == 0) comma_line_ = lines_.line_number();
    comma_is_decimal_ = comma_is_decimal_ || !could_group_thousands(cell);
    return *value;
  }
  if (const auto value = parse_grouped(cell)) {
    // Where points group thousands, a plain 1.234 in the same file is in doubt too.
    const char groups = cell[cell.find_first_of(",.' ")];
    long& line = groups == '.' || (groups != ',' && cell.find(',') != kNowhere) ? comma_line_ : point_line_;
    if (line == 0 && cell.find_first_of(",.") != kNowhere) line = lines_.line_number();
    comma_is_decimal_ = comma_is_decimal_ || &line == &comma_line_;
    return *value;
  }
  fail(cell.empty() ? fmt::format("column {} has no value", i + 1) : excerpt(cell) + " is not a number");
}

double Records::finite(std::size_t i) {
  constexpr double kLargest = 1e100;  // Squares and their sums must stay finite.
  const double value = number(i);
  if (!std::isfinite(value)) fail(excerpt(cells_[i]) + " is not a finite number");
  if (std::abs(value) > kLargest) fail(excerpt(cells_[i]) + " is too large; the limit is 1e100");
  return value;
}

std::int64_t Records::integer(std::size_t i, std::int64_t low, std::int64_t high, std::string_view what) {
  const double value = number(i);
  if (value != std::floor(value)) fail(fmt::format("{} {} is not a whole number", what, excerpt(cells_[i])));
  if (value < static_cast<double>(low) || value > static_cast<double>(high)) {
    fail(fmt::format("{} {} is out of range ({} to {})", what, cells_[i].substr(0, 32), low, high));
  }
  return static_cast<std::int64_t>(value);
}

void Records::expect_size(std::size_t least, std::size_t most, std::string_view what) const {
  if (size() >= least && size() <= most) return;
  const bool open_quote = std::count(lines_.line().begin(), lines_.line().end(), '"') % 2 == 1;
  if (open_quote) fail("a quoted cell does not end on this line; remove the line break from it");
  fail(fmt::format("expected {}, but found {} value{}", what, size(), size() == 1 ? "" : "s"));
}

}  // namespace sdcut::app
