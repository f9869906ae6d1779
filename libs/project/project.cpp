#include "project/project.hpp"

#include <fmt/format.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include "io/text/records.hpp"
#include "photo_cli/label_table.hpp"
#include "pixels/view.hpp"
#include "project/nesting.hpp"

namespace sdcut::app {
namespace {

constexpr const char* kLabelsFile = "project.json";
constexpr std::string_view kDrawingEnding = ".drawing.json";

/// Null if it is no drawing.
Json parse_drawing(const File& file) {
  Json drawing = file.blame([&] { return Json::parse(file.bytes(), refuse_deep_nesting, false); });
  const auto is_action = [](const Json& action) {
    return action.is_object() && action.value("kind", Json()).is_string();
  };
  const bool sound = drawing.is_object() && drawing["revision"].is_number_integer() &&
                     drawing["actions"].is_array() &&
                     std::all_of(drawing["actions"].begin(), drawing["actions"].end(), is_action);
  return sound ? drawing : Json();
}

/// By the name of each drawing that knows its photo.
std::map<std::string, Json> fingerprints_in(const Path& folder) {
  std::map<std::string, Json> found;
  std::error_code missing;
  for (const auto& entry : std::filesystem::directory_iterator(folder, missing)) {
    const std::string name = entry.path().filename().string();
    if (!name.ends_with(kDrawingEnding)) continue;
    try {
      if (Json drawing = parse_drawing(File(entry.path())); drawing["photo"].is_object())
        found[name.substr(0, name.size() - kDrawingEnding.size())] = drawing["photo"];
    } catch (const UserError&) {  // NOLINT(bugprone-empty-catch): opening its photo reports it.
    }
  }
  return found;
}

Decoded read_values(const Path& path, int width, int height) {
  const File file(path);
  Decoded picture = read_image(file);
  if (!picture.indices.pixels.empty()) picture.image = std::move(picture.indices);
  if (picture.image.channels != 1) file.fail("is not a mask or an image of labels");
  if (picture.image.width != width || picture.image.height != height)
    file.fail(fmt::format("is {} x {} pixels, but the photo is {} x {}, so it is another photo's",
                          picture.image.width, picture.image.height, width, height));
  return picture;
}

std::set<int> values_in(const Image& image) {
  std::array<bool, 256> seen{};
  for (const std::uint8_t value : image.pixels) seen[value] = true;
  std::set<int> values;
  for (int value = 1; value < 256; ++value) {
    if (seen[value]) values.insert(value);
  }
  return values;
}

}  // namespace

void for_each_segment(const Annotation& annotation, const std::function<void(const Segment&)>& visit) {
  const auto& [labels, objects] = annotation;
  for (const int object : values_in(objects)) {
    const auto first =
        std::find(objects.pixels.begin(), objects.pixels.end(), object) - objects.pixels.begin();
    visit({labels.pixels[first], object, to_image(view(objects) == object)});
  }
  const Image regions = to_image(view(labels) & (view(objects) == 0));
  for (const int label : values_in(regions)) visit({label, 0, to_image(view(regions) == label)});
}

Json fingerprint_of(const File& photo) {
  const XXH128_hash_t hash = XXH3_128bits(photo.bytes().data(), photo.bytes().size());
  return {{"bytes", photo.bytes().size()},
          {"xxh128", fmt::format("{:016x}{:016x}", hash.high64, hash.low64)}};
}

bool uses_own_pens(const Json& drawing) {
  const Json& actions = drawing.at("actions");
  return drawing.at("version") == 1 || std::any_of(actions.begin(), actions.end(), [](const Json& action) {
           return action.value("pen", Json(0)) >= kBackground + 1;
         });
}

Project::Project(Listing listing, Path folder, std::string mask_label)
    : listing_(std::move(listing)), folder_(std::move(folder)), mask_label_(std::move(mask_label)) {
  match_drawings();
  if (is_reviewed()) labels_ = LabelList(File(folder_ / kLabelsFile));
  if (is_reviewed()) stored_labels_ = labels_.to_json();
  gather_labels();
  read_confidences();
}

void Project::match_drawings() {
  std::map<std::string, Json> unclaimed = fingerprints_in(folder_);
  if (unclaimed.empty()) return;
  std::set<std::string> taken;
  std::set<Json> sizes;
  for (auto& [drawing, fingerprint] : unclaimed) {
    taken.insert(lower_case(drawing));
    sizes.insert(fingerprint.value("bytes", Json()));
  }
  std::vector<Json> fingerprints(count());
  std::vector<std::size_t> unmatched;
  for (std::size_t k = 0; k < count(); ++k) {
    try {
      const File own(photo(k));
      if (sizes.contains(Json(own.bytes().size()))) fingerprints[k] = fingerprint_of(own);
    } catch (const UserError&) {
      continue;  // Opening it reports that.
    }
    const auto same_name = unclaimed.find(name(k));
    same_name != unclaimed.end() && same_name->second == fingerprints[k] ? void(unclaimed.erase(same_name))
                                                                         : unmatched.push_back(k);
  }
  std::set<std::string> named = taken;
  for (const std::string& own : listing_.names) named.insert(lower_case(own));
  for (const std::size_t k : unmatched) {
    const std::string before = name(k);
    const auto same_photo = std::find_if(unclaimed.begin(), unclaimed.end(),
                                         [&](const auto& entry) { return entry.second == fingerprints[k]; });
    if (same_photo != unclaimed.end()) {
      listing_.names[k] = same_photo->first;
      unclaimed.erase(same_photo);
      listing_.notes.push_back(
          fmt::format("{} is the photo that {} was drawn on", photo(k).string(), file(k, "*").string()));
    } else if (taken.contains(lower_case(before))) {
      for (int serial = 2; !named.insert(lower_case(name(k))).second; ++serial)
        listing_.names[k] = fmt::format("{}-{}", before, serial);
      listing_.notes.push_back(fmt::format("{}.* was drawn on another photo than {}, whose results are {}.*",
                                           before, photo(k).string(), name(k)));
    }
  }
}

// In the photos' order, so that the values do not depend on which is opened first.
void Project::gather_labels() {
  if (const Path path = folder_ / LabelTable::kFileName; std::filesystem::exists(path)) {
    for (const Label& label : read_label_table(File(path))) {
      table_[label.value] = label;
      adopt(label);
    }
  }
  for (std::size_t k = 0; k < count(); ++k) {
    try {
      const Json own = drawing(k);
      if (own.is_null() && has(k, "mask.png")) adopt({1, label_color(1), mask_label_});
      if (own.is_null() || !uses_own_pens(own)) continue;
      for (const Json& action : own.at("actions")) {
        // Beside one object, the second pen is its background, whatever it is called.
        if (const int pen = action.value("pen", 1); pen == kForeground || (pen > 0 && has(k, "labels.png")))
          label_of_pen(own, pen);
      }
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): opening that photo reports it.
    }
  }
  if (labels_.in_use().empty()) adopt({1, label_color(1), mask_label_});
}

void Project::read_confidences() {
  const Path path = folder_ / "confidences.csv";
  if (!std::filesystem::exists(path)) return;
  try {
    Records rows(decode_text(File(path)));
    for (rows.next(); rows.next();) confidences_[unguarded_cell(rows.text(0))] = rows.finite(1);
  } catch (const UserError& error) {
    listing_.notes.emplace_back(error.what());
  }
}

Json Project::left_confidence(std::size_t index) const {
  const auto found = confidences_.find(name(index));
  return found == confidences_.end() ? Json::object() : Json{{"confidence", found->second}};
}

bool Project::has(std::size_t index, const std::string& kind) const {
  std::error_code ignored;
  return std::filesystem::is_regular_file(file(index, kind), ignored);
}

bool Project::is_reviewed() const { return std::filesystem::exists(folder_ / kLabelsFile); }

Json Project::drawing(std::size_t index) const {
  if (!has(index, "drawing.json")) return {};
  const File stored(file(index, "drawing.json"));
  Json drawing = parse_drawing(stored);
  if (drawing.is_null()) stored.fail("is not a drawing, or is damaged");
  if (drawing["version"] != 1 && drawing["version"] != kNewestDrawingVersion)
    stored.fail("was written by another version of sdcut");
  return drawing;
}

/// The project's value for each value of a photo's labels.png.
std::array<std::uint8_t, 256> Project::meanings(std::size_t index, const Json& drawing,
                                                const Decoded& picture) {
  std::array<std::uint8_t, 256> values{};
  for (const int value : values_in(picture.image)) {
    const auto byte = static_cast<std::uint8_t>(value);
    if (drawing.is_null()) {
      const Color color = value < std::ssize(picture.palette) ? picture.palette[value] : label_color(value);
      values[value] =
          adopt(table_.contains(value) ? table_.at(value) : Label{byte, color, std::to_string(value)});
    } else if (!uses_own_pens(drawing)) {
      values[value] = byte;
    } else if (value <= std::ssize(drawing.value("pens", Json()))) {
      values[value] = label_of_pen(drawing, value);
    } else {
      throw UserError(file(index, "labels.png").string() + ": has a value that is no pen of its drawing");
    }
  }
  return values;
}

std::optional<Annotation> Project::annotation(std::size_t index, int width, int height) {
  const Json own = drawing(index);
  Annotation found{{}, blank_image(width, height, 1)};
  std::array<std::uint8_t, 256> values{};
  if (has(index, "labels.png")) {
    Decoded picture = read_values(file(index, "labels.png"), width, height);
    values = meanings(index, own, picture);
    found.labels = std::move(picture.image);
    if (has(index, "objects.png"))
      found.objects = read_values(file(index, "objects.png"), width, height).image;
  } else if (has(index, "mask.png")) {
    found.labels = to_image((view(read_values(file(index, "mask.png"), width, height).image) > INT8_MAX) & 1);
    found.objects = found.labels;
    values[1] = own.is_null() ? adopt({1, label_color(1), mask_label_}) : label_of_pen(own, kForeground);
  } else {
    return std::nullopt;
  }
  std::array<bool, 256> in_use{};
  for (const Label& label : labels().in_use()) in_use[label.value] = true;
  for (std::size_t i = 0; i < found.labels.pixels.size(); ++i) {
    const std::uint8_t value = values[found.labels.pixels[i]];
    found.labels.pixels[i] = in_use[value] ? value : 0;
    if (!in_use[value]) found.objects.pixels[i] = 0;
  }
  return found;
}

LabelList Project::labels() const {
  const std::scoped_lock hold(guard_);
  return labels_;
}

void Project::edit_labels(const std::function<void(LabelList&)>& change) {
  const std::scoped_lock hold(guard_);
  LabelList changed = labels_;
  change(changed);
  const Json json = changed.to_json();
  if (json == stored_labels_) return;
  Output output(folder_);
  output.write(kLabelsFile, json.dump(1, ' ', false, Json::error_handler_t::replace) + "\n");
  output.commit();
  labels_ = std::move(changed);
  stored_labels_ = json;
}

void Project::store_labels() {
  edit_labels([](LabelList& /*unchanged*/) {});
}

int Project::adopt(const Label& foreign) {
  const std::scoped_lock hold(guard_);
  return labels_.adopt(foreign);
}

int Project::label_of_pen(const Json& drawing, int pen) {
  const Json& own = drawing.at("pens").at(pen - 1);
  const int value = adopt({static_cast<std::uint8_t>(pen), color_from_text(own.at("color")), own.at("name")});
  // The first pen draws the object, whatever it is called.
  return value == 0 && pen == kForeground ? adopt({1, label_color(1), mask_label_}) : value;
}

}  // namespace sdcut::app
