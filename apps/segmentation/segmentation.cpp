// Chooses the model for each call.
#include "segmentation/marks.hpp"
#include "segmentation/objects.hpp"
#include "segmentation/paper/model.hpp"
#include "vision/masks/masks.hpp"
#include "vision/masks/matte.hpp"

namespace sdcut {
namespace app {

/// A photo, with all that the models keep of it. They make each part when it is first needed.
struct Subject {
  explicit Subject(const Image& given)
      : photo(given), canvas(given), encodings(given), pretrained(encodings, canvas) {}

  [[nodiscard]] Segmentation segment(const Image& marks, const SegmentOptions& options) const {
    const Job job(options);
    const SerialOpenCv serial;
    check_photo(photo, marks);
    check_options(photo, marks, options);
    const Image framed =
        options.border_background
            ? with_border_background(with_clicks(photo, with_box(photo, marks, {}), options.clicks))
            : Image();
    Segmentation found = by_model(options.border_background ? framed : marks, options, job);
    job.mark_if_stopped(found.summary);
    return found;
  }

  [[nodiscard]] Labelling segment_labels(const Image& marks, const SegmentOptions& options) const {
    const Job job(options);
    const SerialOpenCv serial;
    check_photo(photo, marks, UINT8_MAX);
    try {
      if (options.model == Model::pretrained) return pretrained.label(marks, options, job);
    } catch (const EncodingStopped&) {  // NOLINT(bugprone-empty-catch): the fast model answers.
    }
    return label_photo(photo, canvas.get(), marks, options, job);
  }

  [[nodiscard]] Objects segment_objects(const Image& marks, const std::vector<ObjectMarks>& objects,
                                        const SegmentOptions& options) const {
    const Job job(options);
    const SerialOpenCv serial;
    check_photo(photo, marks, UINT8_MAX);
    return find_objects(photo, canvas, pretrained, marks, objects, options, job);
  }

  const Image& photo;
  LazyCanvas canvas;
  Encodings encodings;
  PretrainedModel pretrained;

 private:
  [[nodiscard]] Segmentation by_model(const Image& marks, const SegmentOptions& options,
                                      const Job& job) const {
    try {
      if (options.model == Model::pretrained) return pretrained.segment(marks, options, job);
    } catch (const EncodingStopped&) {  // NOLINT(bugprone-empty-catch): the fast model answers.
    }
    Image clicked = options.clicks.empty() ? Image() : with_clicks(photo, marks, options.clicks);
    if (!options.box && options.prior.pixels.empty()) {
      const Image& given = options.clicks.empty() ? marks : clicked;
      if (!has_mark(given, kForeground)) throw std::invalid_argument("there are no foreground marks");
      if (!has_mark(given, kBackground)) {
        if (options.clicks.empty() && options.model != Model::pretrained)
          throw std::invalid_argument("there are no background marks");
        clicked = with_border_background(given);
      }
    }
    const Image& all = clicked.pixels.empty() ? marks : clicked;
    return options.model == Model::paper || options.solver.method == Method::spectral
               ? segment_as_published(photo, all, options, job)
               : segment_fast(photo, canvas.get(), all, options, job);
  }
};

namespace {

void check_mask(const Image& photo, const Image& mask) {
  check_photo(photo, mask, UINT8_MAX);
  if (mask.pixels.empty()) throw std::invalid_argument("the mask has no pixels");
}

}  // namespace
}  // namespace app

Segmentation segment(const Image& photo, const Image& marks, const SegmentOptions& options) {
  return app::Subject(photo).segment(marks, options);
}

Labelling segment_labels(const Image& photo, const Image& marks, const SegmentOptions& options) {
  return app::Subject(photo).segment_labels(marks, options);
}

Objects segment_objects(const Image& photo, const Image& marks, const std::vector<ObjectMarks>& objects,
                        const SegmentOptions& options) {
  return app::Subject(photo).segment_objects(marks, objects, options);
}

Image matte(const Image& photo, const Image& mask) {
  const app::SerialOpenCv serial;
  app::check_mask(photo, mask);
  return app::matte_of(photo, mask);
}

Image matte_with_hair(const Image& photo, const Image& mask) {
  const app::SerialOpenCv serial;
  app::check_mask(photo, mask);
  return app::add_strands(photo, mask, app::matte_of(photo, mask));
}

struct Segmenter::Prepared {
  explicit Prepared(Image given) : photo(std::move(given)), subject(photo) {}
  Image photo;
  app::Subject subject;
};

Segmenter::Segmenter(Image photo) {
  const app::SerialOpenCv serial;
  app::check_photo(photo, {});
  prepared_ = std::make_shared<const Prepared>(std::move(photo));
  const app::Canvas& canvas = prepared_->subject.canvas.get();
  static_cast<void>(canvas.scene(cv::Mat1i(canvas.size(), 0)));
}

const Image& Segmenter::photo() const { return prepared_->photo; }

void Segmenter::prepare(const SegmentOptions& options) const {
  const app::Job job(options);
  const app::SerialOpenCv serial;
  try {
    if (options.model == Model::pretrained) prepared_->subject.pretrained.prepare(options, job);
  } catch (const app::EncodingStopped&) {
    return;  // The first mask will then do the work.
  }
}

Segmentation Segmenter::segment(const Image& marks, const SegmentOptions& options) const {
  return prepared_->subject.segment(marks, options);
}

Labelling Segmenter::segment_labels(const Image& marks, const SegmentOptions& options) const {
  return prepared_->subject.segment_labels(marks, options);
}

Objects Segmenter::segment_objects(const Image& marks, const std::vector<ObjectMarks>& objects,
                                   const SegmentOptions& options) const {
  return prepared_->subject.segment_objects(marks, objects, options);
}

}  // namespace sdcut
