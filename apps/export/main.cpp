#include <fmt/format.h>

#include <csignal>

#include "pixels/view.hpp"
#include "project/export.hpp"

namespace sdcut::app {
namespace {

Command export_command() {
  return {
      .name = "export",
      .operands = "FOLDER|PHOTO... -o DIR",
      .most_operands = 100'000,
      .description =
          "Writes photos and their masks as a data set for a trainer, or as transparent cut-outs. The masks\n"
          "are those that draw, segment or cosegment left in a folder. Of the page's, it takes the photos\n"
          "that are done.\n",
      .examples =
          "  sdcut export horses --results out --format coco -o dataset\n"
          "  sdcut export horses --results out --format yolo --label horse -o dataset\n",
      .flags = {{"output,o", "DIR", "the folder for the export (required; made if it is missing)"},
                {"results", "DIR", "the folder that has the masks (default: sdcut-drawings)"},
                {"format", "NAME", "coco (default), yolo, voc or cutouts"},
                {"label", "NAME", "what the masks show, where they have no label (default: Object)"},
                {"all", "", "also take the photos that are unfinished or only suggested"},
                {"quiet,q", "", "print errors only"}},
      .solves = false};
}

int export_files(Invocation& run) {
  const SerialOpenCv serial;
  const Arguments& arguments = run.arguments;
  if (arguments.text("output").empty()) throw UserError("say where the export goes, with -o DIR");
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit then only fails the write.
  const ExportRequest request{static_cast<ExportFormat>(arguments.choice("format", kExportFormats)),
                              arguments.has("all"), arguments.text("output"),
                              [&](double done) { run.show_progress(fmt::format("{:.0f}%", 100 * done)); }};
  const Path results = arguments.has("results") ? arguments.text("results") : kUsualProjectFolder;
  if (!std::filesystem::is_directory(results))
    throw UserError(results.string() + ": is not a folder; name the one that has the masks with --results");
  const std::string label = arguments.has("label") ? arguments.text("label") : "Object";
  LabelList().add(label);
  Project project(list_photos(arguments.operands()), results, label);
  for (const std::string& note : project.notes()) run.note(note);
  const Exported done = export_project(project, request);
  run.print({{"photos", done.photos},
             {"masks", done.segments},
             {"not_done", done.not_done},
             {"without_mask", done.without_mask},
             {"failed", done.failures}},
            fmt::format("{}\nresults in {}\n", done.describe(), request.folder.string()));
  for (const std::string& failure : done.failures) fmt::print(stderr, "sdcut export: {}\n", failure);
  return done.failures.empty() ? kAnswered : kBadInput;
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::export_command(), count, words, sdcut::app::export_files);
}
