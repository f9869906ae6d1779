find_path(SDCUT_FAST_FLOAT_INCLUDE fast_float/fast_float.h REQUIRED)
sdcut_shared_library(io EXPORT files)
target_include_directories(sdcut_io SYSTEM PRIVATE ${SDCUT_FAST_FLOAT_INCLUDE})
target_link_libraries(sdcut_io PUBLIC sdcut::job PRIVATE sdcut::graphs sdcut_external::packing Iconv::Iconv)

set(SDCUT_LASZIP_ROOT "" CACHE PATH "The prefix of LASzip, which reads LAZ files; optional")
find_path(SDCUT_LASZIP_INCLUDE laszip/laszip_api.h HINTS ${SDCUT_LASZIP_ROOT}/include)
find_library(SDCUT_LASZIP_LIBRARY laszip HINTS ${SDCUT_LASZIP_ROOT}/lib)
if(SDCUT_LASZIP_INCLUDE AND SDCUT_LASZIP_LIBRARY)
  # Its headers come after the system's, since its prefix may hold other libraries too.
  set_source_files_properties(points/laz.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
    COMPILE_OPTIONS "-idirafter;${SDCUT_LASZIP_INCLUDE}")
  sdcut_load_on_demand(sdcut_io SDCUT_LASZIP ${SDCUT_LASZIP_LIBRARY})
endif()
