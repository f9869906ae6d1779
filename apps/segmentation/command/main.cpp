#include <fmt/format.h>

#include <sdcut/segmentation.hpp>

#include "job/job.hpp"
#include "photo_cli/photo_flags.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

Command segment_command() {
  return {
      .name = "segment",
      .operands = "IMAGE SCRIBBLES",
      .least_operands = 2,
      .most_operands = 2,
      .description =
          "Cuts an object out of a photo, and writes NAME.mask.png and NAME.overlay.png. SCRIBBLES has red\n"
          "strokes on the object and blue or green ones on the background, on a layer or on a copy of the\n"
          "photo; or is a label image, a trimap, or a CSV of clicks x,y,label. Given two folders, it pairs\n"
          "their files by name. The default tolerance is 0.02.\n",
      .examples =
          "  sdcut segment photo.jpg strokes.png -o out --cutout\n"
          "  sdcut segment photo.jpg clicks.csv --area 0.1:0.3 --must-link 40,60:300,80 -o out\n"
          "  sdcut segment images scribbles --truth masks -o out\n",
      .flags =
          with_photo_flags({{"border-background", "", "take the image's edge as background"},
                            {"area", "MIN:MAX", "the object's share of the image, from 0 to 1"},
                            {"must-link", "X,Y:X,Y", "two points on one side; may be repeated", true},
                            {"cannot-link", "X,Y:X,Y", "two points on opposite sides; may be repeated", true},
                            {"balance", "B", "for --model paper: relax to |sum x| <= B n (default 0.4)"},
                            {"superpixels", "", "also write NAME.superpixels.png"}})};
}

std::vector<std::pair<Pixel, Pixel>> read_links(const Arguments& arguments, const std::string& flag) {
  std::vector<std::pair<Pixel, Pixel>> links;
  for (const std::string& value : arguments.all(flag)) {
    const std::vector<double> numbers = split_numbers(flag, value, 4, "X,Y:X,Y");
    const auto whole = [&](std::size_t k) { return static_cast<int>(std::min(numbers[k], 1e9)); };
    links.push_back({{whole(0), whole(1)}, {whole(2), whole(3)}});
  }
  return links;
}

SegmentOptions read_options(const Arguments& arguments) {
  SegmentOptions options;
  options.border_background = arguments.has("border-background");
  if (arguments.has("area")) {
    const std::vector<double> range = split_numbers("area", arguments.text("area"), 2, "MIN:MAX");
    if (range[0] > range[1] || range[1] > 1)
      throw UserError("--area needs shares from 0 to 1, the smaller first, such as 0.1:0.3");
    options.area = {range[0], range[1]};
  }
  options.must_link = read_links(arguments, "must-link");
  options.cannot_link = read_links(arguments, "cannot-link");
  options.balance = arguments.number("balance", 0, 1).value_or(options.balance);
  options.want_scores = arguments.has("scores");
  options.want_superpixels = arguments.has("superpixels");
  return options;
}

struct Outcome {
  Summary summary;
  std::string marks;
  std::optional<double> area;  // Nothing if no mask meets the constraints.
};

class Segmenter {
 public:
  Segmenter(Invocation& run, Listing listing)
      : run_(run),
        listing_(std::move(listing)),
        options_(read_options(run.arguments)),
        pens_(read_pens(run.arguments)),
        scoring_(run, listing_) {
    for (const Path& photo : listing_.photos) run.output.protect(photo);
    run.plan(mask_file_names(listing_.names));
    run.configure(options_);
  }

  int segment_one(const Path& scribbles) {
    const Outcome outcome = process(0, scribbles, true);
    run_.note(fmt::format("{}: {}", scribbles.string(), outcome.marks));
    if (!outcome.area)
      return run_.finish(outcome.summary, "no mask meets the marks and the constraints", false);
    run_.report = {{"area", *outcome.area}, {"scribbles", outcome.marks}};
    return run_.finish(outcome.summary, fmt::format("the object covers {:.1f}% of the photo{}",
                                                    100 * *outcome.area, scoring_.finish()));
  }

  int segment_all(const Companions& scribbles) {
    const std::size_t count = listing_.photos.size();
    std::vector<Outcome> outcomes(count);
    std::vector<std::string> failures(count);
    std::atomic<std::size_t> done = 0;
    const auto one_photo = [&](Index i) {
      if (Invocation::interrupted() || (done > 0 && run_.out_of_time())) return;
      try {
        const std::optional<Path> file = scribbles.find(listing_.photos[i]);
        if (!file) throw UserError(listing_.photos[i].string() + ": has no scribbles (NAME or NAME-anno)");
        outcomes[i] = process(i, *file, false);
        if (!outcomes[i].area)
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
  Outcome process(std::size_t index, const Path& scribbles_path, bool alone) {
    const File photo_file(listing_.photos[index]);
    const Photo photo = read_photo(photo_file);
    const File file(scribbles_path);
    const Scribbles scribbles = read_scribbles(file, photo, pens_);
    if (scribbles.foreground == 0) file.fail("has no foreground marks; it was " + scribbles.describe());
    if (scribbles.background == 0 && !options_.border_background) {
      file.fail(
          "has no background marks; add some, or give --border-background to take the image's edge as "
          "background");
    }
    const Image truth = scoring_.truth_for(index, {photo.width, photo.height});

    SegmentOptions options = options_;
    options.solver.time_limit = run_.time_left();
    if (!alone) options.solver.progress = nullptr;
    const Segmentation found = photo_file.blame([&] { return segment(photo, scribbles.marks, options); });
    Outcome outcome{found.summary, scribbles.describe(), std::nullopt};
    if (found.mask.pixels.empty()) return outcome;
    const std::string& name = listing_.names[index];
    write_mask_files(run_, name, photo, scribbles.marks, found.mask, found.scores);
    if (options.want_superpixels) run_.output.write(name + ".superpixels.png", encode_png(found.superpixels));
    scoring_.score(index, found.mask, truth);
    outcome.area = cv::mean(view(found.mask))[0] / 255;
    return outcome;
  }

  /// The programs are independent, so their objectives and bounds add up.
  int report_all(const std::vector<Outcome>& outcomes, const std::vector<std::string>& failures,
                 std::size_t unreached) {
    Summary total{.status = unreached > 0 ? Status::time_limit : Status::optimal,
                  .objective = 0,
                  .certificate = Certificate::enumeration,
                  .regularized = {},
                  .seconds = {}};
    Json photos = Json::array();
    for (std::size_t i = 0; i < outcomes.size(); ++i) {
      const auto& [summary, marks, area] = outcomes[i];
      if (!area) continue;
      photos.push_back({{"image", listing_.photos[i].string()}, {"area", *area}, {"scribbles", marks}});
      photos.back().update(to_json(summary));
      total = {std::max(total.status, summary.status),
               total.objective + summary.objective,
               total.bound + summary.bound,
               0,
               total.relaxation + summary.relaxation,
               weaker(total.certificate, summary.certificate),
               std::max(total.rank, summary.rank),
               total.iterations + summary.iterations,
               {},
               {total.seconds.relax + summary.seconds.relax, total.seconds.certify + summary.seconds.certify,
                total.seconds.round + summary.seconds.round}};
    }
    total.gap = relative_gap(total.objective, total.bound);
    const std::string listed = fmt::format("{} of {} photos failed:\n  {}", failures.size(), outcomes.size(),
                                           fmt::join(failures, "\n  "));
    if (photos.empty() && !Invocation::interrupted()) throw UserError(listed);
    run_.report = {{"images", photos}, {"failed", failures}};
    if (unreached > 0) run_.note(fmt::format("stopped with {} photos not yet begun", unreached));
    const int status =
        run_.finish(total, fmt::format("{} photos segmented{}", photos.size(), scoring_.finish()));
    if (!failures.empty()) fmt::print(stderr, "sdcut segment: {}\n", listed);
    return failures.empty() || status != kAnswered ? status : kBadInput;
  }

  Invocation& run_;
  Listing listing_;
  SegmentOptions options_;
  Pens pens_;
  Scoring scoring_;
};

int segment_files(Invocation& run) {
  const SerialOpenCv serial;
  const Path& photos = run.arguments.operands()[0];
  const Path& scribbles = run.arguments.operands()[1];
  if (!std::filesystem::is_directory(photos)) {
    run.open(photos);
    run.open(scribbles);
    return Segmenter(run, {{photos}, {photos.stem()}, {}}).segment_one(scribbles);
  }
  if (run.arguments.has("export-sdpa") || run.arguments.has("trace"))
    throw UserError("--export-sdpa and --trace need one photo, not a folder");
  if (!std::filesystem::is_directory(scribbles))
    throw UserError(scribbles.string() + ": is not a folder, but the photos are in one");
  const Listing listing = list_photos({photos});
  for (const std::string& note : listing.notes) run.note(note);
  const Companions companions(scribbles, Companions::Kind::scribbles);
  for (const Path& file : companions.files()) run.output.protect(file);
  return Segmenter(run, listing).segment_all(companions);
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::segment_command(), count, words, sdcut::app::segment_files);
}
