#include <fmt/format.h>

#include "cosegmentation/command/group_files.hpp"
#include "draw/sheet.hpp"
#include "io/text/text.hpp"
#include "job/job.hpp"
#include "photo_cli/model_flags.hpp"

namespace sdcut::app {
namespace {

Command cosegment_command() {
  return {
      .name = "cosegment",
      .operands = "FOLDER|IMAGE...",
      .most_operands = 100'000,
      .description =
          "Finds the object that the photos have in common. Writes NAME.mask.png and NAME.overlay.png for\n"
          "each, and sheet.png with them all and how sure each is. A photo that lacks the object is named.\n",
      .examples =
          "  sdcut cosegment horses -o out\n"
          "  sdcut cosegment riders --click IMG_0042=310,200 -o out\n"
          "  sdcut cosegment Images/5_* --truth GroundTruth --truth-color 0,0,128 -o out\n"
          "  sdcut cosegment streets --scribbles strokes --labels -o out\n",
      .flags = with_photo_flags(
          {{"click", "NAME=X,Y[,background]",
            "a pixel of the object in one photo, or one off it; may be repeated", true},
           {"scribbles", "FOLDER", "strokes on some of the photos, which steer the whole group"},
           {"box", "NAME=L,T,R,B", "a box around the object in one photo; may be repeated", true},
           {"prior", "FOLDER", "another tool's masks or probability maps, as evidence"},
           {"labels", "", "each value, pen or name of the scribbles is a label: writes NAME.labels.png"},
           {"skip-bad", "", "go on without the photos that cannot be read"},
           weights_flag(),
           {"cache", "FOLDER", "where the networks' features are kept (default: ~/.cache/sdcut/features)"},
           {"cache-size", "GB", "the most that it may hold (default 6); 0 keeps nothing"}}),
      .models = {"pretrained", "fast"},
      .models_the_world = true};
}

/// A bar, and the time left at the pace so far.
std::string progress_line(double done, double seconds) {
  constexpr int kBar = 20;
  const double left = seconds * (1 - done) / done;
  return fmt::format(
      "[{:-<{}}] {:.0f}%, about {} left", std::string(static_cast<std::size_t>(kBar * done), '#'), kBar,
      100 * done,
      left < 90 ? fmt::format("{:.0f} s", std::ceil(left)) : fmt::format("{:.0f} min", left / 60));
}

class CosegmentRun {
 public:
  explicit CosegmentRun(Invocation& run)
      : run_(run), files_(run), scoring_(run, files_.listing), sheet_(count()), entries_(count()) {}

  int finish() {
    std::vector<std::string> outputs = mask_file_names(files_.listing.names);
    outputs.emplace_back("sheet.png");
    run_.plan(outputs);
    if (run_.arguments.has("truth") && files_.table.labels.empty())
      parallel_for(count(), [&](Index k) { static_cast<void>(truth_for(k, files_.read(k))); });
    const CosegmentOptions options = read_options();
    const Album album{
        count(), [&](Index k) { return files_.read(k); },
        [&](Index k, const AlbumPhoto& photo, const PhotoResult& result) { write(k, photo, result); }};
    try {
      if (!files_.table.labels.empty()) {
        const GroupLabelling found = label_album(album, options);
        files_.table.write(run_.output);
        return report(found.summary, Model::pretrained, found.notes, "labelled");
      }
      const Cosegmentation found = cosegment_album(album, options);
      for (const int k : found.absent)
        run_.note(name_of(k) +
                  ": seems to lack the object, so its mask is empty; a mark on it would overrule that");
      return report(found.summary, found.model, found.notes, "segmented");
    } catch (const PhotoError& error) {
      throw UserError(name_of(error.photo) + ": " + error.cause);
    }
  }

 private:
  [[nodiscard]] Index count() const { return std::ssize(files_.listing.photos); }
  [[nodiscard]] std::string name_of(Index k) const { return files_.listing.photos[k].string(); }
  [[nodiscard]] Image truth_for(Index k, const AlbumPhoto& own) const {
    return scoring_.truth_for(k, {own.photo.width, own.photo.height});
  }

  CosegmentOptions read_options() {
    const Arguments& arguments = run_.arguments;
    for (const char* flag : {"cutout", "matte", "scores", "truth-color", "click", "box", "prior"}) {
      if (!files_.table.labels.empty() && arguments.has(flag))
        throw UserError(fmt::format("--{} is for one object and its background, not for --labels", flag));
    }
    CosegmentOptions options;
    options.want_scores = arguments.has("scores");
    options.cache_bytes = 1e9 * arguments.number("cache-size", 0, 1e6).value_or(options.cache_bytes / 1e9);
    if (options.cache_bytes > 0)
      options.cache = arguments.has("cache") ? Path(arguments.text("cache")) : usual_feature_cache();
    run_.configure(options);
    ModelChoice choice = read_model_choice(arguments);
    if (choice == ModelChoice::automatic && !files_.table.labels.empty()) choice = ModelChoice::pretrained;
    if (choice == ModelChoice::automatic &&
        (options.solver.method != Method::automatic || options.solver.sigma))
      choice = ModelChoice::fast;
    options.weights = find_weights(run_, choice,
                                   files_.table.labels.empty() ? std::vector{networks::kDino, networks::kSam}
                                                               : std::vector{networks::kDino});
    if (!options.weights.empty()) options.model = Model::pretrained;
    options.solver.time_limit = run_.time_left();
    options.on_stage = [this](std::string_view stage) {
      run_.note(fmt::format("{:5.1f} s  {}", run_.seconds(), stage));
    };
    options.on_progress = [this, start = run_.seconds()](double done) {
      run_.show_progress(progress_line(done, run_.seconds() - start));
    };
    return options;
  }

  void write(Index k, const AlbumPhoto& own, const PhotoResult& result) {
    const std::string& name = files_.listing.names[k];
    Json& entry = entries_[k] = {{"image", name_of(k)}};
    if (!files_.table.labels.empty()) {
      const LabelFiles written =
          write_label_image(run_, name, own.photo, result.mask, own.marks, files_.table.labels,
                            scoring_.score(k, result.mask, files_.table.labels));
      run_.output.write(name + ".overlay.png", encode_png(written.overlay));
      entry["labels"] = written.report;
      return sheet_.place(static_cast<int>(k), written.overlay, name);
    }
    MaskPictures pictures{own.photo, own.marks, result.mask, result.scores, own.box};
    for (const auto& [x, y, object] : own.clicks) pictures.clicks.emplace_back(cv::Point(x, y), object);
    if (run_.arguments.has("cutout") || run_.arguments.has("matte")) pictures.alpha = files_.alpha_of(k);
    pictures.hair = result.model == Model::pretrained;
    const std::string verdict = result.absent       ? "not found: "
                                : result.confidence ? fmt::format("{:.0f}% sure: ", 100 * *result.confidence)
                                                    : "";
    sheet_.place(static_cast<int>(k), write_mask_files(run_, name, pictures), verdict + name);
    scoring_.score(k, result.mask, truth_for(k, own));
    entry["area"] = cv::mean(view(result.mask))[0] / 255;
    if (result.confidence) entry.update({{"confidence", *result.confidence}, {"absent", result.absent}});
  }

  void write_confidences() {
    std::string rows;
    for (Index k = 0; k < count(); ++k) {
      if (entries_[k].contains("confidence"))
        rows += fmt::format("{},{:.4f}\n", csv_cell(files_.listing.names[k]),
                            entries_[k]["confidence"].get<double>());
    }
    if (!rows.empty()) run_.output.write("confidences.csv", "name,confidence\n" + rows);
  }

  int report(const Summary& summary, Model model, const std::vector<std::string>& notes, const char* verb) {
    for (const std::string& note : notes) run_.remark(note);
    run_.report["model"] = model_name(model);
    if (entries_[0].is_null())
      return run_.finish(summary,
                         files_.table.labels.empty() ? "no labelling meets the constraints"
                                                     : "stopped before the network had seen every photo",
                         false);
    run_.output.write("sheet.png", encode_png(sheet_.image()));
    write_confidences();
    run_.report["images"] = entries_;
    return run_.finish(summary, fmt::format("{} photo{} {} together{}", count(), count() == 1 ? "" : "s",
                                            verb, scoring_.finish()));
  }

  Invocation& run_;
  GroupFiles files_;
  Scoring scoring_;
  ContactSheet sheet_;
  std::vector<Json> entries_;
};

int cosegment_files(Invocation& run) {
  const SerialOpenCv serial;
  return CosegmentRun(run).finish();
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::cosegment_command(), count, words, sdcut::app::cosegment_files);
}
