sdcut_command(export *.cpp sdcut::project)
