sdcut_application(combinatorial EXPORT apps USES sdcut::graphs)
sdcut_command(solve command/*.cpp sdcut::combinatorial sdcut::graphs)
