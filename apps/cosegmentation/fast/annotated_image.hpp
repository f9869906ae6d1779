// What the marks on some photos say about the others.
#pragma once

#include "cosegmentation/fast/member.hpp"

namespace sdcut::app {

/// A photo with a box, or with marks on its object.
struct AnnotatedImage {
  /// Nothing if the member is not one. `unaided` is the log odds that the group gave it without any marks.
  static std::optional<AnnotatedImage> of(const Member& member, const Vector& unaided);

  const Member* member = nullptr;
  Vector odds;            // From its marks and the group together.
  Array surprise;         // How much likelier the marks make each region.
  double shift = 0;       // Of all the unaided log odds, that best fits the marks.
  bool dissents = false;  // Whether it shows quite another object than the one that the group found.
};

/// Log odds for another photo from the annotated images' looks alone, for an object that the group does not
/// find.
Vector resemblance(const Scene& pupil, const std::vector<const AnnotatedImage*>& annotated);

/// These two are added to another photo's log odds, and are about zero where the group was right already.
/// The first is for regions that look like those where the marks overturn the group's answer.
Vector redirection(const Scene& pupil, const std::vector<const AnnotatedImage*>& annotated);
/// The second is for all regions, where the marks show the object to be larger or smaller than the group made
/// it.
double resizing(const std::vector<const AnnotatedImage*>& annotated);

/// Where the log odds miss something that looks just like a stroked object, they have chosen the wrong thing,
/// and give way to the resemblance.
void recover_missed(const Scene& pupil, const std::vector<const AnnotatedImage*>& annotated,
                    Vector& log_odds);

}  // namespace sdcut::app
