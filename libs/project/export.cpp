#include "project/export.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/text/text.hpp"
#include "photo_cli/photo_flags.hpp"
#include "pixels/shapes.hpp"
#include "project/outlines.hpp"
#include "vision/masks/matte.hpp"

namespace sdcut::app {
namespace {

constexpr const char* kManifest = ".sdcut-export.txt";  // The files of the last export, one on each line.

std::string dumped(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

class Exporter {
 public:
  Exporter(Project& project, const ExportRequest& request)
      : project_(project), request_(request), output_(request.folder) {
    for (std::size_t k = 0; k < project.count(); ++k) output_.protect(project.photo(k));
  }

  Exported run() && {
    const bool only_done = !request_.all && project_.is_reviewed();
    for (std::size_t k = 0; k < project_.count(); ++k) {
      request_.on_progress(static_cast<double>(k) / static_cast<double>(project_.count()));
      try {
        const Json drawing = project_.drawing(k);
        if (!project_.has(k, "mask.png") && !project_.has(k, "labels.png")) {
          ++done_.without_mask;
        } else if (only_done && (drawing.is_null() || drawing.value("done", Json()) != true)) {
          ++done_.not_done;
        } else {
          add_photo(k);
        }
      } catch (const WriteError&) {
        throw;
      } catch (const UserError& error) {
        done_.failures.emplace_back(error.what());
      }
    }
    if (done_.photos == 0) refuse();
    write_lists();
    replace_last_export();
    return std::move(done_);
  }

 private:
  [[noreturn]] void refuse() const {
    if (!done_.failures.empty()) throw UserError(fmt::format("{}", fmt::join(done_.failures, "\n")));
    throw UserError(project_.folder().string() +
                    (done_.not_done > 0
                         ? ": no photo is done; accept some, or export the others too (--all)"
                         : ": has no mask of any of these photos (NAME.mask.png or NAME.labels.png)"));
  }

  void write(const std::string& name, std::string_view bytes) {
    try {
      output_.check(name);
    } catch (const UserError& error) {
      throw WriteError(error.what());
    }
    output_.write(name, bytes);
    manifest_ += name + "\n";
  }

  /// Not every loader turns a photo as its EXIF says, or reads every format, so such a photo is converted.
  std::string copy_photo(const File& file, const Photo& photo, const std::string& stem) {
    const bool jpeg = file.bytes().starts_with("\xFF\xD8");
    const bool plain = (jpeg || file.bytes().starts_with("\x89PNG")) && read_image(file).orientation <= 1;
    const std::string name = stem + (plain && jpeg ? ".jpg" : ".png");
    write(name, plain ? std::string(file.bytes()) : encode_png(photo));
    return Path(name).filename().string();
  }

  void add_photo(std::size_t index) {
    const File file(project_.photo(index));
    const Photo photo = read_photo(file);
    const Annotation annotation = project_.annotation(index, photo.width, photo.height).value();
    const std::string& name = project_.name(index);
    ++done_.photos;
    names_ += name + "\n";
    if (request_.format == ExportFormat::coco) {
      add_coco(copy_photo(file, photo, "images/" + name), annotation);
    } else if (request_.format == ExportFormat::yolo) {
      copy_photo(file, photo, "images/" + name);
      add_yolo(name, annotation);
    } else if (request_.format == ExportFormat::voc) {
      copy_photo(file, photo, "JPEGImages/" + name);
      add_voc(name, annotation);
    } else {
      add_cutouts(name, photo, annotation);
    }
  }

  void add_coco(const std::string& file, const Annotation& annotation) {
    const Image& frame = annotation.labels;
    images_.push_back(
        {{"id", done_.photos}, {"file_name", file}, {"width", frame.width}, {"height", frame.height}});
    for_each_segment(annotation, [&](const Segment& segment) {
      const cv::Rect box = cv::boundingRect(view(segment.mask));
      annotations_.push_back(
          {{"id", ++done_.segments},
           {"image_id", done_.photos},
           {"category_id", segment.label},
           {"segmentation", {{"size", {frame.height, frame.width}}, {"counts", coco_counts(segment.mask)}}},
           {"area", cv::countNonZero(view(segment.mask))},
           {"bbox", {box.x, box.y, box.width, box.height}},
           {"iscrowd", 0}});
    });
  }

  /// A class is its label's value less 1, so that it stays the same when another label is removed.
  void add_yolo(const std::string& name, const Annotation& annotation) {
    std::string lines;
    for_each_segment(annotation, [&](const Segment& segment) {
      ++done_.segments;
      lines += std::to_string(segment.label - 1);
      for (const cv::Point& corner : single_polygon(segment.mask))
        lines += fmt::format(" {:.6f} {:.6f}", (corner.x + 0.5) / segment.mask.width,
                             (corner.y + 0.5) / segment.mask.height);
      lines += "\n";
    });
    write("labels/" + name + ".txt", lines);
  }

  void add_voc(const std::string& name, const Annotation& annotation) {
    for_each_segment(annotation, [&](const Segment& /*segment*/) { ++done_.segments; });
    write("SegmentationClass/" + name + ".png", encode_png(annotation.labels, project_.labels().palette()));
    write("SegmentationObject/" + name + ".png", encode_png(annotation.objects, object_palette()));
  }

  void add_cutouts(const std::string& name, const Photo& photo, const Annotation& annotation) {
    std::vector<std::string> pieces;
    for_each_segment(annotation,
                     [&](const Segment& own) { pieces.push_back(cutout_png(photo, photo.alpha, own.mask)); });
    done_.segments += static_cast<int>(pieces.size());
    if (pieces.empty()) return;
    write(name + ".cutout.png", pieces.size() == 1
                                    ? pieces[0]
                                    : cutout_png(photo, photo.alpha, to_image(view(annotation.labels) > 0)));
    for (std::size_t k = 0; k < pieces.size() && pieces.size() > 1; ++k)
      write(fmt::format("{}.{}.cutout.png", name, k + 1), pieces[k]);
  }

  void write_lists() {
    const std::vector<Label> labels = project_.labels().in_use();
    Json categories = Json::array();
    // Each value up to the highest has a line, so that a line's number is its value.
    std::vector<Label> lines(labels.back().value);
    for (std::size_t k = 0; k < lines.size(); ++k) lines[k].name = fmt::format("unused-{}", k + 1);
    for (const Label& label : labels) {
      categories.push_back({{"id", label.value}, {"name", label.name}, {"supercategory", ""}});
      lines[label.value - 1] = label;
    }
    std::string yaml = "train: images\nval: images\nnames:\n";
    std::string label_map = "# label:color_rgb:parts:actions\nbackground:0,0,0::\n";
    for (std::size_t k = 0; k < lines.size(); ++k) {
      std::string name = lines[k].name;
      yaml += fmt::format("  {}: {}\n", k, dumped(name));
      std::replace(name.begin(), name.end(), ':', '_');
      label_map += fmt::format("{}:{}::\n", name, fmt::join(lines[k].color, ","));
    }
    if (request_.format == ExportFormat::coco) {
      write("annotations.json", dumped({{"info", {{"description", "Exported by SDCut"}}},
                                        {"licenses", Json::array()},
                                        {"categories", categories},
                                        {"images", images_},
                                        {"annotations", annotations_}}));
    } else if (request_.format == ExportFormat::yolo) {
      write("data.yaml", yaml);
    } else if (request_.format == ExportFormat::voc) {
      write("labelmap.txt", label_map);
      write("ImageSets/Segmentation/default.txt", names_);
    }
  }

  /// A trainer takes every file that it finds, so none may remain of a photo that is now left out.
  void replace_last_export() {
    if (const Path last = request_.folder / kManifest; std::filesystem::exists(last)) {
      for (Lines lines{File(last)}; lines.next();) {
        const Path name = Path(lines.line()).lexically_normal();
        if (!name.empty() && name.is_relative() && *name.begin() != "..") output_.remove(name);
      }
    }
    output_.write(kManifest, manifest_);
    output_.commit();
  }

  Project& project_;
  const ExportRequest& request_;
  Output output_;
  Exported done_;
  std::string manifest_, names_;
  Json images_ = Json::array(), annotations_ = Json::array();
};

}  // namespace

std::string Exported::describe() const {
  const auto counted = [](int count, const char* thing) {
    return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
  };
  std::vector<std::string> left_out;
  if (not_done > 0) left_out.push_back(fmt::format("{} not done", not_done));
  if (without_mask > 0) left_out.push_back(fmt::format("{} without a mask", without_mask));
  if (!failures.empty()) left_out.push_back(fmt::format("{} that could not be read", failures.size()));
  return fmt::format("{} with {}{}{}", counted(photos, "photo"), counted(segments, "mask"),
                     left_out.empty() ? "" : "; left out: ", fmt::join(left_out, ", "));
}

Exported export_project(Project& project, const ExportRequest& request) {
  return Exporter(project, request).run();
}

std::string cutout_png(const Image& photo, const Image& alpha, const Image& mask) {
  return encode_png(within_alpha(matte_of(photo, mask), alpha));
}

}  // namespace sdcut::app
