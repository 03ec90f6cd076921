pms_pytests(programs ONE_CORE install layers lint manual packages symbols toml_files written_files)
