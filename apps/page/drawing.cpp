#include "page/drawing.hpp"

#include <fmt/format.h>

#include "page/painting.hpp"
#include "photo_cli/model_flags.hpp"

namespace sdcut::app {
namespace {

constexpr int kWidestPen = 2000;
constexpr int kHighestObject = 1'000'000;

void demand(bool holds, const std::string& what) {
  if (!holds) throw std::invalid_argument(what);
}

void check_points(const Json& action, cv::Size size, std::size_t least, std::size_t most) {
  const auto numbers = action.at("points").get<std::vector<double>>();
  demand(numbers.size() % 2 == 0 && numbers.size() >= 2 * least && numbers.size() / 2 <= most,
         "an action has the wrong number of points");
  for (std::size_t k = 0; k < numbers.size(); ++k) {
    if (!(numbers[k] >= 0 && numbers[k] < (k % 2 == 0 ? size.width : size.height)))
      demand(false, fmt::format("a point lies outside the photo of {} x {} pixels", size.width, size.height));
  }
}

void check_action(const Json& action, cv::Size size, std::size_t pens) {
  const std::string kind = action.at("kind");
  for (const auto& [field, highest] :
       {std::pair("object", kHighestObject), {"label", LabelList::kHighestValue}}) {
    const Json number = action.value(field, Json(0));
    demand(number.is_number_integer() && number >= 0 && number <= highest,
           fmt::format("an action has no such {}", field));
  }
  demand(action.value("exact", Json(true)).is_boolean() && action.value("unused", Json(true)).is_boolean() &&
             action.value("confidence", Json(0)).is_number(),
         "a field has the wrong type");
  if (kind == "stroke") {
    const double pen = action.at("pen");
    const double width = action.at("size");
    demand(pen >= 0 &&
               pen < static_cast<double>(action.contains("object") ? std::size_t{kBackground} : pens) + 1 &&
               width >= 1 && width <= kWidestPen,
           "a stroke has no such pen or size");
    check_points(action, size, 1, SIZE_MAX);
  } else if (kind == "extent") {
    demand(std::count(kExtentNames.begin(), kExtentNames.end(), action.at("extent").get<std::string>()) > 0,
           "an extent is not whole, part, subpart or group");
  } else if (kind == "box") {
    check_points(action, size, 0, 2);
  } else if (kind == "link" || kind == "unlink") {
    check_points(action, size, 2, 2);
    demand(kind == "unlink" || action.at("joins").is_boolean(), "a link neither joins nor parts");
  } else if (kind == "area") {
    const auto range = action.at("range").get<std::vector<double>>();
    demand(range.empty() || (range.size() == 2 && range[0] >= 0 && range[0] <= range[1] && range[1] <= 1),
           "an area is not a range within 0 to 1");
  } else if (kind == "suggestion") {
    if (action.contains("runs")) check_runs(action.at("runs"), size);
  } else {
    demand(kind == "clear" || kind == "label" || kind == "remove", "an action is of an unknown kind");
  }
}

Json::const_iterator first_live(const Json& actions) {
  return std::find_if(actions.rbegin(), actions.rend(),
                      [](const Json& own) { return own.at("kind") == "clear"; })
      .base();
}

bool is_own_stroke(const Json& action) { return action.at("kind") == "stroke" && !action.contains("object"); }

/// Whether a pen other than the first two has left a mark.
bool has_third_pen(std::span<Json> actions, cv::Size size) {
  const auto third = [](const Json& action) {
    return is_own_stroke(action) && action.at("pen") >= kBackground + 1;
  };
  if (std::none_of(actions.begin(), actions.end(), third)) return false;
  cv::Mat1b marks(size, 0);
  for (const Json& action : actions) {
    if (is_own_stroke(action)) draw_stroke(marks, action, action.at("pen"));
  }
  return cv::countNonZero(marks > int{kBackground}) > 0;
}

void upgrade(std::span<Json> actions, cv::Size size, const std::function<int(int)>& label_of_pen) {
  const bool regions = has_third_pen(actions, size);
  bool labelled = false;
  for (Json& action : actions) {
    const int pen = is_own_stroke(action) ? action.at("pen").get<int>() : 0;
    if (action.contains("object")) {
      labelled = labelled || (action["object"] == 1 && action.contains("label"));
    } else if (regions && is_own_stroke(action)) {
      const int label = pen == 0 ? 0 : label_of_pen(pen);
      action.update({{"object", kRegions},
                     {"pen", pen == 0     ? kUnmarked
                             : label == 0 ? kBackground
                                          : kForeground},
                     {"label", label}});
    } else {
      action["object"] = 1;
      if (!labelled) action["label"] = label_of_pen(kForeground);
      if (regions) action["unused"] = true;
      if (pen > kBackground) action["pen"] = kUnmarked;  // All that it drew was erased.
    }
  }
}

}  // namespace

Json empty_drawing() {
  return {{"version", 1},
          {"revision", 0},
          {"pens", Json::array({{{"name", "Object"}, {"color", "#eb1e1e"}},
                                {{"name", "Background"}, {"color", "#285aff"}}})},
          {"actions", Json::array()}};
}

void check_drawing(const Json& drawing, cv::Size size) {
  const auto refusal = [](const char* what) {
    return std::invalid_argument(std::string("the drawing is not valid: ") + what);
  };
  try {
    demand(drawing.at("version") == 1 || drawing.at("version") == kNewestDrawingVersion,
           "it is of another version of sdcut");
    const Json& pens = drawing.at("pens");
    demand(drawing.at("revision").is_number_integer() && pens.is_array() &&
               drawing.at("actions").is_array() && drawing.value("done", Json(false)).is_boolean(),
           "a field has the wrong type");
    demand(pens.size() >= 2 && pens.size() <= kMostLabels,
           fmt::format("there must be from 2 to {} pens", kMostLabels));
    for (const Json& pen : pens) {
      color_from_text(pen.at("color"));
      demand(pen.at("name").get<std::string>().size() <= LabelList::kLongestName, "a pen's name is too long");
    }
    for (const Json& action : drawing.at("actions")) check_action(action, size, pens.size());
  } catch (const Json::exception& error) {
    throw refusal(error.what());
  } catch (const std::invalid_argument& error) {
    throw refusal(error.what());
  }
}

Json upgraded(Json drawing, cv::Size size, const std::function<int(int)>& label_of_pen) {
  auto& actions = drawing.at("actions").get_ref<Json::array_t&>();
  for (auto from = actions.begin(); from != actions.end();) {
    const auto to =
        std::find_if(from, actions.end(), [](const Json& own) { return own.at("kind") == "clear"; });
    upgrade({from, to}, size, label_of_pen);
    from = to == actions.end() ? to : to + 1;
  }
  drawing["version"] = kNewestDrawingVersion;
  return drawing;
}

bool is_blank(const Json& drawing) {
  return first_live(drawing.at("actions")) == drawing.at("actions").end();
}

PhotoStatus status_of(const Json& drawing) {
  if (drawing.value("done", Json()) == true) return PhotoStatus::done;
  if (is_blank(drawing)) return PhotoStatus::untouched;
  const Json& actions = drawing.at("actions");
  return std::all_of(first_live(actions), actions.end(),
                     [](const Json& action) { return action.at("kind") == "suggestion"; })
             ? PhotoStatus::suggested
             : PhotoStatus::unfinished;
}

std::optional<double> confidence_of(const Json& drawing) {
  std::optional<double> least;
  if (status_of(drawing) != PhotoStatus::suggested) return least;
  const Json& actions = drawing.at("actions");
  for (auto action = first_live(actions); action != actions.end(); ++action) {
    if (const Json own = action->value("confidence", Json()); own.is_number())
      least = std::min(least.value_or(1), own.get<double>());
  }
  return least;
}

void replace_suggestions(Json& drawing, const Json& suggestions) {
  Json& actions = drawing.at("actions");
  while (!actions.empty() && actions.back().at("kind") == "suggestion") actions.erase(actions.size() - 1);
  actions.insert(actions.end(), suggestions.begin(), suggestions.end());
}

Json suggestions_of(const Annotation& annotation) {
  Json actions = Json::array();
  const auto add = [&](int object, int label, const Image& pixels) {
    actions.push_back(
        {{"kind", "suggestion"}, {"object", object}, {"label", label}, {"runs", runs_of(pixels)}});
  };
  for_each_segment(annotation, [&](const Segment& segment) {
    if (segment.object != kRegions) add(segment.object, segment.label, segment.mask);
  });
  const Image regions = to_image(view(annotation.labels) & (view(annotation.objects) == 0));
  if (actions.empty() || cv::countNonZero(view(regions)) > 0) add(kRegions, 0, regions);
  return actions;
}

std::vector<Layer> layers_of(const Json& drawing, const std::vector<Label>& labels) {
  std::array<bool, 256> in_use{};
  for (const Label& label : labels) in_use[label.value] = true;
  std::vector<Layer> layers;
  const Json& actions = drawing.at("actions");
  for (auto live = first_live(actions); live != actions.end(); ++live) {
    Json action = *live;
    if (action.value("unused", false)) continue;
    const int object = action.at("object");
    auto layer =
        std::find_if(layers.begin(), layers.end(), [&](const Layer& own) { return own.object == object; });
    if (layer == layers.end()) layer = layers.insert(layer, {object, labels.at(0).value});
    if (action["kind"] == "remove") {
      layers.erase(layer);
      continue;
    }
    if (object != kRegions) {
      layer->label = action.value("label", layer->label);
      action.erase("label");
    } else if (action["kind"] == "suggestion" && action.contains("runs")) {
      Json& runs = action["runs"];
      for (std::size_t k = 0; k < runs.size(); k += 2) runs[k] = in_use.at(runs[k]) ? runs[k] : Json(0);
    } else if (action["kind"] != "stroke") {
      continue;
    } else if (action["pen"].get<int>() == kForeground && !in_use.at(action.value("label", 0))) {
      action["pen"] = kBackground;
    }
    if (action["kind"] != "label") layer->actions.push_back(std::move(action));
  }
  std::erase_if(layers, [&](const Layer& own) { return own.actions.empty() || !in_use.at(own.label); });
  demand(layers.size() <= UINT8_MAX, "a photo can hold 255 objects at the most");
  return layers;
}

}  // namespace sdcut::app
