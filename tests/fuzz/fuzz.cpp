// One libFuzzer target for all parsers: the variable SDCUT_PARSER names the one to run. A UserError is the
// right answer to bad input; anything else is a finding.
#include <libdeflate.h>

#include <fstream>
#include <map>

#include "cli/start.hpp"
#include "io/models/binary_form.hpp"
#include "io/npy.hpp"
#include "io/points/alignments.hpp"
#include "io/problems/graphs.hpp"
#include "io/problems/qubo.hpp"
#include "io/problems/uai.hpp"
#include "io/text/table.hpp"
#include "networks/checkpoint.hpp"
#include "page/pictures.hpp"
#include "photo_io/truth.hpp"
#include "segmentation/pretrained/feature_cache.hpp"
#include "solve/command/sdpa_problem.hpp"

namespace sdcut::app {
namespace {

/// Readers with a flag get it on for inputs of odd length.
bool is_odd(const File& file) { return file.bytes().size() % 2 == 1; }

/// Otherwise nearly every mutation would end at a chunk's checksum.
std::string with_right_checksums(std::string png) {
  for (std::size_t at = 8; at + 12 <= png.size();) {
    std::size_t length = 0;
    for (std::size_t k = 0; k < 4; ++k) length = length << 8 | static_cast<std::uint8_t>(png[at + k]);
    if (length > png.size() - at - 12) break;
    const std::uint32_t sum = libdeflate_crc32(0, &png[at + 4], length + 4);
    at += length + 12;
    for (std::size_t k = 0; k < 4; ++k) png[at - 1 - k] = static_cast<char>(sum >> (8 * k));
  }
  return png;
}

/// As a photo, and then in one of a picture's other roles.
void use_picture(const File& file) {
  const Image photo = read_photo(file);
  if (photo.pixels.size() > 100'000) return;
  const std::size_t role = file.bytes().size() / 2 % 4;
  const cv::Size size(photo.width, photo.height);
  if (role == 0)
    read_scribbles(file, {blank_image(size.width, size.height, 3, 77)}, {.labels = is_odd(file)});
  if (role == 1) read_prior(file, size.width, size.height, {.all_classes = is_odd(file)});
  if (role == 2) read_truth(file, size, std::vector<Color>(is_odd(file) ? 1 : 0, {255, 0, 0}));
  if (role == 3) read_label_truth(file, size, {{1, {255, 0, 0}, "a"}, {2, {0, 0, 255}, "b"}});
}

void use_cloud(const File& file) {
  const Cloud cloud = without_noise(file, read_cloud(file));
  if (cloud.format == "las") moved_las(file, Matrix::Identity(4, 4));
}

void use_model(const File& file) {
  const BinaryModel model = read_model(file, choose_format(file, file.extension().substr(1)), is_odd(file));
  static_cast<void>(file.blame(
      [&] { return model.problem().evaluate(model.bits(model.values(Vector::Ones(model.size)))); }));
}

/// Opens a folder of results that has only this file, and goes as far as the page does before it solves.
void use_project(const File& file, const std::string& name) {
  const Path folder = "folder-of-" + name;
  std::filesystem::create_directory(folder);
  std::ofstream(folder / name, std::ios::binary) << file.bytes();
  Project project({{"a.png"}, {"a"}, {}}, folder);
  project.labels().to_json().dump(1, ' ', false, Json::error_handler_t::replace);
  const Json drawing = project.drawing(0);
  if (drawing.is_null()) return;
  confidence_of(drawing);
  const cv::Size size(16, 12);
  const std::vector<Layer> layers = file.blame([&] {
    check_drawing(drawing, size);
    return Worksheet(project, drawing, size, is_odd(file)).layers;
  });
  for (const Layer& layer : layers) {
    const Painting painting(layer, size);
    static_cast<void>(painting.flags());
    static_cast<void>(painting.conflict());
  }
}

/// The input stands before a sound record, since no mutation would meet a checksum.
void use_features(const File& file) {
  const Shapes shapes = {{2, 3}};
  const std::string key(32, 'a');
  std::vector<networks::Tensor> tensors;
  std::fill_n(tensors.emplace_back(2, 3).data, 6, 1.F);
  const std::string records = std::string(file.bytes()) + pack_features(key, tensors);
  if (const std::string_view record = find_record(records, key, shapes); !record.empty())
    unpack_features(record, shapes);
}

using Parser = std::function<void(const File&)>;

Parser parser_named(const std::string& name) {
  const std::map<std::string, Format> graphs = {{"metis", Format::metis},
                                                {"mtx", Format::mtx},
                                                {"edges", Format::edges},
                                                {"dimacs", Format::dimacs},
                                                {"matrix", Format::matrix}};
  if (graphs.contains(name))
    return [format = graphs.at(name)](const File& file) { read_graph(file, format); };
  const std::map<std::string, std::string> stored = {{"drawing", "a.drawing.json"},
                                                     {"project", "project.json"},
                                                     {"labels", "label_table.csv"},
                                                     {"confidences", "confidences.csv"}};
  if (stored.contains(name)) return [own = stored.at(name)](const File& file) { use_project(file, own); };
  const auto among = [&](const std::set<std::string>& names) { return names.contains(name); };
  if (among({"bin", "las", "obj", "off", "pcd", "ply", "pts", "stl", "xyz"})) return use_cloud;
  if (among({"bmp", "jpeg", "png", "pnm", "tiff"})) return use_picture;
  if (among({"lp", "mps", "qplib"})) return use_model;
  if (among({"guess", "gz", "xz"})) return [](const File& file) { choose_format(unpack(file), ""); };
  const std::map<std::string, Parser> others = {
      {"clicks", [](const File& file) { read_clicks(file, 64, 48, {.labels = is_odd(file)}); }},
      {"features", use_features},
      {"json", [](const File& file) { read_labelme(file, 64, 48, {.labels = is_odd(file)}); }},
      {"matches",
       [](const File& file) {
         Cloud cloud;
         cloud.rows = {0, 1, 3};
         cloud.skipped = 1;
         read_matches(file, {&cloud, &cloud}, {"source", "target"});
       }},
      {"npy", [](const File& file) { read_npy(file); }},
      {"poses", [](const File& file) { read_poses(file, 2, is_odd(file) ? 2 : 1); }},
      {"prior",
       [](const File& file) { read_prior(file, 6, 4, {std::vector<double>(is_odd(file) ? 1 : 0, 1)}); }},
      {"qubo", [](const File& file) { read_qubo(file); }},
      {"safetensors",
       [](const File& file) {
         static_cast<void>(
             file.blame([&] { return networks::Checkpoint("", file.bytes()).row("a", {2}).data[1]; }));
       }},
      {"sdpa",
       [](const File& file) {
         static_cast<void>(file.blame([&] { return build_sdpa_problem(read_sdpa(file)); }));
       }},
      {"start",
       [](const File& file) {
         read_answer(file, 3, {"a", "b", "=c"}, -5, 5);
       }},
      {"table",
       [](const File& file) {
         Table table(file);
         table.read(table.coordinate_columns());
       }},
      {"uai", [](const File& file) { read_uai(file); }}};
  return others.at(name);
}

}  // namespace
}  // namespace sdcut::app

extern "C" int LLVMFuzzerTestOneInput(const char* data,
                                      std::size_t size) {  // NOLINT(readability-identifier-naming)
  using namespace sdcut::app;
  static const char* const chosen = std::getenv("SDCUT_PARSER");
  static const std::string name = chosen != nullptr ? chosen : "guess";
  static const Parser parse = parser_named(name);
  std::string bytes(data, size);
  try {
    parse(File("input." + name, name == "png" ? with_right_checksums(std::move(bytes)) : std::move(bytes)));
  } catch (const UserError&) {
    return 0;
  }
  return 0;
}
