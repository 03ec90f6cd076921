pms_layer(placement
  SOURCES distribution.cpp hosts.cpp input_files.cpp mapping.cpp staging.cpp work_folder_name.cpp
          working_directory.cpp
  USES pms_options)
