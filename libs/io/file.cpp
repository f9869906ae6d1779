#include "io/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstring>

#include "system/mapped_file.hpp"

namespace sdcut::app {
namespace {
std::function<void(const std::string&)> note_listener;
}

File::File(const Path& path) : name_(path.string()) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) fail(std::string("cannot open: ") + std::strerror(errno));
  const std::shared_ptr<void> closer(nullptr, [descriptor](void* /*unused*/) { close(descriptor); });
  struct stat status {};
  fstat(descriptor, &status);
  if (S_ISDIR(status.st_mode)) fail("is a folder, where a file is needed");
  if (S_ISCHR(status.st_mode)) fail("is a device, where a file is needed");

  if (const detail::MappedFile mapped(descriptor); mapped.owner) {
    owner_ = mapped.owner;
    bytes_ = mapped.bytes;
    *this = unpack(*this);
    return;
  }
  std::string bytes;  // A pipe, or an empty file.
  std::array<char, 65536> buffer{};
  for (ssize_t count = 0; (count = read(descriptor, buffer.data(), buffer.size())) != 0;) {
    if (count < 0) fail(std::string("cannot read: ") + std::strerror(errno));
    bytes.append(buffer.data(), count);
  }
  *this = unpack(File(name_, std::move(bytes)));
}

File::File(std::string name, std::string bytes) : name_(std::move(name)) {
  const auto owned = std::make_shared<const std::string>(std::move(bytes));
  owner_ = owned;
  bytes_ = *owned;
}

std::string File::extension() const {
  const Path name = lower_case(name_);
  return (name.extension() == ".gz" || name.extension() == ".xz" ? name.stem() : name).extension().string();
}

void File::note(const std::string& remark) const {
  if (note_listener) note_listener(name_ + ": " + remark);
}

void hear_notes(std::function<void(const std::string&)> listener) { note_listener = std::move(listener); }

void File::fail(const std::string& cause, long line) const {
  throw UserError(name_ + (line > 0 ? ":" + std::to_string(line) : "") + ": " + cause);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return lower;
}

std::string_view trim(std::string_view text) {
  const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\r'; };
  while (!text.empty() && blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && blank(text.back())) text.remove_suffix(1);
  return text;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t kLongest = 32;
  std::string shown;
  std::size_t at = 0;
  for (std::size_t letters = 0; at < text.size() && letters < kLongest; ++letters) {
    // A whole character of UTF-8 is kept, unless it is a control.
    const auto lead = static_cast<unsigned char>(text[at]);
    const std::string_view letter = text.substr(at, std::max(std::countl_one(lead), 1));
    const bool whole =
        lead >= 0xC2 && lead <= 0xF4 && std::ssize(letter) == std::countl_one(lead) &&
        (lead > 0xC2 || (letter[1] & 0xE0) == 0xA0) &&
        std::all_of(letter.begin() + 1, letter.end(), [](char c) { return (c & 0xC0) == 0x80; });
    shown += whole || (lead >= ' ' && lead <= '~') ? letter : "?";
    at += whole ? letter.size() : 1;
  }
  return "'" + shown + (at < text.size() ? "...'" : "'");
}

}  // namespace sdcut::app
