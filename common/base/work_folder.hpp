// What the ranks and the daemon of a host share about its folder of staged files.
#pragma once

namespace pms {

// If a staged job spans hosts, this variable is WORK_FOLDER/.pms-written/HOST_NUMBER. For each file
// that only some of the job's ranks have opened and written, their first rank makes a link there.
// The link's text is the file's name in the work folder.
inline constexpr const char* written_files_variable = "PMS_WRITTEN_FILES";

}  // namespace pms
