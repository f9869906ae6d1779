find_path(SDCUT_OPENCV_INCLUDE opencv2/imgproc.hpp PATH_SUFFIXES opencv5 opencv4 REQUIRED)
sdcut_shared_library(pixels EXPORT photos)
target_include_directories(sdcut_pixels SYSTEM PUBLIC $<BUILD_INTERFACE:${SDCUT_OPENCV_INCLUDE}>)
target_link_libraries(sdcut_pixels PUBLIC sdcut::job sdcut_external::opencv)
