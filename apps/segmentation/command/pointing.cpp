#include "segmentation/command/pointing.hpp"

#include <fmt/format.h>

#include "photo_cli/photo_flags.hpp"

namespace sdcut::app {
namespace {

bool holds(const ObjectMarks& object, const Click& click) {
  const auto& box = object.box;
  return box && click.x >= box->left && click.x <= box->right && click.y >= box->top &&
         click.y <= box->bottom;
}

}  // namespace

Pointing::Pointing(const Arguments& arguments) {
  for (const std::string& value : arguments.all("box")) {
    const std::size_t sign = value.rfind('=');
    ObjectMarks& object =
        named(sign == std::string::npos ? fmt::format("box {}", objects.size() + 1) : value.substr(0, sign));
    if (object.box) throw UserError("--box gives one name two boxes: " + value);
    object.box = parse_box(value.substr(sign + 1));
  }
  const std::vector<std::string> values = arguments.all("click");
  for (const std::string& value : values) {
    if (const std::string name = parse_click(value).name; !name.empty()) named(name);
  }
  const bool nameless =
      (objects.empty() && !arguments.has("objects")) || (objects.size() == 1 && objects[0].box);
  if (objects.empty() && !values.empty() && !arguments.has("objects")) named("object");
  for (const std::string& value : values) {
    const auto [x, y, on_object, name] = parse_click(value);
    const Click click{x, y, on_object};
    const auto around = [own = click](const ObjectMarks& object) { return holds(object, own); };
    if (!click.object) {
      background.push_back(click);
      for (ObjectMarks& object : objects) object.clicks.push_back(click);
    } else if (!name.empty() || nameless) {
      (name.empty() ? objects[0] : named(name)).clicks.push_back(click);
    } else if (std::count_if(objects.begin(), objects.end(), around) == 1) {
      std::find_if(objects.begin(), objects.end(), around)->clicks.push_back(click);
    } else {
      throw UserError(fmt::format(
          "--click {0} does not say which object it is on; give its name, as in --click {1},{2},NAME", value,
          click.x, click.y));
    }
  }
}

ObjectMarks& Pointing::named(const std::string& name) {
  const auto same = [&](const std::string& known) { return lower_case(known) == lower_case(name); };
  const auto place = std::find_if(names.begin(), names.end(), same) - names.begin();
  if (place == std::ssize(names)) {
    names.push_back(name);
    objects.push_back({{}, background});
  }
  return objects[place];
}

}  // namespace sdcut::app
