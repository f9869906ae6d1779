// What the page can ask of a project: opening, drawing, accepting, co-segmenting and exporting.
#pragma once

#include <list>

#include "page/pictures.hpp"
#include "page/suggest.hpp"
#include "project/export.hpp"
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

/// Any thread may call it. Calls about one photo take turns.
class Workspace {
 public:
  Workspace(Project& project, PageSettings settings);
  ~Workspace();

  [[nodiscard]] Project& project() { return project_; }
  [[nodiscard]] LongTask& task() { return task_; }

  /// The labels, and each photo's name and status.
  Json overview();
  /// Upright, in sRGB, and no larger than a screen needs.
  std::string picture(std::size_t photo);
  std::string thumbnail(std::size_t photo);
  /// All that has a label, at full size.
  std::string cutout(std::size_t photo);
  /// Reads the photo, and has the network see it, before it is asked for.
  void prepare(std::size_t photo);
  /// The photo's size, its drawing, as it is stored or upgraded, and the result of that.
  Json open(std::size_t photo, bool upgrade);
  /// Stores the drawing, and returns its result. Its pictures are written a moment later, but before a photo
  /// is done.
  Json update(std::size_t photo, Json drawing);
  /// Waits until all is written. Throws if something could not be.
  void flush();

  void start_suggesting();
  void start_export(ExportFormat format, bool all);

 private:
  struct Loaded {
    Loaded(std::size_t index, Json known_by, Photo photo)
        : index(index),
          fingerprint(std::move(known_by)),
          alpha(std::move(photo.alpha)),
          solver(std::move(photo)) {}
    std::size_t index;
    Json fingerprint;
    Image alpha;
    PhotoSolver solver;
  };
  struct Slot {
    std::mutex turn, loading;
    std::atomic<int> changes = 0;
    std::string failure;  // Of its last writing. `guard_` guards both strings.
    std::string thumbnail;
  };

  std::shared_ptr<const Loaded> load(std::size_t photo);
  [[nodiscard]] Json entry(std::size_t photo);
  [[nodiscard]] Json current_drawing(std::size_t photo, cv::Size size, const Json& fingerprint);
  [[nodiscard]] SolveSettings settings_for(std::size_t photo, const Json& drawing) const;
  [[nodiscard]] Json result_of(std::size_t photo, const Worksheet& sheet, const SolveSettings& settings,
                               const Answer& answer);
  [[nodiscard]] std::string failure_of(std::size_t photo);
  void store(std::size_t photo, const Json& drawing, Output& output);
  void write_later(const std::shared_ptr<const Loaded>& loaded, Worksheet sheet, SolveSettings settings);
  void encode_later(std::size_t photo, bool in_view);
  bool offer(const Suggestion& suggestion);

  Project& project_;
  const PageSettings settings_;
  std::vector<Slot> slots_;
  std::mutex guard_;
  std::list<std::shared_ptr<const Loaded>> loaded_;  // The last used first.
  std::atomic<int> openings_ = 0;  // What was asked for before the last is not worth its time.
  std::atomic<bool> closing_ = false;
  Queue encoder_, writer_;
  LongTask task_;
};

}  // namespace sdcut::app
