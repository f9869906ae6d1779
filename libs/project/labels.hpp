// The one list of labels of a folder, as project.json keeps it.
#pragma once

#include "cli/invocation.hpp"
#include "photo_io/marks.hpp"

namespace sdcut::app {

/// A label's value never changes, and is never given to another.
class LabelList {
 public:
  static constexpr int kHighestValue = 254;  // PASCAL VOC keeps 255 for pixels to ignore.
  static constexpr std::size_t kLongestName = 200;

  LabelList() = default;
  explicit LabelList(const File& project_json);

  /// A new label; or one that was removed, if it had this name. These three throw std::invalid_argument.
  void add(const std::string& name);
  /// Takes any of "name", "color" and "removed". Removing deletes no mark, and only hides it.
  void change(int value, const Json& fields);
  /// The value that stands for a label of a file that does not use this list, even after a renaming; 0 for
  /// the background. The first time, it adds one if none has the name, with the same value if that is free.
  int adopt(const Label& foreign);

  /// Those that were not removed, by value.
  [[nodiscard]] std::vector<Label> in_use() const;
  /// The colour of each value, from black for 0.
  [[nodiscard]] std::vector<Color> palette() const;
  [[nodiscard]] Json to_json() const;

 private:
  struct Listed : Label {
    bool removed = false;
  };
  Listed* named(const std::string& name);
  int append(Label label);

  std::map<int, Listed> labels_;
  std::map<std::string, int> adopted_;  // By name in lower case.
};

/// As #rrggbb.
std::string color_text(const Color& color);
/// Throws std::invalid_argument unless it has that form.
Color color_from_text(const std::string& text);

}  // namespace sdcut::app
