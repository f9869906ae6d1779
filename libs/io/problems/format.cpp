#include "io/problems/format.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

#include "io/problems/edge_list.hpp"
#include "io/text/records.hpp"

namespace sdcut::app {
namespace {

constexpr std::array<std::string_view, 7> kFormatNames = {"maxcut", "edges", "qubo",  "sdpa",
                                                          "metis",  "mtx",   "points"};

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

Format guess_from_rows(const File& file) {
  Records row(decode_text(file));
  std::vector<std::string> header;
  while (row.next() && !row.is_number(0) &&
         !(row.size() > 2 && row.is_number(row.size() - 1) && row.is_number(row.size() - 2))) {
    header = row.names();
    if (find_edge_columns(header)) return Format::edges;
  }
  if (row.size() == 0) file.fail("has no rows of numbers");
  const Survey rest(row);
  const std::string pair = header.size() == 2 || header.size() == 3 ? header[0] + header[1] : "";
  if ((pair == "uv" || pair == "ij") && rest.indices) return Format::edges;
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

Format choose_format(const File& file, const std::string& name) {
  if (!name.empty()) {
    const auto* at = std::find(kFormatNames.begin(), kFormatNames.end(), lower_case(name));
    if (at == kFormatNames.end())
      throw UserError(fmt::format("--format {} is not one of {}", name, fmt::join(kFormatNames, ", ")));
    return static_cast<Format>(at - kFormatNames.begin());
  }
  const std::map<std::string, Format> by_extension = {
      {".dat-s", Format::sdpa},    {".sdpa", Format::sdpa},   {".graph", Format::metis},
      {".metis", Format::metis},   {".mtx", Format::mtx},     {".qubo", Format::qubo},
      {".maxcut", Format::maxcut}, {".edges", Format::edges}, {".el", Format::edges},
      {".edgelist", Format::edges}};
  if (const auto known = by_extension.find(file.extension()); known != by_extension.end())
    return known->second;
  const File text = decode_text(file);
  if (lower_case(text.bytes().substr(0, 20)).find("%matrixmarket") != std::string::npos) return Format::mtx;
  return has_edge_attributes(text) ? Format::edges : guess_from_rows(text);
}

}  // namespace sdcut::app
