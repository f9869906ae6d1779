add_executable(sdcut main.cpp)
sdcut_set_flags(sdcut)
target_link_libraries(sdcut PRIVATE sdcut::system)
sdcut_show_headers(sdcut PRIVATE libs/cli)
set_target_properties(sdcut PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
target_compile_definitions(sdcut PRIVATE SDCUT_VERSION="${PROJECT_VERSION}"
  SDCUT_COMMANDS_FOLDER="../${SDCUT_COMMANDS_FOLDER}" SDCUT_EXAMPLES_FOLDER="../${SDCUT_EXAMPLES_FOLDER}")
if(NOT SDCUT_SANITIZE AND NOT SDCUT_FUZZ AND NOT APPLE)  # It then starts a millisecond sooner.
  target_link_options(sdcut PRIVATE -static-libstdc++ -static-libgcc)
endif()
install(TARGETS sdcut RUNTIME DESTINATION bin)
sdcut_install_in_wheel(sdcut bin ..)
