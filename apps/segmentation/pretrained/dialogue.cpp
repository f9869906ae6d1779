#include "segmentation/pretrained/dialogue.hpp"

#include "pixels/shapes.hpp"

namespace sdcut::app {
namespace {

constexpr ChoiceWeights kFirstClick{.expected_iou = 5.5,
                                    .output = {1.8, 1.1, -1.1, -1.6},
                                    .stability = 9,
                                    .consensus = 1.5,
                                    .log_area = 2.4,
                                    .everything = -10};
constexpr ChoiceWeights kLaterClick{.expected_iou = 3.1,
                                    .output = {2.5, -0.6, -0.9, -0.9},
                                    .stability = 2.8,
                                    .consensus = 2.4,
                                    .likeness = 2,
                                    .undoing = -1.7};
constexpr ChoiceWeights kBox{
    .output = {-1.2, 2.9, -1.3, -0.4}, .stability = 2.5, .log_area = 3, .box_fill = 7};
constexpr ChoiceWeights kStrokes{
    .expected_iou = 2.5, .output = {-0.3, 2.2, 0, 0}, .stability = 5, .consensus = 5, .log_area = 1};
constexpr ChoiceWeights kPrior{.expected_iou = 3, .stability = 5, .likeness = 6};
constexpr ChoiceWeights kOfRightSize{.expected_iou = 3, .stability = 5};

// A hill under a mark: the odds that it reaches; and its deviation in cells, which grows with the mask's
// extent.
constexpr double kHillTop = 1.5, kLeastHill = 2, kHillGrowth = 0.05;
constexpr double kHillReach = 3;  // In deviations.
constexpr double kSlip = 2.5;     // In cells. A mark that lies less deep in an error is left to its hill.
constexpr int kMostCorrections = 8;
constexpr double kSmallerPart = 0.8;       // Of the whole's area.
constexpr double kLeastStability = 0.4;    // Of a reading that is offered. Below that it is in tatters.
constexpr double kLeastPriorPiece = 0.02;  // Of the prior's area. Smaller pieces are specks.
constexpr double kLeastPriorMatch = 0.6;   // The IoU from which a mask is taken as what a piece meant.
constexpr std::size_t kMostPriorPieces = 12;
constexpr std::size_t kMostPoints = 24;  // The latest. The earlier ones live on in the last mask.

double hill_deviation(double mask_cells) { return kLeastHill + kHillGrowth * std::sqrt(mask_cells); }

Clicks joined(Clicks first, const Clicks& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Proposal with_odds(const Proposal& mask, OddsField field) {
  return {std::move(field), mask.output, mask.expected_iou};
}

cv::Point cell_of(const OddsField& field, const Click& click) {
  const cv::Point2f place = field.place(pixel_of(click));
  return {std::clamp(cvRound(place.x), 0, field.odds.cols - 1),
          std::clamp(cvRound(place.y), 0, field.odds.rows - 1)};
}

/// For each cell, how far it is from the object's side, or from the background's.
cv::Mat1f distances_from(const OddsField& field, bool object) {
  cv::Mat1f distances;
  cv::distanceTransform(object ? field.odds <= 0 : field.odds > 0, distances, cv::DIST_L2, 3);
  return distances;
}

}  // namespace

OddsField bent(const OddsField& field, const Clicks& marks) {
  OddsField result{field.odds.clone(), field.frame};
  const double usual = hill_deviation(cv::countNonZero(field.odds > 0));
  const double stretch = std::sqrt(1.0 * field.frame.width / field.frame.height);
  // A later hill may undo an earlier one, so the second pass mends with narrower ones.
  for (const double deviation : {usual, usual / 3}) {
    for (const Click& mark : marks) {
      const double held = support(result, mark);
      if (!field.frame.contains(pixel_of(mark)) || held >= (deviation < usual ? 0 : kHillTop * 0.99))
        continue;
      const cv::Point2d centre = result.place(pixel_of(mark));
      const cv::Point2d reach(kHillReach * deviation / stretch + 1, kHillReach * deviation * stretch + 1);
      const cv::Rect window =
          cv::Rect(cv::Point(centre - reach), cv::Point(centre + reach) + cv::Point(1, 1)) &
          cv::Rect({}, field.odds.size());
      for (int y = window.y; y < window.br().y; ++y) {
        for (int x = window.x; x < window.br().x; ++x) {
          const double square = std::pow((x - centre.x) * stretch, 2) + std::pow((y - centre.y) / stretch, 2);
          result.odds(y, x) += static_cast<float>((mark.object ? 1 : -1) * (kHillTop - held) *
                                                  std::exp(-square / (2 * deviation * deviation)));
        }
      }
    }
  }
  return result;
}

Turn Dialogue::open_by_click(const Click& click) const {
  const std::vector<Proposal> masks =
      ranked(propose(*view_, {{click}}), {request_, photo_, {click}}, kFirstClick);
  Turn turn{masks[0], {click}, {{Extent::whole, masks[0]}}};
  const auto offer = [&](Extent extent, double least, double most) {
    const Proposal* best = nullptr;
    for (const Proposal& mask : masks) {
      if (mask.stability >= kLeastStability && mask.cells > least && mask.cells < most &&
          (best == nullptr || mask.cells > best->cells))
        best = &mask;
    }
    if (best != nullptr) turn.readings.emplace_back(extent, *best);
    return best != nullptr ? best->cells : 0;
  };
  offer(Extent::subpart, 0, kSmallerPart * offer(Extent::part, 0, kSmallerPart * masks[0].cells));
  offer(Extent::group, masks[0].cells / kSmallerPart, INFINITY);
  // Where the wanted reading does not exist, the nearest one serves.
  for (const auto& [extent, mask] : turn.readings) {
    if (extent == request_.extent || (extent == Extent::part && request_.extent == Extent::subpart))
      turn.mask = mask;
  }
  return turn;
}

// The network does better at a second attempt, which sees its first.
Turn Dialogue::open_by_box() const {
  const cv::Mat1f first = propose(*view_, {.box = request_.box})[Proposal::kUnambiguous].field.odds;
  return {ranked(propose(*view_, {{}, request_.box, first}), {request_, photo_}, kBox)[0]};
}

// No one prompt serves all strokes: points alone may leave out parts, and a guessed box may be wrong.
Turn Dialogue::open_by_strokes(const Clicks& object, const BoxGuess& guess) const {
  const Clicks background = on_side(request_.strokes, false);
  const Clicks few = spread(object, 3);
  const Clicks many = spread(object, 6);
  std::vector<Prompt> prompts = {{few, request_.box},
                                 {joined(few, spread(background, 3)), request_.box},
                                 {many, request_.box},
                                 {joined(many, spread(background, 6)), request_.box}};
  const cv::Rect box = request_.box ? *request_.box : guess(request_);
  prompts.push_back({{}, box});
  if (!request_.box) prompts.push_back({few, box});
  std::vector<std::vector<Proposal>> answers(prompts.size());
  // Without strokes of the background, the second and the fourth only repeat the votes of those before them.
  const auto repeats = [&](Index k) { return background.empty() && (k == 1 || k == 3); };
  std::vector<Index> asked;
  for (Index k = 0; k < std::ssize(prompts); ++k) {
    if (!repeats(k)) asked.push_back(k);
  }
  parallel_for(std::ssize(asked), [&](Index k) { answers[asked[k]] = propose(*view_, prompts[asked[k]]); });
  std::vector<Proposal> masks;
  for (Index k = 0; k < std::ssize(prompts); ++k) {
    const std::vector<Proposal>& own = answers[repeats(k) ? k - 1 : k];
    masks.insert(masks.end(), own.begin(), own.end());
  }
  return {ranked(std::move(masks), {request_, photo_}, kStrokes)[0], few};
}

// A prior may hold several things, or something that the network does not take for an object.
Turn Dialogue::open_by_prior() const {
  cv::Mat1i numbers;
  std::vector<std::pair<int, int>> pieces(
      cv::connectedComponents(request_.prior > 0, numbers));  // Less their areas.
  for (const int number : numbers) pieces[number] = {pieces[number].first - (number > 0 ? 1 : 0), number};
  std::sort(pieces.begin(), pieces.end());
  const int area = cv::countNonZero(numbers);
  const cv::Mat1f nothing = -cv::max(cv::abs(request_.prior), 2);
  OddsField all{nothing.clone(), view_->frame};
  Clicks told;
  double expected = 0;
  for (const auto& [less, number] : pieces) {
    if (-less <= kLeastPriorPiece * area) break;
    OddsField field{nothing.clone(), view_->frame};
    request_.prior.copyTo(field.odds, numbers == number);
    Proposal piece(field, Proposal::kUnambiguous, kLeastPriorMatch);
    if (told.size() < kMostPriorPieces) {
      cv::Point deepest;
      cv::minMaxLoc(distances_from(field, false), nullptr, nullptr, nullptr, &deepest);
      told.push_back({static_cast<int>((deepest.x + 0.5) * photo_.width / numbers.cols),
                      static_cast<int>((deepest.y + 0.5) * photo_.height / numbers.rows)});
      // The network sees the piece's box first. Shown the piece itself, it would copy its faults.
      const Standard standard{request_, photo_, {}, &piece};
      const Proposal first = ranked(propose(*view_, {{told.back()}, field.bounds()}), standard, kPrior)[0];
      const Proposal best =
          ranked(propose(*view_, {{told.back()}, std::nullopt, first.field.odds}), standard, kPrior)[0];
      if (best.iou(piece) >= kLeastPriorMatch) piece = best;
    }
    expected += piece.expected_iou * -less / area;
    all.odds = cv::max(all.odds, piece.field.odds);
  }
  return {{all, Proposal::kUnambiguous, expected}, told};
}

// If the mask is far from the area that is asked for, boxes of that size may find an object that is not.
Turn Dialogue::heed_area(Turn turn) const {
  if (!request_.area || turn.mask.cells == 0) return turn;
  const double area = turn.mask.cells * std::pow(turn.mask.field.cell(), 2);
  const double wanted =
      std::clamp(area, request_.area->first * photo_.area(), request_.area->second * photo_.area());
  if (std::abs(wanted - area) < (1 - kSmallerPart) * area) return turn;
  const cv::Rect2d bounds = turn.mask.field.bounds();
  std::vector<Proposal> masks = {turn.mask};
  for (const double fill : {0.35, 0.5, 0.75}) {
    const cv::Point2d sides = cv::Point2d(1, 1) * std::sqrt(wanted / fill);
    const cv::Point2d corner = (bounds.tl() + bounds.br() - sides) / 2;
    const cv::Rect box(cv::Point(cv::Point2d(std::max(0.0, std::min(corner.x, photo_.width - sides.x)),
                                             std::max(0.0, std::min(corner.y, photo_.height - sides.y)))),
                       cv::Size(cv::Point(sides)));
    for (Proposal& mask : propose(*view_, {turn.told, box})) masks.push_back(std::move(mask));
  }
  return {ranked(std::move(masks), {request_, photo_, turn.told}, kOfRightSize)[0], turn.told};
}

Turn Dialogue::open(const BoxGuess& guess, const Job& job) const {
  Clicks object = on_side(request_.strokes, true);
  if (object.empty()) object = on_side(request_.dots, true);
  return heed_marks(
      heed_area(!request_.prior.empty() ? open_by_prior()
                : object.size() > 1     ? open_by_strokes(object, guess)
                : request_.box          ? open_by_box()
                               : open_by_click(object.empty() ? last_.steps.at(0).click : object[0])),
      job);
}

Turn Dialogue::add_click(const Turn& turn, const Click& click, const Job& job) const {
  Clicks told = joined(turn.told, {click});
  if (job.past_deadline()) return {with_odds(turn.mask, bent(turn.mask.field, told)), told};
  const Clicks latest(told.end() - static_cast<Index>(std::min(told.size(), kMostPoints)), told.end());
  const Proposal best = ranked(propose(*view_, {latest, request_.box, turn.mask.field.odds}),
                               {request_, photo_, told, &turn.mask}, kLaterClick)[0];
  OddsField field = best.field;
  // If the network refuses a click far from the outline, the smallest thing that it sees there changes sides.
  if (support(field, click) < 0 &&
      distances_from(field, click.object)(cell_of(field, click)) > kHillReach * hill_deviation(best.cells)) {
    const Proposal* smallest = nullptr;
    const std::vector<Proposal> things = propose(*view_, {{{click.x, click.y, true}}});
    for (const Proposal& thing : things) {
      const auto obeys = [&](const Click& other) {
        return other.object == click.object || thing.field.at(pixel_of(other)) < 0;
      };
      if (thing.field.at(pixel_of(click)) > 0 && std::all_of(told.begin(), told.end(), obeys) &&
          (smallest == nullptr || thing.cells < smallest->cells))
        smallest = &thing;
    }
    if (smallest != nullptr)
      field.odds = click.object ? cv::max(field.odds, smallest->field.odds)
                                : cv::min(field.odds, cv::Mat1f(-smallest->field.odds));
  }
  return {with_odds(best, bent(field, told)), told};
}

// The mark that lies deepest in an error becomes the next click, as a person would make it.
Turn Dialogue::heed_marks(Turn turn, const Job& job) const {
  const Clicks marks = joined(request_.dots, request_.strokes);
  const int most = kMostCorrections + static_cast<int>(std::min(request_.dots.size(), kMostPoints));
  for (int round = 0; round < most && !marks.empty(); ++round) {
    const std::array distances = {distances_from(turn.mask.field, false),
                                  distances_from(turn.mask.field, true)};
    const auto depth = [&](const Click& mark) {
      return view_->frame.contains(pixel_of(mark))
                 ? distances.at(mark.object ? 1 : 0)(cell_of(turn.mask.field, mark))
                 : 0;
    };
    const Click deepest = *std::max_element(
        marks.begin(), marks.end(), [&](const auto& a, const auto& b) { return depth(a) < depth(b); });
    if (depth(deepest) < kSlip) break;
    turn = add_click(turn, deepest, job);
  }
  return turn;
}

const Turn& Dialogue::after(const Request& request, const BoxGuess& guess, const Job& job) {
  const Steps& steps = request.steps;
  const Index opening = request.describes() ? 0 : 1;  // Of the steps.
  const Index shared =
      std::mismatch(steps.begin(), steps.end(), last_.steps.begin(), last_.steps.end()).first - steps.begin();
  const Index kept = cut_short_ ? 0 : std::min(std::ssize(turns_), shared + 1 - opening);
  turns_.erase(turns_.begin() + kept, turns_.end());
  last_ = request;
  cut_short_ = true;  // Until it is known that no turn was cut short.
  request_ = request.with_strokes_of(opening);
  if (turns_.empty()) turns_.push_back(open(guess, job));
  for (Index k = std::ssize(turns_) - 1 + opening; k < std::ssize(steps); ++k) {
    request_ = request.with_strokes_of(k + 1);
    const Turn& turn = turns_.back();
    turns_.push_back(heed_marks(
        steps[k].stroke.empty() ? add_click(turn, steps[k].click, job) : Turn{turn.mask, turn.told}, job));
  }
  cut_short_ = job.past_deadline();
  return turns_.back();
}

}  // namespace sdcut::app
