// Prints group_weights.hpp. Each GROUP is "FOLDER" or "FOLDER=R,G,B=R,G,B", where the folder has images/ and
// truth/ and the colours are the object's. A leading "!" holds a group out. SINGLES are unrelated photos,
// laid out alike.
//   fit_groups SINGLES GROUP...
#include <fmt/format.h>

#include <list>
#include <sstream>

#include "cosegmentation/group.hpp"
#include "cosegmentation/models.hpp"
#include "cosegmentation/saliency.hpp"
#include "logistic.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "photo_io/folders.hpp"
#include "photo_io/marks.hpp"
#include "photo_io/truth.hpp"

namespace sdcut::app {
namespace {

constexpr int kLooks = 3;
constexpr double kGroupRidge = 0.02;
// Fitted on whole groups alone, the weights make the object grow without end in a small one.
constexpr std::array<Index, 3> kPartSizes = {2, 3, 5};
constexpr double kPartWeight = 0.5;

struct Collection {
  explicit Collection(const std::string& word) {
    const bool held_out = word.starts_with('!');
    std::istringstream parts(word.substr(held_out ? 1 : 0));
    std::getline(parts, folder, '=');
    std::vector<Color> colors;
    for (std::string color; std::getline(parts, color, '=');) colors.push_back(parse_color(color));
    const Companions truths(Path(folder) / "truth", Companions::Kind::truth);
    const Listing listing = list_photos({Path(folder) / "images"});
    for (const Path& path : listing.photos) {
      const Image photo = read_photo(File(path));
      members.emplace_back(photo, Image(), Model::standard);
      examples.emplace_back(members.back().regions,
                            read_truth(File(truths.find(path).value()), {photo.width, photo.height}, colors));
      examples.back().weight = held_out ? 0 : 1 / std::sqrt(static_cast<double>(listing.photos.size()));
      examples.back().cues = saliency_cues(members.back());
    }
  }

  /// Some photos of a group, as a group of their own.
  Collection(const Collection& whole, Index first, Index size)
      : members(whole.members.begin() + first, whole.members.begin() + first + size),
        examples(whole.examples.begin() + first, whole.examples.begin() + first + size) {
    for (fit::Example& example : examples) example.weight *= kPartWeight;
  }

  [[nodiscard]] std::vector<Vector> odds() const {
    std::vector<Vector> all;
    for (const fit::Example& example : examples) all.push_back(example.odds);
    return all;
  }

  /// Sets the cues of a later look, with the group's if it has been matched.
  void look_again() {
    const std::vector<Matrix> shared = group ? group->cues(odds()) : std::vector<Matrix>();
    parallel_for(std::ssize(members), [&](Index m) {
      CueList cues;
      cues.add(own_cues(members[m], examples[m].odds));
      if (group) cues.add(shared[m]);
      examples[m].cues = cues.matrix();
    });
  }

  std::string folder;  // Empty for a part of a group.
  std::vector<Member> members;
  std::vector<fit::Example> examples;
  Discriminant discriminant;
  std::optional<Group> group;
};

std::vector<double> fit_all(const char* stage, std::list<Collection>& collections) {
  std::vector<fit::Example*> examples;
  for (Collection& collection : collections) {
    for (fit::Example& example : collection.examples) examples.push_back(&example);
  }
  std::vector<double> weights = fit::fit_weights(examples, kGroupRidge);
  fmt::print(stderr, "{:9}", stage);
  for (const Collection& collection : collections) {
    if (collection.folder.empty()) continue;
    double sum = 0;
    for (const fit::Example& example : collection.examples)
      sum += example.iou() / static_cast<double>(collection.examples.size());
    fmt::print(stderr, " {} {:.3f}", Path(collection.folder).filename().string(), sum);
  }
  fmt::print(stderr, "\n");
  return weights;
}

std::vector<std::vector<double>> fit_looks(const char* stage, std::list<Collection>& collections) {
  std::vector<std::vector<double>> rounds;
  for (int look = 0; look < kLooks; ++look) {
    for (Collection& collection : collections) collection.look_again();
    rounds.push_back(fit_all(stage, collections));
  }
  return rounds;
}

void fit_groups(const std::vector<std::string>& words) {
  std::list<Collection> collections(words.begin(), words.end());
  const std::vector<double> saliency = fit_all("saliency", collections);
  std::vector<std::vector<fit::Example>> first;
  for (const Collection& collection : collections) first.push_back(collection.examples);
  const auto alone = fit_looks("alone", collections);

  collections.pop_front();
  const Settings settings;
  const Job job(settings);
  auto saved = first.begin();
  std::list<Collection> parts;
  for (Collection& collection : collections) {
    collection.examples = *++saved;
    const Index count = std::ssize(collection.members);
    for (const Index size : kPartSizes) {
      for (Index from = 0; size < count && from + size <= count; from += size)
        parts.emplace_back(collection, from, size);
    }
  }
  collections.splice(collections.end(), parts);
  for (Collection& collection : collections) {
    collection.discriminant = standard_discriminant(collection.members, 0, job);
    collection.group.emplace(collection.members, collection.odds(), collection.discriminant, job);
  }
  const auto together = fit_looks("together", collections);
  fmt::print(
      "{}", fit::header(
                "The weights of the cues in saliency.cpp and group.cpp. Written by tools/fit/fit_groups.cpp.",
                fit::declare("kSaliencyWeights", saliency) + fit::declare("kAloneWeights", alone) +
                    fit::declare("kGroupWeights", together)));
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) try {
  if (count < 3) throw std::invalid_argument("usage: fit_groups SINGLES GROUP...");
  sdcut::app::fit_groups({words + 1, words + count});
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 2;
}
