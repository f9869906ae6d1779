find_package(httplib QUIET CONFIG)
if(NOT httplib_FOUND)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(SDCUT_HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
  # Debian 13's header calls OpenSSL, but its pkg-config file does not say so.
  pkg_check_modules(SDCUT_HTTPLIB_CRYPTO REQUIRED IMPORTED_TARGET libcrypto)
  target_link_libraries(PkgConfig::SDCUT_HTTPLIB INTERFACE PkgConfig::SDCUT_HTTPLIB_CRYPTO)
  add_library(httplib::httplib ALIAS PkgConfig::SDCUT_HTTPLIB)
endif()
sdcut_command(draw *.cpp sdcut::segmentation sdcut::cosegmentation sdcut::project httplib::httplib)
sdcut_show_headers(sdcut-draw PRIVATE apps/cosegmentation)  # Its album, which never holds all the photos.
sdcut_batches(sdcut-draw 5)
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
