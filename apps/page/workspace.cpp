#include "page/workspace.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <opencv2/imgproc.hpp>

#include "job/job.hpp"
#include "photo_cli/photo_flags.hpp"

namespace sdcut::app {
namespace {

constexpr double kShownSide = 4096, kThumbnailSide = 112;
constexpr std::size_t kMostLoaded = 4;  // The photo in view, the one before, and two that may come next.

Model recorded_model(const Json& drawing) {
  return drawing.value("model", Json()) == "pretrained" ? Model::pretrained : Model::fast;
}

Json status_json(const Json& drawing) {
  constexpr std::array kStatuses = {"new", "unfinished", "suggested", "done"};
  constexpr std::array kStates = {"new", "marked", "suggested", "marked"};
  const auto status = static_cast<std::size_t>(status_of(drawing));
  Json json = {{"state", kStates.at(status)}, {"status", kStatuses.at(status)}};
  if (const std::optional<double> confidence = confidence_of(drawing)) json["confidence"] = *confidence;
  return json;
}

}  // namespace

Workspace::Workspace(Project& project, PageSettings settings)
    : project_(project), settings_(std::move(settings)), slots_(project.count()) {
  Output(project.folder()).check("project.json");
}

Workspace::~Workspace() { closing_ = true; }

std::shared_ptr<const Workspace::Loaded> Workspace::load(std::size_t photo) {
  const std::scoped_lock once(slots_[photo].loading);
  std::unique_lock hold(guard_);
  const auto known =
      std::find_if(loaded_.begin(), loaded_.end(), [&](const auto& own) { return own->index == photo; });
  if (known != loaded_.end()) {
    loaded_.splice(loaded_.begin(), loaded_, known);
    return loaded_.front();
  }
  hold.unlock();
  const detail::ThreadScope threads(settings_.threads);
  const File file(project_.photo(photo));
  auto fresh = file.blame(
      [&] { return std::make_shared<const Loaded>(photo, fingerprint_of(file), read_photo(file)); });
  hold.lock();
  if (loaded_.size() == kMostLoaded) loaded_.pop_back();
  return loaded_.emplace_front(std::move(fresh));
}

/// Without a drawing, the masks that another command left become its suggestions, so that none is lost.
Json Workspace::current_drawing(std::size_t photo, cv::Size size, const Json& fingerprint) {
  Json drawing = project_.drawing(photo);
  const std::string file = project_.file(photo, "drawing.json").string();
  if (drawing.is_null()) {
    if (project_.has(photo, "marks.png"))
      throw UserError(
          project_.file(photo, "marks.png").string() +
          ": was not drawn here, and would be overwritten; move it, or choose another folder with -o");
    drawing = empty_drawing();
    if (const auto left = project_.annotation(photo, size.width, size.height)) {
      drawing.update({{"version", kNewestDrawingVersion},
                      {"model", model_name(settings_for(photo, drawing).model)},
                      {"actions", suggestions_of(*left)}});
      for (Json& action : drawing["actions"]) action.update(project_.left_confidence(photo));
    }
    return drawing;
  }
  if (!drawing.contains("photo")) {
    static_cast<void>(project_.annotation(photo, size.width, size.height));  // Only its size can tell.
  } else if (drawing["photo"] != fingerprint) {
    throw UserError(file + ": was drawn on another photo of this name; start sdcut draw again");
  }
  try {
    check_drawing(drawing, size);
  } catch (const std::invalid_argument& error) {
    throw UserError(file + ": " + error.what());
  }
  return drawing;
}

// A drawing keeps its model, so that opening it never changes a mask that was accepted.
SolveSettings Workspace::settings_for(std::size_t photo, const Json& drawing) const {
  const Model model = settings_.weights.empty() ? Model::fast
                      : is_blank(drawing) || settings_.choice == ModelChoice::pretrained
                          ? Model::pretrained
                          : recorded_model(drawing);
  return {model, settings_.weights, settings_.threads, project_.file(photo, "prior.png")};
}

void Workspace::store(std::size_t photo, const Json& drawing, Output& output) {
  if (drawing.at("version") != 1) project_.store_labels();
  output.write(project_.file(photo, "drawing.json").filename(), drawing.dump() + "\n");
  output.commit();
}

Json Workspace::entry(std::size_t photo) {
  Json entry = {{"name", project_.photo(photo).filename().string()}, {"stem", project_.name(photo)}};
  try {
    const Json drawing = project_.drawing(photo);
    entry.update(status_json(drawing.is_null() ? empty_drawing() : drawing));
    if (drawing.is_null() && (project_.has(photo, "mask.png") || project_.has(photo, "labels.png"))) {
      entry.update({{"state", "suggested"}, {"status", "suggested"}});
      entry.update(project_.left_confidence(photo));
    }
  } catch (const UserError& error) {
    entry.update({{"state", "new"}, {"status", "damaged"}, {"error", error.what()}});
  }
  return entry;
}

Json Workspace::overview() {
  Json photos = Json::array();
  for (std::size_t photo = 0; photo < project_.count(); ++photo) photos.push_back(entry(photo));
  return {{"photos", photos},
          {"folder", project_.folder().string()},
          {"path", std::filesystem::absolute(project_.folder()).lexically_normal().string()},
          {"labels", project_.labels().to_json()["labels"]}};
}

std::string Workspace::picture(std::size_t photo) {
  const auto loaded = load(photo);
  return encode_png(resized(loaded->solver.segmenter().photo(),
                            size_within(loaded->solver.size(), kShownSide), cv::INTER_AREA));
}

std::string Workspace::thumbnail(std::size_t photo) {
  std::string& kept = slots_[photo].thumbnail;
  if (const std::scoped_lock hold(guard_); !kept.empty()) return kept;
  const Photo whole = read_photo(File(project_.photo(photo)));
  std::string small = encode_png(resized(whole, size_within(size_of(whole), kThumbnailSide), cv::INTER_AREA));
  const std::scoped_lock hold(guard_);
  return kept = std::move(small);
}

std::string Workspace::cutout(std::size_t photo) {
  const auto loaded = load(photo);
  const cv::Size size = loaded->solver.size();
  std::unique_lock hold(slots_[photo].turn);
  const Json drawing = current_drawing(photo, size, loaded->fingerprint);
  hold.unlock();
  const Answer answer = loaded->solver.solve(Worksheet(project_, drawing, size, false).layers,
                                             settings_for(photo, drawing), Detail::full);
  const Image mask = to_image(view(answer.annotation.labels) > 0);
  if (cv::countNonZero(view(mask)) == 0) throw std::invalid_argument("this photo has no mask to cut out yet");
  return cutout_png(loaded->solver.segmenter().photo(), loaded->alpha, mask);
}

// The network sees the photo while the user does, and then those that may come next. They get one thread, so
// that the strokes have the others.
void Workspace::encode_later(std::size_t photo, bool in_view) {
  encoder_.add([this, photo, in_view, opening = in_view ? ++openings_ : openings_.load()] {
    if (opening != openings_ || closing_) return;
    try {
      const auto loaded = load(photo);
      const Json drawing = project_.drawing(photo);
      SegmentOptions options;
      options.model = settings_for(photo, drawing.is_null() ? empty_drawing() : drawing).model;
      options.weights = settings_.weights;
      options.solver.threads = in_view ? settings_.threads : 1;
      options.solver.interrupt = &closing_;
      loaded->solver.segmenter().prepare(options);
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): opening the photo reports it.
    }
  });
}

void Workspace::prepare(std::size_t photo) { encode_later(photo, false); }

std::string Workspace::failure_of(std::size_t photo) {
  const std::scoped_lock hold(guard_);
  return slots_[photo].failure;
}

// A writing leaves out its work if the same photo has changed again.
void Workspace::write_later(const std::shared_ptr<const Loaded>& loaded, Worksheet sheet,
                            SolveSettings settings) {
  Slot& slot = slots_[loaded->index];
  settings.threads = 1;
  writer_.add([this, loaded, &slot, change = ++slot.changes, sheet = std::move(sheet),
               settings = std::move(settings)] {
    if (change != slot.changes) return;
    std::string failure;
    try {
      Output output(project_.folder());
      write_pictures(project_, loaded->index, sheet,
                     loaded->solver.solve(sheet.layers, settings, Detail::full), output);
      output.commit();
    } catch (const std::exception& error) {
      failure = error.what();
    }
    const std::scoped_lock hold(guard_);
    slot.failure = failure;
  });
}

void Workspace::flush() {
  writer_.wait();
  for (std::size_t photo = 0; photo < project_.count(); ++photo) {
    if (const std::string failure = failure_of(photo); !failure.empty()) throw WriteError(failure);
  }
}

Json Workspace::result_of(std::size_t photo, const Worksheet& sheet, const SolveSettings& settings,
                          const Answer& answer) {
  const bool many = std::any_of(sheet.layers.begin(), sheet.layers.end(),
                                [](const Layer& layer) { return layer.object == kRegions; });
  const std::string first_step = Painting({.object = 1}, {1, 1}).missing(settings.model);
  Json result = {{"many", many},
                 {"message", sheet.layers.empty() ? first_step : answer.message},
                 {"first_step", first_step},
                 {"model", model_name(settings.model)},
                 {"objects", runs_json(answer.annotation.objects)}};
  result.update(answer.report);
  if (!answer.regions.pixels.empty()) result["regions"] = runs_json(answer.regions);
  if (const std::string failure = failure_of(photo); !failure.empty())
    result["message"] = result["warning"] = "The drawing is saved, but its mask was not: " + failure;
  if (sheet.layers.empty() || !answer.message.empty()) return result;
  const Image shown = many ? answer.annotation.labels : to_image(view(answer.annotation.objects) > 0);
  result.update({{"mask", runs_json(shown)}, {"area", cv::mean(view(shown))[0] / UINT8_MAX}});
  if (answer.flags.empty()) return result;
  std::vector<std::string> command = {"sdcut", "segment", project_.photo(photo).string()};
  if (answer.has_marks) command.push_back(project_.file(photo, "marks.png"));
  command.insert(command.end(), answer.flags.begin(), answer.flags.end());
  if (settings_.weights_given && settings.model == Model::pretrained)
    command.push_back("--weights=" + settings_.weights.string());
  if (answer.has_prior) command.push_back("--prior=" + settings.prior.string());
  result["command"] = command;
  return result;
}

Json Workspace::open(std::size_t photo, bool upgrade) {
  const auto loaded = load(photo);
  const cv::Size size = loaded->solver.size();
  const std::scoped_lock hold(slots_[photo].turn);
  const Json drawing = current_drawing(photo, size, loaded->fingerprint);
  const SolveSettings settings = settings_for(photo, drawing);
  encode_later(photo, true);
  // Saving again mends the pictures of a server that was killed while it wrote them. It never touches what
  // was accepted, or what may be another photo's.
  const bool saved = project_.has(photo, "mask.png") || project_.has(photo, "labels.png");
  if (drawing["revision"] != 0 && settings.model == recorded_model(drawing) &&
      (!saved || (drawing.contains("photo") && status_of(drawing) != PhotoStatus::done)))
    write_later(loaded, Worksheet(project_, drawing, size, true), settings);
  const Worksheet sheet(project_, drawing, size, !upgrade);
  return {{"width", size.width},
          {"height", size.height},
          {"photo", loaded->fingerprint},
          {"drawing", upgrade ? sheet.upgraded_drawing : drawing},
          {"labels", project_.labels().to_json()["labels"]},
          {"result",
           result_of(photo, sheet, settings, loaded->solver.solve(sheet.layers, settings, Detail::preview))}};
}

Json Workspace::update(std::size_t photo, Json drawing) {
  const auto loaded = load(photo);
  const cv::Size size = loaded->solver.size();
  check_drawing(drawing, size);
  const Worksheet sheet(project_, drawing, size, true);
  const std::scoped_lock hold(slots_[photo].turn);
  const Json stored = project_.has(photo, "drawing.json") ? project_.drawing(photo)
                                                          : current_drawing(photo, size, loaded->fingerprint);
  if (drawing["revision"] != stored["revision"]) throw StaleDrawing("this photo was changed in another tab");
  const SolveSettings settings = settings_for(photo, stored);
  const bool accepted = drawing.value("done", false);
  drawing.erase("done");
  drawing.update({{"revision", drawing["revision"].get<std::int64_t>() + 1},
                  {"model", model_name(settings.model)},
                  {"photo", loaded->fingerprint}});
  Output output(project_.folder());
  store(photo, drawing, output);
  const Answer answer = loaded->solver.solve(sheet.layers, settings, Detail::preview);
  write_later(loaded, sheet, settings);
  if (accepted && answer.message.empty()) {
    writer_.wait();
    if (failure_of(photo).empty()) drawing["done"] = true;
    store(photo, drawing, output);
  }
  return {{"revision", drawing["revision"]},
          {"entry", status_json(drawing)},
          {"result", result_of(photo, sheet, settings, answer)}};
}

/// False if a person has meanwhile begun on the photo, or accepted it.
bool Workspace::offer(const Suggestion& suggestion) {
  const auto& [photo, size, fingerprint, actions] = suggestion;
  const std::scoped_lock hold(slots_[photo].turn);
  Json drawing = Worksheet(project_, current_drawing(photo, size, fingerprint), size, false).upgraded_drawing;
  if (status_of(drawing) == PhotoStatus::unfinished || status_of(drawing) == PhotoStatus::done) return false;
  replace_suggestions(drawing, actions);
  const SolveSettings settings = settings_for(photo, empty_drawing());
  drawing.update({{"revision", drawing["revision"].get<std::int64_t>() + 1},
                  {"model", model_name(settings.model)},
                  {"photo", fingerprint}});
  writer_.wait();
  const Worksheet sheet(project_, drawing, size, false);
  const Answer answer = PhotoSolver(size).solve(sheet.layers, settings, Detail::full);
  Output output(project_.folder());
  write_pictures(project_, photo, sheet, answer, output);
  output.write(settings.prior.filename(), encode_png(to_image(view(answer.annotation.objects) > 0)));
  store(photo, drawing, output);
  return true;
}

void Workspace::start_suggesting() {
  task_.start("suggest", [this] {
    writer_.wait();
    Suggested suggested = suggest_masks(project_, settings_for(0, empty_drawing()), task_);
    int offered = 0;
    for (const Suggestion& suggestion : suggested.photos) {
      try {
        offered += offer(suggestion) ? 1 : 0;
      } catch (const UserError& error) {
        suggested.failures.emplace_back(error.what());
      }
    }
    return fmt::format("{} photo{} a new suggestion.{}{}", offered, offered == 1 ? " has" : "s have",
                       suggested.failures.empty() ? "" : " Left out: ", fmt::join(suggested.failures, "; "));
  });
}

void Workspace::start_export(ExportFormat format, bool all) {
  task_.start("export", [this, format, all] {
    flush();
    project_.store_labels();
    const Path folder = project_.folder() / ("export-" + kExportFormats.at(static_cast<std::size_t>(format)));
    const Exported done =
        export_project(project_, {format, all, folder, [&](double share) { task_.advance(share); }});
    return fmt::format("Exported to {}: {}. {}", folder.string(), done.describe(),
                       fmt::join(done.failures, "; "));
  });
}

}  // namespace sdcut::app
