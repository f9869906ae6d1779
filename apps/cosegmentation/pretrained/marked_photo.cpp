#include "cosegmentation/pretrained/marked_photo.hpp"

#include "segmentation/marks.hpp"
#include "segmentation/pretrained/model.hpp"
#include "vision/masks/masks.hpp"

namespace sdcut::app {
namespace {

constexpr float kMostShared = 0.2F;      // Of a further object's area, with the marked one.
constexpr float kLeastLikeness = 0.65F;  // Of their mean tokens.

SegmentOptions segment_options(const AlbumPhoto& photo) {
  SegmentOptions options;
  options.model = Model::pretrained;
  options.box = photo.box;
  options.clicks = photo.clicks;
  options.prior = photo.prior;
  return options;
}

}  // namespace

void check_hints(const AlbumPhoto& photo) {
  check_photo(photo.photo, photo.marks);
  check_options(photo.photo, photo.marks, segment_options(photo));
}

bool shows_object(const AlbumPhoto& photo) {
  return photo.box || has_mark(photo.marks, kForeground) ||
         (!photo.prior.pixels.empty() && cv::countNonZero(view(photo.prior) > INT8_MAX) > 0) ||
         std::any_of(photo.clicks.begin(), photo.clicks.end(),
                     [](const Click& click) { return click.object; });
}

MarkedObject::MarkedObject(const AlbumPhoto& photo, const Encodings& encodings,
                           const CosegmentOptions& options, const Job& job, const Image& prior)
    : size(photo.photo.width, photo.photo.height) {
  SegmentOptions own = segment_options(photo);
  own.weights = options.weights;
  own.solver.time_limit = options.solver.time_limit;
  own.solver.interrupt = options.solver.interrupt;
  if (!prior.pixels.empty()) own.prior = prior;
  const LazyCanvas canvas(photo.photo);
  const Segmentation found = PretrainedModel(encodings, canvas).segment(photo.marks, own, job.unobserved());
  pixels.assign(found.mask.pixels.begin(), found.mask.pixels.end());
  confidence = found.confidence;
}

Image MarkedObject::mask() const {
  Image image = blank_image(size.width, size.height, 1);
  std::transform(pixels.begin(), pixels.end(), image.pixels.begin(),
                 [](bool inside) { return inside ? UINT8_MAX : 0; });
  return image;
}

std::vector<Region> further_objects(std::vector<Region> chosen, const AlbumPhoto& photo,
                                    const Patches& patches, const Image& marked_mask) {
  if (photo.box || !photo.prior.pixels.empty()) return {};
  const PatchValues marked = patches.coverage(view(marked_mask));
  const Image marks = with_clicks(photo.photo, photo.marks, photo.clicks);
  const cv::Mat1i background = shrink_marks(to_image(view(marks) == kBackground), patches.grid);
  const Token object = patches.mean_token(marked);
  std::erase_if(chosen, [&](const Region& region) {
    return region.coverage.min(marked).sum() > kMostShared * region.coverage.sum() ||
           patches.mean_token(region.coverage).dot(object) < kLeastLikeness ||
           cv::countNonZero((patches.as_image(region.coverage) > 0.5) & (background > 0)) > 0;
  });
  return chosen;
}

}  // namespace sdcut::app
