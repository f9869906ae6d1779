#include "io/problems/qubo.hpp"

#include <fmt/format.h>

#include <set>

#include "io/npy.hpp"
#include "io/problems/matrices.hpp"
#include "job/limits.hpp"

namespace sdcut::app {
namespace {

/// What the comments of a file say.
struct Remarks {
  explicit Remarks(const File& text) {
    for (Lines lines(text); lines.next();) {
      const std::string_view line = trim(lines.line());
      if (line.empty() || std::string_view("0123456789\"").find(line[0]) != std::string_view::npos) continue;
      const std::string lower = lower_case(line);
      if (const std::size_t at = lower.find("vartype"); at != std::string::npos) {
        dimod = true;
        spins = lower.find("spin", at) != std::string::npos;
      }
      for (const std::string_view key : {"offset", "constant"}) {
        if (const std::size_t at = lower.find(key); at != std::string::npos)
          read_offset(lines, lower.substr(0, at), lower.substr(at + key.size()));
      }
    }
  }

  /// "offset 3" and "the objective's constant is 3" count, and "penalty constant = 10" does not.
  void read_offset(const Lines& lines, std::string before, const std::string& rest) {
    const std::size_t start = rest.find_first_of("+-.0123456789");
    if (start == std::string::npos) return;
    std::string between = rest.substr(0, start);
    std::erase_if(between, [](char c) { return c < 'a' || c > 'z'; });
    const auto value =
        parse_number(std::string_view(rest).substr(start, rest.find_first_of(" \t,;)", start) - start));
    before.erase(0, before.find_last_of(",;") + 1);
    std::replace_if(
        before.begin(), before.end(), [](char c) { return c < 'a' || c > 'z'; }, ' ');
    const std::string last_word(trim(before).substr(trim(before).rfind(' ') + 1));
    const std::set<std::string> harmless = {"",      "c",        "s",        "the",       "a",      "an",
                                            "with",  "plus",     "add",      "objective", "energy", "qubo",
                                            "ising", "constant", "additive", "binary",    "spin"};
    if (!harmless.contains(last_word) ||
        !std::set<std::string>{"", "is", "of", "term", "offset", "value"}.contains(between) || !value ||
        !(std::abs(*value) <= 1e100))
      return lines.file().note(
          fmt::format("line {} speaks of a constant, but none was taken from it", lines.line_number()));
    if (offset && *offset != *value) lines.fail("this is a second constant offset");
    offset = value;
  }

  bool dimod = false, spins = false;
  std::optional<double> offset;
};

bool starts_qbsolv(const Records& row) { return lower_case(row[0]) == "p" && lower_case(row[1]) == "qubo"; }

bool next_past_remarks(Records& row) {
  while (row.next()) {
    if (row[0] != "c" && row[0] != "C" && !lower_case(row[0]).starts_with("offset") &&
        !lower_case(row[0]).starts_with("constant"))
      return true;
  }
  return false;
}

/// A count of problems, then "n m", then a triple.
bool starts_library(Records row) {
  for (const std::size_t cells : {1, 2, 3}) {
    if (!row.next() || row.size() != cells || !row.is_number(0) || !row.is_number(cells - 1)) return false;
  }
  return !row.next() || row.size() == 3 || row.size() == 2;
}

/// Triples from the current row on, with indices from 0.
ListedMatrix read_bare_triples(Records& row, int limit, std::size_t width = 3) {
  ListedMatrix matrix;
  do {
    row.expect_size(3, width, "'i j value'");
    matrix.entries.push_back({static_cast<int>(row.integer(0, 0, limit - 1, "variable")),
                              static_cast<int>(row.integer(1, 0, limit - 1, "variable")), row.finite(2)});
    matrix.size = std::max({matrix.size, matrix.entries.back().row + 1, matrix.entries.back().column + 1});
  } while (next_past_remarks(row));
  row.lines().file().blame([&] {
    require_memory(solver_bytes(matrix.size, static_cast<double>(matrix.entries.size())), "the QUBO");
  });
  return matrix;
}

ListedMatrix read_qbsolv(Records& row) {
  row.expect_size(6, 6, "'p qubo TOPOLOGY VARIABLES DIAGONALS COUPLERS'");
  const Counts counts = read_counts(row, 3, 5);
  const std::int64_t promised =
      counts.edges + row.integer(4, 0, counts.vertices, "the number of diagonal entries");
  ListedMatrix matrix = next_past_remarks(row) ? read_bare_triples(row, counts.vertices) : ListedMatrix();
  if (std::ssize(matrix.entries) != promised)
    row.lines().file().fail(
        fmt::format("the header promises {} entries, but the file has {}", promised, matrix.entries.size()),
        counts.line);
  matrix.size = counts.vertices;
  return matrix;
}

ListedMatrix read_library(Records& row, int instance) {
  row.next();
  const auto count = static_cast<int>(row.integer(0, 1, 100'000, "the number of problems"));
  if (instance > count || (instance == 0 && count > 1))
    row.fail(fmt::format("this OR-Library file holds {} problems; choose one with --instance 1 to {}", count,
                         count));
  ListedMatrix matrix;
  for (int k = 1; k <= std::max(instance, 1); ++k) {
    if (!row.next()) row.fail(fmt::format("the file is cut off: it has {} of its {} problems", k - 1, count));
    matrix = read_counted_triples(row, k < count);
  }
  return matrix;
}

/// With "n m" above them, the entries of one triangle stand for both. A file that lists both means each once.
bool lists_one_triangle(const File& file, const ListedMatrix& matrix) {
  const SparseMatrix listed = to_sparse(matrix);
  std::int64_t pairs = 0;
  std::int64_t both = 0;
  for (const auto& [i, j, value] : matrix.entries) {
    pairs += static_cast<int>(i != j && value != 0);
    both += static_cast<int>(i != j && value != 0 && listed.coeff(j, i) != 0);
  }
  if (both == 0) return true;
  if (2 * both < pairs)
    file.fail(
        "lists a few pairs as both (i, j) and (j, i); say with --pairs once or --pairs twice what an entry "
        "counts for in y'Qy");
  file.note("lists both triangles of Q, so each entry counts once in y'Qy; --pairs twice doubles them");
  return false;
}

/// Two plain indices, and then a number with a point.
bool could_be_triples(Records row) {
  const auto is_index = [](std::string_view cell) {
    return cell.find_first_not_of("0123456789") == std::string_view::npos;
  };
  do {
    if (!is_index(row[0]) || !is_index(row[1]) || row[2].find('.') == std::string_view::npos) return false;
  } while (row.next());
  return true;
}

ListedMatrix read_listed(const File& text, const Remarks& remarks, const QuboChoices& choices,
                         bool& maximize) {
  if (is_matrix_market(text)) return read_matrix_market(text);
  Records row(text);
  if (starts_library(row)) {
    ListedMatrix matrix = read_library(row, choices.instance);
    text.note("read as an OR-Library file, whose y'Qy is maximised");
    maximize = true;
    matrix.mirrored = choices.pairs != Pairs::guess || lists_one_triangle(text, matrix);
    return matrix;
  }
  if (choices.instance > 1) text.fail("holds one problem, so --instance does not apply");
  if (Records first{Lines(text)}; next_past_remarks(first) && starts_qbsolv(first)) return read_qbsolv(first);
  Records triples = row;
  const std::vector<std::string> header = triples.skip_heading();
  const bool headed = header.size() >= 3 && (header[0] == "i" || header[0] == "row" || header[0] == "u") &&
                      (header.size() == 3 || header[1] != "v" || header[2] != "w") &&
                      (header.size() == 3 || header[2] != "k");
  const bool indexed = remarks.dimod || headed || text.extension() == ".coo";
  if (std::optional<ListedMatrix> square = indexed ? std::nullopt : read_square_table(text, 1);
      square && !(square->size == 2 && starts_with_counts(triples))) {
    if (square->size == 3 && could_be_triples(triples))
      text.fail(
          "could be a 3 x 3 matrix or three triples; put the header i,j,Q above triples, or write all of a "
          "matrix's numbers in one way");
    if (square->size == 3)
      text.note("read as a full 3 x 3 matrix; to mean three triples, put the header i,j,Q above them");
    return *square;
  }
  if (triples.size() == 2) {
    ListedMatrix matrix = read_counted_triples(triples);
    matrix.mirrored = choices.pairs != Pairs::guess || lists_one_triangle(text, matrix);
    return matrix;
  }
  ListedMatrix matrix = read_bare_triples(triples, kMostVertices, headed ? header.size() : 3);
  if (remarks.dimod) return matrix;
  const bool from_zero = std::any_of(matrix.entries.begin(), matrix.entries.end(),
                                     [](const Entry& entry) { return entry.row == 0 || entry.column == 0; });
  for (Entry& entry : matrix.entries)
    entry = from_zero ? entry : Entry{entry.row - 1, entry.column - 1, entry.value};
  matrix.size -= from_zero ? 0 : 1;
  if (choices.pairs == Pairs::guess)
    text.note(fmt::format("read as triples from {}, each counting once in y'Qy; --pairs twice mirrors them",
                          from_zero ? 0 : 1));
  return matrix;
}

}  // namespace

bool is_marked_qubo(const File& text) {
  Records first{Lines(text)};
  return starts_library(first) ||
         lower_case(text.bytes().substr(0, 200)).find("vartype") != std::string::npos ||
         (next_past_remarks(first) && starts_qbsolv(first));
}

Qubo read_qubo(const File& file, const QuboChoices& choices) {
  Qubo qubo;
  ListedMatrix listed;
  if (is_npy(file)) {
    const std::optional<ListedMatrix> square = read_square_table(file, 1);
    if (!square) file.fail("the array is not square");
    listed = *square;
  } else {
    const File text = decode_text(file);
    const Remarks remarks(text);
    listed = read_listed(text, remarks, choices, qubo.maximize);
    qubo.spins = remarks.spins;
    qubo.offset = remarks.offset.value_or(0);
    if (qubo.offset != 0)
      file.note(fmt::format("the objective includes its constant offset, {}", qubo.offset));
  }
  qubo.spins = qubo.spins || choices.spins;
  const bool twice = choices.pairs == Pairs::guess ? listed.mirrored : choices.pairs == Pairs::twice;
  for (Entry& entry : listed.entries) entry.value /= twice && entry.row != entry.column ? 1 : 2;
  const SparseMatrix half = to_sparse(listed);
  qubo.matrix = half + SparseMatrix(half.transpose());
  qubo.names = std::move(listed.names);
  return qubo;
}

}  // namespace sdcut::app
