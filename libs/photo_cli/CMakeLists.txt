sdcut_shared_library(photo_cli)
sdcut_optimise_lightly(sdcut_photo_cli)
target_link_libraries(sdcut_photo_cli PUBLIC sdcut::cli sdcut::photo_io sdcut::draw sdcut::weights PRIVATE sdcut::vision)
