#include "photo_io/folders.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <set>

#include "io/foreign.hpp"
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

// What people add to a photo's name for the files that go with it.
constexpr std::array kTruthWords = {"gt",     "mask", "masks",        "truth", "groundtruth", "label",
                                    "labels", "seg",  "segmentation", "matte", "alpha"};
constexpr std::array kStrokeWords = {"anno",     "strokes", "stroke", "scribbles",
                                     "scribble", "marks",   "clicks", "trimap"};

/// Whether the stem is another photo's with one of the words before or after it.
template <class Words>
bool goes_with_another(const std::string& stem, const Words& words, const std::map<std::string, int>& stems) {
  return std::any_of(words.begin(), words.end(), [&](const std::string& word) {
    const auto joins = [&](std::size_t at) {
      return std::string_view("_-. ").find(stem[at]) != std::string_view::npos;
    };
    const std::size_t rest = stem.size() - word.size() - 1;
    return stem.size() > word.size() + 1 &&
           ((stem.ends_with(word) && joins(rest) && stems.contains(stem.substr(0, rest))) ||
            (stem.starts_with(word) && joins(word.size()) && stems.contains(stem.substr(word.size() + 1))));
  });
}

/// A file that cannot be read is left for its reader to refuse.
bool has_few_colors(const Path& path) {
  constexpr std::size_t kMostMaskColors = 8;
  try {
    const Decoded decoded = read_image(File(path));
    std::set<std::string_view> colors;
    const std::string_view pixels(reinterpret_cast<const char*>(decoded.image.pixels.data()),
                                  decoded.image.pixels.size());
    for (std::size_t i = 0; i < pixels.size() && colors.size() <= kMostMaskColors;
         i += decoded.image.channels)
      colors.insert(pixels.substr(i, decoded.image.channels));
    return !decoded.lossy && colors.size() <= kMostMaskColors;
  } catch (const UserError&) {
    return false;
  }
}

/// Of a PNG, by the colour type in its header: grey, or a palette.
bool is_one_channel(const Path& path) {
  constexpr std::size_t kColorType = 25;
  std::string start(kColorType + 1, '\2');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start[kColorType] == 0 || start[kColorType] == 3;
}

bool looks_like_image(const Path& path) {
  if (path.filename().string().starts_with('.') || !fs::is_regular_file(path))
    return fs::is_symlink(path) && !fs::exists(path) && has_image_extension(path);
  if (has_image_extension(path)) return true;
  std::string start(32, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return !is_foreign_picture(path) && !start.starts_with("\x93NUMPY") && !start.starts_with("BM") &&
         is_image(File("", start));
}

/// Why a file is not a photo, or null if it is one.
const char* reason_to_skip(const Path& path, const std::map<std::string, int>& stems) {
  if (!looks_like_image(path))
    return is_foreign_picture(path) ? "a kind of image that is not read; convert it to PNG or JPEG"
                                    : "not an image";
  const std::string stem = lower_stem(path);
  for (const char* ending :
       {".mask", ".overlay", ".scores", ".cutout", ".superpixels", ".labels", ".alpha", ".marks"}) {
    if (stem.ends_with(ending)) return "an earlier result";
  }
  for (const char* ending : {".prior", ".objects", ".whole", ".part", ".subpart", ".group"}) {
    if (stem.ends_with(ending) && lower_case(path.extension().string()) == ".png" && is_one_channel(path))
      return "an earlier result";
  }
  if (stem.ends_with("_gt") || goes_with_another(stem, kTruthWords, stems)) return "ground truth";
  if (stem.ends_with("-anno") || goes_with_another(stem, kStrokeWords, stems)) return "scribbles";
  if (stems.at(stem) > 1 && has_few_colors(path)) return "a mask beside its photo";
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
  std::vector<Path> paths;
  std::map<std::string, int> stems;
  for (const Path& place : places) {
    if (!fs::exists(place)) throw UserError(place.string() + ": cannot open: No such file or directory");
    for (const Path& path : fs::is_directory(place) ? folder_entries(place) : std::vector{place}) {
      if (!seen.insert(fs::absolute(path).lexically_normal()).second) continue;
      paths.push_back(path);
      if (looks_like_image(path)) ++stems[lower_stem(path)];
    }
  }
  for (const Path& path : paths) {
    const char* reason = reason_to_skip(path, stems);
    reason != nullptr ? skipped[reason].push_back(path.filename().string()) : listing.photos.push_back(path);
  }
  for (const auto& [reason, files] : skipped)
    listing.notes.push_back(fmt::format("skipped {} ({}): {}", files.size(), reason, fmt::join(files, ", ")));
  if (listing.photos.empty()) {
    throw UserError(fmt::format("{}: no images found{}{}", places[0].string(), skipped.empty() ? "" : "; ",
                                fmt::join(listing.notes, "; ")));
  }
  name_outputs(listing);
  return listing;
}

Companions::Companions(const Path& folder, Kind kind) {
  suffixes_ = kind == Kind::truth ? std::vector<std::string>{"_gt", "", ".mask", "_mask", "-mask"}
              : kind == Kind::prior
                  ? std::vector<std::string>{"",       ".alpha", ".mask", "_mask", "-mask",
                                             "_prior", "-prior", "_pred", "-pred"}
                  : std::vector<std::string>{"-anno", "", "-strokes", "-scribbles", "_scribbles"};
  const auto add_suffixes = [&](const auto& words) {
    for (const char* word : words) {
      for (const char* joint : {"_", "-", "."}) suffixes_.push_back(std::string(joint) + word);
    }
  };
  kind == Kind::scribbles ? add_suffixes(kStrokeWords) : add_suffixes(kTruthWords);
  for (const Path& path : folder_entries(folder)) {
    const std::string extension = lower_case(path.extension().string());
    const bool clicks = kind == Kind::scribbles && (extension == ".csv" || extension == ".tsv" ||
                                                    extension == ".txt" || extension == ".json");
    if (!clicks && !has_image_extension(path) && extension != ".npy") continue;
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
