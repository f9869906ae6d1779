// Refits the networks of one kind, and writes their weights into the source tree.
//   fit_weights SOURCE KINDS FOLDS FOLDER...
// KINDS is a list such as stroke,box,prior,label,group. docs/architecture.md has the command in use.
#include <opencv2/imgproc.hpp>
#include <sstream>

#include "folders.hpp"
#include "job/job.hpp"
#include "photo_io/folders.hpp"
#include "photo_io/truth.hpp"

namespace sdcut::fit {
namespace {

constexpr double kLeastClass = 0.02;  // Of the photo.

/// Numbers the colours other than black.
Image classes_in(const Image& colors) {
  std::map<int, std::vector<std::size_t>> pixels;
  for (std::size_t i = 0; i < colors.pixels.size(); i += 3)
    pixels[colors.pixels[i] << 16 | colors.pixels[i + 1] << 8 | colors.pixels[i + 2]].push_back(i / 3);
  Image classes = app::blank_image(colors.width, colors.height, 1);
  int count = 0;
  for (const auto& [color, own] : pixels) {
    if (color == 0 || static_cast<double>(own.size()) < kLeastClass * colors.width * colors.height) continue;
    ++count;
    for (const std::size_t i : own) classes.pixels[i] = count;
  }
  return classes;
}

}  // namespace

Folder::Folder(const std::string& word) {
  std::istringstream parts(word);
  std::getline(parts, name, '=');
  const app::Path path = name;
  name = path.filename();
  std::vector<app::Color> colors;
  for (std::string color; std::getline(parts, color, '=');) colors.push_back(app::parse_color(color));
  const app::Listing listing = app::list_photos({path / "images"});
  const app::Companions truths(path / "truth", app::Companions::Kind::truth);
  const bool drawn = std::filesystem::exists(path / "scribbles");
  const app::Companions scribbles(path / (drawn ? "scribbles" : "truth"), app::Companions::Kind::scribbles);
  photos.resize(listing.photos.size());
  app::parallel_for(std::ssize(photos), [&](Index i) {
    const app::Photo photo = app::read_photo(app::File(listing.photos[i]));
    const app::File truth(truths.find(listing.photos[i]).value_or(""));
    photos[i] = {photo, app::read_truth(truth, {photo.width, photo.height}, colors), {}, {}};
    if (drawn)
      photos[i].strokes =
          app::read_scribbles(app::File(scribbles.find(listing.photos[i]).value_or("")), photo, {}).marks;
    if (!colors.empty()) photos[i].classes = classes_in(app::read_photo(truth));
  });
}

}  // namespace sdcut::fit

int main(int count, char** words) try {
  if (count < 5) throw std::invalid_argument("usage: fit_weights SOURCE KINDS FOLDS FOLDER...");
  const sdcut::app::SerialOpenCv serial;
  sdcut::fit::Plan plan{words[1], {}, std::stoi(words[3])};
  for (int k = 4; k < count; ++k) plan.folders.emplace_back(words[k]);
  std::istringstream kinds(words[2]);
  for (std::string kind; std::getline(kinds, kind, ',');) {
    if (kind == "group") {
      sdcut::fit::fit_groups(plan);
    } else {
      sdcut::fit::fit_segmentation(plan, kind);
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
