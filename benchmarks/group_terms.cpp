// Co-segments with one term of the pretrained model left out, for groups.py: group_terms TERM OUT PHOTO...
#include <fstream>
#include <iostream>
#include <map>

#include "cosegmentation/album.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "weights/weights.hpp"

int main(int count, char** words) try {
  using namespace sdcut;
  if (count < 4) throw std::invalid_argument("usage: group_terms TERM OUT PHOTO...");
  const std::string term = words[1];
  const std::vector<app::Path> photos(words + 3, words + count);
  app::GroupTerms terms;
  const std::map<std::string, double*> weights = {{"salient_likeness", &terms.salient_likeness},
                                                  {"class_likeness", &terms.class_likeness},
                                                  {"recurrence", &terms.recurrence},
                                                  {"attention", &terms.attention},
                                                  {"centrality", &terms.centrality},
                                                  {"discriminative", &terms.coupling},
                                                  {"coupling", &terms.coupling},
                                                  {"poor_quality", &terms.poor_quality},
                                                  {"region_cost", &terms.region_cost}};
  if (term != "nothing") *weights.at(term) = 0;
  terms.discriminative = term != "discriminative";

  CosegmentOptions options;
  options.model = Model::pretrained;
  options.weights = app::obtain_weights({networks::kDino, networks::kSam}, {}, {});
  options.cache = app::usual_feature_cache();
  const auto read = [&](Index k) { return app::AlbumPhoto{Image(app::read_photo(app::File(photos[k])))}; };
  const auto write = [&](Index k, const app::AlbumPhoto& /*photo*/, const app::PhotoResult& result) {
    std::ofstream(app::Path(words[2]) / photos[k].stem().concat(".mask.png"), std::ios::binary)
        << app::encode_png(result.mask);
  };
  std::cout << to_string(
                   app::cosegment_album({std::ssize(photos), read, write}, options, terms).summary.status)
            << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
