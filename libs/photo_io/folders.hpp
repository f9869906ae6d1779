// Folders of photos as they are distributed, and the files that go with each photo.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "io/file.hpp"

namespace sdcut::app {

struct Listing {
  std::vector<Path> photos;
  std::vector<std::string> names;  // For each photo's outputs: its stem, made longer if two photos share it.
  std::vector<std::string> notes;  // What was skipped or renamed.
};

/// The photos in these folders and among these files, in order of name. Skips what is no image, ground truth
/// (NAME_GT, NAME_mask), scribbles (NAME-anno) and our own outputs, and names each. Throws if no photo is
/// left.
Listing list_photos(const std::vector<Path>& places);

/// Finds the file in a folder that belongs to a photo: NAME, NAME-anno, NAME_GT and the like, in any letter
/// case.
class Companions {
 public:
  enum class Kind { scribbles, truth, prior };
  Companions(const Path& folder, Kind kind);

  /// Throws if several files fit equally well.
  [[nodiscard]] std::optional<Path> find(const Path& photo) const;
  [[nodiscard]] const std::vector<Path>& files() const { return files_; }

 private:
  std::vector<Path> files_;
  std::vector<std::string> stems_;
  std::vector<std::string> suffixes_;
};

}  // namespace sdcut::app
