#include "cosegmentation/fast/weights.hpp"

namespace sdcut::app {

GroupWeights fitted_group_weights() {
  static const std::initializer_list<float> saliency = {
#include "cosegmentation/fast/weights/saliency.inc"
  };
  static const std::initializer_list<float> alone = {
#include "cosegmentation/fast/weights/alone.inc"
  };
  static const std::initializer_list<float> group = {
#include "cosegmentation/fast/weights/group.inc"
  };
  static const std::initializer_list<float> presence = {
#include "cosegmentation/fast/weights/presence.inc"
  };
  return {saliency, alone, group, presence};
}

}  // namespace sdcut::app
