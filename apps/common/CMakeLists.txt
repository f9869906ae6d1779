find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(nlohmann_json 3 REQUIRED)
find_path(SDCUT_FAST_FLOAT_INCLUDE fast_float/fast_float.h REQUIRED)

# Files, text formats and what the applications' models share. No OpenCV.
file(GLOB sources CONFIGURE_DEPENDS *.cpp io/*.cpp formats/*.cpp)
sdcut_library(common ${sources})
target_include_directories(sdcut_common SYSTEM PRIVATE ${SDCUT_FAST_FLOAT_INCLUDE})
target_link_libraries(sdcut_common PUBLIC sdcut::core fmt::fmt PRIVATE sdcut_external::lzf)

# Flags, progress and reports. Only the commands link it, so it is not installed.
file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_library(sdcut_cli STATIC ${sources})
sdcut_configure(sdcut_cli)
target_compile_definitions(sdcut_cli PRIVATE SDCUT_VERSION="${PROJECT_VERSION}")
target_link_libraries(sdcut_cli PUBLIC sdcut::common nlohmann_json::nlohmann_json PRIVATE Boost::program_options)

# Image files, superpixels and drawing.
find_path(SDCUT_OPENCV_INCLUDE opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS codecs/*.cpp vision/*.cpp)
sdcut_library(vision ${sources})
target_include_directories(sdcut_vision SYSTEM PUBLIC $<BUILD_INTERFACE:${SDCUT_OPENCV_INCLUDE}>)
target_link_libraries(sdcut_vision PUBLIC sdcut::common sdcut_external::opencv sdcut_external::vlfeat
  PRIVATE sdcut_external::codecs)

add_library(sdcut_photo_cli STATIC photo_cli/photo_flags.cpp)
sdcut_configure(sdcut_photo_cli)
target_link_libraries(sdcut_photo_cli PUBLIC sdcut_cli sdcut::vision)
