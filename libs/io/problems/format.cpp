#include "io/problems/format.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "io/models/model.hpp"
#include "io/npy.hpp"
#include "io/problems/edge_list.hpp"
#include "io/problems/matrices.hpp"
#include "io/problems/qubo.hpp"
#include "io/problems/uai.hpp"

namespace sdcut::app {
namespace {

constexpr std::array<std::string_view, 13> kFormatNames = {"maxcut", "edges",  "qubo",   "sdpa",   "metis",
                                                           "mtx",    "points", "dimacs", "matrix", "lp",
                                                           "mps",    "qplib",  "uai"};

/// What the rows after the first look like.
struct Survey {
  explicit Survey(Records row) {
    for (std::size_t i = 0; i < row.size(); ++i) first.push_back(parse_number(row[i]).value_or(0.5));
    while (row.next()) {
      ++rows;
      cells += static_cast<double>(row.size());
      ++widths[row.size()];
      const double from = parse_number(row[0]).value_or(-1);
      const double to = row.size() > 1 ? parse_number(row[1]).value_or(-1) : from;
      indices = indices && from >= 0 && to >= 0 && from == std::floor(from) && to == std::floor(to);
      loops = loops || from == to;
      if (indices && rows < 1e5) seen.insert({from, to});
    }
  }

  [[nodiscard]] bool mostly(std::size_t width) const {
    return widths.contains(width) && 2 * widths.at(width) > rows;
  }

  std::vector<double> first;
  double rows = 0, cells = 0;
  std::map<std::size_t, double> widths;
  bool indices = true;  // Every row starts with two whole numbers that are not negative.
  bool loops = false;
  std::set<double> seen;
};

/// A square table is a matrix if it is symmetric, or is all zeros and ones. Nothing if it is taken for
/// points.
std::optional<Format> guess_square(const File& file, Use use) {
  const std::optional<ListedMatrix> table = read_square_table(file, use == Use::solving ? 4 : 3);
  if (!table) return std::nullopt;
  const SparseMatrix matrix = to_sparse(*table);
  const bool symmetric = (matrix - SparseMatrix(matrix.transpose())).norm() <= 1e-6 * matrix.norm();
  const bool binary = (matrix.coeffs() == 1).all();
  const bool hollow = Vector(matrix.diagonal()).isZero(0);
  if (symmetric && binary && hollow && table->size > 3) {
    file.note("read as the adjacency matrix of a graph; --format points reads its rows as points");
    return Format::matrix;
  }
  if (use == Use::solving)
    file.fail("is a square matrix; say with --format qubo or --format maxcut which problem it states");
  const bool triangular =
      table->size > 3 && std::all_of(table->entries.begin(), table->entries.end(),
                                     [](const Entry& entry) { return entry.row <= entry.column; });
  if (symmetric || triangular || (hollow && table->size > 3))
    file.fail(
        "could hold the weights of a graph, or points; say which with --format matrix or --format points");
  return std::nullopt;
}

/// Values on a diagonal mean nothing to a cut, so a file that has some may well be a QUBO.
Format guess_matrix_market(const File& file, Use use) {
  if (use != Use::solving || lower_case(file.bytes().substr(0, 80)).find("pattern") != std::string::npos)
    return Format::mtx;
  const std::vector<Entry> entries = read_matrix_market(file).entries;
  if (std::any_of(entries.begin(), entries.end(),
                  [](const Entry& entry) { return entry.row == entry.column && entry.value != 0; }))
    file.fail(
        "has values on its diagonal, so it could be a QUBO or a graph; say which with --format qubo or "
        "--format mtx");
  return Format::mtx;
}

Format guess_from_rows(const File& file, Use use) {
  Records row(decode_text(file));
  std::vector<std::string> header;
  const auto is_data = [&] {
    for (std::size_t k = 2; k < row.size(); ++k) {
      if (row.is_number(k - 1) && row.is_number(k)) return true;
    }
    return row.is_number(0);
  };
  while (row.next() && !is_data()) {
    header = row.names();
    if (find_edge_columns(header)) return Format::edges;
  }
  if (row.size() == 0) file.fail("has no rows of numbers");
  const Survey rest(row);
  const std::string pair = header.size() >= 2 ? header[0] + header[1] : "";
  if ((pair == "uv" || pair == "ij" || pair == "rowcol") && rest.indices) {
    const std::set<std::string> coefficients = {"q", "qij", "q_ij", "bias", "coefficient", "coeff"};
    if (header.size() >= 3 && coefficients.contains(header[2])) return Format::qubo;
    if (header.size() == 3 && use == Use::solving && (rest.loops || rest.first[0] == rest.first[1]))
      file.fail(
          "has rows with i = j, so it could be a QUBO or a graph; say which with --format qubo or --format "
          "edges");
    if (pair != "rowcol" && header.size() <= 3) return Format::edges;
  }
  const std::vector<double>& first = rest.first;
  const bool whole =
      std::all_of(first.begin(), first.end(), [](double v) { return v >= 0 && v == std::floor(v); });
  if (whole && first.size() == 1 && rest.widths.contains(5) && rest.widths.size() > 1) return Format::sdpa;

  const bool counts = whole && first.size() >= 2 && first.size() <= 4;
  const bool triples = counts && first.size() == 2 && (rest.mostly(3) || rest.rows == 0);
  const bool lists = counts && rest.rows <= first[0] && (first.size() > 2 || rest.cells == 2 * first[1]);
  if (triples && (rest.rows == first[1] || !lists)) return rest.loops ? Format::qubo : Format::edges;
  const bool uniform = rest.widths.size() <= 1 && (rest.rows == 0 || rest.mostly(first.size()));
  // Isolated vertices have empty rows, which are not counted; METIS's third number then has to tell.
  const bool coded =
      lists && first.size() > 2 && std::set<double>{0, 1, 10, 11, 100, 101, 110, 111}.contains(first[2]);
  if (counts && (first.size() == 2 || rest.rows == first[0] || coded) && !uniform &&
      (lists || rest.widths.size() > 2))
    return Format::metis;

  // Pairs that use nearly every number in their range, and never one twice, may well be vertices.
  const bool like_edges = whole && uniform && (first.size() == 2 || first.size() == 3) && rest.indices &&
                          !rest.loops && header.size() != first.size() && rest.seen.size() > 2 &&
                          static_cast<double>(rest.seen.size()) >= 0.9 * *rest.seen.rbegin();
  if (like_edges)
    file.fail("could hold points or the edges of a graph; say which with --format points, edges or metis");
  return Format::points;
}

}  // namespace

std::string_view to_string(Format format) { return kFormatNames.at(static_cast<std::size_t>(format)); }

Format choose_format(const File& file, const std::string& name, Use use) {
  if (!name.empty()) {
    const auto* at = std::find(kFormatNames.begin(), kFormatNames.end(), lower_case(name));
    if (at == kFormatNames.end())
      throw UserError(fmt::format("--format {} is not one of {}", name, fmt::join(kFormatNames, ", ")));
    return static_cast<Format>(at - kFormatNames.begin());
  }
  const std::map<std::string, Format> by_extension = {
      {".dat-s", Format::sdpa},  {".sdpa", Format::sdpa},      {".graph", Format::metis},
      {".metis", Format::metis}, {".lp", Format::lp},          {".coo", Format::qubo},
      {".qubo", Format::qubo},   {".maxcut", Format::maxcut},  {".edges", Format::edges},
      {".el", Format::edges},    {".edgelist", Format::edges}, {".mps", Format::mps},
      {".qplib", Format::qplib}, {".uai", Format::uai}};
  if (const auto known = by_extension.find(file.extension()); known != by_extension.end())
    return known->second;
  if (is_npy(file)) return guess_square(file, use).value_or(Format::points);
  const File text = decode_text(file);
  if (file.extension() == ".mtx" || is_matrix_market(text)) return guess_matrix_market(text, use);
  if (is_lp(text)) return Format::lp;
  if (is_mps(text)) return Format::mps;
  if (is_uai(text)) return Format::uai;
  if (is_dimacs(text)) return Format::dimacs;
  if (is_marked_qubo(text)) return Format::qubo;
  if (is_marked_edge_list(text)) return Format::edges;
  const std::optional<Format> square = guess_square(text, use);
  return square ? *square : guess_from_rows(text, use);
}

}  // namespace sdcut::app
