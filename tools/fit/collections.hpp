// The groups of photos that the co-segmentation networks learn from.
#pragma once

#include <memory>

#include "cosegmentation/fast/group.hpp"
#include "folders.hpp"
#include "training.hpp"

namespace sdcut::fit {

enum class Role {
  whole,    // A class, or the start of a large one.
  rest,     // More of a large class.
  part,     // A few photos of a class. Fitted without these, the object grows without end in a small group.
  cropped,  // Cut down to the object,
  zoomed,   // and further, until it fills the frame.
  singles,  // Unrelated photos, for the networks that see one photo alone.
  blended,  // Two classes as one.
};

struct Collection {
  Collection(std::vector<int> origins, Role role) : origins(std::move(origins)), role(role) {}

  void add(const Image& photo, const Image& truth);
  void copy(const Collection& other, Index k);
  [[nodiscard]] std::vector<Vector> odds() const;
  /// Gives the examples the cues of a later look, with the group's or without.
  void look_again(bool together);

  std::vector<int> origins;  // The folders of its classes.
  Role role;
  std::vector<app::Member> members;
  std::vector<app::Evidence> saliency;
  std::vector<Example> examples;
  app::Discriminant discriminant;
  std::optional<app::Group> group;
};

/// A folder with strokes holds unrelated photos; each other folder is a class.
std::vector<std::unique_ptr<Collection>> make_collections(const Plan& plan, const app::Job& job);

}  // namespace sdcut::fit
