// The photos that the page works on, and their files in the output folder.
#pragma once

#include <future>
#include <map>

#include "page/drawing.hpp"
#include "photo_io/folders.hpp"
#include "weights/weights.hpp"

namespace sdcut::app {

/// A drawing was sent that does not build on the one that is stored.
class StaleDrawing : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct PageSettings {
  Path weights;  // Empty if only the fast model can run.
  ModelChoice choice = ModelChoice::automatic;
  bool weights_given = false;
  int threads = 0;
};

/// Any thread may call it, and the calls take turns.
class Workspace {
 public:
  Workspace(Listing listing, Path folder, PageSettings settings);
  ~Workspace() { closing_ = true; }

  [[nodiscard]] std::size_t count() const { return listing_.photos.size(); }
  /// Each photo's name, and whether it is untouched, suggested or marked.
  Json overview();
  /// Upright, in sRGB, and no larger than a screen needs.
  std::string picture(std::size_t photo);
  /// The photo's size, its drawing and the result of that.
  Json open(std::size_t photo);
  /// Stores the drawing, and returns its result. The marks and the mask are written a moment later.
  Json update(std::size_t photo, Json drawing);
  /// Gives every photo without marks the mask that the group suggests. Returns the overview.
  Json suggest();
  /// Waits until all is written. Throws if something could not be.
  void flush();

 private:
  enum class Saving { never, a_result, always };  // To save no result is to remove the last one.

  [[nodiscard]] std::string file_name(std::size_t photo, const char* kind) const {
    return listing_.names[photo] + "." + kind;
  }
  [[nodiscard]] Json stored_drawing(std::size_t photo) const;
  [[nodiscard]] Painting paint_stored(std::size_t photo, const Image& image) const;
  [[nodiscard]] Model model_for(const Json& drawing) const;
  [[nodiscard]] Json list() const;
  void store(std::size_t photo, const Json& drawing) const;
  void write(const std::vector<std::pair<std::string, std::string>>& files) const;
  const Segmenter& segmenter(std::size_t photo);
  Json solve(std::size_t photo, Painting painting, Model model, Saving saving);
  void write_later(std::size_t photo, Painting painting, Image found);
  void finish_writing();
  void encode_later(const Segmenter& own);

  const Listing listing_;
  const Path folder_;
  const PageSettings settings_;
  std::vector<std::atomic<int>> changes_;  // Of each photo.
  std::mutex turn_;
  std::optional<std::pair<std::size_t, Segmenter>> open_;
  std::atomic<int> encodings_ = 0;  // That were asked for. Only the last is worth its time.
  std::atomic<bool> closing_ = false;
  std::mutex failing_;
  std::map<std::size_t, std::string> failures_;  // Of each photo's last writing.
  std::future<void> encoding_, writing_;
};

}  // namespace sdcut::app
