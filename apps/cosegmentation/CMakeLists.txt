sdcut_application(cosegmentation EXPORT photos USES sdcut::vision)
sdcut_command(cosegment command/*.cpp sdcut::cosegmentation sdcut::photo_cli)
