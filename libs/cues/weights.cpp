#include "cues/network.hpp"

namespace sdcut::app {

Weights stroke_weights() {
  static const std::initializer_list<float> weights = {
#include "cues/weights/stroke.inc"
  };
  return weights;
}

Weights box_weights() {
  static const std::initializer_list<float> weights = {
#include "cues/weights/box.inc"
  };
  return weights;
}

Weights prior_weights() {
  static const std::initializer_list<float> weights = {
#include "cues/weights/prior.inc"
  };
  return weights;
}

Weights label_weights() {
  static const std::initializer_list<float> weights = {
#include "cues/weights/label.inc"
  };
  return weights;
}

Weights correction_weights() {
  static const std::initializer_list<float> weights = {
#include "cues/weights/correction.inc"
  };
  return weights;
}

Weights edge_weights() {
  static const std::initializer_list<float> weights = {
#include "cues/weights/edge.inc"
  };
  return weights;
}

}  // namespace sdcut::app
