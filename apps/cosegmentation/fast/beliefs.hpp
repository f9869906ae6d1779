// The log odds of each photo's regions, refined look by look.
#pragma once

#include "cosegmentation/fast/annotated_image.hpp"
#include "cosegmentation/fast/group.hpp"
#include "cosegmentation/fast/signature.hpp"
#include "cosegmentation/fast/weights.hpp"
#include "cues/cues.hpp"

namespace sdcut::app {

class Beliefs {
 public:
  /// Takes the first look, at each photo alone.
  Beliefs(const std::vector<Member>& members, const GroupWeights& weights, const Job& job);

  /// Empties the photos that are unlike the others, so that they teach only what the background is.
  void judge_presence();
  /// Takes the later looks, with the group if there is one.
  void refine(const Group* group);
  /// If any photos are marked, compares them with the beliefs so far, and corrects the others by that.
  void follow_marks();

  std::vector<Vector> odds;
  Array presence;  // For each photo, the probability that it shows the object.

 private:
  struct Photo {
    Evidence saliency;
    Vector salient;        // Log odds from that alone,
    Vector prior;          // and from its prior, or zero.
    bool settled = false;  // By its own marks.
  };

  /// Leaves out the photos that a job past its deadline has not reached.
  void for_members(const std::function<void(Index)>& body) const;
  /// For annotated images that show the object that the group found, or a part of it.
  void correct(const std::vector<const AnnotatedImage*>& annotated);
  /// For annotated images that show another.
  void replace_object(const std::vector<const AnnotatedImage*>& annotated);
  /// `shared` is empty, or has the group's cues for each photo. Returns the number of cues.
  Index look_again(const Networks& networks, const std::vector<Floats>& shared);

  const std::vector<Member>& members_;
  const GroupWeights& weights_;
  const Job& job_;
  std::vector<Photo> photos_;
};

}  // namespace sdcut::app
