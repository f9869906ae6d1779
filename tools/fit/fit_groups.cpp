// The networks of `sdcut cosegment`. A folder with strokes holds unrelated photos; each other folder is a
// class. With folds, each class is held out in one of them, and the last fit holds out none.
#include <fmt/format.h>

#include <list>
#include <opencv2/imgproc.hpp>

#include "cosegmentation/joint_terms.hpp"
#include "cosegmentation/models.hpp"
#include "cosegmentation/saliency.hpp"
#include "folders.hpp"
#include "training.hpp"
#include "vision/narrowing.hpp"

namespace sdcut::fit {
namespace {

constexpr int kGroupLooks = 3;
constexpr Training kGroupTraining = {.decay = 2e-3, .rows = 150'000, .epochs = 5};
// Fitted on whole classes alone, the weights make the object grow without end in a small group.
constexpr std::array<Index, 7> kPartSizes = {2, 2, 3, 3, 5, 5, 10};
constexpr Index kLargestGroup = 32;
constexpr Index kMixedOwn = 16, kMixedStrangers = 4;
constexpr Index kZoomed = 12;

enum class Role { singles, whole, part, mixed };

struct Collection {
  Collection(int origin, Role role) : origin(origin), role(role) {}

  void add(const Image& photo, const Image& truth) {
    members.emplace_back(photo, Image(), Model::standard);
    examples.emplace_back(members.back().regions, truth, 1);
    saliency.push_back(app::saliency_evidence(members.back()));
  }

  void copy(const Collection& other, Index k) {
    members.push_back(other.members[k]);
    examples.push_back(other.examples[k]);
    saliency.push_back(other.saliency[k]);
  }

  [[nodiscard]] std::vector<Vector> odds() const {
    std::vector<Vector> all;
    all.reserve(examples.size());
    for (const Example& example : examples) all.push_back(example.odds);
    return all;
  }

  void look_again(bool together) {
    shared = together && group ? group->cues(odds()) : std::vector<Floats>();
    for (std::size_t m = 0; m < members.size(); ++m) {
      app::CueList cues(examples[m].odds.size());
      cues.append(app::own_cues(members[m], saliency[m], examples[m].odds));
      if (together) cues.append(shared[m]);
      examples[m].cues = cues.matrix();
    }
  }

  int origin;  // The folder.
  Role role;
  std::vector<app::Member> members;
  std::vector<app::Evidence> saliency;
  std::vector<Example> examples;
  app::Discriminant discriminant;
  std::optional<app::Group> group;
  std::vector<Floats> shared;
};

/// The photo cut down until its object fills the frame.
void add_zoomed(Collection& collection, const Labelled& source) {
  const cv::Rect tight = cv::boundingRect(app::view(source.truth) == kForeground);
  if (std::min(tight.width, tight.height) < 60) return;
  const cv::Rect crop(tight.x + tight.width / 12, tight.y, tight.width * 5 / 6, tight.height * 11 / 12);
  collection.add(app::to_image(app::view(source.photo)(crop)), app::to_image(app::view(source.truth)(crop)));
}

std::vector<std::unique_ptr<Collection>> make_collections(const Plan& plan, const app::Job& job) {
  const auto count = static_cast<int>(plan.folders.size());
  std::vector<std::unique_ptr<Collection>> all(std::size_t{2} * count);
  app::parallel_for(
      std::ssize(all),
      [&](Index k) {
        const std::vector<Labelled>& photos = plan.folders[k % count].photos;
        const bool singles = !photos[0].strokes.pixels.empty();
        all[k] = std::make_unique<Collection>(k % count, singles     ? Role::singles
                                                         : k < count ? Role::whole
                                                                     : Role::part);
        for (Index i = 0; i < std::min(std::ssize(photos), k >= count ? kZoomed
                                                           : singles  ? std::ssize(photos)
                                                                      : kLargestGroup);
             ++i)
          k < count ? all[k]->add(photos[i].photo, photos[i].truth) : add_zoomed(*all[k], photos[i]);
      },
      app::Pieces::uneven);
  detail::Random random(0);
  for (int k = 0; k < count; ++k) {
    const Collection& whole = *all[k];
    if (whole.role == Role::singles) continue;
    const std::vector<int> order = random.permutation(whole.members.size());
    std::size_t next = 0;
    for (const Index size : kPartSizes) {
      all.push_back(std::make_unique<Collection>(k, Role::part));
      for (Index i = 0; i < size; ++i) all.back()->copy(whole, order[next++ % order.size()]);
    }
    all.push_back(std::make_unique<Collection>(k, Role::mixed));
    for (Index i = 0; i < kMixedOwn; ++i) all.back()->copy(whole, order[i % order.size()]);
    for (Index i = 0; i < kMixedStrangers; ++i) {
      const Collection& other = *all[(k + 1 + random.below(count - 1)) % count];
      all.back()->copy(other, random.below(other.members.size()));
    }
  }
  std::erase_if(all, [](const auto& collection) { return collection->members.size() < 2; });
  app::parallel_for(
      std::ssize(all),
      [&](Index k) {
        Collection& own = *all[k];
        for (Example& example : own.examples)
          example.weight = own.role == Role::mixed ? 0 : own.role == Role::part ? 0.4 : 1;
        if (own.role == Role::singles) return;
        own.discriminant = app::standard_discriminant(own.members, 0, job);
        own.group.emplace(own.members, own.discriminant, job);
      },
      app::Pieces::uneven);
  return all;
}

class GroupFit {
 public:
  GroupFit(const Plan& plan, const app::Job& job)
      : plan_(plan), job_(job), all_(make_collections(plan, job)) {}

  /// Holds out the classes whose number leaves this remainder. With none held out, it writes the weights.
  void run(int fold) {
    last_ = fold == plan_.folds;
    for (const auto& own : all_) {
      for (std::size_t m = 0; m < own->members.size(); ++m) {
        own->examples[m].held_out = !last_ && own->role != Role::singles && own->origin % plan_.folds == fold;
        own->examples[m].cues = own->saliency[m].cues;
        own->examples[m].odds = {};
      }
    }
    std::vector<float> weights;
    fit("saliency", false, weights);
    write("saliency", weights);
    const std::vector<float> first = std::exchange(weights, {});
    for (int look = 0; look < kGroupLooks; ++look) {
      look_again(true);
      if (look == app::kLooksBeforeJudging) fit_presence();
      fit("group", true, weights);
    }
    for (int terms = 1; terms <= 3; ++terms) report_program(terms);
    write("group", std::exchange(weights, {}));
    for (const auto& own : all_) {
      for (std::size_t m = 0; m < own->members.size(); ++m)
        own->examples[m].odds = app::Networks(first).apply(own->saliency[m].cues);
    }
    for (int look = 0; look + 1 < kGroupLooks && last_; ++look) {
      look_again(false);
      fit("alone", false, weights);
    }
    write("alone", weights);
  }

 private:
  void look_again(bool together) {
    app::parallel_for(
        std::ssize(all_),
        [&](Index k) {
          if (!together || all_[k]->group) all_[k]->look_again(together);
        },
        app::Pieces::uneven);
  }

  void fit(const char* stage, bool together, std::vector<float>& weights) {
    std::vector<Example*> examples;
    for (const auto& own : all_) {
      for (Example& example : own->examples) {
        if (!together || own->group) examples.push_back(&example);
      }
    }
    fit_network(examples, kGroupTraining, weights);
    report(stage, [](const Collection& own) { return own.odds(); });
  }

  /// With the boundary term; then with the ties too; then with the SIFT term too.
  void report_program(int terms) const {
    report(terms == 1   ? "boundary"
           : terms == 2 ? "ties"
                        : "SIFT",
           [&](const Collection& own) {
             app::Labeling labeling =
                 app::boundary_terms(own.members, own.odds(), Array::Ones(std::ssize(own.members)));
             if (terms > 1 && own.group) app::tie_matches(*own.group, own.members, labeling);
             if (terms > 2) app::add_sift_term(own.discriminant, labeling);
             if (terms > 2) app::narrow(labeling, job_, {});
             const Vector x = app::solve_labeling(labeling, job_, {}).x;
             std::vector<Vector> masks = own.odds();
             Index start = 0;
             for (Vector& mask : masks)
               mask = x.segment(std::exchange(start, start + mask.size()), mask.size());
             return masks;
           });
  }

  /// Each class's accuracy and IoU, on its regions.
  void report(const char* stage,
              const std::function<std::vector<Vector>(const Collection&)>& masks_of) const {
    fmt::print(stderr, "{:9}{}", stage, last_ ? "fitted" : "held out");
    for (const auto& own : all_) {
      if (own->role != Role::whole || !(last_ || own->examples[0].held_out)) continue;
      const std::vector<Vector> masks = masks_of(*own);
      Eigen::Array2d mean = Eigen::Array2d::Zero();
      for (std::size_t m = 0; m < masks.size(); ++m)
        mean += Eigen::Array2d(own->examples[m].accuracy(masks[m]), own->examples[m].iou(masks[m])) /
                static_cast<double>(masks.size());
      fmt::print(stderr, ", {} {:.3f} {:.3f}", plan_.folders[own->origin].name, mean[0], mean[1]);
    }
    fmt::print(stderr, "\n");
  }

  void fit_presence() {
    std::list<Example> rows;
    std::vector<Example*> examples;
    for (const auto& own : all_) {
      if (!own->group || own->role == Role::part) continue;
      Example& example = rows.emplace_back();
      example.cues = own->group->presence_cues(own->odds(), own->shared);
      example.background = Array::Zero(example.cues.rows());
      if (own->role == Role::mixed) example.background.tail(kMixedStrangers) = 1;
      example.object = 1 - example.background;
      example.held_out = own->examples[0].held_out;
      examples.push_back(&example);
    }
    std::vector<float> weights;
    fit_network(examples, {.width = 1, .decay = 1e-2, .rows = 20'000, .epochs = 20}, weights);
    write("presence", weights);
    Eigen::Array4d counts = Eigen::Array4d::Zero();
    for (const Example& example : rows) {
      const Array named = app::where(app::probability(example.odds) < app::kLeastPresence);
      if (last_ || example.held_out)
        counts += Eigen::Array4d((named * example.background).sum(), example.background.sum(),
                                 (named * example.object).sum(), example.object.sum());
    }
    fmt::print(stderr, "named as lacking the object: {} of {} strangers, {} of {} others\n", counts[0],
               counts[1], counts[2], counts[3]);
  }

  void write(const std::string& name, const std::vector<float>& weights) const {
    if (last_) write_weights(plan_.root + "/apps/cosegmentation/weights/" + name + ".inc", weights);
  }

  const Plan& plan_;
  const app::Job& job_;
  std::vector<std::unique_ptr<Collection>> all_;
  bool last_ = false;
};

}  // namespace

void fit_groups(const Plan& plan) {
  const Settings settings;
  const app::Job job(settings);
  GroupFit fit(plan, job);
  for (int fold = 0; fold <= plan.folds; ++fold) fit.run(fold);
}

}  // namespace sdcut::fit
