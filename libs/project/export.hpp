// A project as a data set for a trainer, or as cut-outs.
#pragma once

#include "project/project.hpp"

namespace sdcut::app {

enum class ExportFormat { coco, yolo, voc, cutouts };
inline const std::vector<std::string> kExportFormats = {"coco", "yolo", "voc", "cutouts"};

struct ExportRequest {
  ExportFormat format = ExportFormat::coco;
  bool all = false;  // Also the photos that are not done.
  Path folder;
  /// Told of the share that is done before each photo. If it throws, nothing is written.
  std::function<void(double)> on_progress;
};

struct Exported {
  int photos = 0, segments = 0;
  int not_done = 0, without_mask = 0;   // The photos that were left out.
  std::vector<std::string> failures{};  // Why each of the others was.

  [[nodiscard]] std::string describe() const;
};

/// Throws UserError if there is no photo to export.
Exported export_project(Project& project, const ExportRequest& request);

/// What the mask covers, as a PNG with a soft and transparent edge. `alpha` is the photo's own, or empty.
std::string cutout_png(const Image& photo, const Image& alpha, const Image& mask);

}  // namespace sdcut::app
