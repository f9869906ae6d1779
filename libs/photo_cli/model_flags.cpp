#include "photo_cli/model_flags.hpp"

namespace sdcut::app {

Flag weights_flag() {
  return {"weights", "FOLDER", "take the networks' weights from there, and fetch nothing"};
}

ModelChoice read_model_choice(const Arguments& arguments) {
  return static_cast<ModelChoice>(arguments.choice("model", {"default", "paper", "pretrained", "fast"}));
}

Path find_weights(Invocation& run, ModelChoice choice, const std::vector<networks::Published>& needed) try {
  const ChosenWeights chosen =
      choose_weights(choice, needed, run.arguments.text("weights"), [&](const std::string& line) {
        run.show_progress(line);
        return !Invocation::interrupted() && !run.out_of_time();
      });
  if (!chosen.note.empty()) run.remark(chosen.note);
  return chosen.folder;
} catch (const NoWeights& error) {
  throw UserError(std::string(error.what()) + " (--weights FOLDER, --model fast)");
}

}  // namespace sdcut::app
