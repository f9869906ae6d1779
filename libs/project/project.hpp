// Photos and their folder of results, whether the page wrote it, or segment or cosegment did.
#pragma once

#include "photo_io/folders.hpp"
#include "project/labels.hpp"

namespace sdcut::app {

inline constexpr int kNewestDrawingVersion = 2;
inline constexpr const char* kUsualProjectFolder = "sdcut-drawings";

/// What is known of each pixel of a photo. Each image has one channel.
struct Annotation {
  Image labels;   // A value of the project's list, or 0.
  Image objects;  // An object's number from 1; or 0, also in a region, which has a label but is no object.
};

/// The pixels of one object, or of all the regions of one label.
struct Segment {
  int label = 0;
  int object = 0;  // 0 for regions.
  Image mask;
};

/// Visits the objects in order, and then the regions.
void for_each_segment(const Annotation& annotation, const std::function<void(const Segment&)>& visit);

/// The size and the hash of a file, by which a drawing knows its photo.
Json fingerprint_of(const File& photo);

/// Any thread may use it.
class Project {
 public:
  /// Gives each photo the drawing that was made on it, under whatever name, and never that of another photo.
  /// `mask_label` names what a lone mask shows.
  Project(Listing listing, Path folder, std::string mask_label = "Object");

  [[nodiscard]] std::size_t count() const { return listing_.photos.size(); }
  [[nodiscard]] const Path& photo(std::size_t index) const { return listing_.photos[index]; }
  /// What its files start with.
  [[nodiscard]] const std::string& name(std::size_t index) const { return listing_.names[index]; }
  [[nodiscard]] const Path& folder() const { return folder_; }
  [[nodiscard]] Path file(std::size_t index, const std::string& kind) const {
    return folder_ / (name(index) + "." + kind);
  }
  [[nodiscard]] bool has(std::size_t index, const std::string& kind) const;
  [[nodiscard]] const std::vector<std::string>& notes() const { return listing_.notes; }
  /// Whether the page has worked here, so that photos may be done or not.
  [[nodiscard]] bool is_reviewed() const;

  /// Null if there is none. Throws UserError if it is damaged.
  [[nodiscard]] Json drawing(std::size_t index) const;
  /// From the saved pictures, without the labels that were removed; nothing if there are none. Throws
  /// UserError if they do not fit a photo of this size.
  std::optional<Annotation> annotation(std::size_t index, int width, int height);

  /// An object with the `confidence` that cosegment gave the mask that it left; or an empty one.
  [[nodiscard]] Json left_confidence(std::size_t index) const;

  [[nodiscard]] LabelList labels() const;
  /// Stores the change, or throws and changes nothing.
  void edit_labels(const std::function<void(LabelList&)>& change);
  /// Stores the list if the folder lacks some of it. A drawing that uses its values needs that first.
  void store_labels();
  /// The label of a pen, from 1, of a drawing that has its own; 0 for the background.
  int label_of_pen(const Json& drawing, int pen);

 private:
  void match_drawings();
  void gather_labels();
  void read_confidences();
  int adopt(const Label& foreign);
  std::array<std::uint8_t, 256> meanings(std::size_t index, const Json& drawing, const Decoded& picture);

  Listing listing_;
  const Path folder_;
  const std::string mask_label_;
  std::map<int, Label> table_;  // Of label_table.csv, which segment and cosegment write.
  std::map<std::string, double> confidences_;
  mutable std::mutex guard_;
  LabelList labels_;
  Json stored_labels_;
};

/// Whether the drawing names what it shows by its own pens, as those of version 1 do, and not by the
/// project's labels.
bool uses_own_pens(const Json& drawing);

}  // namespace sdcut::app
