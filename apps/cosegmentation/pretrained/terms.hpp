// What each term of the pretrained model counts for. benchmarks/groups.py measures what each one adds.
#pragma once

namespace sdcut::app {

struct GroupTerms {
  // In the first log odds of a patch. They are rounded from a logistic regression on groups from COCO, PASCAL
  // VOC 2007 and 2008, MSRC and the Weizmann horses.
  double salient_likeness = 3.6;  // To what the class token attends to in the other photos.
  double class_likeness = 11;     // To the group's mean class token.
  double recurrence = 6.3;        // Its likeness to its nearest patch in other photos.
  double attention = 0.8;
  double centrality = 3;

  /// Whether a classifier across all photos, the discriminative term, revises those odds.
  bool discriminative = true;
  /// That term's weight between the regions of the joint program.
  double coupling = 0.3;
  /// The share of its reward that a region loses by SAM's low rating of it, and by its instability.
  double poor_quality = 0.5;
  /// What each region costs, as a share of all the reward in its photo.
  double region_cost = 0.03;
};

}  // namespace sdcut::app
