# Finds what the libraries link. The installed package includes this file too. `mode` is REQUIRED or QUIET.

# Makes sdcut_external::NAME from plain libraries, for packages that ship no CMake config.
function(sdcut_find_libraries mode name)
  if(TARGET sdcut_external::${name})
    return()
  endif()
  list(FILTER mode INCLUDE REGEX REQUIRED)
  foreach(library ${ARGN})
    find_library(SDCUT_${library}_LIBRARY ${library} ${mode})
    if(NOT SDCUT_${library}_LIBRARY)
      return()
    endif()
    list(APPEND paths ${SDCUT_${library}_LIBRARY})
  endforeach()
  add_library(sdcut_external::${name} INTERFACE IMPORTED GLOBAL)
  target_link_libraries(sdcut_external::${name} INTERFACE ${paths})
endfunction()

macro(sdcut_find_core_dependencies mode)
  find_package(Eigen3 ${SDCUT_EIGEN_SERIES} ${mode} NO_MODULE)
  find_package(Threads ${mode})
endmacro()

macro(sdcut_find_photo_dependencies mode)
  if(SDCUT_BUNDLE)
    # Debian's shared OpenCV links OpenGL and LAPACK. From its static one, the linker takes only what we call.
    sdcut_find_libraries(${mode} opencv libopencv_imgproc.a libopencv_core.a tbb z)
  else()
    sdcut_find_libraries(QUIET opencv opencv_geometry opencv_imgproc opencv_core)  # From version 5 on.
    sdcut_find_libraries(${mode} opencv opencv_imgproc opencv_core)
  endif()
  sdcut_find_libraries(${mode} vlfeat vl)
endmacro()

macro(sdcut_find_file_dependencies)
  find_package(Iconv REQUIRED)
  find_package(nlohmann_json 3 REQUIRED)
  sdcut_find_libraries(REQUIRED packing lzf lzma z)
  if(SDCUT_BUNDLE)
    # Debian's shared libtiff links JBIG-KIT, which is GPL. packaging/wheel/left_out.cpp takes that codec's place.
    sdcut_find_libraries(REQUIRED codecs libtiff.a Lerc lzma zstd z jpeg png webp exif deflate lcms2)
  else()
    sdcut_find_libraries(REQUIRED codecs jpeg png tiff webp exif deflate lcms2)
  endif()
endmacro()
