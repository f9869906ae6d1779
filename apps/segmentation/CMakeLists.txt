sdcut_application(segmentation EXPORT photos FOLDERS fast paper pretrained USES sdcut::cues sdcut::networks)
sdcut_command(segment command/*.cpp sdcut::segmentation sdcut::photo_cli)
sdcut_batches(sdcut_segmentation 9)
