// Model-labelled hints, made from the truth to be like those that people and other tools give.
#pragma once

#include "numeric/random.hpp"
#include "pixels/view.hpp"

namespace sdcut::fit {

/// Each pixel's distance from the outside of the set, and from the image's edge.
cv::Mat1f depth_in(const cv::Mat1b& set);

/// Lines within the larger pieces of the set, drawn onto `marks`.
void draw_within(const cv::Mat1b& set, int mark, cv::Mat1b& marks, detail::Random& random);
/// Lines on the object, and arcs around it.
Image make_strokes(const Image& truth, detail::Random& random);
/// A person's strokes, shifted a little and with a part left out.
Image vary_strokes(const Image& strokes, const Image& truth, detail::Random& random);
cv::Rect make_box(const Image& truth, detail::Random& random);
/// The truth made coarse, shifted, swollen or shrunk by a random amount, which may be none.
Image make_prior(const Image& truth, detail::Random& random);

}  // namespace sdcut::fit
