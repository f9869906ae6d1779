#include <fmt/format.h>
#include <fmt/ranges.h>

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
          "each, and sheet.png with them all and how sure each is. A photo that lacks the object is named.\n",
      .examples =
          "  sdcut cosegment horses -o out\n"
          "  sdcut cosegment Images/5_* --truth GroundTruth --truth-color 0,0,128 -o out\n"
          "  sdcut cosegment cows --scribbles strokes -o out\n",
      .flags = with_photo_flags(
          {{"scribbles", "FOLDER", "strokes on some of the photos, which steer the whole group"},
           {"box", "NAME=L,T,R,B", "a box around the object in one photo; may be repeated", true},
           {"prior", "FOLDER", "another tool's masks or probability maps, as evidence"},
           {"skip-bad", "", "go on without the photos that cannot be read"}}),
      .models = {"fast"}};
}

/// Reads the photos, and drops from the listing those that are bad, if that is allowed.
std::vector<Photo> read_photos(Invocation& run, Listing& listing) {
  std::vector<Photo> photos(listing.photos.size());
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

/// Calls `read` for each photo that has a file in the flag's folder.
void for_companions(Invocation& run, const Listing& listing, const std::string& flag, Companions::Kind kind,
                    const std::function<void(std::size_t, const File&)>& read) {
  const Companions companions(run.arguments.text(flag), kind);
  bool any = false;
  for (std::size_t i = 0; i < listing.photos.size(); ++i) {
    const std::optional<Path> path = companions.find(listing.photos[i]);
    if (path) read(i, run.open(*path));
    any = any || path;
  }
  if (!any) {
    throw UserError(fmt::format("{}: has no {} for any of the photos (NAME or NAME{})",
                                run.arguments.text(flag), flag,
                                kind == Companions::Kind::prior ? "_mask" : "-anno"));
  }
}

void read_hints(Invocation& run, const Listing& listing, const std::vector<Photo>& photos,
                CosegmentOptions& options) {
  const auto set_box = [&](std::size_t i, const Box& box) {
    options.boxes.resize(photos.size());
    options.boxes[i] = box;
  };
  const auto read_marks = [&](std::size_t i, const File& file) {
    Scribbles scribbles = read_scribbles(file, photos[i], read_pens(run.arguments));
    if (!scribbles.labels.empty())
      file.fail("was " + scribbles.describe() + ", but a group has one object and its background");
    if (scribbles.foreground + scribbles.background == 0 && !scribbles.box) file.fail("has no marks");
    run.note(fmt::format("{}: {}", file.name(), scribbles.describe()));
    if (scribbles.box) set_box(i, *scribbles.box);
    options.marks.resize(photos.size());
    options.marks[i] = std::move(scribbles.marks);
  };
  if (run.arguments.has("scribbles"))
    for_companions(run, listing, "scribbles", Companions::Kind::scribbles, read_marks);
  const auto read_one_prior = [&](std::size_t i, const File& file) {
    options.priors.resize(photos.size());
    options.priors[i] = read_prior(file, photos[i].width, photos[i].height);
  };
  if (run.arguments.has("prior"))
    for_companions(run, listing, "prior", Companions::Kind::prior, read_one_prior);
  for (const std::string& value : run.arguments.all("box")) {
    const std::size_t sign = value.rfind('=');
    const auto named = std::find_if(listing.photos.begin(), listing.photos.end(), [&](const Path& photo) {
      return photo.filename() == value.substr(0, sign) || photo.stem() == value.substr(0, sign);
    });
    if (named == listing.photos.end() || sign == std::string::npos)
      throw UserError("--box needs one of the photos' names and a box, as NAME=LEFT,TOP,RIGHT,BOTTOM: " +
                      value);
    set_box(named - listing.photos.begin(), parse_box(value.substr(sign + 1)));
  }
}

/// Adds each photo to the report, and names those that need a look.
void report_photos(Invocation& run, const Listing& listing, const Cosegmentation& found) {
  for (std::size_t i = 0; i < found.masks.size(); ++i) {
    Json entry = {{"image", listing.photos[i].string()}, {"area", cv::mean(view(found.masks[i]))[0] / 255}};
    if (!found.confidences.empty()) entry.update({{"confidence", found.confidences[i]}, {"absent", false}});
    run.report["images"].push_back(entry);
  }
  for (const int i : found.absent) {
    run.report["images"][i]["absent"] = true;
    run.note(listing.photos[i].string() +
             ": seems to lack the object, so its mask is empty; a stroke on it would overrule that");
  }
}

std::string caption(const std::string& name, const Cosegmentation& found, int index) {
  if (std::count(found.absent.begin(), found.absent.end(), index) > 0) return "not found: " + name;
  return found.confidences.empty() ? name
                                   : fmt::format("{:.0f}% sure: {}", 100 * found.confidences[index], name);
}

int cosegment_files(Invocation& run) {
  const SerialOpenCv serial;
  Listing listing = list_photos(run.arguments.operands());
  for (const std::string& note : listing.notes) run.note(note);
  for (const Path& photo : listing.photos) run.output.protect(photo);
  std::vector<Photo> read = read_photos(run, listing);
  CosegmentOptions options;
  read_hints(run, listing, read, options);
  const std::vector<Image> photos(std::make_move_iterator(read.begin()), std::make_move_iterator(read.end()));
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
  run.report["model"] = model_name(options.model);
  if (found.masks.empty()) return run.finish(found.summary, "no labelling meets the constraints", false);

  ContactSheet sheet(photos.size());
  const Image none;
  const auto write_one = [&](Index i) {
    const Image overlay = write_mask_files(run, listing.names[i],
                                           {photos[i], options.marks.empty() ? none : options.marks[i],
                                            found.masks[i], found.scores.empty() ? none : found.scores[i],
                                            options.boxes.empty() ? std::nullopt : options.boxes[i]});
    sheet.place(static_cast<int>(i), overlay, caption(listing.names[i], found, static_cast<int>(i)));
    scoring.score(i, found.masks[i], truths[i]);
  };
  parallel_for(std::ssize(photos), write_one, Pieces::uneven);
  run.output.write("sheet.png", encode_png(sheet.image()));
  report_photos(run, listing, found);
  return run.finish(found.summary, fmt::format("{} photo{} segmented together{}", photos.size(),
                                               photos.size() == 1 ? "" : "s", scoring.finish()));
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::cosegment_command(), count, words, sdcut::app::cosegment_files);
}
