#include "io/output.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <utility>

namespace sdcut::app {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void cannot_write(const Path& path, int error) {
  throw WriteError(fmt::format("{}: cannot write: {}", path.string(), std::strerror(error)));
}

Path folder_of(const Path& path) { return path.has_parent_path() ? path.parent_path() : "."; }

Path temporary_name(const Path& folder) {
  static std::atomic<std::size_t> serial = 0;
  return folder / fmt::format(".sdcut-{}-{}.part", getpid(), serial++);
}

/// Those of processes that are gone.
void remove_temporary_files(const Path& folder) {
  std::error_code error;
  for (fs::directory_iterator at(folder, error); !error && at != fs::directory_iterator();
       at.increment(error)) {
    const std::string name = at->path().filename().string();
    if (!name.starts_with(".sdcut-") || !name.ends_with(".part")) continue;
    const long process = std::strtol(name.c_str() + name.find('-') + 1, nullptr, 10);
    if (process > 0 && kill(static_cast<pid_t>(process), 0) != 0 && errno == ESRCH)
      unlink(at->path().c_str());
  }
}

/// Returns 0, or why it failed.
int write_new_file(const Path& path, std::string_view bytes) {
  const int descriptor = open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  int error = 0;
  while (!bytes.empty() && error == 0) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) error = errno;
    if (count > 0) bytes.remove_prefix(count);
  }
  if (close(descriptor) != 0 && error == 0) error = errno;
  return error;
}

}  // namespace

Output::~Output() {
  for (const auto& [temporary, name] : pending_) unlink(temporary.c_str());
  for (; !made_.empty(); made_.pop_back()) rmdir(made_.back().c_str());
}

void Output::protect(const Path& input) {
  if (struct stat status{}; stat(input.c_str(), &status) == 0) inputs_.emplace(status.st_dev, status.st_ino);
}

void Output::check(const Path& name) {
  const Path path = folder_ / name;
  struct stat status {};
  if (stat(path.c_str(), &status) == 0) {
    if (inputs_.contains({status.st_dev, status.st_ino})) {
      throw UserError(path.string() + ": is an input, and would be overwritten; choose another output");
    }
    if (!S_ISREG(status.st_mode))
      throw UserError(path.string() + ": cannot write: it exists, and is not a regular file");
  } else if (errno == ENAMETOOLONG) {
    cannot_write(path, errno);
  }
  if (!probed_.insert(folder_of(path)).second) return;
  Path folder = folder_of(path);
  remove_temporary_files(folder);
  while (stat(folder.c_str(), &status) != 0 && folder != folder_of(folder)) folder = folder_of(folder);
  // Permissions alone do not tell: the file system may be read-only or full.
  const Path probe = temporary_name(folder);
  const int error = write_new_file(probe, "\n");
  unlink(probe.c_str());
  if (error != 0) cannot_write(folder_of(path), error);
}

void Output::make_folder(const Path& folder) {
  std::error_code error;
  if (fs::is_directory(folder, error) || folder == folder_of(folder)) return;
  make_folder(folder_of(folder));
  if (fs::create_directory(folder, error)) made_.push_back(folder);
  if (error) cannot_write(folder, error.value());
}

Path Output::stage(const Path& name, std::string_view bytes) {
  const Path path = folder_ / name;
  Path temporary;
  {
    const std::scoped_lock hold(lock_);
    make_folder(folder_of(path));
    temporary = temporary_name(folder_of(path));
    pending_.emplace_back(temporary, path);
  }
  if (const int error = write_new_file(temporary, bytes)) cannot_write(path, error);
  return temporary;
}

void Output::remove(const Path& name) {
  const std::scoped_lock hold(lock_);
  stale_.insert(folder_ / name);
}

void Output::commit() {
  for (const auto& [temporary, name] : pending_) {
    if (rename(temporary.c_str(), name.c_str()) != 0) cannot_write(name, errno);
  }
  for (const auto& [temporary, name] : pending_) stale_.erase(name);
  for (const Path& path : std::exchange(stale_, {})) {
    if (struct stat status{}; stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) &&
                              !inputs_.contains({status.st_dev, status.st_ino}))
      fs::remove(path);
  }
  pending_.clear();
  made_.clear();
}

}  // namespace sdcut::app
