// --model and --weights, for the commands that can run the pretrained networks.
#pragma once

#include "cli/invocation.hpp"
#include "weights/weights.hpp"

namespace sdcut::app {

/// In the order of sdcut::Extent.
inline const std::vector<std::string> kExtentNames = {"whole", "part", "subpart", "group"};

Flag weights_flag();

ModelChoice read_model_choice(const Arguments& arguments);

/// The folder of the weights, fetched if need be; empty if another model is to run. It says so if the default
/// has to do without them, and throws UserError if the pretrained model was asked for and cannot run.
Path find_weights(Invocation& run, ModelChoice choice, const std::vector<networks::Published>& needed);

}  // namespace sdcut::app
