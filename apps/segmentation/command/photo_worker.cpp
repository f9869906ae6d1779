#include "segmentation/command/photo_worker.hpp"

#include <fmt/format.h>

#include "io/text/text.hpp"

namespace sdcut::app {
namespace {

/// The first of the flags that was given, or nothing.
std::string first_given(const Arguments& arguments, const std::vector<std::string>& flags) {
  const auto found =
      std::find_if(flags.begin(), flags.end(), [&](const std::string& flag) { return arguments.has(flag); });
  return found == flags.end() ? "" : "--" + *found;
}

/// What asks for a result that only one object has.
std::string flag_for_one_object(const Invocation& run) {
  return run.picture.empty()
             ? first_given(run.arguments, {"cutout", "matte", "scores", "superpixels", "truth-color"})
             : "-o " + run.picture.string();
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
  options.extent = static_cast<Extent>(arguments.choice("extent", kExtentNames));
  return options;
}

}  // namespace

PhotoWorker::PhotoWorker(Invocation& run, const Listing& listing)
    : scoring_(run, listing),
      run_(run),
      listing_(listing),
      options_(read_options(run.arguments)),
      pens_(read_pens(run.arguments)),
      pointing_(run.arguments),
      choice_(read_model_choice(run.arguments)) {
  const Arguments& arguments = run.arguments;
  const std::string naming = first_given(arguments, {"labels", "objects"});
  pens_.labels = !naming.empty();
  if (pens_.labels && arguments.operands().size() < 2) throw UserError(naming + " needs a file of marks");
  if (arguments.has("labels") && arguments.has("objects"))
    throw UserError("--labels and --objects exclude each other");
  if (pointing_.objects.size() == 1 && !arguments.has("objects")) {
    options_.box = pointing_.objects[0].box;
    options_.clicks = pointing_.objects[0].clicks;
  }
  for (const Path& photo : listing_.photos) run.output.protect(photo);
  const std::vector<std::string> files = mask_file_names(listing_.names);
  if (const std::string flag = first_given(arguments, {"scores", "superpixels", "truth"});
      !run.picture.empty() && !flag.empty())
    throw UserError(flag + " writes a further file, so -o must name a folder");
  run.plan(run.picture.empty() ? files : std::vector{run.picture.string()});
  run.configure(options_);
  options_.want_alternatives = run.picture.empty();
  if (listing.photos.size() > 1) options_.solver.progress = nullptr;
  // These are about the superpixels, or about a relaxation that a cut of the pixels does not need.
  if (choice_ == ModelChoice::automatic &&
      (options_.want_superpixels || options_.solver.method != Method::automatic || options_.solver.sigma))
    choice_ = ModelChoice::fast;
}

void PhotoWorker::fetch_weights() {
  SegmentOptions unused;
  choose_model(run_.arguments.has("labels") ? networks::kDino : networks::kSam, unused);
}

void PhotoWorker::choose_model(const networks::Published& network, SegmentOptions& options) {
  const std::scoped_lock hold(choosing_);
  options.weights = find_weights(run_, choice_, {network});
  if (!options.weights.empty()) options.model = Model::pretrained;
  options.solver.time_limit = run_.time_left();
}

void PhotoWorker::require_both_sides(const File& file, const Scribbles& scribbles,
                                     const SegmentOptions& options) const {
  if (options.box || !options.prior.pixels.empty() || !options.clicks.empty()) return;
  if (scribbles.foreground == 0) file.fail("has no foreground marks; it was " + scribbles.describe());
  if (scribbles.background > 0 || options.border_background) return;
  // A picture with one pen may have lost its other one, or may mean the other side. So it is not taken
  // unasked.
  if (options.model == Model::pretrained && (scribbles.names_its_sides || choice_ == ModelChoice::pretrained))
    return;
  file.fail(
      "has no background marks; add some, give --border-background to take the image's edge as background, "
      "or "
      "give --model pretrained, which needs none");
}

// The first photo with labels has all the marks read, in order, so that the values do not depend on the
// threads.
void PhotoWorker::take_values_from_table(const File& file, std::vector<Label>& labels) {
  const std::scoped_lock hold(choosing_);
  for (const auto& [photo, marks] : std::exchange(all_marks, {})) {
    try {
      table_.add(File(marks), read_scribbles(File(marks), read_photo(File(photo)), pens_).labels);
    } catch (const UserError&) {  // NOLINT(bugprone-empty-catch): that photo's own turn reports it.
    }
  }
  table_.add(file, labels);
  for (Label& label : labels) label = table_.labels[table_.place_of(label.name)];
}

std::string PhotoWorker::finish() {
  LabelTable& table = run_.arguments.has("objects") || pointing_.objects.size() > 1 ? objects_ : table_;
  table.write(run_.output);
  return scoring_.finish();
}

Outcome PhotoWorker::process(std::size_t index, const Path& scribbles_path, const Path& prior_path) {
  const File photo_file(listing_.photos[index]);
  const Photo photo = read_photo(photo_file);
  SegmentOptions options = options_;
  if (!prior_path.empty())
    options.prior =
        read_prior(File(prior_path), photo.width, photo.height, read_prior_choices(run_.arguments));
  Scribbles scribbles =
      scribbles_path.empty() ? Scribbles() : read_scribbles(File(scribbles_path), photo, pens_);
  if (!scribbles.labels.empty()) take_values_from_table(File(scribbles_path), scribbles.labels);
  if (!options.box) options.box = scribbles.box;
  const bool several = pointing_.objects.size() > 1 || run_.arguments.has("objects");
  if (!several && !scribbles.labels.empty())
    return label(index, File(scribbles_path), photo, scribbles, options);
  if (several && scribbles.labels.empty() && !scribbles_path.empty())
    File(scribbles_path)
        .fail("does not say which of the objects its marks are on; name them in it, and give --objects");
  choose_model(networks::kSam, options);
  if (!several && !scribbles_path.empty()) require_both_sides(File(scribbles_path), scribbles, options);
  Outcome outcome = photo_file.blame([&] {
    return several ? find_objects(index, photo, scribbles, options)
                   : cut_out(index, photo, scribbles, options);
  });
  outcome.marks = scribbles_path.empty() ? "none" : scribbles.describe();
  if (!outcome.report.is_null()) outcome.report["scribbles"] = outcome.marks;
  return outcome;
}

Outcome PhotoWorker::cut_out(std::size_t index, const Photo& photo, const Scribbles& scribbles,
                             const SegmentOptions& options) {
  const Image truth = scoring_.truth_for(index, {photo.width, photo.height});
  const Segmentation found = segment(photo, scribbles.marks, options);
  Outcome outcome{found.summary};
  if (found.mask.pixels.empty()) return outcome;
  MaskPictures pictures{photo, scribbles.marks, found.mask, found.scores, options.box};
  for (const auto* links : {&options.must_link, &options.cannot_link}) {
    for (const auto& [from, to] : *links)
      pictures.links.push_back({{from.x, from.y}, {to.x, to.y}, links == &options.must_link});
  }
  for (const auto& [x, y, object] : options.clicks) pictures.clicks.emplace_back(cv::Point(x, y), object);
  pictures.alpha = photo.alpha;
  pictures.hair = found.model == Model::pretrained;
  const std::string& name = listing_.names[index];
  write_mask_files(run_, name, pictures);
  if (options.want_superpixels) run_.output.write(name + ".superpixels.png", encode_png(found.superpixels));
  scoring_.score(index, found.mask, truth);
  const auto area_of = [](const Image& mask) {
    return cv::countNonZero(view(mask)) / static_cast<double>(mask.pixels.size());
  };
  outcome.report = {{"area", area_of(found.mask)}, {"model", model_name(found.model)}};
  outcome.headline = fmt::format("the object covers {:.1f}% of the photo", 100 * area_of(found.mask));
  if (found.model != Model::pretrained) return outcome;
  outcome.report.update({{"confidence", found.confidence}, {"alternatives", Json::array()}});
  outcome.headline += fmt::format(", with confidence {:.2f}", found.confidence);
  for (const auto& [kind, mask, confidence] : found.alternatives) {
    const std::string& extent = kExtentNames.at(static_cast<int>(kind));
    const std::string file = fmt::format("{}.{}.png", name, extent);
    run_.output.write(file, encode_png(mask));
    outcome.report["alternatives"].push_back(
        {{"extent", extent}, {"file", file}, {"area", area_of(mask)}, {"confidence", confidence}});
    outcome.headline += fmt::format("; --extent {} gives {:.1f}%", extent, 100 * area_of(mask));
  }
  return outcome;
}

Outcome PhotoWorker::label(std::size_t index, const File& file, const Image& photo,
                           const Scribbles& scribbles, SegmentOptions options) {
  if (const std::string flag = flag_for_one_object(run_); !flag.empty())
    file.fail(fmt::format("was {}, but {} is for one object and its background", scribbles.describe(), flag));
  choose_model(networks::kDino, options);
  const Labelling found = file.blame([&] { return segment_labels(photo, scribbles.marks, options); });
  Outcome outcome{found.summary,
                  scribbles.describe(),
                  {{"scribbles", scribbles.describe()}, {"model", model_name(found.model)}},
                  "labelled:"};
  const Image overlay = write_labels(index, photo, found.labels, scribbles,
                                     scoring_.score(index, found.labels, scribbles.labels), outcome);
  run_.output.write(listing_.names[index] + ".overlay.png", encode_png(overlay));
  return outcome;
}

Outcome PhotoWorker::find_objects(std::size_t index, const Image& photo, const Scribbles& scribbles,
                                  SegmentOptions options) {
  if (const std::string flag = run_.arguments.has("truth") ? "--truth" : flag_for_one_object(run_);
      !flag.empty())
    throw UserError(flag + " is for one object and its background, not for several");
  // The file's labels come first, and keep their values and colours.
  Pointing pointing = pointing_;
  Scribbles drawn{blank_image(photo.width, photo.height, 1), ""};
  std::vector<ObjectMarks> objects;
  std::vector<std::string> known;
  cv::Mat1b places(1, 256, std::uint8_t{0});
  for (int k = 0; k < std::ssize(scribbles.labels); ++k) {
    const Label& label = scribbles.labels[k];
    const bool background = !parse_number(label.name) && side_named(lower_case(label.name)) == kBackground;
    places(k + 1) = background ? UINT8_MAX : objects.size() + 1;
    if (background) continue;
    drawn.labels.push_back(label);
    objects.push_back(pointing.named(label.name));
    known.push_back(lower_case(label.name));
  }
  for (std::size_t k = 0; k < pointing.objects.size(); ++k) {
    if (std::find(known.begin(), known.end(), lower_case(pointing.names[k])) != known.end()) continue;
    std::uint8_t value = 1;
    while (value < UINT8_MAX && std::any_of(drawn.labels.begin(), drawn.labels.end(),
                                            [&](const Label& own) { return own.value == value; }))
      ++value;
    drawn.labels.push_back({value, label_color(value), pointing.names[k]});
    objects.push_back(pointing.objects[k]);
  }
  if (!scribbles.labels.empty()) cv::LUT(view(scribbles.marks), places, view(drawn.marks));
  options.box = std::nullopt;
  {
    const std::scoped_lock hold(choosing_);
    objects_.add(File("the objects", ""), drawn.labels);
    for (Label& label : drawn.labels) label = objects_.labels[objects_.place_of(label.name)];
  }
  const Objects found = segment_objects(photo, drawn.marks, objects, options);
  Outcome outcome{found.summary, "", {{"model", model_name(found.model)}}, "objects:"};
  Image overlay = write_labels(index, photo, found.labels, drawn, {}, outcome);
  run_.output.write(listing_.names[index] + ".objects.png", encode_png(found.labels, object_palette()));
  for (std::size_t k = 0; k < objects.size(); ++k) {
    outcome.report["labels"][k]["confidence"] = found.confidences[k];
    draw_hints(overlay, objects[k].box, {});
    for (const auto& [x, y, object] : objects[k].clicks) draw_click(overlay, {x, y}, object);
  }
  run_.output.write(listing_.names[index] + ".overlay.png", encode_png(overlay));
  return outcome;
}

Image PhotoWorker::write_labels(std::size_t index, const Image& photo, const Image& found,
                                const Scribbles& scribbles, const std::vector<double>& ious,
                                Outcome& outcome) {
  LabelFiles written =
      write_label_image(run_, listing_.names[index], photo, found, scribbles.marks, scribbles.labels, ious);
  outcome.report["labels"] = written.report;
  outcome.headline += written.words;
  return std::move(written.overlay);
}

}  // namespace sdcut::app
