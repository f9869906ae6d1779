#include "page/pictures.hpp"

#include "photo_cli/photo_flags.hpp"

namespace sdcut::app {

Worksheet::Worksheet(Project& project, const Json& drawing, cv::Size size, bool own_pens)
    : by_pens(own_pens && uses_own_pens(drawing)) {
  std::vector<Label> labels;
  if (by_pens) {
    palette.emplace_back();
    for (const Json& pen : drawing.at("pens")) {
      labels.push_back({static_cast<std::uint8_t>(palette.size()), color_from_text(pen.at("color")), ""});
      palette.push_back(labels.back().color);
    }
  }
  upgraded_drawing =
      upgraded(drawing, size, [&](int pen) { return by_pens ? pen : project.label_of_pen(drawing, pen); });
  if (!by_pens) {
    const LabelList list = project.labels();
    labels = list.in_use();
    palette = list.palette();
  }
  layers = layers_of(upgraded_drawing, labels);
  blank = layers.empty() && status_of(drawing) != PhotoStatus::done;
}

void write_pictures(const Project& project, std::size_t photo, const Worksheet& sheet, const Answer& answer,
                    Output& output) {
  const auto name = [&](const char* kind) { return project.file(photo, kind).filename(); };
  const auto write_if = [&](bool wanted, const char* kind, const std::function<std::string()>& encode) {
    wanted ? output.write(name(kind), encode()) : output.remove(name(kind));
  };
  const Image& labels = answer.annotation.labels;
  const Image& objects = answer.annotation.objects;
  const bool regions = !answer.regions.pixels.empty();
  const auto painting = [&] { return Painting(sheet.layers.at(0), size_of(labels)); };
  write_if(answer.has_marks, "marks.png", [&] {
    std::vector<Color> palette;
    if (sheet.layers[0].object == kRegions) palette = sheet.palette;
    if (!palette.empty() && !sheet.by_pens) palette.resize(kNoLabel + 1, {255, 255, 255});
    return encode_marks(painting().marks, palette);
  });
  if (const Json suggestion = answer.has_prior ? painting().suggestion : Json(); suggestion.contains("runs"))
    output.write(name("prior.png"),
                 encode_png(to_image(view(image_of(suggestion["runs"], size_of(labels))) > 0)));
  if (!answer.message.empty()) return;
  const bool has_objects = cv::countNonZero(view(objects)) > 0;
  if (!regions || !sheet.by_pens)
    write_if(!sheet.blank && (has_objects || !regions), "mask.png",
             [&] { return encode_png(to_image(view(objects) > 0)); });
  write_if(!sheet.blank && (regions || !sheet.by_pens), "labels.png",
           [&] { return encode_png(labels, sheet.palette); });
  write_if(has_objects && !sheet.by_pens, "objects.png",
           [&] { return encode_png(objects, object_palette()); });
}

}  // namespace sdcut::app
