// How the whole of `cosegment` does on a class, with weights that were fitted without it.
#pragma once

#include "cosegmentation/fast/weights.hpp"
#include "folders.hpp"

namespace sdcut::fit {

/// Prints a row: the accuracy, IoU and gap; what a box or strokes on the first photo add to the others' IoU;
/// and, with a fifth of the folder from other classes, the IoU and the shares named as lacking the object.
void score_class(const Plan& plan, int folder, const app::GroupWeights& weights);

}  // namespace sdcut::fit
