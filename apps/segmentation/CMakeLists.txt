sdcut_application(segmentation EXPORT photos USES sdcut::vision)
sdcut_command(segment command/*.cpp sdcut::segmentation sdcut::photo_cli)
