sdcut_command(info main.cpp)
target_link_libraries(sdcut-info PRIVATE sdcut::vision)
