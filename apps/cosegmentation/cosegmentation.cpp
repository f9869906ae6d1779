// Chooses the model, and passes between lists of photos and albums.
#include "cosegmentation/fast/models.hpp"
#include "cosegmentation/pretrained/model.hpp"
#include "job/limits.hpp"
#include "segmentation/marks.hpp"
#include "segmentation/pretrained/encodings.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut {
namespace app {
namespace {

/// It has no `deliver` yet.
Album album_of(const std::vector<Image>& photos, const CosegmentOptions& options) {
  if (photos.empty()) throw std::invalid_argument("there are no photos");
  for (const auto& [count, what] : {std::pair(options.marks.size(), "marks"),
                                    {options.boxes.size(), "a box"},
                                    {options.priors.size(), "a prior"},
                                    {options.clicks.size(), "clicks"},
                                    {options.features.size(), "features"}}) {
    if (count > 0 && count != photos.size())
      throw std::invalid_argument(std::string("there must be ") + what + ", perhaps empty, for each photo");
  }
  const auto read = [&](Index k) {
    AlbumPhoto own{photos[k]};
    if (!options.marks.empty()) own.marks = options.marks[k];
    if (!options.boxes.empty()) own.box = options.boxes[k];
    if (!options.priors.empty()) own.prior = options.priors[k];
    if (!options.clicks.empty()) own.clicks = options.clicks[k];
    if (!options.features.empty()) own.features = options.features[k];
    return own;
  };
  return {std::ssize(photos), read, {}};
}

/// The models of superpixels hold all the photos at once.
Cosegmentation cosegment_in_memory(const Album& album, CosegmentOptions options, const Job& job) {
  std::vector<Image> photos(album.count);
  options.marks.assign(album.count, {});
  options.boxes.assign(album.count, {});
  options.priors.assign(album.count, {});
  std::atomic<std::size_t> bytes = 0;
  const auto hold = [&](Index k) {
    AlbumPhoto own = album.read(k);
    require_memory(2.0 * static_cast<double>(bytes += own.photo.pixels.size()), "holding these photos");
    try {
      check_photo(own.photo, own.marks);
      for (const Click& click : own.clicks) check_inside(own.photo, click.x, click.y, "click");
      options.marks[k] = with_clicks(own.photo, std::move(own.marks), own.clicks);
    } catch (const std::invalid_argument& error) {
      throw PhotoError(k, error.what());
    }
    photos[k] = std::move(own.photo);
    options.boxes[k] = own.box;
    options.priors[k] = std::move(own.prior);
  };
  parallel_for(album.count, hold, Pieces::uneven);
  if (options.model == Model::pretrained) options.model = Model::fast;
  options.solver.time_limit = job.time_left();
  Cosegmentation found = cosegment_with(fitted_group_weights(), photos, options);
  const auto deliver = [&](Index k) {
    PhotoResult result{std::move(found.masks[k]),
                       found.scores.empty() ? Image() : std::move(found.scores[k])};
    if (!found.confidences.empty()) result.confidence = found.confidences[k];
    result.absent = std::binary_search(found.absent.begin(), found.absent.end(), k);
    result.model = options.model;
    album.deliver(k, {std::move(photos[k]), std::move(options.marks[k]), options.boxes[k]},
                  std::move(result));
  };
  parallel_for(std::ssize(found.masks), deliver, Pieces::uneven);
  found.masks.clear();
  found.scores.clear();
  found.model = options.model;
  return found;
}

}  // namespace

Cosegmentation cosegment_album(const Album& album, const CosegmentOptions& options, const GroupTerms& terms) {
  const Job job(options);
  const SerialOpenCv serial;
  try {
    if (options.model == Model::pretrained) return cosegment_pretrained(album, options, terms, job);
  } catch (const EncodingStopped&) {  // NOLINT(bugprone-empty-catch): the fast model answers.
  }
  return cosegment_in_memory(album, options, job);
}

}  // namespace app

Cosegmentation cosegment(const std::vector<Image>& photos, const CosegmentOptions& options) {
  std::vector<Image> masks(photos.size());
  std::vector<Image> scores(photos.size());
  app::Album album = app::album_of(photos, options);
  album.deliver = [&](Index k, const app::AlbumPhoto& /*photo*/, app::PhotoResult result) {
    masks[k] = std::move(result.mask);
    scores[k] = std::move(result.scores);
  };
  Cosegmentation found = app::cosegment_album(album, options);
  if (masks[0].pixels.empty()) return found;
  found.masks = std::move(masks);
  if (options.want_scores) found.scores = std::move(scores);
  return found;
}

GroupLabelling cosegment_labels(const std::vector<Image>& photos, const CosegmentOptions& options) {
  std::vector<Image> labels(photos.size());
  app::Album album = app::album_of(photos, options);
  album.deliver = [&](Index k, const app::AlbumPhoto& /*photo*/, app::PhotoResult result) {
    labels[k] = std::move(result.mask);
  };
  GroupLabelling found = app::label_album(album, options);
  if (!labels[0].pixels.empty()) found.labels = std::move(labels);
  return found;
}

std::string encode_photo(const Image& photo, const CosegmentOptions& options) {
  const app::Job job(options);
  const app::SerialOpenCv serial;
  app::check_photo(photo, {});
  const app::FeatureCache cache(options.weights, options.cache, options.cache_bytes);
  try {
    return app::Encodings(photo, &cache).records(options.weights, job);
  } catch (const app::EncodingStopped&) {
    return {};
  }
}

}  // namespace sdcut
