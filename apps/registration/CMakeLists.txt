sdcut_application(registration EXPORT apps USES sdcut::graphs sdcut::geometry
  FOLDERS assembly common matches scans sets sweeps)
sdcut_command(register command/*.cpp sdcut::registration sdcut::geometry sdcut::draw sdcut::photo_io)
sdcut_batches(sdcut_registration 6)
