#include "photo_cli/photo_flags.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sstream>

#include "io/text/text.hpp"
#include "job/job.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "vision/masks/matte.hpp"

namespace sdcut::app {
namespace {

/// What an earlier run wrote for this photo, and this one does not.
void remove_earlier_files(Invocation& run, const std::string& name) {
  for (const std::string& file : mask_file_names({name})) run.output.remove(file);
}

}  // namespace

Image within_alpha(Image cutout, const Image& alpha) {
  for (std::size_t i = 0; i < alpha.pixels.size() && !cutout.pixels.empty(); ++i)
    cutout.pixels[4 * i + 3] = (cutout.pixels[4 * i + 3] * alpha.pixels[i] + 127) / 255;
  return cutout;
}

std::vector<Color> object_palette() {
  std::vector<Color> palette(UINT8_MAX + 1);
  for (int value = 1; value <= UINT8_MAX; ++value) palette[value] = label_color(value);
  return palette;
}

std::vector<Flag> with_photo_flags(std::vector<Flag> own) {
  own.insert(own.end(),
             {{"foreground", "COLOR", "the foreground strokes' colour: a name, #RRGGBB or R,G,B"},
              {"background", "COLOR", "the background strokes' colour"},
              {"units", "NAME", "of clicks: pixels, fractions or percent of the photo's size"},
              {"prior-class", "N",
               "the object's class, instance or channel in a prior, or all; may be repeated", true},
              {"prior-fit", "NAME", "stretch or pad: how the photo was brought to the shape of its prior"},
              {"cutout", "", "also write NAME.cutout.png, with a transparent background"},
              {"matte", "", "also write NAME.alpha.png, with soft edges; the cutout then has them too"},
              {"scores", "", "also write NAME.scores.png, the evidence for the object"},
              {"truth", "FOLDER", "score the masks against these, in scores.csv"},
              {"truth-color", "COLOR", "the object's colour, or class number, in the truth; may be repeated",
               true}});
  return own;
}

Pens read_pens(const Arguments& arguments) {
  Pens pens;
  if (arguments.has("foreground")) pens.foreground = parse_color(arguments.text("foreground"));
  if (arguments.has("background")) pens.background = parse_color(arguments.text("background"));
  if (pens.foreground && pens.foreground == pens.background)
    throw UserError("--foreground and --background name the same colour");
  pens.units = static_cast<ClickUnits>(arguments.choice("units", {"auto", "pixels", "fractions", "percent"}));
  return pens;
}

PriorChoices read_prior_choices(const Arguments& arguments) {
  PriorChoices choices{.fit =
                           static_cast<PriorFit>(arguments.choice("prior-fit", {"auto", "stretch", "pad"}))};
  for (const std::string& value : arguments.all("prior-class"))
    value == "all" ? void(choices.all_classes = true)
                   : choices.classes.push_back(split_numbers("prior-class", value, 1, "N")[0]);
  return choices;
}

std::vector<std::string> mask_file_names(const std::vector<std::string>& names) {
  std::vector<std::string> files = {"scores.csv", "label_scores.csv", "label_table.csv", "confidences.csv"};
  for (const std::string& name : names) {
    for (const char* kind : {"mask", "overlay", "scores", "cutout", "superpixels", "alpha", "labels", "whole",
                             "part", "subpart", "group", "objects"})
      files.push_back(fmt::format("{}.{}.png", name, kind));
  }
  return files;
}

Box parse_box(const std::string& value) {
  std::string inside = value;
  for (std::size_t at = 0, side = 0; side < 2 && at < inside.size();
       at = std::min(inside.find(',', at), inside.size()) + 1, ++side) {
    if (const std::size_t length = inside.find(',', at) - at;
        parse_number(trim(std::string_view(inside).substr(at, length))).value_or(0) < 0)
      inside.replace(at, length, "0");
  }
  const std::vector<double> numbers = split_numbers("box", inside, 4, "LEFT,TOP,RIGHT,BOTTOM");
  const auto whole = [&](std::size_t k) { return static_cast<int>(std::min(numbers[k], 1e9)); };
  if (numbers[0] > numbers[2] || numbers[1] > numbers[3])
    throw UserError("--box needs LEFT,TOP,RIGHT,BOTTOM in pixels, not a width and a height: " + value);
  if (numbers[2] <= 1 && numbers[3] <= 1 && (numbers[2] != whole(2) || numbers[3] != whole(3)))
    throw UserError("--box needs pixels, not fractions of the photo: " + value);
  return {whole(0), whole(1), whole(2), whole(3)};
}

NamedClick parse_click(const std::string& value) {
  const std::size_t comma = value.find(',', value.find(',') + 1);
  const std::vector<double> numbers = split_numbers("click", value.substr(0, comma), 2, "X,Y");
  if (std::max(numbers[0], numbers[1]) <= 1 &&
      (numbers[0] != std::floor(numbers[0]) || numbers[1] != std::floor(numbers[1])))
    throw UserError("--click needs pixels, not fractions of the photo: " + value);
  const std::string word(comma == std::string::npos ? "object"
                                                    : trim(std::string_view(value).substr(comma + 1)));
  if (word.empty() || word.find(',') != std::string::npos)
    throw UserError("--click needs X,Y or X,Y,background or X,Y,NAME, not " + excerpt(value));
  const Mark side = side_named(lower_case(word));
  return {static_cast<int>(std::min(numbers[0], 1e9)), static_cast<int>(std::min(numbers[1], 1e9)),
          side != kBackground, side == kUnmarked ? word : ""};
}

LabelFiles write_label_image(Invocation& run, const std::string& name, const Image& photo, const Image& found,
                             const Image& marks, const std::vector<Label>& labels,
                             const std::vector<double>& ious) {
  remove_earlier_files(run, name);
  LabelFiles written;
  std::vector<Color> palette;
  std::vector<LegendRow> legend;
  cv::Mat1b values(1, 256, std::uint8_t{0});
  for (std::size_t k = 0; k < labels.size(); ++k) {
    const auto& [value, color, label] = labels[k];
    const double area = cv::mean(view(found) == static_cast<int>(k) + 1)[0] / 255;
    palette.resize(std::max<std::size_t>(palette.size(), value + 1));
    palette[value] = color;
    values(static_cast<int>(k) + 1) = value;
    legend.push_back({cv::Scalar(color[0], color[1], color[2]), label});
    written.report.push_back({{"name", label}, {"value", value}, {"color", color}, {"area", area}});
    written.words += fmt::format("{} {} {:.1f}%", k > 0 ? "," : "", label, 100 * area);
    if (ious.empty()) continue;
    written.report.back()["iou"] = ious[k];
    written.words += fmt::format(" (IoU {:.3f})", ious[k]);
  }
  const Image indices = blank_image(photo.width, photo.height, 1);
  cv::LUT(view(found), values, view(indices));
  run.output.write(name + ".labels.png", encode_png(indices, palette));
  written.overlay = draw_labels(photo, found, marks, legend);
  return written;
}

Image write_mask_files(Invocation& run, const std::string& name, const MaskPictures& pictures) {
  Image overlay;
  Image soft =
      run.arguments.has("matte") || !run.picture.empty() ? matte_of(pictures.photo, pictures.mask) : Image();
  if (pictures.hair && !soft.pixels.empty())
    soft = add_strands(pictures.photo, pictures.mask, std::move(soft));
  soft = within_alpha(std::move(soft), pictures.alpha);
  if (!run.picture.empty()) {
    run.output.write(run.picture, encode_png(soft));
    return overlay;
  }
  remove_earlier_files(run, name);
  parallel_for(2, [&](Index half) {
    if (half == 0) {
      overlay = draw_overlay(pictures.photo, pictures.mask, pictures.marks);
      draw_hints(overlay, pictures.box, pictures.links);
      for (const auto& [place, object] : pictures.clicks) draw_click(overlay, place, object);
      return run.output.write(name + ".overlay.png", encode_png(overlay));
    }
    run.output.write(name + ".mask.png", encode_png(pictures.mask));
    if (run.arguments.has("scores")) run.output.write(name + ".scores.png", encode_png(pictures.scores));
    if (!soft.pixels.empty()) {
      const Image alpha = blank_image(soft.width, soft.height, 1);
      cv::extractChannel(view(soft), view(alpha), 3);
      run.output.write(name + ".alpha.png", encode_png(alpha));
    }
    if (run.arguments.has("cutout"))
      run.output.write(name + ".cutout.png",
                       soft.pixels.empty() ? encode_png(within_alpha(
                                                 draw_cutout(pictures.photo, pictures.mask), pictures.alpha))
                                           : encode_png(soft));
  });
  return overlay;
}

Scoring::Scoring(Invocation& run, const Listing& listing)
    : run_(run),
      listing_(listing),
      files_(listing.photos.size()),
      scores_(files_.size()),
      label_rows_(files_.size()) {
  for (const std::string& value : run.arguments.all("truth-color")) {
    std::istringstream words(value);
    for (std::string word; words >> word;) colors_.push_back(parse_color(word));
  }
  if (!run.arguments.has("truth")) {
    if (!colors_.empty()) throw UserError("--truth-color needs --truth");
    return;
  }
  const Companions truths(run.arguments.text("truth"), Companions::Kind::truth);
  for (std::size_t i = 0; i < files_.size(); ++i) files_[i] = truths.find(listing.photos[i]);
  for (const Path& file : truths.files()) run.output.protect(file);
  const auto missing = std::count(files_.begin(), files_.end(), std::nullopt);
  if (missing == std::ssize(files_))
    throw UserError(run.arguments.text("truth") + ": has no truth for any of the photos (NAME or NAME_GT)");
  if (missing > 0) run.note(fmt::format("{} of the photos have no truth, and are not scored", missing));
}

Image Scoring::truth_for(std::size_t photo, cv::Size size) const {
  return files_[photo] ? read_truth(File(*files_[photo]), size, colors_) : Image();
}

void Scoring::score(std::size_t photo, const Image& mask, const Image& truth) {
  if (truth.pixels.empty()) return;
  scores_[photo] = score_mask(mask, truth);
  if (!scores_[photo]->has_background)
    run_.note(files_[photo]->string() +
              ": warning: none of the background is scored, so a mask that is too large loses nothing");
}

std::vector<double> Scoring::score(std::size_t photo, const Image& found, const std::vector<Label>& labels) {
  const std::optional<Path>& file = files_[photo];
  if (!file) return {};
  const Score score =
      score_labels(found, read_label_truth(File(*file), {found.width, found.height}, labels), labels.size());
  for (std::size_t k = 0; k < labels.size(); ++k) {
    label_rows_[photo] += fmt::format("{},{},{:.4f}\n", csv_cell(listing_.photos[photo].filename().string()),
                                      csv_cell(labels[k].name), score.label_ious[k]);
  }
  scores_[photo] = score;
  return score.label_ious;
}

std::string Scoring::finish() {
  if (const std::string rows = fmt::format("{}", fmt::join(label_rows_, "")); !rows.empty())
    run_.output.write("label_scores.csv", "image,label,iou\n" + rows);
  std::string table = "image,iou,accuracy\n";
  Score mean;
  const auto count =
      static_cast<double>(std::ssize(scores_) - std::count(scores_.begin(), scores_.end(), std::nullopt));
  for (std::size_t i = 0; i < scores_.size(); ++i) {
    if (!scores_[i]) continue;
    table += fmt::format("{},{:.4f},{:.4f}\n", csv_cell(listing_.photos[i].filename().string()),
                         scores_[i]->iou, scores_[i]->accuracy);
    mean = {mean.iou + scores_[i]->iou / count, mean.accuracy + scores_[i]->accuracy / count,
            mean.unscored + scores_[i]->unscored};
  }
  if (count == 0) return "";
  run_.output.write("scores.csv", table + fmt::format("overall,{:.4f},{:.4f}\n", mean.iou, mean.accuracy));
  run_.report.update({{"iou", mean.iou}, {"accuracy", mean.accuracy}, {"unscored", mean.unscored}});
  return fmt::format("; mean IoU {:.3f}, accuracy {:.3f}, with {} pixels unscored", mean.iou, mean.accuracy,
                     mean.unscored);
}

}  // namespace sdcut::app
