// Writes a command's files all together or not at all.
#pragma once

#include <mutex>
#include <set>
#include <vector>

#include "io/file.hpp"

namespace sdcut::app {

class WriteError : public UserError {
 public:
  using UserError::UserError;
};

/// Files are written under temporary names, and renamed by commit(). Without a commit, nothing is left.
class Output {
 public:
  explicit Output(Path folder) : folder_(std::move(folder)) {}
  ~Output();
  Output(const Output&) = delete;
  Output& operator=(const Output&) = delete;

  [[nodiscard]] const Path& folder() const { return folder_; }

  /// Marks a file that must never be replaced.
  void protect(const Path& input);

  /// Throws now, before any work, if a file of this name could not be written. Names are within the folder,
  /// unless they are absolute.
  void check(const Path& name);

  /// Any thread may write.
  void write(const Path& name, std::string_view bytes) { stage(name, bytes); }
  /// The same, and returns where the bytes are until the commit.
  Path stage(const Path& name, std::string_view bytes);
  /// An earlier run's file of this name goes at the commit, so that it is not taken for this one's. An input
  /// stays, and so does what this run writes.
  void remove(const Path& name);
  void commit();

 private:
  void make_folder(const Path& folder);

  Path folder_;
  std::set<std::pair<std::uintmax_t, std::uintmax_t>> inputs_;  // Device and inode.
  std::set<Path> probed_;
  std::mutex lock_;
  std::vector<std::pair<Path, Path>> pending_;  // Temporary and final names.
  std::vector<Path> made_;
  std::set<Path> stale_;
};

}  // namespace sdcut::app
