#include "cosegmentation/command/group_files.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/text/text.hpp"
#include "job/job.hpp"

namespace sdcut::app {
namespace {

constexpr std::size_t kMostHeldBytes = 128 << 20;

}  // namespace

GroupFiles::GroupFiles(Invocation& run)
    : listing(list_photos(run.arguments.operands())), run_(run), pens_(read_pens(run.arguments)) {
  pens_.labels = run.arguments.has("labels");
  if (pens_.labels && !run.arguments.has("scribbles")) throw UserError("--labels needs --scribbles FOLDER");
  for (const std::string& note : listing.notes) run.note(note);
  for (const Path& photo : listing.photos) run.output.protect(photo);
  check_photos();
  hints_.resize(listing.photos.size());
  find_companions("scribbles", Companions::Kind::scribbles, &Hints::marks);
  find_companions("prior", Companions::Kind::prior, &Hints::prior);
  check_hint_files();
  for (const std::string& value : run.arguments.all("box")) {
    const auto [hints, rest] = named("box", value, "a box, as NAME=LEFT,TOP,RIGHT,BOTTOM");
    hints.box = parse_box(rest);
  }
  for (const std::string& value : run.arguments.all("click")) {
    const auto [hints, rest] = named("click", value, "a point, as NAME=X,Y or NAME=X,Y,background");
    const NamedClick click = parse_click(rest);
    if (!click.name.empty()) throw UserError("--click takes no label but background in a group: " + value);
    hints.clicks.push_back({click.x, click.y, click.object});
  }
}

void GroupFiles::check_photos() {
  held_.resize(listing.photos.size());
  std::vector<std::string> failures(held_.size());
  std::atomic<std::size_t> bytes = 0;
  const auto read_one = [&](Index k) {
    try {
      Photo photo = read_photo(File(listing.photos[k]));
      if ((bytes += photo.pixels.size()) <= kMostHeldBytes) held_[k] = std::move(photo);
    } catch (const UserError& error) {
      failures[k] = error.what();
    }
  };
  parallel_for(std::ssize(held_), read_one, Pieces::uneven);
  for (auto k = std::ssize(held_) - 1; k >= 0; --k) {
    if (failures[k].empty()) continue;
    held_.erase(held_.begin() + k);
    listing.photos.erase(listing.photos.begin() + k);
    listing.names.erase(listing.names.begin() + k);
  }
  std::erase(failures, "");
  if (!failures.empty() && (held_.empty() || !run_.arguments.has("skip-bad"))) {
    throw UserError(fmt::format(
        "{}\n{}", fmt::join(failures, "\n"),
        held_.empty() ? "No image could be read." : "Nothing was written; --skip-bad goes on without them."));
  }
  for (const std::string& failure : failures) run_.note("skipped " + failure);
  run_.report["skipped"] = failures;
}

void GroupFiles::find_companions(const std::string& flag, Companions::Kind kind, Path Hints::*file) {
  if (!run_.arguments.has(flag)) return;
  const Companions companions(run_.arguments.text(flag), kind);
  for (std::size_t k = 0; k < hints_.size(); ++k)
    hints_[k].*file = companions.find(listing.photos[k]).value_or(Path());
  if (std::all_of(hints_.begin(), hints_.end(), [&](const Hints& own) { return (own.*file).empty(); })) {
    throw UserError(fmt::format("{}: has no {} for any of the photos (NAME or NAME{})",
                                run_.arguments.text(flag), flag,
                                kind == Companions::Kind::prior ? "_mask" : "-anno"));
  }
}

void GroupFiles::check_hint_files() {
  for (std::size_t k = 0; k < hints_.size(); ++k) {
    Hints& hints = hints_[k];
    if (hints.marks.empty() && hints.prior.empty()) continue;
    const Photo photo = held_[k].pixels.empty() ? read_photo(File(listing.photos[k])) : held_[k];
    if (!hints.prior.empty())
      read_prior(run_.open(hints.prior), photo.width, photo.height, read_prior_choices(run_.arguments));
    if (hints.marks.empty()) continue;
    const File file = run_.open(hints.marks);
    const Scribbles scribbles = read_scribbles(file, photo, pens_);
    if (!pens_.labels && !scribbles.labels.empty())
      file.fail("was " + scribbles.describe() +
                ", but a group has one object and its background, unless you give --labels");
    if (scribbles.labels.empty() && scribbles.foreground + scribbles.background == 0 && !scribbles.box)
      file.fail("has no marks");
    run_.note(fmt::format("{}: {}", file.name(), scribbles.describe()));
    hints.box = scribbles.box;
    table.add(file, scribbles.labels);
    if (table.labels.size() > kMostLabels)
      file.fail(fmt::format("brings the labels to more than {}, which is the limit", kMostLabels));
  }
}

Image GroupFiles::alpha_of(Index photo) const {
  return held_[photo].pixels.empty() ? read_photo(File(listing.photos[photo])).alpha : held_[photo].alpha;
}

std::pair<GroupFiles::Hints&, std::string> GroupFiles::named(const std::string& flag,
                                                             const std::string& value, const char* form) {
  const std::size_t sign = value.rfind('=');
  const auto found = std::find_if(listing.photos.begin(), listing.photos.end(), [&](const Path& photo) {
    return photo.filename() == value.substr(0, sign) || photo.stem() == value.substr(0, sign);
  });
  if (found == listing.photos.end() || sign == std::string::npos)
    throw UserError(fmt::format("--{} needs one of the photos' names and {}: {}", flag, form, value));
  return {hints_[found - listing.photos.begin()], value.substr(sign + 1)};
}

AlbumPhoto GroupFiles::read(Index photo) const {
  const Hints& hints = hints_[photo];
  Photo pixels = held_[photo].pixels.empty() ? read_photo(File(listing.photos[photo])) : held_[photo];
  AlbumPhoto own{.photo = {}, .box = hints.box, .clicks = hints.clicks};
  if (!hints.prior.empty())
    own.prior =
        read_prior(File(hints.prior), pixels.width, pixels.height, read_prior_choices(run_.arguments));
  if (!hints.marks.empty()) {
    Scribbles scribbles = read_scribbles(File(hints.marks), pixels, pens_);
    own.marks = std::move(scribbles.marks);
    cv::Mat1b places(1, 256, std::uint8_t{0});
    for (int k = 0; k < std::ssize(scribbles.labels); ++k)
      places(k + 1) = table.place_of(scribbles.labels[k].name) + 1;
    if (pens_.labels) cv::LUT(view(own.marks), places, view(own.marks));
  }
  own.photo = std::move(static_cast<Image&>(pixels));
  return own;
}

}  // namespace sdcut::app
