sdcut_application(bisection EXPORT apps USES sdcut::graphs sdcut::geometry)
sdcut_command(bisect command/*.cpp sdcut::bisection sdcut::geometry sdcut::draw sdcut::photo_io)
