sdcut_find_libraries(REQUIRED httplib cpp-httplib)
sdcut_command(draw *.cpp sdcut::segmentation sdcut::cosegmentation sdcut::photo_io sdcut_external::httplib)
# These must be as Debian built the library.
find_package(PkgConfig REQUIRED)
pkg_check_modules(SDCUT_HTTPLIB REQUIRED cpp-httplib)
target_compile_options(sdcut-draw PRIVATE ${SDCUT_HTTPLIB_CFLAGS_OTHER})
target_compile_definitions(sdcut-draw PRIVATE SDCUT_EXAMPLES_FOLDER="../../${SDCUT_EXAMPLES_FOLDER}")

# The page is built into the program, as a list of names and contents.
file(GLOB assets CONFIGURE_DEPENDS web/*.html web/*.css web/*.js)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${assets})
foreach(asset ${assets})
  get_filename_component(name ${asset} NAME)
  file(READ ${asset} content)
  string(APPEND list "{\"${name}\", R\"asset(${content})asset\"},\n")
endforeach()
file(CONFIGURE OUTPUT generated/assets.inc CONTENT "@list@" @ONLY)
target_include_directories(sdcut-draw PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
