#include <fmt/format.h>

#include <sdcut/cosegmentation.hpp>

#include "draw/sheet.hpp"
#include "job/job.hpp"
#include "job/limits.hpp"
#include "photo_cli/photo_flags.hpp"
#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

Command cosegment_command() {
  return {
      .name = "cosegment",
      .operands = "FOLDER|IMAGE...",
      .most_operands = 100'000,
      .description =
          "Finds the object that the photos have in common. Writes NAME.mask.png and NAME.overlay.png for\n"
          "each, and sheet.png with them all. The default tolerance is 0.02.\n",
      .examples =
          "  sdcut cosegment horses -o out\n"
          "  sdcut cosegment Images/5_* --truth GroundTruth --truth-color 0,0,128 -o out\n"
          "  sdcut cosegment cows --scribbles strokes -o out\n",
      .flags = with_photo_flags(
          {{"scribbles", "FOLDER", "strokes on some of the photos, which steer the whole group"},
           {"skip-bad", "", "go on without the photos that cannot be read"}})};
}

/// Reads the photos, and drops from the listing those that are bad, if that is allowed.
std::vector<Image> read_photos(Invocation& run, Listing& listing) {
  std::vector<Image> photos(listing.photos.size());
  std::vector<std::string> failures(photos.size());
  std::atomic<std::size_t> bytes = 0;
  const auto read_one = [&](Index i) {
    try {
      photos[i] = read_photo(File(listing.photos[i]));
    } catch (const UserError& error) {
      failures[i] = error.what();
    }
    require_memory(2.0 * static_cast<double>(bytes += photos[i].pixels.size()), "holding these photos");
  };
  parallel_for(std::ssize(photos), read_one, Pieces::uneven);
  for (auto i = std::ssize(photos) - 1; i >= 0; --i) {
    if (failures[i].empty()) continue;
    photos.erase(photos.begin() + i);
    listing.photos.erase(listing.photos.begin() + i);
    listing.names.erase(listing.names.begin() + i);
  }
  std::erase(failures, "");
  if (!failures.empty() && (photos.empty() || !run.arguments.has("skip-bad"))) {
    throw UserError(fmt::format("{}\n{}", fmt::join(failures, "\n"),
                                photos.empty() ? "No image could be read."
                                               : "Nothing was written; --skip-bad goes on without them."));
  }
  for (const std::string& failure : failures) run.note("skipped " + failure);
  run.report["skipped"] = failures;
  return photos;
}

std::vector<Image> read_marks(Invocation& run, const Listing& listing, const std::vector<Image>& photos) {
  if (!run.arguments.has("scribbles")) return {};
  const Companions companions(run.arguments.text("scribbles"), Companions::Kind::scribbles);
  std::vector<Image> marks(photos.size());
  bool any = false;
  for (std::size_t i = 0; i < photos.size(); ++i) {
    const std::optional<Path> path = companions.find(listing.photos[i]);
    if (!path) continue;
    const File file = run.open(*path);
    Scribbles scribbles = read_scribbles(file, {photos[i]}, read_pens(run.arguments));
    if (scribbles.foreground + scribbles.background == 0) file.fail("has no marks");
    run.note(fmt::format("{}: {}", file.name(), scribbles.describe()));
    marks[i] = std::move(scribbles.marks);
    any = true;
  }
  if (!any)
    throw UserError(run.arguments.text("scribbles") +
                    ": has no scribbles for any of the photos (NAME or NAME-anno)");
  return marks;
}

int cosegment_files(Invocation& run) {
  const SerialOpenCv serial;
  Listing listing = list_photos(run.arguments.operands());
  for (const std::string& note : listing.notes) run.note(note);
  for (const Path& photo : listing.photos) run.output.protect(photo);
  const std::vector<Image> photos = read_photos(run, listing);
  CosegmentOptions options;
  options.marks = read_marks(run, listing, photos);
  options.want_scores = run.arguments.has("scores");
  options.on_stage = [&](std::string_view stage) {
    run.note(fmt::format("{:5.1f} s  {}", run.seconds(), stage));
  };
  Scoring scoring(run, listing);
  std::vector<Image> truths(photos.size());
  parallel_for(std::ssize(photos), [&](Index i) {
    truths[i] = scoring.truth_for(i, {photos[i].width, photos[i].height});
  });
  std::vector<std::string> outputs = mask_file_names(listing.names);
  outputs.emplace_back("sheet.png");
  run.plan(outputs);

  run.configure(options);
  const Cosegmentation found = cosegment(photos, options);
  if (found.masks.empty()) return run.finish(found.summary, "no labelling meets the constraints", false);

  ContactSheet sheet(photos.size());
  const Image none;
  const auto write_one = [&](Index i) {
    const Image overlay =
        write_mask_files(run, listing.names[i], photos[i], options.marks.empty() ? none : options.marks[i],
                         found.masks[i], found.scores.empty() ? none : found.scores[i]);
    sheet.place(static_cast<int>(i), overlay, listing.names[i]);
    scoring.score(i, found.masks[i], truths[i]);
  };
  parallel_for(std::ssize(photos), write_one, Pieces::uneven);
  run.output.write("sheet.png", encode_png(sheet.image()));
  for (std::size_t i = 0; i < photos.size(); ++i) {
    run.report["images"].push_back(
        {{"image", listing.photos[i].string()}, {"area", cv::mean(view(found.masks[i]))[0] / 255}});
  }
  return run.finish(found.summary, fmt::format("{} photo{} segmented together{}", photos.size(),
                                               photos.size() == 1 ? "" : "s", scoring.finish()));
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::cosegment_command(), count, words, sdcut::app::cosegment_files);
}
