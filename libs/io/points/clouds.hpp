// Point clouds, and meshes.
#pragma once

#include <array>
#include <sdcut/application.hpp>

#include "io/file.hpp"

namespace sdcut::app {

using Color = std::array<std::uint8_t, 3>;

struct Cloud {
  std::string format;
  std::string columns;                    // Which were read, if it is a table of three or more.
  Points points;                          // The finite ones, in two or three columns.
  std::vector<Color> colors;              // One for each point, or none.
  std::vector<int> rows;                  // Each point's place in the file, from 0.
  Index skipped = 0;                      // Points that were not finite, or were withheld.
  std::vector<std::string> names;         // One for each point, or none.
  std::vector<int> noise;                 // The points that a survey classes as noise, rising.
  Vector viewpoint;                       // The sensor's place, if the file gives it.
  std::vector<std::array<int, 3>> faces;  // Of a mesh, as triangles of its points.
};

/// Whether the name or the content shows a format that can only be a cloud.
bool is_cloud(const File& file);

/// PLY, PCD, OBJ, OFF, STL, LAS, LAZ, KITTI, or a table such as XYZ, PTS, CSV or a NumPy array, whose columns
/// may be given.
Cloud read_cloud(const File& file, const std::string& columns = "");

/// Says how many points it leaves out.
Cloud without_noise(const File& file, Cloud cloud);

/// An uncompressed LAS file with its points moved by a 4 x 4 matrix, and all else kept.
std::string moved_las(const File& file, const Matrix& transform);

/// A binary PLY with double coordinates, so that no precision is lost.
std::string write_ply(const Points& points, const std::vector<Color>& colors);

// For the readers.

class CloudBuilder {
 public:
  explicit CloudBuilder(const File& file) : file_(file) {}

  void reserve(std::size_t count);
  /// A polygon, by its corners' places in the file.
  void add_face(const std::vector<double>& corners);
  void add(double x, double y, double z);
  /// The colour of the point just added, from 0 to 255.
  void paint(double red, double green, double blue);
  [[nodiscard]] Index count() const { return count_; }
  Cloud finish(std::string format, int dimension = 3);

 private:
  const File& file_;
  Cloud cloud_;
  std::vector<double> coordinates_;
  Index count_ = 0;
};

Cloud read_ply(const File& file);
Cloud read_pcd(const File& file);
Cloud read_obj(const File& file);
Cloud read_off(const File& file);
Cloud read_stl(const File& file);
Cloud read_las(const File& file);
Cloud read_kitti(const File& file);

}  // namespace sdcut::app
