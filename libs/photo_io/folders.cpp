#include "photo_io/folders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "photo_io/codecs/codecs.hpp"

namespace sdcut::app {
namespace {

namespace fs = std::filesystem;

std::vector<Path> folder_entries(const Path& folder) {
  std::vector<Path> entries(fs::directory_iterator(folder), fs::directory_iterator{});
  std::sort(entries.begin(), entries.end());
  return entries;
}

std::string lower_stem(const Path& path) { return lower_case(path.stem().string()); }

/// Why a file is not a photo, or null if it is one.
const char* reason_to_skip(const Path& path) {
  if (!has_image_extension(path) || path.filename().string().starts_with('.') || fs::is_directory(path))
    return "not an image";
  const std::string stem = lower_stem(path);
  if (stem.ends_with("_gt")) return "ground truth";
  if (stem.ends_with("-anno")) return "scribbles";
  for (const char* ending : {".mask", ".overlay", ".scores", ".cutout", ".superpixels"}) {
    if (stem.ends_with(ending)) return "an earlier result";
  }
  return path.filename() == "sheet.png" ? "an earlier result" : nullptr;
}

void name_outputs(Listing& listing) {
  std::map<std::string, int> stems;
  for (const Path& photo : listing.photos) ++stems[lower_stem(photo)];
  std::set<std::string> taken;
  for (const Path& photo : listing.photos) {
    const std::string base = (stems[lower_stem(photo)] > 1 ? photo.filename() : photo.stem()).string();
    std::string name = base;
    for (int serial = 2; !taken.insert(lower_case(name)).second; ++serial)
      name = fmt::format("{}-{}", base, serial);
    if (name != photo.stem())
      listing.notes.push_back(
          fmt::format("{} shares its stem with another photo; its results are {}.*", photo.string(), name));
    listing.names.push_back(name);
  }
}

}  // namespace

Listing list_photos(const std::vector<Path>& places) {
  Listing listing;
  std::map<std::string, std::vector<std::string>> skipped;
  std::set<Path> seen;
  for (const Path& place : places) {
    if (!fs::exists(place)) throw UserError(place.string() + ": cannot open: No such file or directory");
    for (const Path& path : fs::is_directory(place) ? folder_entries(place) : std::vector{place}) {
      if (const char* reason = reason_to_skip(path)) {
        skipped[reason].push_back(path.filename().string());
      } else if (seen.insert(fs::absolute(path).lexically_normal()).second) {
        listing.photos.push_back(path);
      }
    }
  }
  for (auto& [reason, files] : skipped) {
    const std::size_t count = files.size();
    files.resize(std::min<std::size_t>(count, 3));
    listing.notes.push_back(fmt::format("skipped {} ({}): {}{}", count, reason, fmt::join(files, ", "),
                                        count > 3 ? ", ..." : ""));
  }
  if (listing.photos.empty()) {
    throw UserError(fmt::format("{}: no images found{}{}", places[0].string(), skipped.empty() ? "" : "; ",
                                fmt::join(listing.notes, "; ")));
  }
  name_outputs(listing);
  return listing;
}

Companions::Companions(const Path& folder, Kind kind) {
  suffixes_ = kind == Kind::truth
                  ? std::vector<std::string>{"_gt", "", ".mask", "_mask", "-mask"}
                  : std::vector<std::string>{"-anno", "", "-strokes", "-scribbles", "_scribbles"};
  for (const Path& path : folder_entries(folder)) {
    const std::string extension = lower_case(path.extension().string());
    const bool clicks =
        kind == Kind::scribbles && (extension == ".csv" || extension == ".tsv" || extension == ".txt");
    if (!clicks && !has_image_extension(path)) continue;
    files_.push_back(path);
    stems_.push_back(lower_stem(path));
  }
}

std::optional<Path> Companions::find(const Path& photo) const {
  std::vector<std::string> wanted = {lower_case(photo.filename().string())};
  for (const std::string& suffix : suffixes_) wanted.push_back(lower_stem(photo) + suffix);
  for (const std::string& stem : wanted) {
    std::vector<Path> fits;
    for (std::size_t i = 0; i < files_.size(); ++i) {
      if (stems_[i] == stem && !fs::equivalent(files_[i], photo)) fits.push_back(files_[i]);
    }
    if (fits.size() > 1)
      throw UserError(fmt::format("{}: both {} and {} could belong to it", photo.string(), fits[0].string(),
                                  fits[1].string()));
    if (!fits.empty()) return fits[0];
  }
  return std::nullopt;
}

}  // namespace sdcut::app
