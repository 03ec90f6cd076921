pms_pytests(programs TIMEOUT 1800
  ONE_CORE configure install layers lint manual packages symbols toml_files written_files)
