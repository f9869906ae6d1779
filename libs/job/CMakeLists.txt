sdcut_shared_library(job EXPORT apps)
target_link_libraries(sdcut_job PUBLIC sdcut::core sdcut::numeric fmt::fmt)
