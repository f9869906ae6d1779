#include <fmt/format.h>
#include <fmt/ranges.h>

#include "job/job.hpp"
#include "segmentation/command/photo_worker.hpp"

namespace sdcut::app {
namespace {

Command segment_command() {
  return {
      .name = "segment",
      .operands = "IMAGE [SCRIBBLES]",
      .least_operands = 1,
      .most_operands = 2,
      .description =
          "Cuts an object out of a photo, and writes NAME.mask.png and NAME.overlay.png. One click is "
          "enough.\n"
          "SCRIBBLES has red strokes on the object and blue or green ones on the background, on a layer or "
          "on\n"
          "a copy of the photo; or is a label image, a trimap, labelme's JSON, or a CSV of clicks "
          "x,y,label.\n"
          "Several objects, or marks with three labels or more, give NAME.labels.png. Given folders, it "
          "pairs\n"
          "their files by name. The default model is the pretrained one, whose weights are fetched from the\n"
          "Hugging Face hub on first use; without them it is the fast one.\n",
      .examples =
          "  sdcut segment photo.jpg --click 290,250 -o cut.png\n"
          "  sdcut segment photo.jpg --click 290,250 --click 400,300,background -o out\n"
          "  sdcut segment photo.jpg --click 80,90,cat --box dog=200,40,420,300 -o out\n"
          "  sdcut segment photo.jpg strokes.png -o out --cutout\n"
          "  sdcut segment photo.jpg clicks.csv --area 0.1:0.3 --must-link 40,60:300,80 -o out\n"
          "  sdcut segment photo.jpg --box 40,30,320,260 --matte --cutout -o out\n"
          "  sdcut segment street.jpg pens.png --labels -o out\n"
          "  sdcut segment images scribbles --truth masks -o out\n",
      .flags = with_photo_flags(
          {{"click", "X,Y[,NAME]",
            "a pixel of the object; X,Y,background for one off it; a name for each of several objects. May "
            "be repeated",
            true},
           {"extent", "NAME", "what the first click means: whole (default), part, subpart or group"},
           {"objects", "", "each value, pen or name is an object, and the rest is background"},
           {"labels", "", "each value, pen or name is a label of its own; writes NAME.labels.png"},
           {"box", "[NAME=]L,T,R,B",
            "an object lies within these pixels: left, top, right and bottom. May be repeated", true},
           {"prior", "FILE", "another tool's mask or probability map, as evidence; a folder for folders"},
           {"border-background", "", "take the image's edge as background"},
           {"area", "MIN:MAX", "the object's share of the image, from 0 to 1"},
           {"must-link", "X,Y:X,Y", "two points on one side; may be repeated", true},
           {"cannot-link", "X,Y:X,Y", "two points on opposite sides; may be repeated", true},
           {"balance", "B", "for --model paper: relax to |sum x| <= B n (default 0.4)"},
           {"superpixels", "", "also write NAME.superpixels.png; not for the pretrained model"},
           weights_flag()}),
      .models = {"pretrained", "fast"},
      .writes_picture = true,
      .models_the_world = true};
}

/// The files of a folder that go with each photo. They are protected from being overwritten.
std::optional<Companions> companions_in(Invocation& run, const Path& folder, Companions::Kind kind) {
  if (folder.empty()) return std::nullopt;
  if (!std::filesystem::is_directory(folder))
    throw UserError(folder.string() + ": is not a folder, but the photos are in one");
  Companions companions(folder, kind);
  for (const Path& file : companions.files()) run.output.protect(file);
  return companions;
}

class SegmentRun {
 public:
  SegmentRun(Invocation& run, Listing listing)
      : run_(run), listing_(std::move(listing)), worker_(run, listing_) {}

  int segment_one(const Path& scribbles, const Path& prior) {
    const Outcome outcome = worker_.process(0, scribbles, prior);
    if (!scribbles.empty()) run_.note(fmt::format("{}: {}", scribbles.string(), outcome.marks));
    if (outcome.report.is_null())
      return run_.finish(outcome.summary, "no mask meets the marks and the constraints", false);
    run_.report = outcome.report;
    return run_.finish(outcome.summary, outcome.headline + worker_.finish());
  }

  int segment_all(const Path& scribbles_folder, const Path& priors_folder) {
    const auto scribbles = companions_in(run_, scribbles_folder, Companions::Kind::scribbles);
    const auto priors = companions_in(run_, priors_folder, Companions::Kind::prior);
    worker_.fetch_weights();
    for (const Path& photo : listing_.photos) {
      try {
        if (const std::optional<Path> marks = scribbles ? scribbles->find(photo) : std::nullopt)
          worker_.all_marks.emplace_back(photo, *marks);
      } catch (const UserError&) {  // NOLINT(bugprone-empty-catch): that photo's own turn reports it.
      }
    }
    const std::size_t count = listing_.photos.size();
    std::vector<Outcome> outcomes(count);
    std::vector<std::string> failures(count);
    std::atomic<std::size_t> done = 0;
    const auto one_photo = [&](Index i) {
      if (Invocation::interrupted() || (done > 0 && run_.out_of_time())) return;
      try {
        const Path& photo = listing_.photos[i];
        const Path marks = scribbles ? scribbles->find(photo).value_or(Path()) : Path();
        const Path prior = priors ? priors->find(photo).value_or(Path()) : Path();
        if (marks.empty() && prior.empty() && (scribbles || priors))
          throw UserError(photo.string() + (scribbles ? ": has no scribbles (NAME or NAME-anno)"
                                                      : ": has no prior (NAME or NAME_mask)"));
        if (priors && prior.empty()) run_.note(photo.string() + ": has no prior, so only its marks count");
        outcomes[i] = worker_.process(i, marks, prior);
        if (outcomes[i].report.is_null())
          failures[i] = listing_.photos[i].string() + ": no mask meets the marks and the constraints";
      } catch (const WriteError&) {
        throw;
      } catch (const UserError& error) {
        failures[i] = error.what();
      }
      run_.show_progress(fmt::format("{} of {} photos", ++done, count));
    };
    parallel_for(std::ssize(outcomes), one_photo, Pieces::uneven);
    std::erase(failures, "");
    return report_all(outcomes, failures, count - done);
  }

 private:
  int report_all(const std::vector<Outcome>& outcomes, const std::vector<std::string>& failures,
                 std::size_t unreached) {
    std::vector<Summary> summaries;
    Json photos = Json::array();
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      const Summary& summary = outcomes[i].summary;
      if (outcomes[i].report.is_null()) continue;
      photos.push_back({{"image", listing_.photos[i].string()}});
      photos.back().update(outcomes[i].report);
      photos.back().update(to_json(summary));
      summaries.push_back(summary);
    }
    Summary total = sum_of(summaries);
    if (unreached > 0) total = detail::stopped_by(total, Status::time_limit);
    const std::string listed = fmt::format("{} of {} photos failed:\n  {}", failures.size(), outcomes.size(),
                                           fmt::join(failures, "\n  "));
    if (photos.empty() && !Invocation::interrupted()) throw UserError(listed);
    run_.report = {{"images", photos}, {"failed", failures}};
    if (!photos.empty()) run_.report["model"] = photos[0]["model"];
    if (unreached > 0) run_.note(fmt::format("stopped with {} photos not yet begun", unreached));
    const int status =
        run_.finish(total, fmt::format("{} photos segmented{}", photos.size(), worker_.finish()));
    if (!failures.empty()) std::fputs(("sdcut segment: " + listed + "\n").c_str(), stderr);
    return failures.empty() || status != kAnswered ? status : kBadInput;
  }

  Invocation& run_;
  Listing listing_;
  PhotoWorker worker_;
};

int segment_files(Invocation& run) {
  const SerialOpenCv serial;
  const Path& photos = run.arguments.operands()[0];
  const Path scribbles = run.arguments.operands().size() > 1 ? run.arguments.operands()[1] : Path();
  const Path prior = run.arguments.text("prior");
  if (scribbles.empty() && prior.empty() && !run.arguments.has("box") && !run.arguments.has("click"))
    throw UserError(
        "expected IMAGE SCRIBBLES, or an image with --click, --box or --prior; see sdcut segment --help");
  if (!std::filesystem::is_directory(photos)) {
    for (const Path& path : {photos, scribbles, prior}) {
      if (!path.empty()) run.open(path);
    }
    return SegmentRun(run, {{photos}, {photos.stem()}, {}}).segment_one(scribbles, prior);
  }
  if (run.arguments.has("export-sdpa") || run.arguments.has("trace"))
    throw UserError("--export-sdpa and --trace need one photo, not a folder");
  if (!run.picture.empty()) throw UserError("-o names one picture, but the photos are a folder");
  const Listing listing = list_photos({photos});
  for (const std::string& note : listing.notes) run.note(note);
  return SegmentRun(run, listing).segment_all(scribbles, prior);
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::segment_command(), count, words, sdcut::app::segment_files);
}
