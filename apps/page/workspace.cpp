#include "page/workspace.hpp"

#include <fmt/format.h>

#include <opencv2/imgproc.hpp>
#include <sdcut/cosegmentation.hpp>

#include "job/job.hpp"
#include "pixels/view.hpp"

namespace sdcut::app {
namespace {

// The longest side, in pixels.
constexpr double kShownPhoto = 4096, kShownMask = 1400, kGroupPhoto = 640;

Image shrunk(const Image& image, double longest, int interpolation) {
  const double scale = longest / std::max(image.width, image.height);
  if (scale >= 1) return image;
  Image small = blank_image(std::max(1, cvRound(scale * image.width)),
                            std::max(1, cvRound(scale * image.height)), image.channels);
  cv::resize(view(image), view(small), {small.width, small.height}, 0, 0, interpolation);
  return small;
}

/// Value, length, value, length, and so on.
Json in_runs(const Image& image) {
  std::vector<std::int64_t> runs;
  for (auto from = image.pixels.begin(); from != image.pixels.end();) {
    const auto to =
        std::find_if(from, image.pixels.end(), [&](std::uint8_t value) { return value != *from; });
    runs.insert(runs.end(), {*from, to - from});
    from = to;
  }
  return {{"width", image.width}, {"height", image.height}, {"runs", runs}};
}

Model recorded_model(const Json& drawing) {
  return drawing.value("model", Json()) == "pretrained" ? Model::pretrained : Model::fast;
}

/// A person has added something since the drawing was last cleared.
bool is_marked(const Json& drawing) {
  const Json& actions = drawing.at("actions");
  return !actions.empty() && actions.back().at("kind") != "clear" &&
         actions.back().at("kind") != "suggestion";
}

}  // namespace

Workspace::Workspace(Listing listing, Path folder, PageSettings settings)
    : listing_(std::move(listing)),
      folder_(std::move(folder)),
      settings_(std::move(settings)),
      changes_(count()) {
  Output output(folder_);
  for (const Path& photo : listing_.photos) output.protect(photo);
  for (std::size_t photo = 0; photo < count(); ++photo) {
    for (const char* kind : {"drawing.json", "marks.png", "mask.png", "labels.png", "prior.png"})
      output.check(file_name(photo, kind));
    const Path marks = folder_ / file_name(photo, "marks.png");
    if (stored_drawing(photo).at("revision") == 0 && std::filesystem::exists(marks))
      throw UserError(marks.string() +
                      ": was not drawn here, and would be overwritten; choose another folder with -o");
  }
}

Json Workspace::stored_drawing(std::size_t photo) const {
  const Path path = folder_ / file_name(photo, "drawing.json");
  if (!std::filesystem::exists(path)) return empty_drawing();
  const File file(path);
  Json drawing = Json::parse(file.bytes(), nullptr, false);
  if (!drawing.is_object() || !drawing["revision"].is_number_integer() || !drawing["actions"].is_array())
    file.fail("is not a drawing, or is damaged");
  if (drawing["version"] != kDrawingVersion) file.fail("was written by another version of sdcut");
  return drawing;
}

Painting Workspace::paint_stored(std::size_t photo, const Image& image) const {
  try {
    return {stored_drawing(photo), image.width, image.height};
  } catch (const std::invalid_argument& error) {
    throw UserError(
        fmt::format("{}: {}", (folder_ / file_name(photo, "drawing.json")).string(), error.what()));
  }
}

/// A file without content is removed.
void Workspace::write(const std::vector<std::pair<std::string, std::string>>& files) const {
  Output output(folder_);
  for (const auto& [name, bytes] : files) bytes.empty() ? output.remove(name) : output.write(name, bytes);
  output.commit();
}

void Workspace::store(std::size_t photo, const Json& drawing) const {
  write({{file_name(photo, "drawing.json"), drawing.dump() + "\n"}});
}

// A drawing keeps its model, so that opening it never changes a mask that was accepted.
Model Workspace::model_for(const Json& drawing) const {
  if (settings_.weights.empty()) return Model::fast;
  const Json& actions = drawing.at("actions");
  const bool blank = actions.empty() || actions.back().at("kind") == "clear";
  return blank || settings_.choice == ModelChoice::pretrained ? Model::pretrained : recorded_model(drawing);
}

// The network sees the photo while the user does. The first click then waits only for what is left of that.
void Workspace::encode_later(const Segmenter& own) {
  const int turn = ++encodings_;
  encoding_ = std::async(std::launch::async,
                         [this, own = Segmenter(own), turn, before = std::move(encoding_)]() mutable {
                           if (const std::future<void> earlier = std::move(before); earlier.valid())
                             earlier.wait();
                           SegmentOptions options;
                           options.model = Model::pretrained;
                           options.weights = settings_.weights;
                           options.solver.threads = settings_.threads;
                           options.solver.interrupt = &closing_;
                           if (const Segmenter held = std::move(own); turn == encodings_)
                             held.prepare(options);
                         });
}

void Workspace::finish_writing() {
  if (writing_.valid()) writing_.get();
  const std::scoped_lock hold(failing_);
  if (!failures_.empty()) throw WriteError(failures_.begin()->second);
}

void Workspace::flush() {
  const std::lock_guard lock(turn_);
  finish_writing();
}

const Segmenter& Workspace::segmenter(std::size_t photo) {
  const detail::ThreadScope threads(settings_.threads);
  if (!open_ || open_->first != photo)
    open_.emplace(photo, Segmenter(read_photo(File(listing_.photos[photo]))));
  return open_->second;
}

Json Workspace::list() const {
  Json photos = Json::array();
  for (std::size_t photo = 0; photo < count(); ++photo) {
    const Json drawing = stored_drawing(photo);
    const bool suggested =
        !drawing["actions"].empty() && drawing["actions"].back().at("kind") == "suggestion";
    photos.push_back({{"name", listing_.photos[photo].filename().string()},
                      {"state", is_marked(drawing) ? "marked"
                                : suggested        ? "suggested"
                                                   : "new"}});
  }
  return {{"photos", photos}, {"folder", folder_.string()}};
}

Json Workspace::overview() {
  const std::lock_guard lock(turn_);
  return list();
}

std::string Workspace::picture(std::size_t photo) {
  std::unique_lock lock(turn_);
  const Segmenter own = segmenter(photo);
  lock.unlock();
  return encode_png(shrunk(own.photo(), kShownPhoto, cv::INTER_AREA));
}

Json Workspace::solve(std::size_t photo, Painting painting, Model model, Saving saving) {
  const Segmenter& own = segmenter(photo);
  const bool many = painting.has_many_labels();
  painting.use(model, settings_.weights);
  Json result = {{"many", many}, {"message", painting.missing()}, {"model", model_name(model)}};
  std::vector<std::string> command = {"sdcut", "segment", listing_.photos[photo].string()};
  if (painting.has_strokes()) command.push_back(folder_ / file_name(photo, "marks.png"));
  for (const std::string& flag : painting.flags()) command.push_back(flag);
  Image found;
  SegmentOptions& options = painting.options;
  if (settings_.weights_given && model == Model::pretrained)
    command.push_back("--weights=" + settings_.weights.string());
  try {
    options.want_alternatives = true;
    options.preview = static_cast<int>(kShownMask);
    options.solver.threads = settings_.threads;
    if (painting.suggested && !many) {
      const Path prior = folder_ / file_name(photo, "prior.png");
      options.prior = read_prior(File(prior), own.photo().width, own.photo().height);
      command.push_back("--prior=" + prior.string());
    }
    if (painting.missing().empty() && many) {
      Labelling labelled = own.segment_labels(painting.marks, options);
      result.update(to_json(labelled.summary));
      found = std::move(labelled.labels);
    } else if (painting.missing().empty()) {
      Segmentation cut = own.segment(painting.marks, options);
      result.update(to_json(cut.summary));
      found = std::move(cut.mask);
      if (model == Model::pretrained) result["confidence"] = cut.confidence;
      for (const Alternative& other : cut.alternatives)
        result["extents"].push_back(kExtentNames.at(static_cast<int>(other.extent)));
      if (found.pixels.empty())
        result["message"] = "No mask meets the marks, the links and the area together.";
    }
  } catch (const std::invalid_argument& error) {
    result["message"] = std::string("No mask: ") + error.what() + ".";
  }
  if (!found.pixels.empty()) {
    const Image shown = shrunk(found, kShownMask, cv::INTER_NEAREST);
    result.update({{"mask", in_runs(shown)}, {"command", command}, {"area", cv::mean(view(shown))[0] / 255}});
  }
  if (const std::scoped_lock hold(failing_); !failures_.empty())
    result["message"] = "The drawing is saved, but its mask was not: " + failures_.begin()->second;
  if (saving == Saving::always || (saving == Saving::a_result && !found.pixels.empty()))
    write_later(photo, std::move(painting), std::move(found));
  return result;
}

// Each writing waits for the one before, and leaves out its own work if the same photo has changed again.
void Workspace::write_later(std::size_t photo, Painting painting, Image found) {
  auto task = [this, photo, change = ++changes_[photo], own = segmenter(photo), before = std::move(writing_),
               painting = std::move(painting), found = std::move(found)]() mutable {
    std::future<void> earlier = std::move(before);
    if (earlier.valid()) earlier.wait();
    if (change != changes_[photo]) return;
    std::string failure;
    try {
      painting.options.preview = 0;
      painting.options.want_alternatives = false;
      painting.options.solver.threads = 1;
      if (!found.pixels.empty() && found.pixels.size() != painting.marks.pixels.size())
        found = own.segment(painting.marks, painting.options).mask;
      const bool many = painting.has_many_labels();
      const std::vector<Color> palette = many ? painting.palette : std::vector<Color>();
      const std::string answer = found.pixels.empty() ? "" : encode_png(found, palette);
      write(
          {{file_name(photo, "marks.png"), painting.has_strokes() ? encode_png(painting.marks, palette) : ""},
           {file_name(photo, "mask.png"), many ? "" : answer},
           {file_name(photo, "labels.png"), many ? answer : ""}});
    } catch (const std::exception& error) {
      failure = error.what();
    }
    const std::scoped_lock hold(failing_);
    failure.empty() ? void(failures_.erase(photo)) : void(failures_[photo] = failure);
  };
  writing_ = std::async(std::launch::async, std::move(task));
}

Json Workspace::open(std::size_t photo) {
  const std::lock_guard lock(turn_);
  const Image& image = segmenter(photo).photo();
  const Json drawing = stored_drawing(photo);
  const Model model = model_for(drawing);
  if (model == Model::pretrained) encode_later(segmenter(photo));
  // Saving again mends the pictures of a server that was killed while it wrote them.
  const Saving saving =
      drawing["revision"] != 0 && model == recorded_model(drawing) ? Saving::a_result : Saving::never;
  return {{"width", image.width},
          {"height", image.height},
          {"drawing", drawing},
          {"result", solve(photo, paint_stored(photo, image), model, saving)}};
}

Json Workspace::update(std::size_t photo, Json drawing) {
  const std::lock_guard lock(turn_);
  const Image& image = segmenter(photo).photo();
  Painting painting(drawing, image.width, image.height);
  const Json stored = stored_drawing(photo);
  if (drawing["revision"] != stored["revision"]) throw StaleDrawing("this photo was changed in another tab");
  drawing["revision"] = drawing["revision"].get<std::int64_t>() + 1;
  const Model model = model_for(stored);
  drawing["model"] = model_name(model);
  store(photo, drawing);
  return {{"revision", drawing["revision"]},
          {"result", solve(photo, std::move(painting), model, Saving::always)}};
}

Json Workspace::suggest() {
  const std::lock_guard lock(turn_);
  finish_writing();
  const detail::ThreadScope threads(settings_.threads);
  std::vector<Image> photos(count());
  CosegmentOptions options;
  options.marks.resize(count());
  std::vector<char> marked(count());
  parallel_for(std::ssize(photos), [&](Index k) {
    photos[k] = shrunk(read_photo(File(listing_.photos[k])), kGroupPhoto, cv::INTER_AREA);
    marked[k] = static_cast<char>(is_marked(stored_drawing(k)));
    const Path mask = folder_ / file_name(k, "mask.png");
    if (marked[k] == 0 || !std::filesystem::exists(mask)) return;
    // The whole mask that the person has accepted teaches the others.
    cv::Mat1b inside;
    cv::resize(view(read_image(File(mask)).image), inside, {photos[k].width, photos[k].height}, 0, 0,
               cv::INTER_NEAREST);
    options.marks[k] = to_image(kBackground - inside / 255);
  });
  if (std::all_of(options.marks.begin(), options.marks.end(),
                  [](const Image& own) { return own.pixels.empty(); }))
    throw std::invalid_argument("mark the object in at least one photo first");
  if (!settings_.weights.empty()) options.model = Model::pretrained;
  options.weights = settings_.weights;
  options.cache = usual_feature_cache();
  const Cosegmentation found = cosegment(photos, options);
  parallel_for(std::ssize(found.masks), [&](Index k) {
    if (marked[k] != 0) return;
    write({{file_name(k, "prior.png"), encode_png(found.masks[k])}});
    const Photo photo = read_photo(File(listing_.photos[k]));
    SegmentOptions own;
    own.prior = read_prior(File(folder_ / file_name(k, "prior.png")), photo.width, photo.height);
    Json drawing = stored_drawing(k);
    own.model = model_for(drawing);
    own.weights = settings_.weights;
    drawing["model"] = model_name(own.model);
    drawing["actions"].push_back({{"kind", "suggestion"}});
    drawing["revision"] = drawing["revision"].get<std::int64_t>() + 1;
    write({{file_name(k, "mask.png"), encode_png(segment(photo, {}, own).mask)},
           {file_name(k, "drawing.json"), drawing.dump() + "\n"}});
  });
  Json overview = list();
  for (std::size_t k = 0; k < found.confidences.size(); ++k)
    overview["photos"][k]["confidence"] = found.confidences[k];
  return overview;
}

}  // namespace sdcut::app
