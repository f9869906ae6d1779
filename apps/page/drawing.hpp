// What a person has drawn on one photo. It is stored as NAME.drawing.json; docs/draw.md has the form.
#pragma once

#include "page/runs.hpp"
#include "project/project.hpp"

namespace sdcut::app {

inline constexpr int kRegions = 0;  // The object number of the layer that labels the whole photo.

/// No actions, and the two usual pens.
Json empty_drawing();

/// Throws std::invalid_argument, with the cause, unless the drawing is valid for a photo of this size.
void check_drawing(const Json& drawing, cv::Size size);

/// The same drawing with an `object` in each action, and labels in place of its own pens. Where a third pen
/// has left a mark, all strokes become those of the regions, and the other actions are `unused`.
Json upgraded(Json drawing, cv::Size size, const std::function<int(int pen)>& label_of_pen);

enum class PhotoStatus { untouched, unfinished, suggested, done };
PhotoStatus status_of(const Json& drawing);
/// Of a drawing that is only suggested: that of its least sure object, if it has one.
std::optional<double> confidence_of(const Json& drawing);
/// Whether nothing was drawn since it was last cleared.
bool is_blank(const Json& drawing);

/// Puts these in the place of the last suggestions, if the drawing ends with any.
void replace_suggestions(Json& drawing, const Json& suggestions);
/// An action for each object, and one for the regions.
Json suggestions_of(const Annotation& annotation);

/// The actions of one object, or of the regions, that still count.
struct Layer {
  int object = kRegions;
  int label = 0;
  Json actions = Json::array();
};

/// Of an upgraded drawing, in the order in which they were begun. Objects of other labels than these are left
/// out, and such regions become background.
std::vector<Layer> layers_of(const Json& drawing, const std::vector<Label>& labels);

}  // namespace sdcut::app
