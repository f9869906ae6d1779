#include "cosegmentation/joint_terms.hpp"
#include "cosegmentation/models.hpp"
#include "cosegmentation/saliency.hpp"
#include "vision/evidence.hpp"
#include "vision/narrowing.hpp"

namespace sdcut::app {
namespace {

constexpr Index kLandmarks = 64;
constexpr double kFreedom = 40;

constexpr double kUnlikeTeachers = 3e-3;  // The floor under the likeness to each marked photo.
constexpr double kUnsurprising = 0.45;    // A smaller change of probability steers nothing.
constexpr double kSteering = 30;          // In log odds, for each unit of surprise beyond that.
constexpr int kPlainness = 5;             // A power that leaves only near certainty.
constexpr int kMostTeachers = 8;
constexpr double kOwnSay = 0.6;          // Of the group, beside a prior.
constexpr std::size_t kLeastJudges = 6;  // In a smaller group, every photo is taken to show the object.

/// The log odds of each photo's regions, refined look by look.
class Beliefs {
 public:
  Beliefs(const std::vector<Member>& members, const Job& job)
      : members_(members), job_(job), photos_(members.size()), presence(Array::Ones(std::ssize(members))) {
    for (const Member& member : members) odds.push_back(obey(4 * centrality(member) - 2, member.sides));
    for_members([&](Index m) { look_first(m); });
    if (std::any_of(photos_.begin(), photos_.end(), [](const Photo& photo) { return photo.settled; }))
      for_members([&](Index m) { steer(m); });
  }

  /// `shared` is empty, or has the group's cues for each photo. Returns the number of cues.
  Index look_again(const Networks& networks, const std::vector<Floats>& shared) {
    const Index own_count = own_cues(members_[0], photos_[0].saliency, odds[0]).cols();
    for_members([&](Index m) {
      if (photos_[m].settled || presence[m] < kLeastPresence) return;
      CueList cues(odds[m].size());
      cues.append(own_cues(members_[m], photos_[m].saliency, odds[m]));
      if (!shared.empty()) cues.append(shared[m]);
      odds[m] = obey(
          (members_[m].prior.empty() ? 1 : kOwnSay) * networks.apply(cues.matrix()) + photos_[m].steering,
          members_[m].sides);
    });
    return own_count + (shared.empty() ? 0 : Group::kCues);
  }

  /// Empties the photos whose object is unlike the others', so that they teach only what the background is.
  void judge_presence(const Group& group, const std::vector<Floats>& shared) {
    const Array chances = probability(Networks(presence_weights()).apply(group.presence_cues(odds, shared)));
    for (Index m = 0; m < chances.size(); ++m) {
      if (photos_[m].settled || !members_[m].prior.empty()) continue;
      presence[m] = chances[m];
      if (presence[m] < kLeastPresence) odds[m].setConstant(-kCertain);
    }
  }

 private:
  struct Photo {
    Evidence saliency;
    Vector steering;       // From its prior, and from the marked photos.
    Array surprise{};      // How much likelier the marks make each region than its saliency does.
    bool settled = false;  // By its own marks.
  };

  /// Leaves out the photos that a hurried job has not reached.
  void for_members(const std::function<void(Index)>& body) const {
    const auto unless_hurried = [&](Index m) {
      if (!job_.hurried()) body(m);
    };
    parallel_for(std::ssize(members_), unless_hurried, Pieces::uneven);
  }

  void look_first(Index m) {
    const Member& member = members_[m];
    const Scene& scene = member.regions;
    Photo& photo = photos_[m] = {saliency_evidence(member), Vector::Zero(scene.count())};
    const Vector salient = Networks(saliency_weights()).apply(photo.saliency.cues);
    odds[m] = obey(salient, member.sides);
    if (!member.prior.empty())
      odds[m] = photo.steering =
          look(scene, prior_evidence(scene, member.prior, member.sides), prior_weights());
    // With foreground marks alone, the edge stands in for the background.
    const Vector sides = member.sides.minCoeff() < 0
                             ? member.sides
                             : Vector((member.sides.array() > 0).select(1, -scene.frame));
    photo.settled = member.box || (sides.maxCoeff() > 0 && sides.minCoeff() < 0);
    if (!photo.settled) return;
    odds[m] = photo.steering +
              (member.box ? look(scene, box_evidence(scene, *member.box, member.sides), box_weights())
                          : look(scene, stroke_evidence(scene, sides), stroke_weights()));
    photo.surprise = probability(2 * odds[m]) - probability(2 * salient);
  }

  /// Whatever looks plainly like a marked object follows it, and so does whatever looks like a place where
  /// the marks contradict what stands out. For the rest, the marked photos only count for more among the
  /// partners.
  void steer(Index m) {
    if (photos_[m].settled) return;
    Eigen::ArrayXXd sums = Eigen::ArrayXXd::Zero(odds[m].size(), 3);
    int teachers = 0;
    for (std::size_t other = 0; other < members_.size() && teachers < kMostTeachers; ++other) {
      if (!photos_[other].settled) continue;
      const Scene& teacher = members_[other].regions;
      Matrix weights(teacher.count(), 3);
      weights << teacher.areas.array() * photos_[other].surprise, teacher.areas,
          teacher.areas.array() * probability(2 * odds[other]);
      sums += kernel_sums(kernel_matrix(members_[m].regions.looks, teacher.looks), weights);
      ++teachers;
    }
    const Array surprise = sums.col(0) / (sums.col(1) + kUnlikeTeachers * teachers);
    const Array plainly = (2 * sums.col(2) - sums.col(1)) / (sums.col(1) + kUnlikeTeachers * teachers);
    const Vector taught = kSteering * surprise.sign() * (surprise.abs() - kUnsurprising).max(0) +
                          kCertain * plainly.max(0).pow(kPlainness);
    photos_[m].steering += taught;
    odds[m] = obey(odds[m] + taught, members_[m].sides);
  }

  const std::vector<Member>& members_;
  const Job& job_;
  std::vector<Photo> photos_;

 public:
  std::vector<Vector> odds;
  Array presence;
};

}  // namespace

Discriminant standard_discriminant(const std::vector<Member>& members, std::uint64_t seed, const Job& job) {
  return fit_discriminant(members, kLandmarks, kFreedom, seed, job);
}

GroupAnswer standard_group_model(const std::vector<Member>& members, const CosegmentOptions& options,
                                 const Job& job) {
  announce(options, "saliency");
  Beliefs beliefs(members, job);
  announce(options, "SIFT kernel");
  const Discriminant discriminant = standard_discriminant(members, options.solver.seed, job);
  std::optional<Group> group;
  if (members.size() > 1 && !job.hurried()) {
    announce(options, "matches between photos");
    group.emplace(members, discriminant, job);
    announce(options, "shared appearance");
  }
  int looks = 0;
  for (Networks networks(group ? group_weights() : alone_weights()); !networks.empty() && !job.hurried();
       ++looks) {
    std::vector<Floats> shared = group ? group->cues(beliefs.odds) : std::vector<Floats>();
    if (group && looks == kLooksBeforeJudging && members.size() >= kLeastJudges && !job.hurried()) {
      beliefs.judge_presence(*group, shared);
      if (beliefs.presence.minCoeff() < kLeastPresence) shared = group->cues(beliefs.odds);
    }
    if (!job.hurried()) networks.advance(beliefs.look_again(networks, shared));
  }

  announce(options, "joint program");
  Labeling labeling = boundary_terms(members, beliefs.odds, beliefs.presence);
  if (group && !job.hurried()) tie_matches(*group, members, labeling);
  if (!job.hurried()) add_sift_term(discriminant, labeling);
  if (!job.hurried() && options.solver.method == Method::automatic) narrow(labeling, job, options.solver);
  std::vector<double> all_odds;
  for (const Vector& own : beliefs.odds) all_odds.insert(all_odds.end(), own.begin(), own.end());
  const Vector odds = Eigen::Map<Vector>(all_odds.data(), std::ssize(all_odds));
  Options solver = options.solver;
  // With so many variables, annealing costs more than the relaxation and changes no mask visibly.
  solver.annealing = 0;
  return {solve_labeling(labeling, job, solver), probability(odds), odds, beliefs.presence};
}

}  // namespace sdcut::app
