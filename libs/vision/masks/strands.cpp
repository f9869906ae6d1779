// Hair and fur. A strand is a pixel that departs from a smooth background towards the object's colour, in a
// line that is thin and that leads back to the object. Its alpha follows from the compositing equation (Smith
// and Blinn, 1996), since both colours are then known.
#include <opencv2/imgproc.hpp>

#include "job/job.hpp"
#include "pixels/shapes.hpp"
#include "vision/masks/matte.hpp"

namespace sdcut::app {
namespace {

// As shares of the square root of the photo's area.
constexpr double kLongestStrand = 0.25;
constexpr double kWidestStrand = 0.012;
constexpr double kWidestTuft = 0.06;
constexpr double kDeepestGap = 0.03;  // Between strands, within the mask.
constexpr int kCoarseSide = 400;      // Of the grid on which the two colours are estimated.
// In RGB units.
constexpr float kLeastContrast = 30;
constexpr float kSensorNoise = 1.5F;
constexpr float kSignificance = 3.5F;   // Deviations of the background, by which a strand must stand out.
constexpr float kMostTexture = 0.07F;   // The background's deviation, as a share of the contrast.
constexpr float kMostOffColor = 0.35F;  // What a blend leaves unexplained, as a share of what it explains.
constexpr int kFaintest = 25;  // The alpha, out of 255, below which a stray blend is taken for noise.
constexpr double kMostClutter = 0.004;                  // As a share of the pixels around.
constexpr double kLeastLines = 0.06, kMostLines = 0.8;  // The share of a halo that its strands cover.
constexpr double kLeastHalo = 0.03;  // Of the mask. Less is likelier to be a part of the object.
constexpr int kHaloRounds = 3;
constexpr float kFurry = 0.05F;  // The share of strands beside the outline from which the mask is opened.

/// Weighted means, with each gap filled from ever coarser levels (pull-push; Gortler et al., 1996).
cv::Mat filled(const cv::Mat& values, const cv::Mat1f& weights) {
  cv::Mat wide;
  cv::merge(std::vector<cv::Mat>(values.channels(), weights), wide);
  std::vector<std::pair<cv::Mat, cv::Mat>> levels = {{values.mul(wide), wide}};
  while (levels.back().first.total() > 1) {
    std::pair<cv::Mat, cv::Mat> next;
    cv::pyrDown(levels.back().first, next.first);
    cv::pyrDown(levels.back().second, next.second);
    levels.push_back(next);
  }
  constexpr double kCoarserWeight = 0.1;
  cv::Mat means = levels.back().first / (levels.back().second + cv::Scalar::all(1e-9));
  for (auto level = levels.rbegin() + 1; level < levels.rend() - 1; ++level) {
    cv::resize(means, means, level->first.size());
    means = (level->first + kCoarserWeight * means) / (level->second + cv::Scalar::all(kCoarserWeight));
  }
  return means;
}

cv::Mat disc(int radius) {
  return cv::getStructuringElement(cv::MORPH_ELLIPSE, {2 * radius + 1, 2 * radius + 1});
}

/// The colours of the two sides, and how rough the background is, on a coarse grid.
struct Sides {
  Sides(const cv::Mat3b& photo, const cv::Mat1b& inside, double extent) {
    const double scale = std::min(1.0, 1.0 * kCoarseSide / std::max(photo.rows, photo.cols));
    const cv::Size size(cvCeil(scale * photo.cols), cvCeil(scale * photo.rows));
    const int width = std::max(2, cvRound(kWidestStrand * extent * scale));
    cv::Mat3b samples;  // Not means, which would hide the background's grain and mix the strands into it.
    cv::Mat1b mask;
    cv::resize(photo, samples, size, 0, 0, cv::INTER_NEAREST);
    cv::resize(inside, mask, size, 0, 0, cv::INTER_NEAREST);
    cv::distanceTransform(mask == 0, outward, cv::DIST_L2, 3);
    cv::distanceTransform(mask, inward, cv::DIST_L2, 3);
    outward /= scale * extent;
    inward /= scale * extent;
    cv::Mat3f colors;
    samples.convertTo(colors, CV_32F);
    const cv::Mat1f core = cv::min(inward / kDeepestGap, 1);
    object = filled(colors, core.mul(core).mul(core));

    // A median passes over sparse strands. Where they are dense, the pixels that look least like the object
    // do.
    cv::Mat3b median;
    cv::medianBlur(samples, median, 2 * width + 1);
    cv::Mat3f plain;
    median.convertTo(plain, CV_32F);
    cv::Mat1f weights = cv::min(outward / (4 * kDeepestGap), 1);
    weights = weights.mul(weights).mul(weights);
    background = filled(plain, weights);
    for (int round = 0; round < 2; ++round) {
      cv::Mat3f guess;
      cv::resize(background, guess, size);
      cv::Mat3f front;
      cv::resize(object, front, size);
      for (std::size_t k = 0; k < weights.total(); ++k) {
        const cv::Vec3f span = front[0][k] - guess[0][k];
        const float blend = std::max(0.0F, (colors[0][k] - guess[0][k]).dot(span) / (span.dot(span) + 1));
        weights[0][k] = outward[0][k] > 0 ? std::min(1.0F, outward[0][k] / static_cast<float>(kDeepestGap)) /
                                                (1 + std::pow(blend / 0.04F, 4.0F))
                                          : 0;
      }
      background = filled(colors, weights);
    }
    // The roughness is the typical departure from the median, in which sparse strands do not count.
    cv::Mat3b change;
    cv::absdiff(samples, median, change);
    cv::Mat1b largest;
    cv::reduce(change.reshape(1, size.area()), largest, 1, cv::REDUCE_MAX);
    cv::medianBlur(largest.reshape(1, size.height).clone(), largest, 4 * width + 1);
    // Dense hair is rough too. But beside it the background shows, which beside a true texture it does not.
    largest.setTo(UINT8_MAX, mask);
    cv::erode(largest, largest, disc(cvCeil(kWidestTuft * extent * scale)));
    cv::Mat1f typical;
    largest.convertTo(typical, CV_32F, 1.5);
    roughness = filled(typical, weights);
  }

  [[nodiscard]] cv::Point cell(cv::Size window, int x, int y) const {
    return {x * inward.cols / window.width, y * inward.rows / window.height};
  }

  cv::Mat3f object, background;
  cv::Mat1f roughness;
  cv::Mat1f outward, inward;  // Distances from the outline, in extents.
};

/// A coarse field at a pixel of the window.
template <class Value>
Value at(const cv::Mat_<Value>& field, cv::Size window, int x, int y) {
  const auto place = [](int pixel, int from, int to) {
    return std::clamp(
        (static_cast<float>(pixel) + 0.5F) * static_cast<float>(to) / static_cast<float>(from) - 0.5F, 0.0F,
        static_cast<float>(to - 1));
  };
  const float across = place(x, window.width, field.cols);
  const float down = place(y, window.height, field.rows);
  const auto left = static_cast<int>(across);
  const auto top = static_cast<int>(down);
  const auto row = [&](int own) {
    return field(own, left) + (field(own, std::min(left + 1, field.cols - 1)) - field(own, left)) *
                                  (across - static_cast<float>(left));
  };
  return row(top) + (row(std::min(top + 1, field.rows - 1)) - row(top)) * (down - static_cast<float>(top));
}

struct Blends {
  cv::Mat1b alpha;  // Of the pixels that are plainly a blend of the two sides.
  cv::Mat1b known;  // 255 for those, the bare background included.
};

/// In the halo, every pixel is taken for one.
Blends find_blends(const cv::Mat3b& photo, const cv::Mat1b& halo, const Sides& sides) {
  Blends blends{{photo.size(), 0}, {photo.size(), 0}};
  for_ranges(photo.rows, 32, [&](Index begin, Index end) {
    for (auto y = static_cast<int>(begin); y < end; ++y) {
      for (int x = 0; x < photo.cols; ++x) {
        const cv::Point cell = sides.cell(photo.size(), x, y);
        if (sides.outward(cell) > kLongestStrand || sides.inward(cell) > kDeepestGap) continue;
        const cv::Vec3f back = at(sides.background, photo.size(), x, y);
        const cv::Vec3f span = at(sides.object, photo.size(), x, y) - back;
        const float noise = kSensorNoise + at(sides.roughness, photo.size(), x, y);
        const float contrast = std::sqrt(span.dot(span));
        if (contrast < kLeastContrast || noise > kMostTexture * contrast) continue;
        const cv::Vec3f offset = cv::Vec3f(photo(y, x)) - back;
        const float along = offset.dot(span) / contrast;
        const float astray = std::sqrt(std::max(offset.dot(offset) - along * along, 0.0F));
        const float allowed = kSignificance * noise + kMostOffColor * std::max(along, 0.0F);
        if (halo(y, x) == 0 && (along < -kSignificance * noise || astray > allowed)) continue;
        blends.known(y, x) = 255;
        if (along > kSignificance * noise)
          blends.alpha(y, x) = cv::saturate_cast<std::uint8_t>(255 * along / contrast);
      }
    }
  });
  return blends;
}

int strand_radius(double extent) { return std::max(2, cvRound(kWidestStrand * extent)); }

/// What is left without the thin lines.
cv::Mat1b broad_part(const cv::Mat1b& pixels, double extent) {
  cv::Mat1b broad;
  cv::morphologyEx(pixels, broad, cv::MORPH_OPEN,
                   cv::Mat1b(2 * strand_radius(extent) + 1, 2 * strand_radius(extent) + 1, 1));
  return broad;
}

/// The pixels that lead back to the mask, across gaps of a pixel or two.
cv::Mat1b joined_to(const cv::Mat1b& inside, const cv::Mat1b& pixels, double extent) {
  cv::Mat1b bridged;
  cv::dilate(pixels | inside, bridged, disc(cvCeil(kWidestStrand * extent / 8)));
  cv::Mat1i pieces;
  std::vector<bool> joined(cv::connectedComponents(bridged, pieces));
  for (std::size_t k = 0; k < pieces.total(); ++k)
    joined[pieces[0][k]] = joined[pieces[0][k]] || inside[0][k] != 0;
  cv::Mat1b kept = pixels.clone();
  for (std::size_t k = 0; k < pieces.total(); ++k) kept[0][k] = joined[pieces[0][k]] ? kept[0][k] : 0;
  return kept;
}

/// The share of the set pixels around each, out of 255.
cv::Mat1b share_around(const cv::Mat1b& pixels, double radius) {
  cv::Mat1b share;
  cv::blur(pixels, share, {2 * cvCeil(radius) + 1, 2 * cvCeil(radius) + 1});
  return share;
}

/// The network may draw its outline around the tips of the hair. This is the part of the mask that is only
/// bare background, crossed by thin lines, and open to the outside.
cv::Mat1b find_halo(const cv::Mat3b& photo, const cv::Mat1b& inside, const Sides& sides, double extent) {
  cv::Mat1b bare(inside.size(), 0);
  for_ranges(photo.rows, 32, [&](Index begin, Index end) {
    for (auto y = static_cast<int>(begin); y < end; ++y) {
      for (int x = 0; x < photo.cols; ++x) {
        if (inside(y, x) == 0 || sides.inward(sides.cell(photo.size(), x, y)) > kWidestTuft) continue;
        const cv::Vec3f back = at(sides.background, photo.size(), x, y);
        const cv::Vec3f offset = cv::Vec3f(photo(y, x)) - back;
        const double contrast = cv::norm(at(sides.object, photo.size(), x, y) - back);
        const float noise = kSensorNoise + at(sides.roughness, photo.size(), x, y);
        if (contrast > kLeastContrast && noise < kMostTexture * contrast &&
            cv::norm(offset) < kSignificance * noise + kMostTexture * contrast)
          bare(y, x) = 255;
      }
    }
  });
  const cv::Mat1b loose = joined_to(~inside, inside & ~broad_part(inside & ~bare, extent), extent);
  // An outline that is just a pixel too wide is no halo. Nor is a plain part that has the background's
  // colour.
  const cv::Mat1b halo = broad_part(loose, extent);
  const cv::Mat1b all = share_around(halo, kWidestTuft * extent);
  const cv::Mat1b lines = share_around(halo & ~bare, kWidestTuft * extent);
  cv::Mat1b near;
  cv::dilate(halo & (lines > all * kLeastLines) & (lines < all * kMostLines) & (all > 255 * kFurry), near,
             cv::Mat1b(2 * strand_radius(extent) + 1, 2 * strand_radius(extent) + 1, 1));
  return loose & near;
}

struct Strands {
  cv::Mat1b pixels;  // With the halo.
  cv::Mat1b plain;   // Where there is nothing but strands and bare background outside the mask.
};

/// Twigs, cables and ripples are thin blends too. But they come with pixels that are no blend, or are broad,
/// or do not lead to the object, or go on beyond any hair. Near such clutter nothing is taken for a strand.
Strands find_strands(const Blends& blends, const cv::Mat1b& halo, const cv::Mat1b& inside, const Sides& sides,
                     double extent) {
  const cv::Mat1b blended = (blends.alpha > 0) & ~inside;
  const cv::Mat1b broad = broad_part(blended, extent);
  const cv::Mat1b thin = joined_to(inside, blended & ~broad, extent);
  cv::Mat1b searched;
  cv::Mat1b remote;
  cv::resize((sides.outward > kWidestStrand) & (sides.outward < kLongestStrand), searched, inside.size(), 0,
             0, cv::INTER_NEAREST);
  cv::resize(sides.outward > kLongestStrand - kDeepestGap, remote, inside.size(), 0, 0, cv::INTER_NEAREST);
  const cv::Mat1b marked = blends.alpha > kFaintest;
  const cv::Mat1b clutter = searched & ~inside & (~blends.known | broad | (marked & (~thin | remote)));
  const cv::Mat1b plain = share_around(clutter, 2 * kWidestTuft * extent) < 255 * kMostClutter;
  return {joined_to(inside, thin & plain, extent) | halo, plain | halo};
}

}  // namespace

Image add_strands(const Image& photo, const Image& mask, Image cutout) {
  const double extent = std::sqrt(1.0 * photo.width * photo.height);
  const int margin = cvCeil((kLongestStrand + kDeepestGap) * extent);
  const cv::Rect object = cv::boundingRect(view(mask));
  const cv::Rect window = (object - cv::Point(margin, margin) + cv::Size(2 * margin, 2 * margin)) &
                          cv::Rect(0, 0, photo.width, photo.height);
  const cv::Mat3b colors = view(photo)(window);
  const cv::Mat1b inside = view(mask)(window) > 0;
  if (object.empty() ||
      std::min(window.width, window.height) < std::max(16, std::max(window.width, window.height) / 50) ||
      cv::countNonZero(inside) == window.area())
    return cutout;

  cv::Mat1b solid = inside.clone();
  Sides sides(colors, solid, extent);
  for (int round = 0; round < kHaloRounds; ++round) {
    const cv::Mat1b more = find_halo(colors, solid, sides, extent);
    if (cv::countNonZero(more) <= (round == 0 ? kLeastHalo * cv::countNonZero(solid) : 0) ||
        cv::countNonZero(solid & ~more) == 0)
      break;
    solid.setTo(0, more);
    sides = Sides(colors, solid, extent);
  }
  const cv::Mat1b halo = inside & ~solid;
  const Blends blends = find_blends(colors, halo, sides);
  const Strands strands = find_strands(blends, halo, inside, sides, extent);
  // Where strands are many, the mask itself is a guess, and so every blend near them counts.
  const cv::Mat1b density = share_around(strands.pixels, 2 * kDeepestGap * extent);
  cv::Mat4b out = view(cutout)(window);
  for_ranges(out.rows, 32, [&](Index begin, Index end) {
    for (auto y = static_cast<int>(begin); y < end; ++y) {
      for (int x = 0; x < out.cols; ++x) {
        const float furry = std::clamp(static_cast<float>(density(y, x)) / (255 * kFurry) - 0.5F, 0.0F, 1.0F);
        if (blends.known(y, x) == 0 || strands.plain(y, x) == 0 || (strands.pixels(y, x) == 0 && furry == 0))
          continue;
        const auto before = static_cast<float>(out(y, x)[3]);
        const auto blend = static_cast<float>(blends.alpha(y, x));
        const float depth = at(sides.inward, out.size(), x, y) / static_cast<float>(kDeepestGap);
        const float trust = strands.pixels(y, x) != 0 ? 1 : furry * std::max(0.0F, 1 - depth * depth);
        const float alpha = std::lerp(before, blend, trust) / 255;
        const cv::Vec3f front = at(sides.object, out.size(), x, y);
        const cv::Vec3f rest =
            cv::Vec3f(colors(y, x)) - alpha * front - (1 - alpha) * at(sides.background, out.size(), x, y);
        const cv::Vec3b color =
            alpha > 0 ? cv::Vec3b(front + rest * (alpha / (alpha * alpha + (1 - alpha) * (1 - alpha))))
                      : cv::Vec3b();
        out(y, x) = {color[0], color[1], color[2], cv::saturate_cast<std::uint8_t>(255 * alpha)};
      }
    }
  });
  return cutout;
}

}  // namespace sdcut::app
