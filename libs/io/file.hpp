// Input files, and the error that names them.
#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

namespace sdcut::app {

using Path = std::filesystem::path;

/// Bad usage, bad input or an output that cannot be written. The message is complete, and fit for the user.
class UserError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A file's bytes under its name. Copies share the bytes.
class File {
 public:
  /// A file that is compressed with gzip or xz is unpacked.
  explicit File(const Path& path);
  File(std::string name, std::string bytes);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  /// In lower case, with its dot; the one before any ".gz" or ".xz".
  [[nodiscard]] std::string extension() const;

  /// Throws "name: cause", or "name:line: cause".
  [[noreturn]] void fail(const std::string& cause, long line = 0) const;

  /// Says a guess about the file aloud, as "name: remark".
  void note(const std::string& remark) const;

  /// Runs work on the file's content, and names the file in whatever std::invalid_argument that throws.
  template <class Work>
  [[nodiscard]] auto blame(const Work& work) const {
    try {
      return work();
    } catch (const std::invalid_argument& error) {
      fail(error.what());
    }
  }

 private:
  std::string name_;
  std::shared_ptr<const void> owner_;
  std::string_view bytes_;
};

/// Sets who hears the files' notes, on any thread. At first nobody does.
void hear_notes(std::function<void(const std::string&)> listener);

/// The content of a gzip or xz file; any other file as it is.
File unpack(const File& file);

std::string lower_case(std::string_view text);
std::string_view trim(std::string_view text);

/// A short, printable excerpt in quotes, for a message.
std::string excerpt(std::string_view text);

}  // namespace sdcut::app
