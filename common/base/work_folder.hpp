// What the ranks and the daemon of a host share about its folder of staged files.
#pragma once

namespace pms {

// If a staged job spans hosts, this variable names the daemon's abstract socket. A rank connects,
// sends a FileTopic and a file's absolute path in one packet, and waits for one byte.
inline constexpr const char* file_socket_variable = "PMS_FILE_SOCKET";

// An opening is separate if only some of the job's ranks take part.
enum class FileTopic : char { common_write, separate_write, has_separate_write, is_stale };

}  // namespace pms
