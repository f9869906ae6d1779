#include <fast_float/fast_float.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>

#include "io/problems/sdpa.hpp"
#include "io/text/text.hpp"
#include "job/limits.hpp"
#include "numeric/parallel.hpp"

namespace sdcut::app {
namespace {

constexpr std::string_view kSdpaSeparators = " \t\r,(){}";

/// The numbers at the start of a line, up to the first word or "=".
std::vector<double> leading_numbers(std::string_view line) {
  std::vector<double> numbers;
  while (true) {
    line.remove_prefix(std::min(line.find_first_not_of(kSdpaSeparators), line.size()));
    const std::string_view cell =
        line.substr(0, std::min(line.find_first_of(kSdpaSeparators), line.find('=')));
    const auto number = parse_number(cell);
    if (!number) return numbers;
    numbers.push_back(*number);
    line.remove_prefix(cell.size());
  }
}

bool is_remark(std::string_view line) {
  line = trim(line);
  return line.empty() || line[0] == '"' || line[0] == '*' || line[0] == '#';
}

struct SdpaHeader {
  explicit SdpaHeader(Lines& lines) {
    const double count = take(lines, 1, "the number of constraints")[0];
    if (!is_whole(count, 1, static_cast<double>(lines.rest().size()))) {
      lines.fail("the number of constraints must be at least 1, and no more than the file holds");
    }
    const double blocks = take(lines, 1, "the number of blocks")[0];
    if (blocks != 1 && blocks != 2)
      lines.fail(fmt::format("has {} blocks; only one block is supported", blocks));
    const std::vector<double> sizes = take(lines, static_cast<std::size_t>(blocks), "the block sizes");
    if (sizes[0] < 0 || (blocks == 2 && sizes[1] >= 0)) {
      lines.fail(
          "only one semidefinite block is supported, with at most a diagonal block of slack variables after "
          "it");
    }
    if (!is_whole(sizes[0], 1, kMostVertices) || (blocks == 2 && !is_whole(-sizes[1], 1, count)))
      lines.fail("a block size is out of range");
    if (8 * sizes[0] > static_cast<double>(lines.rest().size())) {
      lines.fail("the block is larger than the file's entries could fix the trace of; it may be cut off");
    }
    size = static_cast<int>(sizes[0]);
    slacks = blocks == 2 ? static_cast<int>(-sizes[1]) : 0;
    values = take(lines, static_cast<std::size_t>(count), "the constraints' values");
  }

  static bool is_whole(double value, double low, double high) {
    return value >= low && value <= high && value == std::floor(value);
  }

  static std::vector<double> take(Lines& lines, std::size_t count, const char* what) {
    std::vector<double> numbers;
    while (numbers.size() < count) {
      if (!lines.next()) lines.fail(fmt::format("the file ends before {}", what));
      if (is_remark(lines.line())) continue;
      const std::vector<double> more = leading_numbers(lines.line());
      numbers.insert(numbers.end(), more.begin(), more.end());
      if (more.empty() || numbers.size() > count)
        lines.fail(fmt::format("expected {} number{} for {}", count, count == 1 ? "" : "s", what));
      if (!std::all_of(more.begin(), more.end(), [](double v) { return std::abs(v) < 1e100; }))
        lines.fail("a value is not finite, or too large");
    }
    return numbers;
  }

  int size = 0, slacks = 0;
  std::vector<double> values;
};

/// Reads one stretch of the entries. Stretches are read in parallel.
class EntryReader {
 public:
  EntryReader(const File& text, const SdpaHeader& header, Matrix& dense)
      : text_(text), header_(header), dense_(dense) {}

  void read(const char* at, const char* end) {
    while (at < end) {
      line_ = at;
      // The quick path needs a line feed ahead of it, and a few bytes to look at.
      if (const char* next = end[-1] == '\n' ? read_plain_line(at, end) : nullptr) {
        at = next;
        continue;
      }
      const char* stop = std::find(at, end, '\n');
      read_any_line({at, static_cast<std::size_t>(stop - at)});
      at = stop == end ? end : stop + 1;
    }
  }

  std::vector<SdpaRun> runs;
  std::vector<SdpaRun> slacks;

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    text_.fail(cause, 1 + std::count(text_.bytes().data(), line_, '\n'));
  }

  static bool read_index(const char*& at, int& index) {
    const char* start = at;
    unsigned value = 0;
    for (unsigned digit = 0; (digit = static_cast<unsigned char>(*at) - '0') < 10; ++at)
      value = 10 * value + digit;
    index = static_cast<int>(value);
    return at > start && at - start < 10 && *at++ == ' ';
  }

  /// "k b i j value" with single spaces. Returns where the next line starts, or null for any other line.
  const char* read_plain_line(const char* at, const char* end) {
    // Most lines start with the same three numbers as the one before.
    std::uint64_t low = 0;
    std::uint64_t high = 0;
    if (end - at >= 16) {
      std::memcpy(&low, at, 8);
      std::memcpy(&high, at + 8, 8);
    }
    if (prefix_length_ > 0 && ((low ^ prefix_[0]) & mask_[0]) == 0 && ((high ^ prefix_[1]) & mask_[1]) == 0) {
      at += prefix_length_;
    } else {
      prefix_length_ = 0;
      if (!read_index(at, start_[0]) || !read_index(at, start_[1]) || !read_index(at, start_[2]))
        return nullptr;
      if (at - line_ <= 16 && end - line_ >= 16) {
        prefix_length_ = at - line_;
        prefix_ = {low, high};
        mask_ = {};
        std::memset(mask_.data(), 0xFF, prefix_length_);
      }
    }
    int column = 0;
    if (!read_index(at, column)) return nullptr;
    double value = *at - '0';
    if (value >= 0 && value <= 9 && at[1] == '\n') {
      ++at;
    } else {
      const auto [stop, error] = fast_float::from_chars(at, end, value);
      if (error != std::errc() || *stop != '\n') return nullptr;
      at = stop;
    }
    add(start_[0], start_[1], start_[2], column, value);
    return at + 1;
  }

  void read_any_line(std::string_view line) {
    if (is_remark(line)) return;
    const std::vector<double> cells = leading_numbers(line);
    if (cells.size() != 5 || !std::all_of(cells.begin(), cells.end() - 1,
                                          [](double v) { return SdpaHeader::is_whole(v, 0, 2e9); })) {
      fail("expected 'matrix block row column value', but found " + excerpt(line));
    }
    add(static_cast<int>(cells[0]), static_cast<int>(cells[1]), static_cast<int>(cells[2]),
        static_cast<int>(cells[3]), cells[4]);
  }

  [[gnu::always_inline]] void add(int matrix, int block, int i, int j, double value) {
    const int row = std::min(i, j) - 1;
    const int column = std::max(i, j) - 1;
    if (block != 1 || row < 0 || column >= header_.size || matrix > std::ssize(header_.values) ||
        !(std::abs(value) < 1e100)) {
      return add_unusual({matrix, row, column, 1, value}, block);
    }
    if (value == 0) return;
    if (matrix == 0 && dense_.size() > 0) {
      const std::atomic_ref<double> place(dense_(column, row));
      if (place.load(std::memory_order_relaxed) != 0) fail("this entry was given before");
      place.store(value, std::memory_order_relaxed);
    } else if (!runs.empty() && runs.back().column + runs.back().length == column && runs.back().row == row &&
               runs.back().value == value && runs.back().matrix == matrix) {
      ++runs.back().length;
    } else {
      runs.push_back({matrix, row, column, 1, value});
    }
  }

  void add_unusual(const SdpaRun& entry, int block) {
    if (!(std::abs(entry.value) < 1e100)) fail("the value is not finite, or too large");
    if (entry.matrix > std::ssize(header_.values))
      fail(fmt::format("matrix {} is out of range (0 to {})", entry.matrix, header_.values.size()));
    if (block != 1 && (block != 2 || header_.slacks == 0))
      fail(fmt::format("block {} is out of range", block));
    if (block == 1 || entry.row < 0 || entry.row != entry.column || entry.row >= header_.slacks)
      fail("the row or column is out of range");
    if (entry.value != 0) slacks.push_back(entry);
  }

  const File& text_;
  const SdpaHeader& header_;
  Matrix& dense_;
  const char* line_ = nullptr;
  std::array<int, 3> start_{};
  std::array<std::uint64_t, 2> prefix_{}, mask_{};
  std::ptrdiff_t prefix_length_ = 0;
};

void order_runs(const File& file, std::vector<SdpaRun>& runs) {
  const auto before = [](const SdpaRun& a, const SdpaRun& b) {
    return std::tie(a.matrix, a.row, a.column) < std::tie(b.matrix, b.row, b.column);
  };
  if (!std::is_sorted(runs.begin(), runs.end(), before)) std::sort(runs.begin(), runs.end(), before);
  const auto twice = std::adjacent_find(runs.begin(), runs.end(), [](const SdpaRun& a, const SdpaRun& b) {
    return a.matrix == b.matrix && a.row == b.row && a.column + a.length > b.column;
  });
  if (twice != runs.end()) {
    file.fail(fmt::format("entry ({}, {}) of matrix {} is given twice", twice->row + 1, twice[1].column + 1,
                          twice->matrix));
  }
}

std::vector<Relation> relations_of(const File& file, const SdpaHeader& header,
                                   const std::vector<SdpaRun>& slacks) {
  std::vector<Relation> relations(header.values.size(), Relation::equal);
  std::vector<bool> used(header.slacks);
  bool plain = std::ssize(slacks) == header.slacks;
  for (const SdpaRun& slack : slacks) {
    plain = plain && slack.matrix > 0 && !used[slack.row] && relations[slack.matrix - 1] == Relation::equal;
    if (!plain) break;
    used[slack.row] = true;
    relations[slack.matrix - 1] = slack.value > 0 ? Relation::at_most : Relation::at_least;
  }
  if (!plain)
    file.fail(
        "has 2 blocks; only one block is supported, unless each variable of the second is the slack of one "
        "constraint");
  return relations;
}

}  // namespace

SdpaFile read_sdpa(const File& file) {
  const File text = decode_text(file);
  Lines lines(text);
  const SdpaHeader header(lines);
  const std::string_view body = lines.rest();
  SdpaFile sdpa;
  sdpa.size = header.size;
  sdpa.values = header.values;
  const double square = std::pow(header.size, 2);
  const bool dense = static_cast<double>(body.size()) > square;
  file.blame([&] {
    require_memory(dense ? 22 * square : solver_bytes(header.size, static_cast<double>(body.size()) / 16),
                   "the problem");
  });
  if (dense) {
    sdpa.dense_cost.resize(header.size, header.size);
    detail::for_ranges(header.size, 256, [&](Index begin, Index end) {
      sdpa.dense_cost.middleCols(begin, end - begin).setZero();
    });
  }

  constexpr std::size_t kStretch = 1 << 19;
  std::vector<EntryReader> readers(body.size() / kStretch + 1, EntryReader(text, header, sdpa.dense_cost));
  const auto line_start = [&](std::size_t k) {
    return body.data() + (k == 0 ? 0 : std::min(body.find('\n', k * kStretch), body.size() - 1) + 1);
  };
  const auto read_stretch = [&](std::size_t k) { readers[k].read(line_start(k), line_start(k + 1)); };
  detail::parallel_for(std::ssize(readers), read_stretch, detail::Pieces::uneven);

  std::vector<SdpaRun> slacks;
  for (const EntryReader& reader : readers) {
    sdpa.runs.insert(sdpa.runs.end(), reader.runs.begin(), reader.runs.end());
    slacks.insert(slacks.end(), reader.slacks.begin(), reader.slacks.end());
  }
  order_runs(file, sdpa.runs);
  sdpa.relations = relations_of(file, header, slacks);
  return sdpa;
}

}  // namespace sdcut::app
