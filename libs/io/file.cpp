#include "io/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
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
  std::string shown(text.substr(0, kLongest));
  for (char& c : shown) c = c < ' ' || c > '~' ? '?' : c;
  return "'" + shown + (text.size() > kLongest ? "...'" : "'");
}

}  // namespace sdcut::app
