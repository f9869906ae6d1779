sdcut_command(info *.cpp sdcut::photo_io)
