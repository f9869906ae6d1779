// The networks of `sdcut cosegment`. With folds, each class is held out in one of them, and scored there. The
// last fit holds out none.
#include <fmt/format.h>

#include "collections.hpp"
#include "cosegmentation/fast/joint_terms.hpp"
#include "cosegmentation/fast/models.hpp"
#include "fit_presence.hpp"
#include "group_scores.hpp"
#include "vision/programs/narrowing.hpp"

namespace sdcut::fit {
namespace {

constexpr int kGroupLooks = 3;
constexpr Training kGroupTraining = {.decay = 2e-3, .rows = 150'000, .epochs = 5, .noise = 0.15};

class GroupFit {
 public:
  GroupFit(const Plan& plan, const app::Job& job)
      : plan_(plan), job_(job), all_(make_collections(plan, job)), presence_(all_) {}

  /// Holds out the classes whose number leaves this remainder. With none held out, it writes the weights.
  void run(int fold) {
    last_ = fold == plan_.folds;
    const auto held_out = [&](int folder) { return !last_ && folder % plan_.folds == fold; };
    if (!last_ && std::ranges::none_of(
                      all_, [&](const auto& own) { return std::ranges::any_of(own->origins, held_out); }))
      return;
    for (const auto& own : all_) {
      for (std::size_t m = 0; m < own->members.size(); ++m) {
        own->examples[m].held_out = std::ranges::any_of(own->origins, held_out);
        own->examples[m].cues = own->saliency[m].cues;
        own->examples[m].odds = {};
      }
    }
    std::vector<float> saliency;
    std::vector<float> group;
    const std::vector<float> presence = presence_.fit(held_out);
    fit("saliency", false, saliency);
    for (int look = 0; look < kGroupLooks; ++look) {
      look_again(true);
      fit("group", true, group);
    }
    if (last_) {
      write("saliency", saliency);
      write("group", group);
      write("presence", presence);
      write("alone", fit_alone(saliency));
      return;
    }
    for (int terms = 1; terms <= 3; ++terms) report_program(terms);
    for (int folder = 0; folder < std::ssize(plan_.folders); ++folder) {
      if (held_out(folder) && plan_.folders[folder].is_class())
        score_class(plan_, folder, {saliency, {}, group, presence});
    }
  }

 private:
  std::vector<float> fit_alone(app::Weights saliency) {
    for (const auto& own : all_) {
      for (std::size_t m = 0; m < own->members.size(); ++m)
        own->examples[m].odds = app::Networks(saliency).apply(own->saliency[m].cues);
    }
    std::vector<float> weights;
    for (int look = 0; look + 1 < kGroupLooks; ++look) {
      look_again(false);
      fit("alone", false, weights);
    }
    return weights;
  }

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
      fmt::print(stderr, ", {} {:.3f} {:.3f}", plan_.folders[own->origins[0]].name, mean[0], mean[1]);
    }
    fmt::print(stderr, "\n");
  }

  void write(const std::string& name, const std::vector<float>& weights) const {
    write_weights(plan_.root + "/apps/cosegmentation/fast/weights/" + name + ".inc", weights);
  }

  const Plan& plan_;
  const app::Job& job_;
  std::vector<std::unique_ptr<Collection>> all_;
  PresenceFit presence_;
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
