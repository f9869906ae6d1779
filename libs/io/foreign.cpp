#include "io/foreign.hpp"

#include <fmt/format.h>

#include <array>

namespace sdcut::app {
namespace {

using namespace std::string_view_literals;

struct Kind {
  std::string_view start;       // Of the content; may be empty.
  std::string_view extensions;  // Each between spaces.
  std::string_view name, advice;
};

constexpr std::string_view kToPng = "convert it to PNG, as with 'convert FILE photo.png' from ImageMagick";
constexpr std::string_view kToPly = "export it as PLY, as CloudCompare or MeshLab can";
constexpr std::string_view kToEdges =
    "write its edges as rows of 'source target weight', as NetworkX's write_weighted_edgelist does";
constexpr std::string_view kToArray = "save the array by itself, as .npy or CSV";

constexpr std::array<Kind, 27> kKinds = {{
    {"ASTM-E57", " .e57 ", "an E57 scan",
     "convert it to PLY or LAS, as with 'pdal translate FILE scan.las' or CloudCompare"},
    {"# vtk DataFile", " .vtk .vtp .vtu ", "a VTK file", "save it as PLY or CSV from ParaView"},
    {"", " .ptx ", "a Leica PTX scan", kToPly},
    {"glTF", " .glb .gltf .fbx .dae .3ds .3mf .wrl ", "a 3-D scene", kToPly},
    {"ISO-10303", " .step .stp .iges .igs .dxf .dwg ", "a CAD drawing",
     "export it as STL or OBJ, as FreeCAD can"},
    {"#ROSBAG", " .bag .mcap .db3 ", "a ROS recording",
     "extract a cloud as PCD, as pcl_ros's bag_to_pcd does"},
    {"", " .graphml .gexf .gml .gv .dot .net ", "a graph in GraphML, GEXF, GML, DOT or Pajek form", kToEdges},
    {"", " .opb .nl ", "an OPB or NL model",
     "write it as a CPLEX LP file, as with: scip -c 'read FILE write problem model.lp quit'"},
    {"<annotation", "", "an XML annotation", "draw it into a label image, or convert it to labelme's JSON"},
    {"<?xml", " .xml ", "an XML file",
     "for annotations, draw them into a label image or convert them to labelme's JSON; for data, export CSV"},
    {"\x89HDF", " .h5 .hdf5 .nc ", "an HDF5 file", kToArray},
    {"MATLAB 5", " .mat ", "a MATLAB file", kToArray},
    {"", " .npz ", "a NumPy archive",
     "save the array with numpy.save, or a sparse matrix with scipy.io.mmwrite"},
    {"", " .pkl .pickle .pt .pth ", "a Python pickle", kToArray},
    {"PAR1", " .parquet .feather ", "a Parquet or Feather table", "save it as CSV"},
    {"\xD0\xCF\x11\xE0", " .xlsx .xls .ods ", "a spreadsheet", "save it as CSV"},
    {"PK\x03\x04", "", "a ZIP archive or a spreadsheet", "unpack it, or save it as CSV"},
    {"BZh91AY", " .bz2 .zst .7z .rar .tar .tgz ", "compressed or packed otherwise than by gzip or xz alone",
     "unpack it"},
    {"\x28\xB5\x2F\xFD", "", "compressed with Zstandard", "unpack it"},
    {"%PDF", " .pdf ", "a PDF document", "convert a page to PNG, as with 'pdftoppm -png'"},
    {"GIF8", " .gif ", "a GIF image", kToPng},
    {"8BPS", " .psd .xcf .kra .ora ", "a painting with layers",
     "export the photo, or the layer of strokes, as PNG"},
    {"<svg", " .svg ", "an SVG drawing", kToPng},
    {"\xFF\x0A", " .jxl .jp2 .j2k .tga .exr .hdr ", "a JPEG XL, JPEG 2000, Targa or HDR image", kToPng},
    {"", " .dng .cr2 .cr3 .nef .arw .raf .orf .rw2 ", "a camera's raw file",
     "develop it to JPEG or TIFF, as darktable can"},
    {"", " .dcm .dicom ", "a DICOM image", "convert it to PNG, as with 'dcmj2pnm +on' from DCMTK"},
    {"", " .nii .nrrd .mha ", "a medical volume", "export a slice as PNG or TIFF"},
}};
constexpr std::size_t kFirstPicture = 20;

bool lists(const Kind& kind, const std::string& extension) {
  return !extension.empty() && kind.extensions.find(" " + extension + " ") != std::string_view::npos;
}

}  // namespace

void refuse_if_foreign(const File& file) {
  const std::string extension = file.extension();
  // These names are also given to plain lists of numbers.
  const bool plain = (extension == ".net" || extension == ".mat" || extension == ".dot") &&
                     file.bytes().substr(0, 200).find_first_of("*{\0M"sv) == std::string_view::npos;
  for (const Kind& kind : kKinds) {
    if ((!kind.start.empty() && file.bytes().starts_with(kind.start)) || (lists(kind, extension) && !plain))
      file.fail(fmt::format("is {}, which sdcut does not read; {}", kind.name, kind.advice));
  }
}

bool is_foreign_picture(const Path& path) {
  const std::string extension = lower_case(path.extension().string());
  return std::any_of(kKinds.begin() + kFirstPicture, kKinds.end(),
                     [&](const Kind& kind) { return lists(kind, extension); });
}

}  // namespace sdcut::app
