// The photos of a group and their hints, as files.
#pragma once

#include "cosegmentation/album.hpp"
#include "photo_cli/label_table.hpp"
#include "photo_cli/photo_flags.hpp"

namespace sdcut::app {

class GroupFiles {
 public:
  /// Reads every file once, so that a bad one is refused before any work, or with --skip-bad left out.
  explicit GroupFiles(Invocation& run);

  /// Any thread may call it. With many labels, the marks are places in the table, from 1.
  [[nodiscard]] AlbumPhoto read(Index photo) const;

  /// Empty if the photo is opaque.
  [[nodiscard]] Image alpha_of(Index photo) const;

  Listing listing;
  LabelTable table;  // Of all the photos, with --labels.

 private:
  struct Hints {
    Path marks, prior;
    std::optional<Box> box;
    std::vector<Click> clicks;
  };

  void check_photos();
  void find_companions(const std::string& flag, Companions::Kind kind, Path Hints::*file);
  void check_hint_files();
  /// The hints of the photo that a flag's value names before its "=", and what follows that.
  std::pair<Hints&, std::string> named(const std::string& flag, const std::string& value, const char* form);

  Invocation& run_;
  Pens pens_;
  std::vector<Photo> held_;  // As many as fit a budget. The others are empty, and are read again.
  std::vector<Hints> hints_;
};

}  // namespace sdcut::app
