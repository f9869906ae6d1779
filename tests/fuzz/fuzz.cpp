// One libFuzzer target for all parsers: the variable SDCUT_PARSER names the one to run. A UserError is the
// right answer to bad input; anything else is a finding.
#include <map>

#include "io/models/binary_form.hpp"
#include "io/npy.hpp"
#include "io/points/clouds.hpp"
#include "io/problems/graphs.hpp"
#include "io/problems/qubo.hpp"
#include "io/problems/uai.hpp"
#include "io/text/table.hpp"
#include "networks/checkpoint.hpp"
#include "photo_io/codecs/codecs.hpp"
#include "photo_io/marks.hpp"
#include "pixels/view.hpp"
#include "solve/command/sdpa_problem.hpp"

namespace sdcut::app {
namespace {

void read_whole_table(const File& file) {
  Table table(file);
  table.read(table.coordinate_columns());
}

void parse(const std::string& parser, const std::string& bytes) {
  const File file("input." + parser, parser == "bmp" ? "BM" + bytes : parser == "pnm" ? "P" + bytes : bytes);
  const std::map<std::string, Format> graphs = {{"metis", Format::metis},
                                                {"mtx", Format::mtx},
                                                {"edges", Format::edges},
                                                {"dimacs", Format::dimacs},
                                                {"matrix", Format::matrix}};
  if (parser == "table") return read_whole_table(file);
  if (parser == "sdpa") {
    static_cast<void>(file.blame([&] { return build_sdpa_problem(read_sdpa(file)); }));
  } else if (parser == "clicks") {
    read_clicks(file, 64, 48);
  } else if (parser == "json") {
    read_labelme(file, 64, 48, {});
  } else if (parser == "lp" || parser == "mps" || parser == "qplib") {
    const BinaryModel model = read_model(file, choose_format(file, parser));
    static_cast<void>(file.blame(
        [&] { return model.problem().evaluate(model.bits(model.values(Vector::Ones(model.size)))); }));
  } else if (parser == "prior") {
    read_prior(file, 6, 4, {.classes = std::vector<double>(bytes.size() % 2, 1)});
  } else if (parser == "uai") {
    read_uai(file);
  } else if (parser == "qubo") {
    read_qubo(file);
  } else if (parser == "safetensors") {
    static_cast<void>(
        file.blame([&] { return networks::Checkpoint("", file.bytes()).row("a", {2}).data[1]; }));
  } else if (parser == "npy") {
    read_npy(file);
  } else if (parser == "guess" || parser == "gz" || parser == "xz") {
    choose_format(unpack(file), "");
  } else if (parser == "bmp" || parser == "pnm") {
    const Image image = read_photo(file);
    if (image.pixels.size() < 100'000)
      read_scribbles(file, {blank_image(image.width, image.height, 3, 77)}, {});
  } else if (graphs.contains(parser)) {
    read_graph(file, graphs.at(parser));
  } else {
    read_cloud(file);
  }
}

}  // namespace
}  // namespace sdcut::app

extern "C" int LLVMFuzzerTestOneInput(const char* data,
                                      std::size_t size) {  // NOLINT(readability-identifier-naming)
  try {
    static const char* const parser = std::getenv("SDCUT_PARSER");
    sdcut::app::parse(parser != nullptr ? parser : "guess", std::string(data, size));
  } catch (const sdcut::app::UserError&) {
    return 0;
  }
  return 0;
}
