#include "io/text/text.hpp"

#include <fast_float/fast_float.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cstdint>

#include "io/foreign.hpp"

namespace sdcut::app {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kSample = 1 << 16;

/// The wide encoding that a byte-order mark names, or that the zero bytes of plain characters betray.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::array<std::size_t, 2> zeros{};
  const std::size_t count = std::min<std::size_t>(bytes.size(), 400);
  for (std::size_t i = 0; i < count; ++i) zeros[i % 2] += static_cast<std::size_t>(bytes[i] == 0);
  if (3 * zeros[1] > count && zeros[0] == 0) return "UTF-16LE";
  if (3 * zeros[0] > count && zeros[1] == 0) return "UTF-16BE";
  return nullptr;
}

/// Nothing if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(const File& file, const char* encoding) {
  std::string in(file.bytes());
  std::string out(3 * in.size(), '\0');
  char* from = in.data();
  char* to = out.data();
  std::size_t in_left = in.size();
  std::size_t out_left = out.size();
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1)
    file.fail(std::string("this system cannot read ") + encoding);
  iconv(converter, &from, &in_left, &to, &out_left);
  iconv_close(converter);
  if (in_left > 0) return std::nullopt;
  out.resize(out.size() - out_left);
  return out;
}

File from_wide(const File& file) {
  const char* encoding = wide_encoding(file.bytes());
  if (encoding == nullptr) return file;
  std::optional<std::string> text = to_utf8(file, encoding);
  if (!text) file.fail(std::string("is not valid ") + encoding + " text; it may be cut off");
  return {file.name(), std::move(*text)};
}

/// What is not UTF-8 is most often a spreadsheet's Windows-1252.
File from_narrow(const File& file) {
  if (file.bytes().starts_with("\xEF\xBB\xBF") || to_utf8(file, "UTF-8")) return file;
  std::optional<std::string> text = to_utf8(file, "WINDOWS-1252");
  return text ? File(file.name(), std::move(*text)) : file;
}

std::string with_plain_characters(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 8> kPlain = {{{"\xEF\xBB\xBF", ""},
                                                                                    {"\xE2\x80\x8B", ""},
                                                                                    {"\xE2\x88\x92", "-"},
                                                                                    {"\xC2\xA0", " "},
                                                                                    {"\xE2\x80\xAF", " "},
                                                                                    {"\x1A", ""},
                                                                                    {"\r\r\n", "\n"},
                                                                                    {"\r\n", "\n"}}};
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    const auto* swap = text[0] >= ' ' && text[0] <= '~'
                           ? kPlain.end()
                           : std::find_if(kPlain.begin(), kPlain.end(),
                                          [&](const auto& pair) { return text.starts_with(pair.first); });
    if (swap != kPlain.end()) {
      plain += swap->second;
      text.remove_prefix(swap->first.size());
    } else {
      plain += text[0] == '\r' ? '\n' : text[0];
      text.remove_prefix(1);
    }
  }
  return plain;
}

}  // namespace

File decode_text(const File& file) {
  refuse_if_foreign(file);
  File text = from_wide(file);
  // Only the start is searched, so that a large plain file is never copied. Anything odd further on is
  // refused where it stands.
  const std::string_view sample = text.bytes().substr(0, kSample);
  if (sample.find('\0') != std::string_view::npos) file.fail("is not a text file");
  const bool accents = std::any_of(sample.begin(), sample.end(), [](unsigned char c) { return c >= 0x80; });
  if (accents) text = from_narrow(text);
  if (accents || sample.find('\r') != std::string_view::npos || text.bytes().ends_with('\x1A'))
    text = File(file.name(), with_plain_characters(text.bytes()));
  if (text.bytes().find_first_not_of(" \t\n") == std::string_view::npos) file.fail("the file is empty");
  return text;
}

bool Lines::next() {
  if (rest_.empty()) return false;
  const std::size_t end = std::min(rest_.find('\n'), rest_.size());
  line_ = rest_.substr(0, end);
  if (line_.ends_with('\r')) line_.remove_suffix(1);
  rest_.remove_prefix(std::min(end + 1, rest_.size()));
  ++number_;
  return true;
}

std::size_t read_number(std::string_view text, double& value) {
  const auto [end, error] = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  // Only newer versions of the library call a number that is out of range an error.
  return error == std::errc::invalid_argument ? 0 : end - text.data();
}

std::optional<double> parse_number(std::string_view cell) {
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
  double value = 0;
  if (cell.empty() || read_number(cell, value) != cell.size()) return std::nullopt;
  return value;
}

std::string csv_cell(std::string_view text) {
  std::string cell = "\"";
  if (!text.empty() && "=+-@\t\r"sv.find(text[0]) != std::string_view::npos) cell += '\'';
  for (const char c : text) cell.append(c == '"' ? 2 : 1, c);
  return cell + '"';
}

std::string unguarded_cell(std::string text) {
  if (text.size() > 1 && text[0] == '\'' && csv_cell(text.substr(1, 1))[1] == '\'') text.erase(0, 1);
  return text;
}

}  // namespace sdcut::app
