#include "registration/command/reports.hpp"

namespace sdcut::app {
namespace {

Command register_command() {
  return {
      .name = "register",
      .operands = "SOURCE TARGET | SCAN SCAN SCAN...",
      .least_operands = 2,
      .most_operands = 1000,
      .description =
          "Matches two small point sets, or aligns two scans, and says whether to trust the result. Writes\n"
          "transform.txt (source to target), matches.csv, aligned.ply and overlay.png. Three scans or more "
          "are\n"
          "placed in the first one's frame, in poses.csv and merged.ply. Reads PLY, PCD, OBJ, OFF, STL, "
          "LAS,\n"
          "LAZ, KITTI, XYZ, PTS, CSV and NPY. Exit status 3 means not aligned; the best attempt is "
          "written.\n",
      .examples =
          "  sdcut register bun000.ply bun045.ply -o out\n"
          "  sdcut register bun*.ply -o out\n"
          "  sdcut register station-2.las station-1.las --up z -o out\n"
          "  sdcut register a.ply b.ply --matches pairs.csv --noise 0.05 -o out\n"
          "  sdcut register landmarks-a.csv landmarks-b.csv --scale -o out\n",
      .flags = {{"mode", "NAME", "auto (default), sets or scans"},
                {"columns", "LIST", "the coordinates' columns in a table, by name or from 1: x,y,z or 2-4"},
                {"scale", "", "also estimate a uniform scale"},
                {"init", "FILE",
                 "refine this pose, a matrix like transform.txt, and search for no other; for many scans, a "
                 "file of one matrix each or a folder of NAME.transform.txt"},
                {"viewpoint", "X,Y,Z",
                 "the sensor's place in each scan's own frame: once for all, once for each, or none", true},
                {"matches", "FILE", "candidate matches, as rows source,target from 0; most may be wrong"},
                {"noise", "D", "a right match lies within D of its partner, once aligned"},
                {"up", "AXIS", "x, y or z: the scans are level, and differ by a turn about it"},
                {"source-features", "FILE", "a table with a row of features for each source point"},
                {"target-features", "FILE", "the same for the target"},
                {"voxel", "LENGTH", "thin scans to this spacing (default: from the data)"}},
      .models_the_world = true};
}

int register_files(Invocation& run) {
  std::vector<Scan> scans = read_scans(run);
  const RegisterOptions options = read_options(run, scans);
  return scans.size() > 2 ? register_many(run, std::move(scans), options)
                          : register_pair(run, scans, options);
}

}  // namespace
}  // namespace sdcut::app

int main(int count, char** words) {
  return sdcut::app::run_command(sdcut::app::register_command(), count, words, sdcut::app::register_files);
}
