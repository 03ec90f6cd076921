// The buffering of a rank's standard streams.
#pragma once

namespace pms {

class Job;

// Asks for no buffering (0), lines (1) or full buffering (2) of standard output and error.
inline constexpr const char* buffering_variable = "OMPI_MCA_ompi_stream_buffering";

// Under a launcher, output that is no terminal would sit in C's buffer until 4 KiB have gathered,
// and be lost if another rank fails. This has it written line by line, and a prompt before the
// answer is read. A stream whose buffering the program has chosen is left alone.
void prepare_streams(const Job& job);

}  // namespace pms
