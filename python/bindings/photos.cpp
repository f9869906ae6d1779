#include "photos.hpp"

#include <sdcut/cosegmentation.hpp>
#include <sdcut/segmentation.hpp>

#include "weights/weights.hpp"

namespace sdcut::python {
namespace {

using ClickList = std::vector<std::tuple<int, int, bool>>;

std::optional<Box> to_box(const std::optional<std::array<int, 4>>& sides) {
  return sides ? std::optional(Box{(*sides)[0], (*sides)[1], (*sides)[2], (*sides)[3]}) : std::nullopt;
}

std::vector<Click> to_clicks(const ClickList& list) {
  std::vector<Click> clicks;
  for (const auto& [x, y, object] : list) clicks.push_back({x, y, object});
  return clicks;
}

/// The folder of the weights, which is empty if the fast model is to run, and a note for the user.
py::tuple find_weights(bool insist, bool sam, bool dino, const std::string& given, const py::function& show) {
  std::exception_ptr failure;
  const auto listen = [&](const std::string& line) {
    const py::gil_scoped_acquire gil;
    try {
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      show(line);
    } catch (const py::error_already_set&) {
      failure = std::current_exception();
    }
    return !failure;
  };
  std::vector<networks::Published> needed;
  if (dino) needed.push_back(networks::kDino);
  if (sam) needed.push_back(networks::kSam);
  app::ChosenWeights chosen;
  try {
    const py::gil_scoped_release released;
    chosen = app::choose_weights(insist ? app::ModelChoice::pretrained : app::ModelChoice::automatic, needed,
                                 given, listen);
  } catch (const app::NoWeights&) {
    if (!failure) throw;
  }
  if (failure) std::rethrow_exception(failure);
  return py::make_tuple(py::bytes(chosen.folder.string()), py::bytes(chosen.note));
}

SegmentOptions segment_options(const py::dict& keywords) {
  SegmentOptions options;
  std::optional<std::array<int, 4>> box;
  ClickList clicks;
  std::string weights;
  take(keywords, "box", box);
  take(keywords, "clicks", clicks);
  take(keywords, "weights", weights);
  take(keywords, "area", options.area);
  take(keywords, "border_background", options.border_background);
  take_choice(keywords, "extent", {"whole", "part", "subpart", "group"}, options.extent);
  for (const auto& [name, links] :
       {std::pair("must_link", &options.must_link), std::pair("cannot_link", &options.cannot_link)}) {
    std::vector<std::array<std::array<int, 2>, 2>> pairs;
    take(keywords, name, pairs);
    for (const auto& [from, to] : pairs) links->push_back({{from[0], from[1]}, {to[0], to[1]}});
  }
  options.box = to_box(box);
  options.clicks = to_clicks(clicks);
  options.prior = to_image(keywords.attr("get")("prior"));
  options.weights = weights;
  options.want_alternatives = true;
  if (!weights.empty()) options.model = Model::pretrained;
  return options;
}

/// Runs the method if `photo` is a Segmenter, and the function if it is an array.
template <class Found, class... Given>
Found segment_with(Found (Segmenter::*method)(const Given&...) const,
                   Found (*function)(const Image&, const Given&...), const py::object& photo,
                   const py::dict& keywords, const auto&... given) {
  SegmentOptions options = segment_options(keywords);
  const Segmenter* kept = py::isinstance<Segmenter>(photo) ? photo.cast<const Segmenter*>() : nullptr;
  const Image own = kept != nullptr ? Image() : to_image(photo);
  Found found;
  run(options, keywords, [&] {
    found = kept != nullptr ? (kept->*method)(given..., options) : function(own, given..., options);
  });
  return found;
}

py::tuple segment_one(const py::object& photo, const py::object& marks, const py::dict& keywords) {
  const Segmentation found = segment_with(&Segmenter::segment, &segment, photo, keywords, to_image(marks));
  py::list others;
  for (const auto& [extent, mask, confidence] : found.alternatives)
    others.append(py::make_tuple(static_cast<int>(extent), from_image(mask), confidence));
  return py::make_tuple(from_summary(found.summary), from_image(found.mask), static_cast<int>(found.model),
                        found.confidence, others);
}

py::tuple label_all(const py::object& photo, const py::object& marks, const py::dict& keywords) {
  const Labelling found =
      segment_with(&Segmenter::segment_labels, &segment_labels, photo, keywords, to_image(marks));
  return py::make_tuple(from_summary(found.summary), from_image(found.labels), static_cast<int>(found.model));
}

py::tuple segment_several(const py::object& photo, const py::object& marks, const py::dict& keywords) {
  std::vector<std::pair<std::optional<std::array<int, 4>>, ClickList>> given;
  take(keywords, "objects", given);
  std::vector<ObjectMarks> objects;
  objects.reserve(given.size());
  for (const auto& [box, clicks] : given) objects.push_back({to_box(box), to_clicks(clicks)});
  const Objects found =
      segment_with(&Segmenter::segment_objects, &segment_objects, photo, keywords, to_image(marks), objects);
  return py::make_tuple(from_summary(found.summary), from_image(found.labels), static_cast<int>(found.model),
                        found.confidences);
}

std::vector<Image> to_images(const py::handle& arrays) {
  std::vector<Image> images;
  for (const py::handle array : arrays) images.push_back(to_image(array));
  return images;
}

py::list from_images(const std::vector<Image>& images) {
  py::list arrays;
  for (const Image& image : images) arrays.append(from_image(image));
  return arrays;
}

CosegmentOptions group_options(const py::dict& keywords) {
  CosegmentOptions options;
  std::vector<std::optional<std::array<int, 4>>> boxes;
  std::vector<ClickList> clicks;
  std::string weights;
  std::string cache;
  take(keywords, "boxes", boxes);
  take(keywords, "clicks", clicks);
  take(keywords, "weights", weights);
  take(keywords, "cache", cache);
  take(keywords, "cache_bytes", options.cache_bytes);
  take(keywords, "features", options.features);
  std::transform(boxes.begin(), boxes.end(), std::back_inserter(options.boxes), to_box);
  std::transform(clicks.begin(), clicks.end(), std::back_inserter(options.clicks), to_clicks);
  options.marks = to_images(keywords.attr("get")("marks", py::list()));
  options.priors = to_images(keywords.attr("get")("priors", py::list()));
  options.weights = weights;
  options.cache = cache;
  if (!weights.empty()) options.model = Model::pretrained;
  return options;
}

py::bytes encode_one(const py::object& array, const py::dict& keywords) {
  CosegmentOptions options = group_options(keywords);
  const Image photo = to_image(array);
  std::string features;
  run(options, keywords, [&] { features = encode_photo(photo, options); });
  return {features};
}

py::tuple cosegment_photos(const py::list& arrays, const py::dict& keywords) {
  CosegmentOptions options = group_options(keywords);
  const std::vector<Image> photos = to_images(arrays);
  Cosegmentation found;
  run(options, keywords, [&] { found = cosegment(photos, options); });
  return py::make_tuple(from_summary(found.summary), from_images(found.masks), found.confidences,
                        found.absent, static_cast<int>(found.model), found.notes);
}

py::tuple label_photos(const py::list& arrays, const py::dict& keywords) {
  CosegmentOptions options = group_options(keywords);
  const std::vector<Image> photos = to_images(arrays);
  GroupLabelling found;
  run(options, keywords, [&] { found = cosegment_labels(photos, options); });
  return py::make_tuple(from_summary(found.summary), from_images(found.labels), found.notes);
}

}  // namespace

void define_photos(py::module_& module) {
  py::register_exception<app::NoWeights>(module, "WeightsError", PyExc_OSError);
  module.def("find_weights", find_weights);
  py::class_<Segmenter>(module, "Segmenter").def(py::init([](const py::object& array) {
    Image photo = to_image(array);
    const py::gil_scoped_release released;
    return Segmenter(std::move(photo));
  }));
  module.def("segment", segment_one);
  module.def("segment_labels", label_all);
  module.def("segment_objects", segment_several);
  module.def("matte", [](const py::object& photo, const py::object& mask, bool hair) {
    const std::array images = {to_image(photo), to_image(mask)};
    Settings settings;
    Image found;
    run(settings, {}, [&] { found = (hair ? matte_with_hair : matte)(images[0], images[1]); });
    return from_image(found);
  });
  module.def("usual_feature_cache", [] { return py::bytes(app::usual_feature_cache().string()); });
  module.def("encode_photo", encode_one);
  module.def("cosegment", cosegment_photos);
  module.def("cosegment_labels", label_photos);
}

}  // namespace sdcut::python
