// The sdcut command. It only starts the program of the chosen command, so that a command which reads no photo
// never pays for loading the image libraries.
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "cli/suggest.hpp"
#include "system/system.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): POSIX declares it in no header.

namespace {

using Words = std::vector<std::string>;

constexpr int kBadUsage = 2;

constexpr const char* kHelp = R"(Usage: sdcut COMMAND ... [options]

Solves the binary quadratic programs of computer vision, each with a bound on the best possible answer.

Commands:
  segment IMAGE [MARKS] -o DIR     cut an object out of a photo, from a click, strokes or a box
  draw [PHOTO|FOLDER]              label photos in the browser, where the mask follows each click
  cosegment FOLDER -o DIR          find the object that a group of photos has in common
  export FOLDER -o DIR             write masks as COCO, YOLO or VOC, or as cut-outs
  register SOURCE TARGET -o DIR    match two point sets, or align two scans or more
  bisect POINTS|GRAPH -o DIR       split points or a graph into two sides of given sizes
  solve FILE -o DIR                solve a max-cut, QUBO, LP or SDPA file
  info FILE                        say what a file is read as
  demo -o DIR                      run the four applications on the examples

Examples:
  sdcut demo -o out
  sdcut segment --help
  sdcut --version

Exit status: 0 an answer was written; 1 an internal error; 2 bad usage or input; 3 no acceptable answer;
130 interrupted.
)";

constexpr const char* kDemoHelp = R"(Usage: sdcut demo -o DIR

Runs segment, cosegment, register and bisect on the examples that come with sdcut, and says where
the pictures are.

Options:
  -o [ --output ] DIR   the folder for the results (required; made if it is missing)
  -h [ --help ]         print this help

Examples:
  sdcut demo -o out
)";

const char* own_name = nullptr;

/// A folder of the installation, given relative to this program, so that any prefix works.
std::string beside_program(const char* relative) {
  return sdcut::detail::program_folder(own_name) + relative + "/";
}

int complain(const std::string& message) {
  std::fputs(("sdcut: " + message + "\n").c_str(), stderr);
  return kBadUsage;
}

/// Runs a command in place of this process, or as a child to wait for.
int start(Words words, bool in_place) {
  words[0] = beside_program(SDCUT_COMMANDS_FOLDER) + "sdcut-" + words[0];
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  pid_t child = 0;
  const int error = in_place ? (execv(pointers[0], pointers.data()), errno)
                             : posix_spawn(&child, pointers[0], nullptr, nullptr, pointers.data(), environ);
  if (error != 0) return complain("cannot start " + words[0] + ": " + std::strerror(error));
  int status = 0;
  waitpid(child, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

int demo(const Words& words) {
  if (words.size() == 2 && (words[1] == "--help" || words[1] == "-h"))
    return std::fputs(kDemoHelp, stdout) < 0 ? 1 : 0;
  std::string folder;
  if (words.size() == 3 && (words[1] == "-o" || words[1] == "--output")) folder = words[2];
  if (words.size() == 2 && words[1].starts_with("--output="))
    folder = words[1].substr(words[1].find('=') + 1);
  if (folder.empty()) return complain("demo takes only -o DIR. See 'sdcut demo --help'.");

  const std::string examples = beside_program(SDCUT_EXAMPLES_FOLDER);
  const std::vector<std::pair<Words, std::string>> runs = {
      {{"segment", examples + "segment/astronaut.jpg", "--click", "290,300", "--matte", "--cutout"},
       "astronaut.overlay.png"},
      {{"segment", examples + "segment/coffee.jpg", examples + "segment/coffee-strokes.png"},
       "coffee.overlay.png"},
      {{"cosegment", examples + "birds"}, "sheet.png"},
      {{"register", examples + "hippo/hippo1.ply", examples + "hippo/hippo2.ply"}, "overlay.png"},
      {{"bisect", examples + "bisect/unequal-densities.csv", "--model", "paper", "--compare"},
       "compare.png"}};
  std::string pictures = "The pictures:\n";
  for (auto [command, picture] : runs) {
    const std::string results = folder + "/" + command[0];
    std::printf("== %s\n", command[0].c_str());
    std::fflush(stdout);
    command.insert(command.end(), {"-o", results});
    if (const int status = start(command, false)) return status;
    pictures.append("  ").append(results).append("/").append(picture).append("\n");
  }
  std::printf("\n%s", pictures.c_str());
  return 0;
}

}  // namespace

int main(int count, char** arguments) {
  own_name = arguments[0];
  Words words(arguments + 1, arguments + count);
  if (words.size() == 2 && words[0] == "help") words = {words[1], "--help"};
  if (words.empty() || words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    std::fputs(kHelp, words.empty() ? stderr : stdout);
    return words.empty() ? kBadUsage : 0;
  }
  if (words[0] == "--version") return std::puts("sdcut " SDCUT_VERSION) < 0 ? 1 : 0;

  // OpenCV may load OpenBLAS, which we never call, so it need not start a pool. Large blocks come from the
  // heap, in huge pages where the system allows: on short runs, page faults would otherwise rival the
  // arithmetic.
  setenv("OPENBLAS_NUM_THREADS", "1", 1);
  setenv("GLIBC_TUNABLES",
         "glibc.malloc.hugetlb=1:glibc.malloc.mmap_threshold=33554432:glibc.malloc.trim_threshold=134217728",
         0);

  const Words commands = {"segment", "draw",  "cosegment", "export", "register",
                          "bisect",  "solve", "info",      "demo"};
  if (words[0] == "demo") return demo(words);
  if (std::find(commands.begin(), commands.end(), words[0]) != commands.end()) return start(words, true);
  const std::string hint =
      sdcut::app::suggestion(words[0], words[0].starts_with('-') ? Words{"--help", "--version"} : commands);
  return complain("unknown command '" + words[0] + "'." + hint + " See 'sdcut --help'.");
}
