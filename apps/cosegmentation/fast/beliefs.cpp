#include "cosegmentation/fast/beliefs.hpp"

#include "cosegmentation/fast/saliency.hpp"
#include "cues/evidence.hpp"

namespace sdcut::app {
namespace {

constexpr double kFormerObject = 0.3;  // How much the object that the group found counts against another.
constexpr double kOwnSay = 0.6;        // Of the group, beside a prior.

}  // namespace

Beliefs::Beliefs(const std::vector<Member>& members, const GroupWeights& weights, const Job& job)
    : presence(Array::Ones(std::ssize(members))),
      members_(members),
      weights_(weights),
      job_(job),
      photos_(members.size()) {
  for (const Member& member : members) odds.emplace_back(4 * centrality(member) - 2);
  for_members([&](Index m) {
    const Member& member = members[m];
    const Scene& scene = member.regions;
    Photo& photo = photos_[m];
    photo.saliency = saliency_evidence(member);
    photo.salient = Networks(weights.saliency).apply(photo.saliency.cues);
    photo.prior = member.prior.empty()
                      ? Vector(Vector::Zero(scene.count()))
                      : look(scene, prior_evidence(scene, member.prior, member.sides), prior_weights());
    odds[m] = member.prior.empty() ? photo.salient : photo.prior;
  });
}

void Beliefs::for_members(const std::function<void(Index)>& body) const {
  const auto unless_late = [&](Index m) {
    if (!job_.past_deadline()) body(m);
  };
  parallel_for(std::ssize(members_), unless_late, Pieces::uneven);
}

void Beliefs::refine(const Group* group) {
  for (Networks networks(group != nullptr ? weights_.group : weights_.alone);
       !networks.empty() && !job_.past_deadline();) {
    const std::vector<Floats> shared = group != nullptr ? group->cues(odds) : std::vector<Floats>();
    if (!job_.past_deadline()) networks.advance(look_again(networks, shared));
  }
}

void Beliefs::follow_marks() {
  std::vector<std::optional<AnnotatedImage>> marked(members_.size());
  // Even a job past its deadline heeds the marks.
  parallel_for(std::ssize(members_), [&](Index m) { marked[m] = AnnotatedImage::of(members_[m], odds[m]); });
  std::vector<const AnnotatedImage*> annotated;
  for (std::size_t m = 0; m < members_.size(); ++m) {
    const std::optional<AnnotatedImage>& example = marked[m];
    if (!example) continue;
    annotated.push_back(&*example);
    odds[m] = example->odds;
    photos_[m].settled = true;
  }
  if (2 * std::ranges::count_if(annotated, &AnnotatedImage::dissents) > std::ssize(annotated)) {
    replace_object(annotated);
  } else if (!annotated.empty()) {
    correct(annotated);
  }
  for (std::size_t m = 0; m < members_.size(); ++m) odds[m] = obey(odds[m], members_[m].sides);
}

// What stands out in each photo is the wrong thing, and so is the verdict on which photos lack it.
void Beliefs::replace_object(const std::vector<const AnnotatedImage*>& annotated) {
  for_members([&](Index m) {
    if (photos_[m].settled || !members_[m].prior.empty()) return;
    odds[m] = resemblance(members_[m].regions, annotated) - kFormerObject * odds[m].cwiseMax(0);
    presence[m] = 1;
  });
}

void Beliefs::correct(const std::vector<const AnnotatedImage*>& annotated) {
  const double shift = resizing(annotated);
  for_members([&](Index m) {
    if (photos_[m].settled || presence[m] < kLeastPresence) return;
    const Scene& scene = members_[m].regions;
    odds[m].array() += redirection(scene, annotated).array() + (members_[m].prior.empty() ? shift : 0);
    if (members_[m].prior.empty()) recover_missed(scene, annotated, odds[m]);
  });
}

Index Beliefs::look_again(const Networks& networks, const std::vector<Floats>& shared) {
  const Index own_count = own_cues(members_[0], photos_[0].saliency, odds[0]).cols();
  for_members([&](Index m) {
    if (presence[m] < kLeastPresence) return;
    CueList cues(odds[m].size());
    cues.append(own_cues(members_[m], photos_[m].saliency, odds[m]));
    if (!shared.empty()) cues.append(shared[m]);
    odds[m] =
        obey((members_[m].prior.empty() ? 1 : kOwnSay) * networks.apply(cues.matrix()) + photos_[m].prior,
             photos_[m].saliency.sides);
  });
  return own_count + (shared.empty() ? 0 : Group::kCues);
}

void Beliefs::judge_presence() {
  if (std::ssize(members_) < kLeastJudges) return;
  std::vector<Signature> signatures(members_.size());
  std::vector<const Signature*> all(members_.size());
  for_members([&](Index m) { all[m] = &(signatures[m] = Signature(members_[m], photos_[m].salient)); });
  if (job_.past_deadline() || !can_judge(signatures)) return;
  const Array chances = presence_of(Networks(weights_.presence).apply(outlier_scores(all)));
  for (Index m = 0; m < chances.size(); ++m) {
    if (members_[m].shows_object() || !members_[m].prior.empty()) continue;
    presence[m] = chances[m];
    if (presence[m] < kLeastPresence) odds[m].setConstant(-kCertain);
  }
}

}  // namespace sdcut::app
