#include "cosegmentation/saliency.hpp"

namespace sdcut::app {

Weights saliency_weights() {
  static const std::initializer_list<float> weights = {
#include "cosegmentation/weights/saliency.inc"
  };
  return weights;
}

Weights alone_weights() {
  static const std::initializer_list<float> weights = {
#include "cosegmentation/weights/alone.inc"
  };
  return weights;
}

Weights group_weights() {
  static const std::initializer_list<float> weights = {
#include "cosegmentation/weights/group.inc"
  };
  return weights;
}

Weights presence_weights() {
  static const std::initializer_list<float> weights = {
#include "cosegmentation/weights/presence.inc"
  };
  return weights;
}

}  // namespace sdcut::app
