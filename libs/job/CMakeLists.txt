sdcut_shared_library(job EXPORT apps)
sdcut_show_headers(sdcut_job PUBLIC core/src/proof)  # For proof.hpp, to which applications report their own bounds.
target_link_libraries(sdcut_job PUBLIC sdcut::core sdcut::numeric fmt::fmt)
