#include "page/suggest.hpp"

#include "cosegmentation/album.hpp"
#include "job/job.hpp"
#include "pixels/shapes.hpp"
#include "weights/weights.hpp"

namespace sdcut::app {
namespace {

constexpr double kFastSide = 640;        // The fast model holds all the photos at once, so they are shrunk.
constexpr double kReadingShare = 0.03;   // Of the time.
constexpr double kLabellingShare = 0.3;  // The rest goes to the objects' outlines.
constexpr double kLeastPiece = 0.1;      // Of a label's largest piece, for another to be an object.
constexpr double kLeastObject = 0.002;   // Of the photo, among many labels.
constexpr std::size_t kMostPieces = 20;

/// The objects of one label's mask: its pieces, if that label comes several to a photo. Crumbs go with the
/// largest.
std::vector<Image> objects_in(const Image& mask, bool several) {
  cv::Mat1i pieces;
  const int count = several ? cv::connectedComponents(view(mask), pieces) : 0;
  if (count <= 2) return {mask};
  std::vector<std::pair<int, int>> areas(count);
  for (const int piece : pieces) areas[piece] = {areas[piece].first + (piece > 0 ? 1 : 0), piece};
  std::sort(areas.begin(), areas.end(), std::greater());
  std::vector<Image> objects = {mask};
  for (std::size_t k = 1; k < std::min(areas.size(), kMostPieces); ++k) {
    if (areas[k].first < kLeastPiece * areas[0].first) break;
    objects.push_back(to_image(pieces == areas[k].second));
    view(objects[0]).setTo(0, view(objects.back()));
  }
  return objects;
}

class Suggester {
 public:
  Suggester(Project& project, const SolveSettings& settings, LongTask& task)
      : project_(project), settings_(settings), task_(task) {}

  Suggested run() && {
    read_examples();
    if (labels_.empty()) throw std::invalid_argument("mark the object in at least one photo first");
    const bool one_object = labels_.size() == 1 && !labels_.begin()->second.as_region;
    if (!one_object && settings_.model != Model::pretrained)
      throw std::invalid_argument(
          "co-segmenting several labels, or regions, needs the pretrained model, which is not in use");
    const Summary summary = one_object ? find_object() : find_labels();
    task_.check();
    Suggested suggested{{}, failures_};
    for (Member& member : members_) {
      if (member.found.actions.is_null()) continue;
      for (Json& action : member.found.actions) action["summary"] = to_json(summary);
      suggested.photos.push_back(std::move(member.found));
    }
    return suggested;
  }

 private:
  struct Member {
    Suggestion found;
    bool wanted = false;
    Runs labels{};  // Of an example; and later of what was found among many labels.
  };
  struct Use {
    bool as_region = false, several = false;
    std::set<int> company;  // The labels that some example has together with it.
  };

  void read_examples() {
    for (std::size_t k = 0; k < project_.count(); ++k) {
      task_.advance(kReadingShare * static_cast<double>(k) / static_cast<double>(project_.count()));
      try {
        const File file(project_.photo(k));
        const Json drawing = project_.drawing(k);
        const PhotoStatus status = drawing.is_null() ? PhotoStatus::untouched : status_of(drawing);
        Member member{{k, size_of(read_image(file).image), fingerprint_of(file), {}},
                      status == PhotoStatus::untouched || status == PhotoStatus::suggested};
        const auto known = project_.annotation(k, member.found.size.width, member.found.size.height);
        if (known && !member.wanted) learn_from(*known, member);
        if (member.wanted || !member.labels.empty()) members_.push_back(std::move(member));
      } catch (const UserError& error) {
        failures_.emplace_back(error.what());
      }
    }
  }

  void learn_from(const Annotation& annotation, Member& member) {
    std::set<int> seen;
    for_each_segment(annotation, [&](const Segment& segment) {
      Use& use = labels_[segment.label];
      use.as_region = use.as_region || segment.object == kRegions;
      use.several = use.several || !seen.insert(segment.label).second;
    });
    for (const int label : seen) labels_[label].company.insert(seen.begin(), seen.end());
    if (!seen.empty()) member.labels = runs_of(annotation.labels);
  }

  [[nodiscard]] CosegmentOptions options(double share) const {
    CosegmentOptions own;
    own.model = settings_.model;
    own.weights = settings_.weights;
    own.cache = usual_feature_cache();
    own.solver.threads = settings_.threads;
    own.solver.interrupt = &task_.cancelled();
    own.on_progress = [this, share](double done) {
      task_.advance(kReadingShare + (share - kReadingShare) * done);
    };
    return own;
  }

  [[nodiscard]] Image photo_of(const Member& member) const {
    task_.check();
    return read_photo(File(project_.photo(member.found.photo)));
  }

  [[nodiscard]] SegmentOptions from_prior(const Image& prior, cv::Size size) const {
    SegmentOptions own;
    own.model = settings_.model;
    own.weights = settings_.weights;
    own.prior = resized(prior, size, cv::INTER_LINEAR);
    return own;
  }

  static void add(Member& member, int label, const Image& mask, std::optional<double> confidence) {
    Json& actions = member.found.actions;
    const bool regions = label == 0;
    actions.push_back({{"kind", "suggestion"},
                       {"object", regions ? kRegions : actions.size() + 1},
                       {"label", label},
                       {"runs", runs_of(mask)}});
    if (confidence) actions.back()["confidence"] = *confidence;
  }

  Summary find_object() {
    const int label = labels_.begin()->first;
    const auto read = [&](Index k) {
      const Member& member = members_[k];
      const cv::Size size = settings_.model == Model::pretrained ? member.found.size
                                                                 : size_within(member.found.size, kFastSide);
      AlbumPhoto own{resized(photo_of(member), size, cv::INTER_AREA)};
      if (member.wanted) return own;
      const Image known = resized(image_of(member.labels, member.found.size), size, cv::INTER_NEAREST);
      own.marks = to_image(int{kBackground} - (view(known) > 0) / UINT8_MAX);
      return own;
    };
    const auto deliver = [&](Index k, const AlbumPhoto& /*photo*/, PhotoResult result) {
      Member& member = members_[k];
      if (!member.wanted) return;
      const cv::Size size = member.found.size;
      if (cv::countNonZero(view(result.mask)) == 0) {
        result.mask = blank_image(size.width, size.height, 1);
      } else if (size_of(result.mask) != size) {
        result.mask = segment(photo_of(member), {}, from_prior(result.mask, size)).mask;
      }
      for (const Image& object : objects_in(result.mask, labels_.at(label).several))
        add(member, label, object, result.confidence);
    };
    return cosegment_album({std::ssize(members_), read, deliver}, options(1)).summary;
  }

  Summary find_labels() {
    const auto read = [&](Index k) {
      AlbumPhoto own{photo_of(members_[k])};
      if (members_[k].wanted) return own;
      own.marks = image_of(members_[k].labels, members_[k].found.size);
      view(own.marks).setTo(kNoLabel, view(own.marks) == 0);
      return own;
    };
    const auto deliver = [&](Index k, const AlbumPhoto& /*photo*/, const PhotoResult& result) {
      if (members_[k].wanted) members_[k].labels = runs_of(result.mask);
    };
    const Summary summary =
        label_album({std::ssize(members_), read, deliver}, options(kLabellingShare)).summary;
    for (std::size_t k = 0; k < members_.size(); ++k) {
      task_.advance(kLabellingShare +
                    (1 - kLabellingShare) * static_cast<double>(k) / static_cast<double>(members_.size()));
      if (members_[k].wanted) outline_objects(members_[k]);
    }
    return summary;
  }

  /// Patches of a dog may look more like the one cow that was shown. So in each piece of objects, the
  /// commonest label takes over those that no example has together with it.
  [[nodiscard]] Image without_mixtures(Image labels) const {
    std::array<bool, 256> of_objects{};
    for (const auto& [label, use] : labels_) of_objects[label] = !use.as_region;
    Image objects = labels;
    for (std::uint8_t& pixel : objects.pixels) pixel = of_objects[pixel] ? 1 : 0;
    cv::Mat1i pieces;
    std::vector<std::array<int, 256>> counts(cv::connectedComponents(view(objects), pieces));
    for (std::size_t i = 0; i < labels.pixels.size(); ++i) ++counts[pieces[0][i]][labels.pixels[i]];
    std::vector<std::uint8_t> commonest(counts.size());
    for (std::size_t k = 0; k < counts.size(); ++k)
      commonest[k] = std::max_element(counts[k].begin(), counts[k].end()) - counts[k].begin();
    for (std::size_t i = 0; i < labels.pixels.size(); ++i) {
      const int piece = pieces[0][i];
      if (piece > 0 && !labels_.at(commonest[piece]).company.contains(labels.pixels[i]))
        labels.pixels[i] = commonest[piece];
    }
    return labels;
  }

  /// The labels follow superpixels, so each object's outline is asked of SAM. Its confidence is discounted by
  /// how far that is from the pixels that first had its label.
  void outline_objects(Member& member) const {
    const cv::Size size = member.found.size;
    const Image first = image_of(member.labels, size);
    const Image found = without_mixtures(first);
    const Image regions = blank_image(size.width, size.height, 1);
    std::optional<Segmenter> segmenter;
    for (const auto& [label, use] : labels_) {
      const Image mask = to_image(view(found) == label);
      if (use.as_region) view(regions).setTo(label, view(mask));
      for (const Image& piece : use.as_region ? std::vector<Image>() : objects_in(mask, use.several)) {
        if (cv::countNonZero(view(piece)) < kLeastObject * size.area() ||
            member.found.actions.size() + 1 >= UINT8_MAX)
          continue;
        if (!segmenter) segmenter.emplace(photo_of(member));
        const Segmentation cut = segmenter->segment({}, from_prior(piece, size));
        const double agreement = 1.0 *
                                 cv::countNonZero(view(piece) & view(cut.mask) & (view(first) == label)) /
                                 cv::countNonZero(view(piece) | view(cut.mask));
        add(member, label, cut.mask, cut.confidence * agreement);
      }
    }
    if (member.found.actions.is_null() || cv::countNonZero(view(regions)) > 0) add(member, 0, regions, {});
  }

  Project& project_;
  const SolveSettings& settings_;
  LongTask& task_;
  std::vector<Member> members_;
  std::map<int, Use> labels_;  // That the examples have.
  std::vector<std::string> failures_;
};

}  // namespace

Suggested suggest_masks(Project& project, const SolveSettings& settings, LongTask& task) {
  const detail::ThreadScope threads(settings.threads);
  return Suggester(project, settings, task).run();
}

}  // namespace sdcut::app
