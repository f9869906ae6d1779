#include "segmentation/command/photo_worker.hpp"

#include <fmt/format.h>

namespace sdcut::app {
namespace {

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
  if (arguments.has("box")) options.box = parse_box(arguments.text("box"));
  return options;
}

}  // namespace

PhotoWorker::PhotoWorker(Invocation& run, const Listing& listing)
    : scoring(run, listing),
      run_(run),
      listing_(listing),
      options_(read_options(run.arguments)),
      pens_(read_pens(run.arguments)) {
  pens_.labels = run.arguments.has("labels");
  if (pens_.labels && run.arguments.operands().size() < 2) throw UserError("--labels needs a file of marks");
  for (const Path& photo : listing_.photos) run.output.protect(photo);
  run.plan(mask_file_names(listing_.names));
  run.configure(options_);
  if (listing.photos.size() > 1) options_.solver.progress = nullptr;
}

Scribbles PhotoWorker::read_marks(const Path& path, const Photo& photo, SegmentOptions& options) const {
  if (path.empty()) return {{}, "none"};
  const File file(path);
  Scribbles scribbles = read_scribbles(file, photo, pens_);
  if (!options.box) options.box = scribbles.box;
  if (!scribbles.labels.empty() || options.box || !options.prior.pixels.empty()) return scribbles;
  if (scribbles.foreground == 0) file.fail("has no foreground marks; it was " + scribbles.describe());
  if (scribbles.background == 0 && !options.border_background)
    file.fail(
        "has no background marks; add some, or give --border-background to take the image's edge as "
        "background");
  return scribbles;
}

Outcome PhotoWorker::process(std::size_t index, const Path& scribbles_path, const Path& prior_path) {
  const File photo_file(listing_.photos[index]);
  const Photo photo = read_photo(photo_file);
  SegmentOptions options = options_;
  if (!prior_path.empty()) options.prior = read_prior(File(prior_path), photo.width, photo.height);
  const Scribbles scribbles = read_marks(scribbles_path, photo, options);
  options.solver.time_limit = run_.time_left();
  if (!scribbles.labels.empty()) return label(index, File(scribbles_path), photo, scribbles, options);
  const Image truth = scoring.truth_for(index, {photo.width, photo.height});

  const Segmentation found = photo_file.blame([&] { return segment(photo, scribbles.marks, options); });
  Outcome outcome{found.summary, scribbles_path.empty() ? "none" : scribbles.describe()};
  if (found.mask.pixels.empty()) return outcome;
  MaskPictures pictures{photo, scribbles.marks, found.mask, found.scores, options.box};
  for (const auto* links : {&options.must_link, &options.cannot_link}) {
    for (const auto& [from, to] : *links)
      pictures.links.push_back({{from.x, from.y}, {to.x, to.y}, links == &options.must_link});
  }
  const std::string& name = listing_.names[index];
  write_mask_files(run_, name, pictures);
  if (options.want_superpixels) run_.output.write(name + ".superpixels.png", encode_png(found.superpixels));
  scoring.score(index, found.mask, truth);
  const double area = cv::mean(view(found.mask))[0] / 255;
  outcome.report = {{"area", area}, {"scribbles", outcome.marks}};
  outcome.headline = fmt::format("the object covers {:.1f}% of the photo", 100 * area);
  return outcome;
}

Outcome PhotoWorker::label(std::size_t index, const File& file, const Image& photo,
                           const Scribbles& scribbles, const SegmentOptions& options) {
  for (const char* flag : {"cutout", "matte", "scores", "superpixels", "truth-color"}) {
    if (run_.arguments.has(flag))
      file.fail(
          fmt::format("was {}, but --{} is for one object and its background", scribbles.describe(), flag));
  }
  const Labelling found = file.blame([&] { return segment_labels(photo, scribbles.marks, options); });
  const std::vector<double> ious = scoring.score(index, found.labels, scribbles.labels);
  Outcome outcome{found.summary, scribbles.describe(), {{"scribbles", scribbles.describe()}}, "labelled:"};
  std::vector<Color> palette(scribbles.labels.back().value + 1);
  std::vector<LegendRow> legend;
  cv::Mat1b values(1, 256, std::uint8_t{0});
  for (std::size_t k = 0; k < scribbles.labels.size(); ++k) {
    const auto& [value, color, name] = scribbles.labels[k];
    const double area = cv::mean(view(found.labels) == static_cast<int>(k) + 1)[0] / 255;
    palette.resize(std::max<std::size_t>(palette.size(), value + 1));
    palette[value] = color;
    values(static_cast<int>(k) + 1) = value;
    legend.push_back({cv::Scalar(color[0], color[1], color[2]), name});
    outcome.report["labels"].push_back({{"name", name}, {"value", value}, {"color", color}, {"area", area}});
    outcome.headline += fmt::format("{} {} {:.1f}%", k > 0 ? "," : "", name, 100 * area);
    if (ious.empty()) continue;
    outcome.report["labels"].back()["iou"] = ious[k];
    outcome.headline += fmt::format(" (IoU {:.3f})", ious[k]);
  }
  const Image indices = blank_image(photo.width, photo.height, 1);
  cv::LUT(view(found.labels), values, view(indices));
  run_.output.write(listing_.names[index] + ".labels.png", encode_png(indices, palette));
  run_.output.write(listing_.names[index] + ".overlay.png",
                    encode_png(draw_labels(photo, found.labels, scribbles.marks, legend)));
  return outcome;
}

}  // namespace sdcut::app
