#include <fmt/format.h>
#include <spawn.h>
#include <unistd.h>

#include <csignal>

#include "page/server.hpp"
#include "photo_cli/model_flags.hpp"
#include "pixels/view.hpp"
#include "system/system.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): POSIX declares it in no header.

namespace sdcut::app {
namespace {

std::atomic<bool> stopping = false;

Command draw_command() {
  return {
      .name = "draw",
      .operands = "[PHOTO...|FOLDER]",
      .least_operands = 0,
      .most_operands = 100'000,
      .description =
          "Opens a page in the browser, on which you label the objects of photos by clicks and strokes,\n"
          "have the rest of a folder suggested, and export the result. It saves as you go, and reopens what\n"
          "it saved. Without a photo it opens an example. With --json it prints one line with the page's "
          "URL.\n"
          "Ctrl-C ends it.\n",
      .examples =
          "  sdcut draw\n"
          "  sdcut draw horses -o out\n",
      .flags = {{"output,o", "DIR", "the folder for the drawings and the masks (default: sdcut-drawings)"},
                {"model", "NAME",
                 "default, pretrained or fast. By default, a drawing keeps the one that it was begun with"},
                weights_flag(),
                {"no-browser", "", "only print the URL"},
                {"threads", "N", "use this many threads (default: all cores)"}},
      .solves = false};
}

void open_browser(std::string url) {
  std::string opener = detail::browser_opener();
  const std::array<char*, 3> words = {opener.data(), url.data(), nullptr};
  pid_t child = 0;
  // In a process group of its own, it does not hear the terminal's Ctrl-C.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  const std::unique_ptr<posix_spawnattr_t, int (*)(posix_spawnattr_t*)> closer(&attributes,
                                                                               posix_spawnattr_destroy);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  if (posix_spawnp(&child, words[0], nullptr, &attributes, words.data(), environ) != 0)
    std::fputs("No browser could be started; open that address in one.\n", stderr);
}

int draw(Invocation& run, const char* own_name) {
  const SerialOpenCv serial;
  std::vector<Path> places = run.arguments.operands();
  if (places.empty())
    places = {(Path(detail::program_folder(own_name)) / SDCUT_EXAMPLES_FOLDER / "segment/coffee.jpg")
                  .lexically_normal()};
  const Path folder = run.arguments.has("output") ? run.arguments.text("output") : kUsualProjectFolder;
  Project project(list_photos(places), folder);
  for (const std::string& note : project.notes()) run.note(note);
  hear_notes({});  // The same file is read again and again.
  const ModelChoice choice = read_model_choice(run.arguments);
  if (choice == ModelChoice::paper)
    throw UserError("the page has no --model paper; use sdcut segment for that");
  const Path weights = find_weights(run, choice, {networks::kSam, networks::kDino});
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit then only fails the write.
  Workspace workspace(project, {weights, choice, run.arguments.has("weights"),
                                run.arguments.integer("threads", 0, 4096).value_or(0)});
  if (project.count() == 1) workspace.open(0, false);  // A bad photo is reported here, not in the page.
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int /*signal*/) { stopping = true; });
  const auto announce = [&](const std::string& url) {
    const bool json = run.arguments.has("json");
    if (json) fmt::print("{}\n", Json{{"url", url}, {"photos", project.count()}}.dump());
    if (!json)
      fmt::print("The page is at {}\nIt saves in {}. Press Ctrl-C when you are done.\n", url,
                 folder.string());
    std::fflush(stdout);
    if (!json && !run.arguments.has("no-browser")) open_browser(url);
  };
  serve(workspace, announce, [] { return stopping.load(); });
  workspace.flush();
  return kAnswered;
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::draw_command(), count, words, [&](sdcut::app::Invocation& run) {
    return sdcut::app::draw(run, words[0]);
  });
}
