# Finds what the libraries link. The installed package includes this file too.

# Makes sdcut_external::NAME from plain libraries, for packages that ship no CMake config.
function(sdcut_find_libraries name)
  if(TARGET sdcut_external::${name})
    return()
  endif()
  add_library(sdcut_external::${name} INTERFACE IMPORTED GLOBAL)
  foreach(library ${ARGN})
    find_library(SDCUT_${library}_LIBRARY ${library} REQUIRED)
    target_link_libraries(sdcut_external::${name} INTERFACE ${SDCUT_${library}_LIBRARY})
  endforeach()
endfunction()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(OpenMP REQUIRED COMPONENTS CXX)
sdcut_find_libraries(openblas openblas)

if(SDCUT_APPS)
  find_package(fmt 9 REQUIRED)
  sdcut_find_libraries(lzf lzf)
  sdcut_find_libraries(opencv opencv_imgproc opencv_core)
  sdcut_find_libraries(codecs jpeg png tiff webp exif deflate)
  sdcut_find_libraries(vlfeat vl)
endif()
