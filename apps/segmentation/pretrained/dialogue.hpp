// Prompting the network until its mask agrees with the user. It learnt from clicks that come one at a time,
// each with the last mask, so that is how every kind of mark reaches it in the end.
#pragma once

#include "segmentation/pretrained/proposals.hpp"

namespace sdcut::app {

/// The mask so far, and what the network has been told.
struct Turn {
  Proposal mask;
  Clicks told{};
  /// For a lone click: what else it could mean.
  std::vector<std::pair<Extent, Proposal>> readings{};
};

/// A box around the object of the strokes, by another model.
using BoxGuess = std::function<cv::Rect(const Request&)>;

class Dialogue {
 public:
  Dialogue(std::shared_ptr<const SamView> view, const Request& request, cv::Size photo)
      : view_(std::move(view)), last_(request), request_(request), photo_(photo) {}

  /// Whether the request differs from the last in nothing but its steps.
  [[nodiscard]] bool is_about(const SamView& view, const Request& request) const {
    return view_.get() == &view && last_.with_strokes_of(0) == request.with_strokes_of(0);
  }

  /// The turn after the request's steps. Those that the last call began with cost nothing. Unless the request
  /// describes the object, the first must be on it. Once the job is past its deadline, the network is asked
  /// no more.
  const Turn& after(const Request& request, const BoxGuess& guess, const Job& job);

 private:
  [[nodiscard]] Turn open(const BoxGuess& guess, const Job& job) const;
  [[nodiscard]] Turn open_by_click(const Click& click) const;
  [[nodiscard]] Turn open_by_box() const;
  [[nodiscard]] Turn open_by_strokes(const Clicks& object, const BoxGuess& guess) const;
  [[nodiscard]] Turn open_by_prior() const;
  [[nodiscard]] Turn add_click(const Turn& turn, const Click& click, const Job& job) const;
  [[nodiscard]] Turn heed_area(Turn turn) const;
  [[nodiscard]] Turn heed_marks(Turn turn, const Job& job) const;

  std::shared_ptr<const SamView> view_;
  Request last_;
  Request request_;  // As far as the turn that is being made may know it.
  cv::Size photo_;
  std::vector<Turn> turns_;  // The opening, and one for each step that was not part of it.
  bool cut_short_ = false;
};

/// Raises a smooth hill in the odds under each mark that they contradict or hardly support. So a mark takes
/// its surroundings along, where fixing its pixels alone would leave a dot or a scar.
OddsField bent(const OddsField& field, const Clicks& marks);

}  // namespace sdcut::app
