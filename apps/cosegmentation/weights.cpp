#include "cosegmentation/weights.hpp"

namespace sdcut::app {

GroupWeights fitted_group_weights() {
  static const std::initializer_list<float> saliency = {
#include "cosegmentation/weights/saliency.inc"
  };
  static const std::initializer_list<float> alone = {
#include "cosegmentation/weights/alone.inc"
  };
  static const std::initializer_list<float> group = {
#include "cosegmentation/weights/group.inc"
  };
  static const std::initializer_list<float> presence = {
#include "cosegmentation/weights/presence.inc"
  };
  return {saliency, alone, group, presence};
}

}  // namespace sdcut::app
