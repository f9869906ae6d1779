sdcut_library(system *.cpp PLAIN EXPORT core)
sdcut_show_headers(sdcut_system PUBLIC core/system)
target_link_libraries(sdcut_system PUBLIC ${CMAKE_DL_LIBS})
