sdcut_shared_library(graphs EXPORT apps)
target_link_libraries(sdcut_graphs PUBLIC sdcut::job)
